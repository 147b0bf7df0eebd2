//! The ticks of an axis: as many as have room for their labels.

use std::ops::Range;

use super::axis::{Axis, Ruler, Scale};
use super::font::Font;

pub type Tick = (f64, String);

/// More than this only crowd an axis.
const MOST: usize = 8;
const GAP: i32 = 14;

/// The densest ticks whose labels stay apart and within the bounds. `extent` is what a label takes
/// along the axis.
pub fn fitting(
    (axis, ruler): (&Axis, &Ruler),
    pixel: impl Fn(f64) -> i32,
    bounds: Range<i32>,
    extent: impl Fn(&str) -> i32,
) -> Vec<Tick> {
    let span = |(value, label): &Tick| {
        let (centre, half) = (pixel(*value), extent(label) / 2 + 1);
        centre - half..centre + half
    };
    let mut best = Vec::new();
    for (values, is_swept) in choices(axis, ruler) {
        let mut ticks = labelled(values, (axis, ruler), is_swept);
        let count = ticks.len();
        ticks.retain(|tick| bounds.start <= span(tick).start && span(tick).end <= bounds.end);
        let is_apart = |pair: &[Tick]| {
            let [a, b] = [span(&pair[0]), span(&pair[1])];
            a.end + GAP <= b.start || b.end + GAP <= a.start
        };
        if ticks.windows(2).all(is_apart) {
            if is_swept && ticks.len() == count {
                return ticks;
            }
            if !is_swept && ticks.len() > best.len() {
                best = ticks;
            }
        }
    }
    best
}

/// For a narrow panel: the first and last value that was swept, whose labels are moved inwards.
pub fn ends(axis: &Axis, ruler: &Ruler, pixel: impl Fn(f64) -> i32, font: Font) -> Vec<Tick> {
    let shown = Vec::from_iter(axis.stops.iter().filter(|&&stop| ruler.shows(stop)));
    let [&first, .., &last] = shown[..] else {
        return Vec::new();
    };
    let ticks = labelled(vec![first, last], (axis, ruler), true);
    let width: i32 = ticks.iter().map(|(_, label)| font.width(label)).sum();
    let has_room = width + GAP <= pixel(last) - pixel(first) + font.0;
    if has_room { ticks } else { Vec::new() }
}

fn choices(axis: &Axis, ruler: &Ruler) -> Vec<(Vec<f64>, bool)> {
    let decades = |factors: &[f64], stride: i32| {
        let powers = (-30..=30).filter(|power| power % stride == 0);
        let values =
            powers.flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)));
        Vec::from_iter(values)
    };
    let round: Vec<Vec<f64>> = match ruler.scale {
        Scale::Log if ruler.high - ruler.low < 2.5 => [&[1.0, 2.0, 5.0][..], &[1.0, 3.0], &[1.0]]
            .map(|factors| decades(factors, 1))
            .into(),
        Scale::Log => (1..=6).map(|stride| decades(&[1.0], stride)).collect(),
        Scale::SymLog => {
            let both_ways = |sizes: Vec<f64>, least: f64| {
                let sizes = sizes.into_iter().filter(|&size| size >= least);
                let mut values = Vec::from_iter(sizes.flat_map(|size| [-size, size]).chain([0.0]));
                values.sort_by(f64::total_cmp);
                values
            };
            let mut choices = vec![both_ways(decades(&[1.0], 1), 1.0)];
            choices.extend([1, 2, 3].map(|stride| both_ways(decades(&[1.0], stride), 10.0)));
            if ruler.high - ruler.low < 2.3 {
                choices.extend([1.0, 3.0].map(|least| both_ways(decades(&[1.0, 3.0], 1), least)));
                choices.push(both_ways(decades(&[5.0], 1), 1.0));
            }
            choices
        }
        _ => {
            let span = ruler.high - ruler.low;
            let steps = decades(&[1.0, 2.0, 5.0], 1).into_iter();
            let steps = steps.filter(|&step| (span / 10.0..=span).contains(&step));
            let multiples = |step: f64| {
                let first = (ruler.low / step - 1e-9).ceil();
                Vec::from_iter((0..=10).map(|index| (first + f64::from(index)) * step))
            };
            steps
                .filter(|&step| !ruler.is_whole || step >= 1.0)
                .map(multiples)
                .collect()
        }
    };
    let swept = (axis.stops.len() > 1).then(|| (axis.stops.clone(), true));
    let mut all = Vec::from_iter(
        swept
            .into_iter()
            .chain(round.into_iter().map(|values| (values, false))),
    );
    for (values, _) in &mut all {
        values.retain(|&value| ruler.shows(value));
    }
    all.retain(|(values, _)| (1..=MOST).contains(&values.len()));
    all
}

fn labelled(values: Vec<f64>, (axis, ruler): (&Axis, &Ruler), is_swept: bool) -> Vec<Tick> {
    let shown = Vec::from_iter(values.iter().map(|value| value * axis.tick_factor));
    let is_long = |value: &f64| *value != 0.0 && !(0.005..50_000.0).contains(&value.abs());
    let is_power = |value: &f64| {
        *value == 0.0 || (value.abs().log10() - value.abs().log10().round()).abs() < 1e-9
    };
    let uses_powers = matches!(ruler.scale, Scale::Log | Scale::SymLog)
        && !is_swept
        && shown.iter().any(is_long)
        && shown.iter().all(is_power);
    let is_even = matches!(ruler.scale, Scale::Linear | Scale::FromZero);
    let decimals = |number: &f64| {
        plain(*number)
            .split_once('.')
            .map_or(0, |(_, rest)| rest.len())
    };
    let most_decimals = shown.iter().map(decimals).max().unwrap_or(0);
    let label = |number: f64| match () {
        () if uses_powers => power_of_ten(number),
        () if is_even && number != 0.0 => format!("{number:.most_decimals$}"),
        () => plain(number),
    };
    let labels = shown
        .into_iter()
        .map(|number| label(number).replace('-', "−"));
    values.into_iter().zip(labels).collect()
}

fn plain(value: f64) -> String {
    let rounded = format!("{value:.11e}").parse().unwrap_or(value) + 0.0;
    rounded.to_string()
}

fn power_of_ten(value: f64) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let raise = |digit: char| {
        let raised = digit
            .to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
        raised.unwrap_or('⁻')
    };
    let power = (value.abs().log10().round() as i32).to_string();
    let base = if value < 0.0 { "-10" } else { "10" };
    base.chars().chain(power.chars().map(raise)).collect()
}

/// The labels under a horizontal axis.
pub struct Labels {
    pub list: Vec<(f64, Vec<String>)>,
    pub font: Font,
    pub is_upright: bool,
    /// Whether they must not reach past their panel.
    pub is_confined: bool,
}

impl Labels {
    pub fn of_ticks(ticks: Vec<Tick>, font: Font) -> Self {
        Self {
            list: ticks
                .into_iter()
                .map(|(value, label)| (value, vec![label]))
                .collect(),
            font,
            is_upright: false,
            is_confined: false,
        }
    }

    /// Level if their words fit, and otherwise upright. Only a crowd is thinned out.
    pub fn of_categories(names: &[String], width: i32, fonts: [Font; 2]) -> Self {
        let room = width / names.len().max(1) as i32;
        let fits = |font: &Font| names.iter().all(|name| font.fits(name, room - 10, 3));
        let level = fonts.into_iter().find(fits);
        let (font, longest) = (level.unwrap_or(fonts[1]), 9 * fonts[1].0);
        let stride = match level {
            Some(_) => 1,
            None => (names.len() * (font.0 as usize + 2)).div_ceil(width.max(1) as usize),
        };
        let lines = |name: &String| match level {
            Some(_) => font.wrap(name, room - 10, 3),
            None => font.wrap(name, longest, 1),
        };
        let list = names.iter().enumerate().step_by(stride.max(1));
        Self {
            list: list
                .map(|(index, name)| (index as f64, lines(name)))
                .collect(),
            font,
            is_upright: level.is_none(),
            is_confined: false,
        }
    }

    pub fn height(&self) -> i32 {
        let extent = if self.is_upright {
            Font::widest
        } else {
            Font::height
        };
        let heights = self.list.iter().map(|(_, lines)| extent(self.font, lines));
        heights.max().unwrap_or(0)
    }
}
