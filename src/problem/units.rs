//! Fixed-point quantities, so that no check or proof depends on a tolerance.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub, SubAssign};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

macro_rules! fixed_point {
    ($(#[$doc:meta])* $name:ident($int:ty), $scale:literal, $from_ticks:ident, $ticks:ident, $whole:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name($int);

        impl $name {
            /// Zero.
            pub const ZERO: Self = Self(0);

            #[doc = concat!("From a count of ", stringify!($ticks), ".")]
            pub const fn $from_ticks(ticks: $int) -> Self {
                Self(ticks)
            }

            #[doc = concat!("The exact count of ", stringify!($ticks), ".")]
            pub const fn $ticks(self) -> $int {
                self.0
            }

            /// The nearest representable quantity to a number in whole units.
            pub fn nearest(number: f64) -> Self {
                Self((number * $scale).round() as $int)
            }

            /// The quantity in whole units, as files give it.
            pub fn $whole(self) -> f64 {
                self.0 as f64 / $scale
            }
        }

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl SubAssign for $name {
            fn sub_assign(&mut self, other: Self) {
                self.0 -= other.0;
            }
        }

        impl Sum for $name {
            fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
                terms.fold(Self::ZERO, Add::add)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                self.$whole().fmt(f)
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                Number(self.$whole()).serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Number::deserialize(deserializer).map(|number| Self::nearest(number.0))
            }
        }
    };
}

fixed_point!(
    /// An instant or a duration, to the millisecond.
    Time(i64), 1e3, from_millis, millis, seconds
);
fixed_point!(
    /// A length, to the millimetre.
    Length(i64), 1e3, from_millimetres, millimetres, metres
);
fixed_point!(
    /// A vehicle's profit, to six decimals.
    Profit(i64), 1e6, from_millionths, millionths, to_f64
);
fixed_point!(
    /// An objective value or a bound on one: seconds in sequencing, profit in CPCMKP.
    Value(i128), 1e6, from_millionths, millionths, to_f64
);

impl From<Time> for Value {
    fn from(time: Time) -> Self {
        Self(i128::from(time.0) * 1000)
    }
}

impl From<Profit> for Value {
    fn from(profit: Profit) -> Self {
        Self(profit.0.into())
    }
}

/// A number in a file. Whole ones are written without a decimal point.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Number(pub f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.fract() == 0.0 && self.0.abs() < 9e15 {
            serializer.serialize_i64(self.0 as i64)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl serde::de::Visitor<'_> for Visitor {
            type Value = Number;
            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a number")
            }
            fn visit_f64<E>(self, number: f64) -> Result<Number, E> {
                Ok(Number(number))
            }
            fn visit_i64<E>(self, number: i64) -> Result<Number, E> {
                Ok(Number(number as f64))
            }
            fn visit_u64<E>(self, number: u64) -> Result<Number, E> {
                Ok(Number(number as f64))
            }
        }
        deserializer.deserialize_f64(Visitor)
    }
}
