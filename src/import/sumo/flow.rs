//! When the vehicles of a `<flow>` depart, by each of SUMO's ways to give a rate.

use std::ops::Range;

use super::xml::{self, Element};
use crate::InputError;
use crate::random::Random;

/// SUMO's end of a flow that gives neither `end` nor `number`.
const DEFAULT_SPAN: f64 = 86_400.0;
/// Drawing more departures than this, kept or not, would take too long.
const MOST_DRAWS: f64 = 2e7;

#[derive(Clone, Copy)]
enum Spacing {
    Even(f64),
    /// Vehicles a second.
    Poisson(f64),
    /// The chance in each second.
    Bernoulli(f64),
}

pub struct Flow {
    begin: f64,
    end: f64,
    number: f64,
    spacing: Spacing,
}

impl Flow {
    /// `interval` is the begin and end of an enclosing `<interval>`.
    pub fn read(element: &Element, interval: [Option<f64>; 2]) -> Result<Self, InputError> {
        let begin = element.seconds("begin")?.or(interval[0]).unwrap_or(0.0);
        let end = element.seconds("end")?.or(interval[1]);
        let period = |text: &str| match text
            .strip_prefix("exp(")
            .and_then(|rate| rate.strip_suffix(')'))
        {
            Some(rate) => rate
                .parse()
                .ok()
                .filter(|rate| (0.0..1e6).contains(rate))
                .map(Spacing::Poisson),
            None => xml::seconds(text)
                .filter(|&period| period > 0.0)
                .map(Spacing::Even),
        };
        let period = element.get("period").map(|text| {
            period(text).ok_or_else(|| {
                InputError::new(format!(
                    "the period `{text}` is neither a time above 0 nor exp(rate)"
                ))
            })
        });
        let hourly = element
            .number("vehsPerHour")?
            .or(element.number("perHour")?)
            .map(|rate| Spacing::Even(3600.0 / rate));
        let rates = [
            period.transpose()?,
            hourly,
            element.number("probability")?.map(Spacing::Bernoulli),
        ];
        let number = element.number("number")?;
        let spacing = match (
            rates.into_iter().flatten().collect::<Vec<_>>().as_slice(),
            number,
        ) {
            ([Spacing::Bernoulli(chance)], _) if *chance > 1.0 => {
                return Err(InputError::new("the flow's `probability` is above 1"));
            }
            (&[spacing], _) => spacing,
            ([], Some(number)) => {
                Spacing::Even(end.map_or(DEFAULT_SPAN, |end| end - begin) / number)
            }
            _ => {
                return Err(InputError::new(
                    "a flow needs `number`, or one of `vehsPerHour`, `period` and `probability`",
                ));
            }
        };
        if end.is_some_and(|end| end < begin) {
            return Err(InputError::new("the flow ends before it begins"));
        }
        let is_bounded_by_number =
            number.is_some() && (end.is_none() || rates.iter().all(Option::is_none));
        let end = if is_bounded_by_number {
            f64::INFINITY
        } else {
            end.unwrap_or(begin + DEFAULT_SPAN)
        };
        Ok(Self {
            begin,
            end,
            number: number.unwrap_or(f64::INFINITY),
            spacing,
        })
    }

    /// Each departure within the period, with its number in the flow.
    pub fn departures(
        &self,
        period: &Range<f64>,
        random: &mut Random,
    ) -> Result<Vec<(usize, f64)>, InputError> {
        let end = self.end.min(period.end);
        let (rate, skipped) = match self.spacing {
            Spacing::Even(gap) => (
                1.0 / gap,
                ((period.start - self.begin) / gap).floor().max(0.0),
            ),
            Spacing::Poisson(rate) | Spacing::Bernoulli(rate) => (rate, 0.0),
        };
        if rate == 0.0 || end <= self.begin {
            return Ok(Vec::new());
        }
        if ((end - self.begin) * rate).min(self.number) - skipped > MOST_DRAWS {
            return Err(InputError::new(format!(
                "the flow has more than the limit of {MOST_DRAWS} vehicles; choose a period with --from and --to"
            )));
        }
        let mut time = self.begin
            - if matches!(self.spacing, Spacing::Bernoulli(_)) {
                1.0
            } else {
                0.0
            };
        let next = |index: usize| {
            time = match self.spacing {
                Spacing::Even(gap) => self.begin + index as f64 * gap,
                Spacing::Poisson(rate) => time + random.exponential(rate),
                Spacing::Bernoulli(chance) => {
                    time + 1.0 + random.exponential(-libm::log1p(-chance)).floor()
                }
            };
            // SUMO's clock counts milliseconds, which also keeps binary noise from adding a vehicle
            // at the end.
            (index, (time * 1000.0).round() / 1000.0)
        };
        let all = (skipped as usize..self.number as usize)
            .map(next)
            .take_while(|&(_, time)| time < end);
        Ok(all.filter(|&(_, time)| time >= period.start).collect())
    }
}
