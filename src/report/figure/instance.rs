//! One instance: when the vehicles of each lane arrive, or how they queue.

#![cfg(feature = "python")]

use super::solution::within_rows;
use crate::problem::{Cpcmkp, Instance, Lane, Sequencing};
use crate::report::chart::{Axis, Chart, Mark, Scale, Series, Style};
use crate::report::table::{Cell, Table};

pub fn draw(instance: &Instance) -> anyhow::Result<Chart> {
    let chart = match instance {
        Instance::Sequencing(instance) => arrivals(instance),
        Instance::Cpcmkp(instance) => queues(instance),
    };
    within_rows(Chart {
        title: instance.name().into(),
        ..chart
    })
}

fn lane_axis(lanes: &[Lane]) -> Axis {
    let names = lanes.iter().map(|lane| lane.id.clone());
    Axis::new("Lane", Scale::Categories(names.collect()))
}

fn arrivals(instance: &Sequencing) -> Chart {
    let mut data = Table::with_headings(["vehicle", "lane", "release (s)"]);
    let mut points = Vec::new();
    for (index, vehicle) in instance.vehicles().iter().enumerate() {
        let (lane, release) = (instance.lane_of(index), vehicle.release.seconds());
        let names = [&vehicle.id, &instance.lanes()[lane].id].map(Cell::text);
        data.rows
            .push([&names[..], &[Cell::number(release)]].concat());
        points.push((release, lane as f64));
    }
    Chart {
        title: String::new(),
        note: format!("A mark is one of {} vehicles.", points.len()),
        x: Axis::new("Release (s)", Scale::Linear),
        y: lane_axis(instance.lanes()),
        series: vec![Series::unlabelled(
            Style::numbered(1),
            vec![Mark::Markers(points)],
        )],
        data,
    }
}

fn queues(instance: &Cpcmkp) -> Chart {
    let mut data = Table::with_headings(["vehicle", "lane", "from (m)", "to (m)", "profit"]);
    let (style, mut blocks) = (Style::numbered(1), Vec::new());
    for (row, lane) in instance.lanes().iter().enumerate() {
        let mut from = 0.0;
        for &index in &lane.vehicles {
            let vehicle = &instance.vehicles()[index];
            let to = from + vehicle.length.metres();
            blocks.push(Mark::Block {
                corners: [(from, row as f64 - 0.36), (to, row as f64 + 0.36)],
                fill: style.tint(),
                text: instance.movements()[vehicle.movement].id.clone(),
            });
            let numbers = [from, to, vehicle.profit.to_f64()].map(Cell::number);
            data.rows
                .push([&[&vehicle.id, &lane.id].map(Cell::text)[..], &numbers].concat());
            from += instance.footprint(index).metres();
        }
    }
    Chart {
        title: String::new(),
        note: format!(
            "A block is one of {} vehicles, with its movement.",
            blocks.len()
        ),
        x: Axis::new("Distance from the stop line (m)", Scale::FromZero),
        y: lane_axis(instance.lanes()),
        series: vec![Series::unlabelled(style, blocks)],
        data,
    }
}
