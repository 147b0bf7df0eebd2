//! The statistics that Polars lacks. docs/benchmarking.md defines each.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

use crate::problem::Value;
use crate::solver::Improvement;

/// Up to this many pairs, the signed-rank test is exact.
const MOST_EXACT_PAIRS: usize = 50;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Mean {
    pub mean: Option<f64>,
    /// Half the width of its 95% interval.
    pub half_interval: Option<f64>,
    /// How many instances have a value.
    pub instances: usize,
    /// How many runs have none because they failed, are unsupported or are missing.
    pub lacking: usize,
}

/// Relative to the reference. If that is zero, any other value is 100% off.
pub fn gap(value: Value, reference: Value) -> f64 {
    match (value == reference, reference == Value::ZERO) {
        (true, _) => 0.0,
        (false, true) => 1.0,
        (false, false) => ((value - reference).to_f64() / reference.to_f64()).abs(),
    }
}

/// The gap of Berthold (2013), which lies between 0 and 1.
pub fn primal_gap(value: Value, reference: Value) -> f64 {
    if value == reference { 0.0 } else { (value - reference).to_f64().abs() / value.max(reference).to_f64() }
}

/// The integral of the primal gap up to the time limit. Before the first solution the gap is 1.
pub fn primal_integral(trace: &[Improvement], reference: Value, limit: f64) -> f64 {
    let (mut area, mut since, mut gap) = (0.0, 0.0, 1.0);
    for point in trace.iter().take_while(|point| point.seconds <= limit) {
        area += gap * (point.seconds - since);
        (since, gap) = (point.seconds, primal_gap(point.objective, reference));
    }
    area + gap * (limit - since)
}

/// Half the width of a mean's 95% interval, by Student's t.
pub fn half_interval(standard_deviation: f64, count: usize) -> Option<f64> {
    let t = StudentsT::new(0.0, 1.0, count.checked_sub(1)? as f64).ok()?;
    Some(t.inverse_cdf(0.975) * standard_deviation / (count as f64).sqrt())
}

/// The two-sided p-value of Wilcoxon's signed-rank test. Zero differences are dropped, and ties share ranks.
pub fn wilcoxon(differences: &[f64]) -> f64 {
    let mut differences: Vec<f64> =
        differences.iter().copied().filter(|&difference| difference != 0.0).collect();
    differences.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    // Doubled, so that shared ranks are whole.
    let mut ranks: Vec<usize> = Vec::new();
    for tied in differences.chunk_by(|a, b| a.abs() == b.abs()) {
        ranks.extend(std::iter::repeat_n(2 * ranks.len() + tied.len() + 1, tied.len()));
    }
    let total: usize = ranks.iter().sum();
    let positive: usize = ranks
        .iter()
        .zip(&differences)
        .filter(|&(_, &difference)| difference > 0.0)
        .map(|(rank, _)| rank)
        .sum();
    let smaller = positive.min(total - positive);
    let tail = if ranks.len() <= MOST_EXACT_PAIRS {
        let mut chances = vec![0.0; total + 1];
        chances[0] = 1.0;
        for &rank in &ranks {
            for sum in (0..=total).rev() {
                chances[sum] = (chances[sum] + sum.checked_sub(rank).map_or(0.0, |rest| chances[rest])) / 2.0;
            }
        }
        chances[..=smaller].iter().sum()
    } else {
        let deviation = ranks.iter().map(|&rank| (rank as f64).powi(2)).sum::<f64>().sqrt() / 2.0;
        Normal::standard().cdf((smaller as f64 - total as f64 / 2.0) / deviation)
    };
    (2.0 * tail).min(1.0)
}

/// Holm's step-down correction, in the order given.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut adjusted, mut highest) = (vec![0.0; p_values.len()], 0.0f64);
    for (position, &index) in order.iter().enumerate() {
        highest = highest.max(p_values[index] * (p_values.len() - position) as f64).min(1.0);
        adjusted[index] = highest;
    }
    adjusted
}

/// With linear interpolation. The values are sorted, and there is at least one.
pub fn quantile(sorted: &[f64], share: f64) -> f64 {
    let position = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    below + (above - below) * position.fract()
}

/// The exponent of the power law that fits best, by least squares on logarithms. It takes three points.
pub fn growth_exponent(points: &[(f64, f64)]) -> Option<f64> {
    let logs: Vec<(f64, f64)> =
        points.iter().filter(|&&(x, y)| x > 0.0 && y > 0.0).map(|&(x, y)| (x.ln(), y.ln())).collect();
    let centre = logs.iter().map(|&(x, _)| x).sum::<f64>() / logs.len() as f64;
    let spread: f64 = logs.iter().map(|&(x, _)| (x - centre).powi(2)).sum();
    (logs.len() >= 3 && spread > 0.0)
        .then(|| logs.iter().map(|&(x, y)| (x - centre) * y).sum::<f64>() / spread)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(actual: f64, expected: f64) {
        assert!((actual - expected).abs() <= 1e-6 * expected.abs(), "{actual} is not {expected}");
    }

    #[test]
    fn a_zero_optimum_gives_a_finite_gap() {
        let value = Value::nearest;
        assert_eq!([gap(value(0.0), value(0.0)), gap(value(3.0), value(0.0))], [0.0, 1.0]);
        assert_eq!([gap(value(15.0), value(10.0)), gap(value(8.0), value(10.0))], [0.5, 0.2]);
    }

    #[test]
    fn the_primal_integral_is_the_area_under_the_steps() {
        let point = |seconds, objective| Improvement { seconds, objective: Value::nearest(objective) };
        let trace = [point(1.0, 20.0), point(3.0, 12.5), point(11.0, 10.0)];
        assert_close(primal_integral(&trace, Value::nearest(10.0), 10.0), 1.0 + 2.0 * 0.5 + 7.0 * 0.2);
        assert_close(primal_integral(&[], Value::nearest(10.0), 10.0), 10.0);
    }

    // Expected values are from scipy.stats: t.ppf, wilcoxon and linregress.
    #[test]
    fn intervals_follow_students_t() {
        assert_close(half_interval(2.0, 5).unwrap(), 2.483327996);
        assert_eq!(half_interval(0.0, 1), None);
    }

    #[test]
    fn wilcoxon_agrees_with_scipy() {
        let darwin =
            [6.0, 8.0, 14.0, 16.0, 23.0, 24.0, 28.0, 29.0, 41.0, -48.0, 49.0, 56.0, 60.0, -67.0, 75.0];
        assert_close(wilcoxon(&darwin), 0.04125976562);
        assert_close(wilcoxon(&[1.0, 1.0, -1.0, 2.0, 2.0, 3.0, 0.0, -4.0, 5.0]), 0.25);
        let many: Vec<f64> = (0..80).map(|index| f64::from(index * 7 % 23 - 8)).collect();
        assert_close(wilcoxon(&many), 0.0007337599653);
        assert_eq!(wilcoxon(&[0.0, 0.0]), 1.0);
    }

    #[test]
    fn holm_steps_down_and_never_falls() {
        for (actual, expected) in
            holm(&[0.01, 0.04, 0.03, 0.005, 0.9]).into_iter().zip([0.04, 0.09, 0.09, 0.025, 0.9])
        {
            assert_close(actual, expected);
        }
    }

    #[test]
    fn quantiles_interpolate_and_exponents_are_slopes() {
        assert_close(quantile(&[1.0, 2.0, 4.0, 8.0], 0.75), 5.0);
        assert_close(
            growth_exponent(&[(1.0, 3.0), (2.0, 11.0), (4.0, 50.0), (16.0, 700.0)]).unwrap(),
            1.978049252,
        );
        assert_eq!(growth_exponent(&[(1.0, 3.0), (2.0, 11.0)]), None);
    }
}
