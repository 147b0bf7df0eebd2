//! Means against a parameter of the instances or an option of the solvers.

use anyhow::Result;
use indexmap::IndexSet;

use super::arrange::{Trace, arrange};
use super::caption::unit_of;
use super::positions::Positions;
use super::strands::{self, Stop, Strand, Strands};
use super::{Request, dots};
use crate::report::chart::{Axis, Chart, Flag, Mark, Plot, Scale, Style};
use crate::report::columns::Column;
use crate::report::run::Run;
use crate::report::statistics::growth_exponent;
use crate::report::table::{Cell, Table};
use crate::report::words::{counted, listed};
use crate::study::presentation::Log;

pub fn draw(request: &Request) -> Result<Chart> {
    let x = request.column(&request.spec.x, "")?;
    let y = request.column(&request.spec.y, "")?;
    let positions = Positions::of(x, &request.frame.runs, &request.results.presentation);
    let (names, numbers) = (positions.names(), positions.numbers());
    let mut strands = strands::of(request, [x, y], &positions)?;
    let numbers = numbers.filter(|numbers| numbers.len() > 1);
    let data = tabulate(
        request,
        [x, y],
        &names,
        numbers.as_deref(),
        &mut strands.list,
    );

    let stops = || strands.list.iter().flat_map(|strand| &strand.stops);
    let y_axis = request.axis(Log::Y, y, stops().filter_map(|stop| stop.mean.mean));
    let mut sentences = vec![means_note(request, stops(), numbers.is_some(), &y_axis)];
    if stops().any(|stop| stop.mean.mean.is_none()) {
        sentences.push("Where no run has a result, there is no marker.".into());
    }
    sentences.extend(pooled(request, x));
    let runs = &request.frame.runs;
    let is_other = |run: &&Run| run.sums_delays() == Some(false);
    if y.name == "mean_delay" && runs.iter().any(is_other) {
        let some = if runs.iter().all(is_other) {
            "The"
        } else {
            "Some"
        };
        sentences.push(format!(
            "{some} solvers minimise another objective than this delay."
        ));
    }
    if y.is_capped(runs) {
        sentences.push("Time-outs and failures count at the limit.".into());
    }
    sentences.extend((y.name == "gap").then(|| format!("A gap of 0 is the {}.", request.best())));
    sentences.extend(
        request
            .spec
            .fit
            .then(|| "Exponents are fitted to the unmarked points.".into()),
    );

    let (plot, layout) = match &numbers {
        Some(numbers) => along(request, (x, numbers), y_axis, strands),
        None => dots::draw(x, names.clone(), y_axis, strands),
    };
    sentences.push(layout);
    let title = match (&numbers, names.len()) {
        (Some(_), _) => format!("{} against {}", y.label, x.phrase()),
        (None, 1) => format!("{} of each solver", y.label),
        (None, _) => format!("{} by {}", y.label, x.phrase()),
    };
    Ok(Chart::new(title, sentences.join(" "), plot, data))
}

/// Also adds to the name of a strand what is to be said of it.
fn tabulate(
    request: &Request,
    [x, y]: [&Column; 2],
    names: &[String],
    numbers: Option<&[f64]>,
    strands: &mut [Strand],
) -> Table {
    let is_fitted = request.spec.fit;
    let mut data = Table::with_headings([
        "series",
        &x.field_heading(),
        &y.field_heading(),
        "instances",
        "time-outs",
    ]);
    data.headings.extend(is_fitted.then(|| "exponent".into()));
    let has_result = |strand: &Strand| strand.stops.iter().any(|stop| stop.mean.mean.is_some());
    if !strands.iter().any(has_result) {
        return data;
    }
    for strand in strands {
        let clean = strand
            .stops
            .iter()
            .filter(|stop| stop.time_outs == 0 && !stop.has_failures);
        let points = clean.filter_map(|stop| Some((numbers?[stop.position?], stop.mean.mean?)));
        let exponent = growth_exponent(&Vec::from_iter(points)).filter(|_| is_fitted);
        for stop in &strand.stops {
            let mut row = vec![
                Cell::text(&strand.field),
                Cell::text(stop.position.map_or("", |index| &names[index])),
                Cell::mean(stop.mean).beside_printed(stop.printed),
                Cell::count(stop.mean.instances),
                Cell::count(stop.time_outs),
            ];
            row.extend(is_fitted.then(|| Cell::number(exponent)));
            data.rows.push(row);
        }
        let remark = match exponent {
            Some(exponent) => format!(" (exponent {exponent:.1})"),
            None if !has_result(strand) && strand.split.is_empty() => " (no result)".into(),
            None => continue,
        };
        *(if strand.split.is_empty() {
            &mut strand.name
        } else {
            &mut strand.split
        }) += &remark;
    }
    data
}

fn means_note<'a>(
    request: &Request,
    stops: impl Iterator<Item = &'a Stop> + Clone,
    is_line: bool,
    y: &Axis,
) -> String {
    let counts = stops
        .clone()
        .filter(|stop| stop.mean.mean.is_some())
        .map(|stop| stop.mean.instances);
    let (least, most) = (counts.clone().min().unwrap_or(0), counts.max().unwrap_or(0));
    let (unit, from) = (
        unit_of(&request.frame.runs),
        if least < most {
            format!("{least} to ")
        } else {
            String::new()
        },
    );
    let mark = if is_line { "band" } else { "bar" };
    let method = if y.scale == Scale::Log {
        ", by the delta method on this logarithmic scale"
    } else {
        ""
    };
    match most {
        1 => format!("A marker is one {unit}."),
        _ => format!(
            "A marker is the mean over {from}{}, and a {mark} its 95% interval{method}.",
            counted(most, unit)
        ),
    }
}

/// The parameters that the figure does not hold fixed, and does not show.
fn pooled(request: &Request, x: &Column) -> Option<String> {
    let (runs, columns) = (&request.frame.runs, &request.results.columns);
    let splits = request.spec.series.texts();
    let shown = Vec::from_iter(
        splits
            .iter()
            .filter_map(|name| columns.get(name).ok())
            .chain([x]),
    );
    let variety = |own: &[&Column]| {
        let values = runs.iter().map(|run| {
            Vec::from_iter(
                own.iter()
                    .map(|column| column.value(run).map(|value| value.to_string())),
            )
        });
        IndexSet::<_>::from_iter(values).len()
    };
    let names =
        IndexSet::<&String>::from_iter(runs.iter().flat_map(|run| run.instance.parameters.keys()));
    let parameters = names
        .into_iter()
        .filter(|&name| name != "demand")
        .filter_map(|name| columns.parameter(name).ok());
    let hidden = parameters
        .filter(|own| shown.iter().all(|other| other.name != own.name) && variety(&[own]) > 1);
    let (tied, mixed): (Vec<&Column>, Vec<&Column>) =
        hidden.partition(|own| variety(&[&shown[..], &[own]].concat()) == variety(&shown));
    // One parameter that goes with the demand is what sets it.
    let tied = if x.name == "demand" && tied.len() == 1 {
        Vec::new()
    } else {
        tied
    };
    let phrases = Vec::from_iter(mixed.iter().chain(&tied).map(|column| column.phrase()));
    (!phrases.is_empty()).then(|| {
        format!(
            "The {}s also differ in {}.",
            unit_of(runs),
            listed(phrases.iter().map(String::as_str))
        )
    })
}

fn along(
    request: &Request,
    (x, numbers): (&Column, &[f64]),
    y: Axis,
    strands: Strands,
) -> (Plot, String) {
    let x_axis = Axis {
        stops: numbers.into(),
        ..request.axis(Log::X, x, numbers.iter().copied())
    };
    let traces = strands
        .list
        .iter()
        .map(|strand| strand.trace(marks(strand, numbers, &y.scale)));
    let line = |strand: &Strand| {
        let points = strand
            .stops
            .iter()
            .filter_map(|stop| Some((numbers[stop.position?], stop.mean.mean?)));
        strand.trace(vec![Mark::Line(points.collect())])
    };
    let mut references = Vec::from_iter(strands.optima.iter().map(line));
    let has_optimum = !references.is_empty();
    references.extend(
        request
            .results
            .printed
            .of(x, &request.frame.runs)
            .map(|value| Trace {
                name: format!("printed {}", x.phrase()),
                split: String::new(),
                style: Style::RULE.dashed(2),
                marks: vec![Mark::Upright(value)],
            }),
    );
    let traces = traces.collect();
    let (plot, mut layout) = arrange(request, [x_axis, y], traces, references);
    if has_optimum {
        layout += &format!(
            " The dashed black line is the {}, on which other lines can lie.",
            request.best()
        );
    }
    if plot.marks().any(|mark| matches!(mark, Mark::Level(_))) {
        layout += " A solver without that option is a level line.";
    }
    (plot, layout)
}

fn marks(strand: &Strand, numbers: &[f64], scale: &Scale) -> Vec<Mark> {
    let (mut marks, mut line, mut band) = (Vec::new(), Vec::new(), Vec::new());
    let mut flags = Vec::new();
    for stop in &strand.stops {
        let Some(x) = stop.position.map(|index| numbers[index]) else {
            marks.extend(stop.mean.mean.map(Mark::Level));
            continue;
        };
        flags.extend(stop.flags().map(|(flag, value)| (flag, (x, value))));
        line.extend(stop.mean.mean.map(|value| (x, value)));
        band.extend(stop.interval(scale).map(|ends| ends.map(|end| (x, end))));
    }
    marks.push(match band[..] {
        [only] => Mark::Whisker(only),
        _ => Mark::Band(band),
    });
    if !line.is_empty() {
        marks.extend([Mark::Line(line.clone()), Mark::Markers(line)]);
    }
    for wanted in [Flag::TimeOut, Flag::Incomplete, Flag::Printed] {
        let own = flags.iter().filter(|&&(flag, _)| flag == wanted);
        marks.push(Mark::Flags(wanted, own.map(|&(_, point)| point).collect()));
    }
    marks
}

impl Strand {
    pub fn trace(&self, marks: Vec<Mark>) -> Trace {
        Trace {
            name: self.name.clone(),
            split: self.split.clone(),
            style: self.style,
            marks,
        }
    }
}
