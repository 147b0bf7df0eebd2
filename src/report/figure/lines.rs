//! Means against a parameter of the instances or an option of the solvers.

use anyhow::Result;
use indexmap::IndexMap;

use super::{Request, annotations};
use crate::report::chart::{Axis, Chart, Mark, Point, Scale, Series, Style};
use crate::report::columns::Column;
use crate::report::frame::means;
use crate::report::results::grouped;
use crate::report::run::Run;
use crate::report::statistics::{Mean, growth_exponent};
use crate::report::table::{Cell, Table};
use crate::solver::spec::Spec;
use crate::study::presentation::{Log, Scalar};

/// The values that a column takes, in axis order.
pub struct Positions(IndexMap<String, Option<f64>>);

impl Positions {
    pub fn of(column: &Column, runs: &[&Run]) -> Self {
        let mut values: IndexMap<String, Option<f64>> =
            runs.iter().filter_map(|run| Some((column.value(run)?.to_string(), column.shown(run)))).collect();
        if values.values().all(Option::is_some) {
            values.sort_by(|_, a, _, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        }
        Self(values)
    }

    pub fn index(&self, value: &Scalar) -> Option<usize> {
        self.0.get_index_of(&value.to_string())
    }

    pub fn names(&self) -> Vec<String> {
        self.0.keys().cloned().collect()
    }

    fn numbers(&self) -> Option<Vec<f64>> {
        self.0.values().copied().collect()
    }
}

/// The solver's name without the options that the axes show.
pub fn label_without(run: &Run, axes: &[&Column]) -> String {
    let Ok(mut spec) = Spec::parse(&run.solver.label) else { return run.solver.label.clone() };
    let count = spec.options.len();
    spec.options.retain(|(key, _)| {
        axes.iter().all(|axis| axis.option.as_deref() != Some(&crate::input::keyword(key)))
    });
    if spec.options.len() == count { run.solver.label.clone() } else { spec.to_string() }
}

/// The runs of one line, by position. A solver that lacks the axis's option has no position.
struct Strand<'a> {
    label: String,
    style: Style,
    points: IndexMap<Option<usize>, Vec<&'a Run>>,
}

fn strands<'a>(request: &Request<'a>, x: &Column, positions: &Positions) -> Result<Vec<Strand<'a>>> {
    let splits = request
        .spec
        .series
        .texts()
        .iter()
        .map(|name| request.results.columns.get(name))
        .collect::<Result<Vec<_>, _>>()?;
    let split_of = |run: &Run| {
        splits
            .iter()
            .filter_map(|split| Some(format!(", {} {}", split.label().to_lowercase(), split.value(run)?)))
            .collect::<String>()
    };
    let runs = request
        .by_solver()
        .into_values()
        .flatten()
        .filter(|run| x.option.is_some() || x.value(run).is_some());
    let lines = grouped(runs, |run| (label_without(run, &[x]), split_of(run)));
    let dashes: indexmap::IndexSet<&String> = lines.keys().map(|(_, split)| split).collect();
    let strand = |((solver, split), runs): (&(String, String), &Vec<&'a Run>)| {
        let mut points = grouped(runs.iter().copied(), |run| positions.index(&x.value(run)?));
        points.sort_keys();
        let style =
            request.results.styles[runs[0].solver_index].dashed(dashes.get_index_of(split).unwrap_or(0));
        Strand { label: format!("{solver}{split}"), style, points }
    };
    Ok(lines.iter().map(strand).collect())
}

pub fn draw(request: &Request) -> Result<Chart> {
    let (x, y) = (request.column(&request.spec.x, "")?, request.column(&request.spec.y, "")?);
    let positions = Positions::of(x, &request.runs);
    let (names, numbers) = (positions.names(), positions.numbers());
    let strands = strands(request, x, &positions)?;
    let groups: Vec<&[&Run]> =
        strands.iter().flat_map(|strand| strand.points.values().map(Vec::as_slice)).collect();
    let mut all_means = means(&groups, |run| y.shown(run))?.into_iter();

    let mut data = Table::with_headings(["series", &x.heading(), &y.heading(), "instances", "time-outs"]);
    data.headings.extend(request.spec.fit.then(|| "exponent".into()));
    let (mut series, mut timed_out, mut incomplete) = (Vec::new(), Vec::new(), Vec::new());
    for strand in &strands {
        let (mut marks, mut line, mut clean, first_row) =
            (Vec::new(), Vec::new(), Vec::new(), data.rows.len());
        for ((&position, runs), mean) in strand.points.iter().zip(all_means.by_ref()) {
            let time_outs = runs.iter().filter(|run| run.timed_out()).count();
            let place = Cell::text(position.map_or("", |index| &names[index]));
            data.rows.push(vec![
                Cell::text(&strand.label),
                place,
                Cell::mean(mean),
                Cell::count(mean.instances),
                Cell::count(time_outs),
            ]);
            let Mean { mean: Some(value), .. } = mean else { continue };
            let Some(index) = position else {
                marks.push(Mark::Level(value));
                continue;
            };
            let point: Point = (numbers.as_ref().map_or(index as f64, |numbers| numbers[index]), value);
            marks.extend(
                mean.half_interval
                    .map(|half| Mark::Whisker((point.0, value - half), (point.0, value + half))),
            );
            let is_incomplete =
                mean.lacking > 0 || runs.iter().any(|run| !run.is_solved() && !run.timed_out());
            timed_out.extend((time_outs > 0).then_some(point));
            incomplete.extend(is_incomplete.then_some(point));
            clean.extend((time_outs == 0 && !is_incomplete).then_some(point));
            line.push(point);
        }
        let exponent = growth_exponent(&clean).filter(|_| request.spec.fit);
        data.rows[first_row..]
            .iter_mut()
            .for_each(|row| row.extend(request.spec.fit.then(|| Cell::number(exponent))));
        if !line.is_empty() {
            marks.extend([Mark::Line(line.clone()), Mark::Markers(line)]);
        }
        let suffix = exponent
            .map(|exponent| format!(" (exponent {exponent:.1})"))
            .or(marks.is_empty().then(|| " (no result)".into()));
        series.push(Series::new(strand.label.clone() + &suffix.unwrap_or_default(), strand.style, marks));
    }
    if series.iter().all(|series| series.marks.is_empty()) {
        data.rows.clear();
    }
    series.extend(annotations(timed_out, incomplete, "some failed"));
    Ok(Chart {
        title: format!("{} against {}", y.label(), x.label().to_lowercase()),
        note: format!(
            "Means with 95% intervals.{}",
            if request.spec.fit { " Exponents are fitted to the unmarked points." } else { "" }
        ),
        x: Axis::new(
            x.heading(),
            if numbers.is_some() { request.scale(Log::X, x) } else { Scale::Categories(names) },
        ),
        y: Axis::new(y.heading(), request.scale(Log::Y, y)),
        series,
        data,
    })
}
