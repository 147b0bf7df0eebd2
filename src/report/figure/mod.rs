//! What each kind of figure shows.

mod anytime;
mod boxes;
mod curves;
mod heatmap;
pub mod instance;
mod lines;
mod positions;
mod scatter;
pub mod solution;
mod standard;
pub mod trajectories;

use anyhow::Result;
use polars::prelude::col;
use rustc_hash::FxHashMap;

pub(super) use self::standard::specs;
use super::chart::{Chart, Mark, Point, Scale, Series, Style};
use super::columns::Column;
use super::frame::{Fact, Frame, INSTANCE};
use super::results::{Results, time_limit_note};
use super::run::Run;
use super::table::PARTIAL;
use crate::InputError;
use crate::files::input::keyword;
use crate::study::plan::Subject;
use crate::study::presentation::{FigureKind, FigureSpec, Log};

/// A figure's specification, with the runs that it selects.
struct Request<'a> {
    results: &'a Results,
    spec: &'a FigureSpec,
    frame: Frame<'a>,
    /// How many instances the runs are on.
    instances: usize,
    /// The solvers that attempted fewer, each with its number.
    partial: FxHashMap<usize, usize>,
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
    let request = Request::new(results, spec, frame)?;
    let mut chart = match spec.kind {
        FigureKind::Line => lines::draw(&request)?,
        FigureKind::Scatter => scatter::runs(&request)?,
        FigureKind::Tradeoff => scatter::tradeoff(&request)?,
        FigureKind::Heatmap => heatmap::means_over(&request)?,
        FigureKind::Transitions => heatmap::transitions(&request),
        FigureKind::Box => boxes::draw(&request)?,
        FigureKind::Profile => curves::profile(&request)?,
        FigureKind::Target => curves::target(&request)?,
        FigureKind::Cactus => curves::cactus(&request)?,
        FigureKind::Cdf => curves::distribution(&request)?,
        FigureKind::Anytime => anytime::draw(&request)?,
    };
    chart.title = spec.title.clone().unwrap_or(chart.title);
    chart.note = format!("{limits} {}{}", chart.note, request.omissions());
    Ok((!chart.data.rows.is_empty()).then_some(chart))
}

impl<'a> Request<'a> {
    fn new(results: &'a Results, spec: &'a FigureSpec, frame: Frame<'a>) -> Result<Self> {
        let attempted = || col(INSTANCE).filter(Fact::Attempted.expr());
        let [instances] = frame.totals([attempted().n_unique()])?;
        let mut partial = FxHashMap::default();
        // The other kinds mark their means or show single runs.
        use FigureKind::{Anytime, Box, Cactus, Cdf, Profile, Target};
        if matches!(spec.kind, Anytime | Box | Cactus | Cdf | Profile | Target) {
            let solvers = frame.by_solver()?;
            let [counts] = solvers.reduce(col(INSTANCE), |_| [attempted().n_unique()])?;
            for (group, count) in solvers.list.iter().zip(counts) {
                let count = count.unwrap_or(0.0) as usize;
                partial.extend((count < instances).then(|| (group.first().solver_index, count)));
            }
        }
        Ok(Self {
            results,
            spec,
            frame,
            instances,
            partial,
        })
    }

    /// Sentences on what the figure cannot show.
    fn omissions(&self) -> String {
        let mut text = String::new();
        if !self.partial.is_empty() {
            text += &format!(" {PARTIAL} (n/m): took only n of the m instances.");
        }
        let is_by_run = matches!(
            self.spec.kind,
            FigureKind::Scatter | FigureKind::Box | FigureKind::Cdf
        );
        let mut axes = [&self.spec.x, &self.spec.y].into_iter().flatten();
        if is_by_run
            && axes.any(|name| keyword(name) == "delay-reduction")
            && let Ok(reduction) = self.results.columns.get("delay_reduction")
        {
            let has_none =
                |run: &&&Run| run.measure("mean_delay").is_some() && reduction.value(run).is_none();
            let count = self.frame.runs.iter().filter(has_none).count();
            if count > 0 {
                text += &format!(" {count} runs are not shown, since their baseline has no delay.");
            }
        }
        text
    }

    /// The solver's label, with a mark if it did not take all instances.
    fn legend(&self, solver: usize) -> String {
        let label = self.label(solver);
        match self.partial.get(&solver) {
            Some(count) => format!("{label} {PARTIAL} ({count}/{})", self.instances),
            None => label.into(),
        }
    }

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
        Series::new(self.legend(solver), self.results.styles[solver], marks)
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
