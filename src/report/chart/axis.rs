//! Axes: from values to positions between 0 and 1, and the ticks along them.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

#[derive(Debug, Clone, PartialEq)]
pub enum Scale {
    Linear,
    /// Linear, and reaching to zero.
    FromZero,
    /// Linear if a value is not positive.
    Log,
    /// Linear near zero and logarithmic above 1, for percentages that span decades.
    SymLog,
    /// At 0, 1, 2 and so on. On a vertical axis the first is at the top.
    Categories(Vec<String>),
}

#[derive(Debug, Clone)]
pub struct Axis {
    pub label: String,
    pub scale: Scale,
}

impl Axis {
    pub fn new(label: impl ToString, scale: Scale) -> Self {
        Self {
            label: label.to_string(),
            scale,
        }
    }
}

/// An axis that has been fitted to its values.
pub struct Ruler {
    pub scale: Scale,
    low: f64,
    high: f64,
    is_whole: bool,
}

impl Ruler {
    pub fn fit(scale: &Scale, values: impl Iterator<Item = f64> + Clone) -> Self {
        let values = values.filter(|value| value.is_finite());
        let least = values.clone().reduce(f64::min).unwrap_or(0.0);
        let most = values.clone().reduce(f64::max).unwrap_or(1.0);
        let scale = match scale {
            Scale::Log if least <= 0.0 => Scale::Linear,
            Scale::SymLog if least < 0.0 || most < 20.0 => Scale::FromZero,
            other => other.clone(),
        };
        let mut ruler = Self {
            scale,
            low: 0.0,
            high: 1.0,
            is_whole: most - least >= 1.0 && values.clone().all(|value| value.fract() == 0.0),
        };
        let (low, high) = match &ruler.scale {
            Scale::Categories(names) => {
                return Self {
                    low: -0.5,
                    high: names.len().max(1) as f64 - 0.5,
                    ..ruler
                };
            }
            Scale::FromZero | Scale::SymLog if most == 0.0 && least == 0.0 => (0.0, 1.0),
            Scale::FromZero | Scale::SymLog => (least.min(0.0), ruler.warp(most).max(0.0)),
            Scale::Linear | Scale::Log => (ruler.warp(least), ruler.warp(most)),
        };
        let least_span = if ruler.scale == Scale::Log {
            0.5
        } else if high - low > 1e-9 * high.abs() {
            0.0
        } else {
            (0.2 * high.abs()).max(1e-3)
        };
        let margin = 0.05 * (high - low) + (least_span - (high - low)).max(0.0) / 2.0;
        (ruler.low, ruler.high) = (low - margin, high + margin);
        ruler
    }

    fn warp(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Log => value.max(f64::MIN_POSITIVE).log10(),
            Scale::SymLog => (1.0 + value.max(0.0)).log10(),
            _ => value,
        }
    }

    /// Whether the axis could take in this value without squeezing the others.
    pub fn is_near(&self, value: f64) -> bool {
        let reach = (self.high - self.low) / 4.0;
        value > 0.0 && (self.low - reach..=self.high + reach).contains(&self.warp(value))
    }

    pub fn position(&self, value: f64) -> f64 {
        ((self.warp(value) - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// At most `most` ticks, but every category.
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let decades = |factors: &[f64]| {
            let values = (self.low.floor() as i32..=self.high.ceil() as i32)
                .flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)));
            values
                .filter(|&value| (self.low..=self.high).contains(&self.warp(value)))
                .collect::<Vec<_>>()
        };
        let values = match &self.scale {
            Scale::Categories(names) => {
                return names
                    .iter()
                    .enumerate()
                    .map(|(index, name)| (index as f64, name.clone()))
                    .collect();
            }
            Scale::Log if self.high - self.low < 2.5 => decades(&[1.0, 2.0, 5.0]),
            Scale::Log => decades(&[1.0]),
            Scale::SymLog => [0.0]
                .into_iter()
                .chain(decades(&[1.0]).into_iter().filter(|&value| value >= 1.0))
                .collect(),
            Scale::Linear | Scale::FromZero => {
                let values = RangedCoordf64::from(self.low..self.high)
                    .key_points(most.max(2))
                    .into_iter();
                values
                    .filter(|value| !self.is_whole || (value - value.round()).abs() < 1e-9)
                    .collect()
            }
        };
        let stride = values.len().div_ceil(most.max(2)).max(1);
        let uses_powers = self.scale == Scale::Log
            && self.high - self.low >= 2.5
            && (self.low < -4.0 || self.high > 5.0);
        let label = if uses_powers { power_of_ten } else { plain };
        let shown = values.into_iter().step_by(stride);
        shown.map(|value| (value, label(value))).collect()
    }
}

fn plain(value: f64) -> String {
    let rounded = if value.abs() < 1e-13 {
        0.0
    } else {
        format!("{value:.9e}").parse().unwrap_or(value)
    };
    rounded.to_string().replace('-', "−")
}

fn power_of_ten(value: f64) -> String {
    let raise = |digit: char| {
        digit
            .to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
            .unwrap_or('⁻')
    };
    "10".chars()
        .chain(
            (value.log10().round() as i32)
                .to_string()
                .chars()
                .map(raise),
        )
        .collect()
}
