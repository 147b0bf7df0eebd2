//! A marker for each run, or for each solver.

use anyhow::Result;

use super::{Request, annotations};
use crate::report::chart::{Axis, Chart, Mark, Scale};
use crate::report::frame::{means, shifted_means};
use crate::report::run::Run;
use crate::report::table::{Cell, Table};
use crate::study::presentation::Log;

pub fn runs(request: &Request) -> Result<Chart> {
    let (x, y) = (request.column(&request.spec.x, "")?, request.column(&request.spec.y, "")?);
    let mut data = Table::with_headings(["solver", "instance", &x.heading(), &y.heading(), "limit"]);
    let (mut series, mut timed_out, mut failed) = (Vec::new(), Vec::new(), Vec::new());
    for (solver, runs) in request.by_solver() {
        let mut points = Vec::new();
        for (run, point) in runs.iter().filter_map(|run| Some((run, (x.shown(run)?, y.shown(run)?)))) {
            let limit = Cell::text(run.limit().map(|limit| limit.to_string()).unwrap_or_default());
            data.rows.push(vec![
                Cell::text(request.label(solver)),
                Cell::text(&run.instance.name),
                Cell::number(point.0),
                Cell::number(point.1),
                limit,
            ]);
            timed_out.extend(run.timed_out().then_some(point));
            failed.extend((!run.timed_out() && !run.is_finished()).then_some(point));
            points.push(point);
        }
        series.push(request.series(solver, vec![Mark::Markers(points)]));
    }
    series.extend(annotations(timed_out, failed, "failed"));
    Ok(Chart {
        title: format!("{} against {}", y.label(), x.label().to_lowercase()),
        note: "A marker for each run.".into(),
        x: Axis::new(x.heading(), request.scale(Log::X, x)),
        y: Axis::new(y.heading(), request.scale(Log::Y, y)),
        series,
        data,
    })
}

pub fn tradeoff(request: &Request) -> Result<Chart> {
    let (y, solvers) = (request.column(&request.spec.y, "gap")?, request.by_solver());
    let groups: Vec<&[&Run]> = solvers.values().map(Vec::as_slice).collect();
    let (times, qualities) = (shifted_means(&groups, 0.0, |_| true)?, means(&groups, |run| y.shown(run))?);
    let x_label = "Geometric mean of solve time (s)";
    let mut data = Table::with_headings(["solver", x_label, &y.heading()]);
    let (mut series, mut incomplete) = (Vec::new(), Vec::new());
    for ((&solver, time), quality) in solvers.keys().zip(times).zip(qualities) {
        let Some(point) = time.mean.zip(quality.mean) else { continue };
        data.rows.push(vec![Cell::text(request.label(solver)), Cell::mean(time), Cell::mean(quality)]);
        let whisker = quality
            .half_interval
            .map(|half| Mark::Whisker((point.0, point.1 - half), (point.0, point.1 + half)));
        series
            .push(request.series(solver, whisker.into_iter().chain([Mark::Markers(vec![point])]).collect()));
        incomplete.extend((quality.lacking > 0).then_some(point));
    }
    series.extend(annotations(Vec::new(), incomplete, "some failed"));
    Ok(Chart {
        title: "Quality against time".into(),
        note: "Means with 95% intervals. Time-outs and failures count at the limit.".into(),
        x: Axis::new(x_label, Scale::Log),
        y: Axis::new(y.heading(), request.scale(Log::Y, y)),
        series,
        data,
    })
}
