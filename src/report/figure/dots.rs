//! Means by category, as dots in rows. No line joins two categories.

use super::arrange::limit_panels;
use super::strands::{Stop, Strand, Strands};
use crate::report::chart::{Axis, Mark, Plot, Scale, Series, tell_apart};
use crate::report::columns::Column;

/// More dots than this do not fit in one row.
const MOST_IN_A_ROW: usize = 3;

/// With sentences for the caption.
pub fn draw(x: &Column, categories: Vec<String>, values: Axis, strands: Strands) -> (Plot, String) {
    let mut layout = match strands.optima.first() {
        Some(optimum) => format!("The dashed line is the {}.", optimum.name),
        None => String::new(),
    };
    let mut plot = if categories.len() > 1 && strands.list.len() <= MOST_IN_A_ROW {
        row_for_each_category(
            Axis::new(x.heading(), Scale::Categories(categories)),
            values,
            strands,
        )
    } else {
        row_for_each_strand(categories, values, strands)
    };
    plot.is_transposed = true;
    layout.extend(limit_panels(&mut plot).map(|sentence| format!(" {sentence}")));
    (plot, layout)
}

fn dot(stop: &Stop, row: f64, scale: &Scale) -> Vec<Mark> {
    let whisker = stop
        .interval(scale)
        .map(|ends| Mark::Whisker(ends.map(|end| (end, row))));
    let marker = stop
        .mean
        .mean
        .map(|value| Mark::Markers(vec![(value, row)]));
    let flags = stop
        .flags()
        .map(|(flag, value)| Mark::Flags(flag, vec![(value, row)]));
    whisker.into_iter().chain(marker).chain(flags).collect()
}

fn label(strand: &Strand) -> String {
    strand.trace(Vec::new()).label()
}

fn row_for_each_category(rows: Axis, values: Axis, strands: Strands) -> Plot {
    let count = strands.list.len() as f64;
    let mut styles = Vec::from_iter(strands.list.iter().map(|strand| strand.style));
    tell_apart(&mut styles);
    let mut series = Vec::new();
    for (index, (strand, style)) in strands.list.iter().zip(styles).enumerate() {
        let offset = 0.7 * ((index as f64 + 0.5) / count - 0.5);
        let marks = strand.stops.iter().flat_map(|stop| match stop.position {
            Some(row) => dot(stop, row as f64 + offset, &values.scale),
            None => Vec::from_iter(stop.mean.mean.map(Mark::Upright)),
        });
        series.push(Series::new(label(strand), style, marks.collect()));
    }
    for optimum in &strands.optima {
        let tick = |stop: &Stop| {
            let (value, row) = (stop.mean.mean?, stop.position? as f64);
            Some(Mark::Line(vec![(value, row - 0.45), (value, row + 0.45)]))
        };
        series.push(Series::new(
            &optimum.name,
            optimum.style,
            optimum.stops.iter().filter_map(tick).collect(),
        ));
    }
    Plot {
        row_lines: 0.6 + 0.8 * count,
        ..Plot::new(values, rows, series)
    }
}

fn row_for_each_strand(mut categories: Vec<String>, values: Axis, strands: Strands) -> Plot {
    let mut series = Vec::new();
    for optimum in &strands.optima {
        let rows = strands
            .list
            .iter()
            .enumerate()
            .filter(|(_, strand)| strand.split == optimum.split);
        for stop in &optimum.stops {
            let Some(value) = stop.mean.mean else {
                continue;
            };
            let marks = match strands.optima.len() {
                1 => vec![Mark::Upright(value)],
                _ => rows
                    .clone()
                    .map(|(row, _)| {
                        Mark::Line([-0.5, 0.5].map(|end| (value, row as f64 + end)).into())
                    })
                    .collect(),
            };
            series.push(Series {
                panel: stop.position,
                ..Series::new(&optimum.name, optimum.style, marks)
            });
        }
    }
    for (row, strand) in strands.list.iter().enumerate() {
        series.extend(strand.stops.iter().map(|stop| Series {
            panel: stop.position,
            ..Series::unlabelled(strand.style, dot(stop, row as f64, &values.scale))
        }));
    }
    if categories.len() == 1 {
        categories.clear();
    }
    let rows = Axis::new(
        "",
        Scale::Categories(strands.list.iter().map(label).collect()),
    );
    Plot {
        panels: categories,
        ..Plot::new(values, rows, series)
    }
}
