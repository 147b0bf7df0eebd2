//! A marker for each run, or for each solver.

use anyhow::Result;

use super::{Request, annotations};
use crate::report::chart::{Axis, Chart, Mark, Scale};
use crate::report::frame::number;
use crate::report::means::Shift;
use crate::report::table::{Cell, Table};
use crate::study::presentation::Log;

pub fn runs(request: &Request) -> Result<Chart> {
    let x = request.column(&request.spec.x, "")?;
    let y = request.column(&request.spec.y, "")?;
    let mut data =
        Table::with_headings(["solver", "instance", &x.heading(), &y.heading(), "limit"]);
    let (mut series, mut timed_out, mut failed) = (Vec::new(), Vec::new(), Vec::new());
    for group in request.frame.by_solver()?.list {
        let solver = group.first().solver_index;
        let mut points = Vec::new();
        for run in group.runs {
            let Some(point) = x.shown(run).zip(y.shown(run)) else {
                continue;
            };
            let limit = Cell::text(
                run.limit()
                    .map(|limit| limit.to_string())
                    .unwrap_or_default(),
            );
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
    series.extend(annotations(timed_out, failed, "failed or gave up"));
    Ok(Chart {
        title: format!("{} against {}", y.label, x.label.to_lowercase()),
        note: "A marker for each run.".into(),
        x: Axis::new(x.heading(), request.scale(Log::X, x)),
        y: Axis::new(y.heading(), request.scale(Log::Y, y)),
        series,
        data,
    })
}

pub fn tradeoff(request: &Request) -> Result<Chart> {
    let y = request.column(&request.spec.y, "gap")?;
    let solvers = request.frame.by_solver()?;
    let unshifted = Shift(0.0);
    let [logarithms, qualities] = solvers.means([
        unshifted.logarithm(number("charged_seconds")).into(),
        y.averaged(),
    ])?;
    let x_label = "Geometric mean of solve time (s)";
    let mut data = Table::with_headings(["solver", x_label, &y.heading()]);
    let (mut series, mut incomplete) = (Vec::new(), Vec::new());
    for ((group, logarithm), quality) in solvers.list.iter().zip(logarithms).zip(qualities) {
        let solver = group.first().solver_index;
        let time = unshifted.mean(logarithm);
        let Some(point) = time.mean.zip(quality.mean) else {
            continue;
        };
        data.rows.push(vec![
            Cell::text(request.label(solver)),
            Cell::mean(time),
            Cell::mean(quality),
        ]);
        let whisker = quality
            .half_interval
            .map(|half| Mark::Whisker((point.0, point.1 - half), (point.0, point.1 + half)));
        series.push(
            request.series(
                solver,
                whisker
                    .into_iter()
                    .chain([Mark::Markers(vec![point])])
                    .collect(),
            ),
        );
        incomplete.extend((quality.is_partial() || time.is_partial()).then_some(point));
    }
    series.extend(annotations(
        Vec::new(),
        incomplete,
        "some failed or missing",
    ));
    Ok(Chart {
        title: "Quality against time".into(),
        note: "Means with 95% intervals. Time-outs and failures count at the limit.".into(),
        x: Axis::new(x_label, Scale::Log),
        y: Axis::new(y.heading(), request.scale(Log::Y, y)),
        series,
        data,
    })
}
