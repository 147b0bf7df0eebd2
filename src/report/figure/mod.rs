//! What each kind of figure shows.

mod anytime;
mod boxes;
mod curves;
mod heatmap;
mod lines;
mod scatter;
pub mod solution;
mod standard;
pub mod trajectories;

use anyhow::Result;
use indexmap::IndexMap;

pub(super) use self::standard::specs;
use super::chart::{Chart, Mark, Point, Scale, Series, Style};
use super::columns::Column;
use super::results::{Results, by_solver, time_limit_note};
use super::run::Run;
use crate::input::InputError;
use crate::study::plan::Subject;
use crate::study::presentation::{FigureKind, FigureSpec, Log};

/// A figure's specification, with the runs that it selects.
struct Request<'a> {
    results: &'a Results,
    spec: &'a FigureSpec,
    runs: Vec<&'a Run>,
}

/// `None` if there is nothing to show.
pub(super) fn draw(results: &Results, spec: &FigureSpec) -> Result<Option<Chart>> {
    let mut runs = results.columns.select(&results.runs, &spec.filter)?;
    runs.retain(|run| run.is_supported);
    let is_timed = runs.iter().any(|run| run.instance.subject != Subject::Simulation);
    let limits = if is_timed { time_limit_note(runs.iter().copied()) } else { String::new() };
    let request = Request { results, spec, runs };
    let mut chart = match spec.kind {
        FigureKind::Line => lines::draw(&request)?,
        FigureKind::Scatter => scatter::runs(&request)?,
        FigureKind::Tradeoff => scatter::tradeoff(&request)?,
        FigureKind::Heatmap => heatmap::means_over(&request)?,
        FigureKind::Transitions => heatmap::transitions(&request),
        FigureKind::Box => boxes::draw(&request)?,
        FigureKind::Profile => curves::profile(&request),
        FigureKind::Cactus => curves::cactus(&request),
        FigureKind::Cdf => curves::distribution(&request)?,
        FigureKind::Anytime => anytime::draw(&request),
    };
    chart.title = spec.title.clone().unwrap_or(chart.title);
    chart.note = format!("{limits} {}", chart.note);
    Ok((!chart.data.rows.is_empty()).then_some(chart))
}

impl<'a> Request<'a> {
    fn column(&self, name: &Option<String>, default: &str) -> Result<&'a Column, InputError> {
        self.results.columns.averaged(name.as_deref().unwrap_or(default))
    }

    /// Times are logarithmic unless the study says otherwise.
    fn scale(&self, axis: Log, column: &Column) -> Scale {
        let is_log =
            self.spec.log.map_or(column.name.ends_with("seconds"), |log| log == axis || log == Log::Xy);
        match (is_log, column.name == "gap", axis) {
            (_, true, _) if is_log || self.spec.log.is_none() => Scale::SymLog,
            (true, ..) => Scale::Log,
            (_, _, Log::Y) => Scale::FromZero,
            _ => Scale::Linear,
        }
    }

    fn by_solver(&self) -> IndexMap<usize, Vec<&'a Run>> {
        by_solver(&self.runs)
    }

    fn series(&self, solver: usize, marks: Vec<Mark>) -> Series {
        Series::new(self.label(solver), self.results.styles[solver], marks)
    }

    fn label(&self, solver: usize) -> &'a str {
        &self.results.solvers[solver].label
    }
}

/// Rings and crosses over the points that they apply to.
fn annotations(
    timed_out: Vec<Point>,
    incomplete: Vec<Point>,
    incomplete_label: &str,
) -> impl Iterator<Item = Series> {
    let all = [("time-out", Style::TIME_OUT, timed_out), (incomplete_label, Style::INCOMPLETE, incomplete)];
    let used = all.into_iter().filter(|(_, _, points)| !points.is_empty());
    used.map(|(label, style, points)| Series::new(label, style, vec![Mark::Markers(points)]))
        .collect::<Vec<_>>()
        .into_iter()
}
