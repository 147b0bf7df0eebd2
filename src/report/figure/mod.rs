//! What each kind of figure shows.

mod anytime;
mod boxes;
mod curves;
mod heatmap;
mod lines;
mod positions;
mod scatter;
pub mod solution;
mod standard;
pub mod trajectories;

use anyhow::Result;

pub(super) use self::standard::specs;
use super::chart::{Chart, Mark, Point, Scale, Series, Style};
use super::columns::Column;
use super::frame::Frame;
use super::results::{Results, time_limit_note};
use crate::InputError;
use crate::study::plan::Subject;
use crate::study::presentation::{FigureKind, FigureSpec, Log};

/// A figure's specification, with the runs that it selects.
struct Request<'a> {
    results: &'a Results,
    spec: &'a FigureSpec,
    frame: Frame<'a>,
}

/// `None` if there is nothing to show.
pub fn draw(results: &Results, spec: &FigureSpec) -> Result<Option<Chart>> {
    let frame = results.select(&spec.filter)?;
    let is_timed = frame
        .runs
        .iter()
        .any(|run| run.instance.subject != Subject::Simulation);
    let limits = if is_timed {
        time_limit_note(frame.runs.iter().copied())
    } else {
        String::new()
    };
    let request = Request {
        results,
        spec,
        frame,
    };
    let mut chart = match spec.kind {
        FigureKind::Line => lines::draw(&request)?,
        FigureKind::Scatter => scatter::runs(&request)?,
        FigureKind::Tradeoff => scatter::tradeoff(&request)?,
        FigureKind::Heatmap => heatmap::means_over(&request)?,
        FigureKind::Transitions => heatmap::transitions(&request),
        FigureKind::Box => boxes::draw(&request)?,
        FigureKind::Profile => curves::profile(&request)?,
        FigureKind::Cactus => curves::cactus(&request)?,
        FigureKind::Cdf => curves::distribution(&request)?,
        FigureKind::Anytime => anytime::draw(&request)?,
    };
    chart.title = spec.title.clone().unwrap_or(chart.title);
    chart.note = format!("{limits} {}", chart.note);
    Ok((!chart.data.rows.is_empty()).then_some(chart))
}

impl<'a> Request<'a> {
    fn column(&self, name: &Option<String>, default: &str) -> Result<&'a Column, InputError> {
        self.results
            .columns
            .averaged(name.as_deref().unwrap_or(default))
    }

    /// Times are logarithmic unless the study says otherwise.
    fn scale(&self, axis: Log, column: &Column) -> Scale {
        let is_log = self
            .spec
            .log
            .map_or(column.name.ends_with("seconds"), |log| {
                log == axis || log == Log::Xy
            });
        match (is_log, column.name == "gap", axis) {
            (_, true, _) if is_log || self.spec.log.is_none() => Scale::SymLog,
            (true, ..) => Scale::Log,
            (_, _, Log::Y) => Scale::FromZero,
            _ => Scale::Linear,
        }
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
    let all = [
        ("time-out", Style::TIME_OUT, timed_out),
        (incomplete_label, Style::INCOMPLETE, incomplete),
    ];
    let used = all.into_iter().filter(|(_, _, points)| !points.is_empty());
    used.map(|(label, style, points)| Series::new(label, style, vec![Mark::Markers(points)]))
        .collect::<Vec<_>>()
        .into_iter()
}
