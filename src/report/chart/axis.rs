//! Axes: from values to positions between 0 and 1.

#[derive(Debug, Clone, PartialEq)]
pub enum Scale {
    Linear,
    /// Linear, and reaching to zero.
    FromZero,
    Log,
    /// Linear near zero and logarithmic beyond 1, for values that span decades and can be zero.
    SymLog,
    /// At 0, 1, 2 and so on. On a vertical axis the first is at the top.
    Categories(Vec<String>),
}

impl Scale {
    /// From this ratio on, a linear axis leaves the small values no room.
    pub const WIDE: f64 = 12.0;

    /// So that no outlier flattens the rest, and no logarithm is spent on a narrow range.
    pub fn fitting(values: impl IntoIterator<Item = f64>) -> Self {
        let values = Vec::from_iter(values.into_iter().filter(|value| value.is_finite()));
        let mut sizes = Vec::from_iter(values.iter().map(|value| value.abs()));
        sizes.sort_by(f64::total_cmp);
        let [Some(least), Some(median), Some(most)] =
            [0, sizes.len() / 2, sizes.len().max(1) - 1].map(|index| sizes.get(index).copied())
        else {
            return Self::FromZero;
        };
        match values.iter().all(|&value| value > 0.0) {
            true if most > Self::WIDE * least && most > 2.5 * median => Self::Log,
            false if most > Self::WIDE * median.max(1.0) => Self::SymLog,
            _ => Self::FromZero,
        }
    }

    pub fn is_of_categories(&self) -> bool {
        matches!(self, Self::Categories(_))
    }
}

#[derive(Debug, Clone)]
pub struct Axis {
    pub label: String,
    pub scale: Scale,
    /// What lies outside it is not drawn.
    pub range: Option<[f64; 2]>,
    /// The values that were swept, which make better ticks than round ones.
    pub stops: Vec<f64>,
    /// From a value to the label of its tick.
    pub tick_factor: f64,
}

impl Axis {
    pub fn new(label: impl ToString, scale: Scale) -> Self {
        Self {
            label: label.to_string(),
            scale,
            range: None,
            stops: Vec::new(),
            tick_factor: 1.0,
        }
    }
}

/// An axis that has been fitted to its values.
pub struct Ruler {
    /// The axis's own, unless that cannot show the values.
    pub scale: Scale,
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) is_whole: bool,
}

impl Ruler {
    pub fn fit(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        let values = Vec::from_iter(values.filter(|value| value.is_finite()));
        let extreme = |pick, otherwise| values.iter().copied().reduce(pick).unwrap_or(otherwise);
        let [least, most] = axis.range.unwrap_or([
            extreme(f64::min as fn(f64, f64) -> f64, 0.0),
            extreme(f64::max, 1.0),
        ]);
        let scale = match &axis.scale {
            Scale::Log | Scale::SymLog if least <= 0.0 && most.max(-least) < 20.0 => {
                Scale::FromZero
            }
            Scale::Log if least <= 0.0 => Scale::SymLog,
            Scale::SymLog if most < 20.0 => Scale::FromZero,
            other => other.clone(),
        };
        let mut ruler = Self {
            scale,
            low: 0.0,
            high: 1.0,
            is_whole: most - least >= 1.0 && values.iter().all(|value| value.fract() == 0.0),
        };
        let (low, high) = (ruler.warp(least), ruler.warp(most));
        let widened = |low: f64, high: f64, least_span: f64| {
            let margin = 0.04 * (high - low) + (least_span - (high - low)).max(0.0) / 2.0;
            (low - margin, high + margin)
        };
        (ruler.low, ruler.high) = match &ruler.scale {
            Scale::Categories(names) => (-0.5, names.len().max(1) as f64 - 0.5),
            _ if axis.range.is_some() => (low, high),
            Scale::FromZero | Scale::SymLog if most == 0.0 && least == 0.0 => {
                widened(0.0, 1.0, 0.0)
            }
            Scale::FromZero | Scale::SymLog => widened(low.min(0.0), high.max(0.0), 0.0),
            Scale::Log => widened(low, high, 0.5),
            Scale::Linear if high - low > 1e-9 * high.abs() => widened(low, high, 0.0),
            Scale::Linear => widened(low, high, (0.2 * high.abs()).max(1e-3)),
        };
        ruler
    }

    fn warp(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Log => value.max(1e-30).log10(),
            Scale::SymLog => (1.0 + value.abs()).log10().copysign(value),
            _ => value,
        }
    }

    /// Whether the axis could take in this value without squeezing the others.
    pub fn is_near(&self, value: f64) -> bool {
        let is_past_zero = value < 0.0 && self.position(0.0) < 0.05;
        !is_past_zero && (-0.2..=1.2).contains(&self.position(value))
    }

    pub fn shows(&self, value: f64) -> bool {
        value.is_nan() || (-1e-9..=1.0 + 1e-9).contains(&self.position(value))
    }

    pub fn position(&self, value: f64) -> f64 {
        (self.warp(value) - self.low) / (self.high - self.low)
    }
}
