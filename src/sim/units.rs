//! The physics is in floating point. Clocks are exact `Time`s.

pub type Metres = f64;
/// Metres a second.
pub type Speed = f64;
