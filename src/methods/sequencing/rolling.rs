//! The rolling optimisation of Bai et al. (2025): a window of arrivals at a time.

use std::sync::Arc;

use super::{fcfs, windows};
use crate::InputError;
use crate::problem::{Instance, Problem, Schedule, Sequencing, Solution, Time, limits};
use crate::settings::{Kind, Setting};
use crate::solver::{
    Answer, Configured, Context, Entry, Limit, Limits, SolveError, Solver, Status, Timeline, solve,
};

const OPTIONS: [Setting; 3] = [
    Setting::new(
        "window",
        Kind::Number(0.001, limits::SECONDS),
        "Length of a window",
    )
    .unit("s")
    .default("20"),
    Setting::new(
        "lookahead",
        Kind::Number(0.0, limits::SECONDS),
        "How far to optimise past the part that is committed",
    )
    .unit("s")
    .default("0"),
    Setting::new("inner", Kind::Solver, "The solver of each window").default("highs"),
];

pub fn entry() -> Entry {
    let entry = Entry::from_factory("rolling", &OPTIONS, |settings, registry| {
        let inner = registry.configure(settings.text("inner").unwrap_or_default())?;
        if !inner.takes(Problem::Sequencing) {
            return Err(InputError::at(
                "inner",
                format!("`{}` does not take sequencing instances", inner.spec()),
            ));
        }
        Ok(Arc::new(Rolling {
            window: settings.time("window"),
            lookahead: settings.time("lookahead"),
            inner,
        }))
    });
    entry
        .summary("Bai's rolling optimisation")
        .only(Problem::Sequencing)
}

struct Rolling {
    window: Time,
    lookahead: Time,
    inner: Configured,
}

impl Solver for Rolling {
    fn solve(&self, instance: &Instance, context: &Context) -> Result<Answer, SolveError> {
        let instance = instance.sequencing()?;
        let arrivals = fcfs::arrivals(instance);
        let order = windows::sorted_by(&arrivals);
        let ends = self.window_ends(order.iter().map(|&vehicle| arrivals[vehicle]));

        let mut answer = Answer::no_solution();
        let (mut timeline, mut entries) = (Timeline::new(instance), vec![Time::ZERO; order.len()]);
        let (mut unseen, mut open) = (order.into_iter().peekable(), Vec::new());
        for (index, &end) in ends.iter().enumerate() {
            open.extend(std::iter::from_fn(|| {
                unseen.next_if(|&vehicle| arrivals[vehicle] < end + self.lookahead)
            }));
            let windows_left = if unseen.peek().is_none() {
                1
            } else {
                ends.len() - index
            };
            let limits = Limits {
                time: context.time_left() / windows_left as u32,
                ..context.limits()
            };
            let Some(schedule) = self.solve_window(
                after(&timeline, instance, &open),
                limits,
                context,
                &mut answer,
            )?
            else {
                return Ok(answer);
            };

            let commits_all = self.lookahead == Time::ZERO || windows_left == 1;
            for (vehicle, &entry) in std::mem::take(&mut open)
                .into_iter()
                .zip(schedule.entries())
            {
                if commits_all || entry < end {
                    timeline.admit_at(vehicle, entry);
                    entries[vehicle] = entry;
                } else {
                    open.push(vehicle);
                }
            }
        }
        Ok(Answer {
            solution: Some(Schedule::new(entries).into()),
            ..answer
        })
    }
}

impl Rolling {
    /// The ends of the windows that hold an arrival, counted from the first one.
    fn window_ends(&self, sorted_arrivals: impl Iterator<Item = Time>) -> Vec<Time> {
        let (mut origin, window) = (None, self.window.millis());
        let mut ends: Vec<Time> = sorted_arrivals
            .map(|time| {
                let origin = *origin.get_or_insert(time);
                origin + Time::from_millis(((time - origin).millis() / window + 1) * window)
            })
            .collect();
        ends.dedup();
        ends
    }

    /// Falls back on first come, first served when the inner solver finds nothing in its share of
    /// the time.
    fn solve_window(
        &self,
        window: Sequencing,
        limits: Limits,
        context: &Context,
        answer: &mut Answer,
    ) -> Result<Option<Schedule>, SolveError> {
        if limits.time.is_zero() {
            answer.limit = Some(Limit::Time);
            return Ok(fcfs::schedule(&window));
        }
        let window = Instance::Sequencing(window);
        let outcome = solve(&self.inner, &window, limits);
        context.add_model_time(std::time::Duration::from_secs_f64(
            outcome.model_seconds.unwrap_or(0.0),
        ));
        answer.limit = answer.limit.or(outcome.hindrance());
        let cause = || {
            format!(
                "inner solver: {}",
                outcome.cause.as_deref().unwrap_or_default()
            )
        };
        match (outcome.status, outcome.solution) {
            (Status::Invalid, _) => Err(SolveError::Invalid(cause())),
            (Status::Crashed, _) => Err(SolveError::Failed(cause())),
            (Status::Unsupported, _) => Err(SolveError::Unsupported(cause())),
            (_, Some(Solution::Schedule(schedule))) => Ok(Some(schedule)),
            _ => Ok(fcfs::schedule(window.sequencing()?)),
        }
    }
}

/// These vehicles, released no earlier than every committed vehicle allows (the paper's Eq. 9).
fn after(committed: &Timeline, instance: &Sequencing, open: &[usize]) -> Sequencing {
    let vehicles = open.iter().map(|&index| {
        let mut vehicle = instance.vehicles()[index].clone();
        vehicle.release = committed.earliest(index);
        vehicle
    });
    instance.with_vehicles(vehicles.collect())
}
