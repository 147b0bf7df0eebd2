//! Means against a parameter of the instances or an option of the solvers.

use anyhow::Result;
use indexmap::IndexSet;
use polars::prelude::{col, lit};

use super::positions::{Positions, label_without};
use super::{Request, annotations};
use crate::report::chart::{Axis, Chart, Mark, Point, Scale, Series, Style};
use crate::report::columns::{Column, contest};
use crate::report::frame::{Fact, ROW, SOLVER};
use crate::report::run::Run;
use crate::report::statistics::{Mean, growth_exponent};
use crate::report::table::{Cell, Table};
use crate::study::presentation::Log;

/// One line of the figure.
struct Strand {
    label: String,
    style: Style,
    stops: Vec<Stop>,
}

/// The runs of a line at one position.
struct Stop {
    /// A solver that lacks the axis's option has none.
    position: Option<usize>,
    mean: Mean,
    time_outs: usize,
    has_failures: bool,
}

fn strands(
    request: &Request,
    x: &Column,
    y: &Column,
    positions: &Positions,
) -> Result<Vec<Strand>> {
    let mut splits = Vec::new();
    for name in request.spec.series.texts() {
        splits.push(request.results.columns.get(&name)?);
    }
    let split_of = |run: &Run| -> String {
        let part = |split: &&Column| {
            Some(format!(
                ", {} {}",
                split.label.to_lowercase(),
                split.value(run)?
            ))
        };
        splits.iter().filter_map(part).collect()
    };
    let label_of = |run: &Run| label_without(run, &[x]) + &split_of(run);
    let frame = request
        .frame
        .clone()
        .filter(|run| x.option.is_some() || x.value(run).is_some())
        .with_labels("line", label_of)?
        .with_indices("position", |run| positions.of_run(run))?;

    // Lines go in the order of their solvers, and then of their first runs.
    let all = &request.results.runs;
    let order = col(SOLVER) * lit(all.len() as u64) + col(ROW);
    let groups = frame.group_by(&[order.min().over(["line"])?, col("position")])?;
    let groups = groups.compared_within(contest(&[&[x], &splits[..]].concat())?);
    let [means] = groups.means([y.averaged()])?;
    let has_failed = Fact::Solved.expr().or(Fact::TimedOut.expr()).not();
    let [time_outs, failures] = groups.counts([Fact::TimedOut.expr(), has_failed])?;
    let stop = |index: usize| Stop {
        position: groups.list[index].keys[1],
        mean: means[index],
        time_outs: time_outs[index],
        has_failures: means[index].is_partial() || failures[index] > 0,
    };

    let line_of = |index: usize| groups.list[index].keys[0].unwrap_or(0);
    let indices = Vec::from_iter(0..groups.list.len());
    let mut dashes = IndexSet::new();
    let strands = indices
        .chunk_by(|&a, &b| line_of(a) == line_of(b))
        .map(|own| {
            let first = &all[line_of(own[0]) % all.len()];
            let (dash, _) = dashes.insert_full(split_of(first));
            Strand {
                label: label_of(first),
                style: request.results.styles[first.solver_index].dashed(dash),
                stops: own.iter().copied().map(stop).collect(),
            }
        });
    Ok(strands.collect())
}

/// The points that get a ring or a cross.
#[derive(Default)]
struct Flagged {
    timed_out: Vec<Point>,
    incomplete: Vec<Point>,
}

impl Strand {
    /// Its marks, and its points without a time-out or a failure.
    fn trace(
        &self,
        abscissa: impl Fn(usize) -> f64,
        flagged: &mut Flagged,
    ) -> (Vec<Mark>, Vec<Point>) {
        let (mut marks, mut line, mut clean) = (Vec::new(), Vec::new(), Vec::new());
        for stop in &self.stops {
            let Some(value) = stop.mean.mean else {
                continue;
            };
            let Some(x) = stop.position.map(&abscissa) else {
                marks.push(Mark::Level(value));
                continue;
            };
            if let Some(half) = stop.mean.half_interval {
                marks.push(Mark::Whisker((x, value - half), (x, value + half)));
            }
            let point = (x, value);
            flagged
                .timed_out
                .extend((stop.time_outs > 0).then_some(point));
            flagged
                .incomplete
                .extend(stop.has_failures.then_some(point));
            clean.extend((stop.time_outs == 0 && !stop.has_failures).then_some(point));
            line.push(point);
        }
        if !line.is_empty() {
            marks.extend([Mark::Line(line.clone()), Mark::Markers(line)]);
        }
        (marks, clean)
    }
}

pub fn draw(request: &Request) -> Result<Chart> {
    let x = request.column(&request.spec.x, "")?;
    let y = request.column(&request.spec.y, "")?;
    let positions = Positions::of(x, &request.frame.runs);
    let (names, numbers) = (positions.names(), positions.numbers());
    let abscissa = |index: usize| {
        numbers
            .as_ref()
            .map_or(index as f64, |numbers| numbers[index])
    };
    let is_fitted = request.spec.fit;

    let mut data = Table::with_headings([
        "series",
        &x.heading(),
        &y.heading(),
        "instances",
        "time-outs",
    ]);
    data.headings.extend(is_fitted.then(|| "exponent".into()));
    let mut series = Vec::new();
    let mut flagged = Flagged::default();
    for strand in strands(request, x, y, &positions)? {
        let (marks, clean) = strand.trace(abscissa, &mut flagged);
        let exponent = growth_exponent(&clean).filter(|_| is_fitted);
        for stop in &strand.stops {
            let mut row = vec![
                Cell::text(&strand.label),
                Cell::text(stop.position.map_or("", |index| &names[index])),
                Cell::mean(stop.mean),
                Cell::count(stop.mean.instances),
                Cell::count(stop.time_outs),
            ];
            row.extend(is_fitted.then(|| Cell::number(exponent)));
            data.rows.push(row);
        }
        let label = match exponent {
            Some(exponent) => format!("{} (exponent {exponent:.1})", strand.label),
            None if marks.is_empty() => format!("{} (no result)", strand.label),
            None => strand.label,
        };
        series.push(Series::new(label, strand.style, marks));
    }
    if series.iter().all(|series| series.marks.is_empty()) {
        data.rows.clear();
    }
    series.extend(annotations(
        flagged.timed_out,
        flagged.incomplete,
        "some failed or missing",
    ));

    let fit_note = if is_fitted {
        " Exponents are fitted to the unmarked points."
    } else {
        ""
    };
    let x_scale = if numbers.is_some() {
        request.scale(Log::X, x)
    } else {
        Scale::Categories(names)
    };
    Ok(Chart {
        title: format!("{} against {}", y.label, x.label.to_lowercase()),
        note: format!("Means with 95% intervals.{fit_note}"),
        x: Axis::new(x.heading(), x_scale),
        y: Axis::new(y.heading(), request.scale(Log::Y, y)),
        series,
        data,
    })
}
