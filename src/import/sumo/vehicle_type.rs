//! A `<vType>`, with SUMO's defaults for its class.

use super::network::Classes;
use super::xml::Element;
use crate::InputError;

pub struct VehicleType {
    pub class: Classes,
    pub length: f64,
    pub gap: f64,
    pub deceleration: f64,
    pub priority: f64,
    max_speed: f64,
    speed_factor: f64,
    /// As the file has them, to hand back to SUMO.
    pub attributes: Vec<(String, String)>,
}

impl VehicleType {
    pub fn of_class(class: &str) -> Self {
        let (length, max_speed, deceleration) = match class {
            "truck" => (7.1, 36.11, 4.0),
            "trailer" => (16.5, 36.11, 4.0),
            "bus" => (12.0, 27.78, 4.0),
            "coach" => (14.0, 27.78, 4.0),
            "delivery" | "emergency" => (6.5, 55.56, 4.5),
            "motorcycle" => (2.2, 55.56, 10.0),
            "moped" => (2.1, 12.5, 7.0),
            "bicycle" => (1.6, 5.56, 3.0),
            _ => (5.0, 55.56, 4.5),
        };
        let priority = [("emergency", 5.0), ("authority", 2.0)]
            .iter()
            .find(|(name, _)| *name == class)
            .map_or(1.0, |&(_, priority)| priority);
        Self {
            class: Classes::parse(class),
            length,
            gap: 2.5,
            deceleration,
            priority,
            max_speed,
            speed_factor: 1.0,
            attributes: vec![("vClass".into(), class.into())],
        }
    }

    pub fn read(element: &Element) -> Result<Self, InputError> {
        let usual = Self::of_class(element.get("vClass").unwrap_or("passenger"));
        let number = |name, usual: f64| {
            Ok::<_, InputError>(
                element
                    .number(name)?
                    .filter(|&number| number > 0.0)
                    .unwrap_or(usual),
            )
        };
        // A distribution such as normc(1.1,0.1,0.2,2) has its mean first.
        let factor = element.get("speedFactor").and_then(|text| {
            text.rsplit('(')
                .next()?
                .split([',', ')'])
                .next()?
                .trim()
                .parse()
                .ok()
        });
        let kept = element
            .attributes
            .iter()
            .filter(|(key, _)| !["id", "probability"].contains(key));
        Ok(Self {
            length: number("length", usual.length)?,
            gap: number("minGap", usual.gap)?,
            deceleration: number("decel", usual.deceleration)?,
            max_speed: number("maxSpeed", usual.max_speed)?,
            speed_factor: factor
                .filter(|factor| (0.01..100.0).contains(factor))
                .unwrap_or(1.0),
            attributes: kept
                .map(|(key, value)| ((*key).into(), value.to_string()))
                .collect(),
            ..usual
        })
    }

    pub fn speed_under(&self, limit: f64) -> f64 {
        (limit * self.speed_factor).min(self.max_speed)
    }
}
