//! A figure as data, and its drawing. It is one column of a journal wide, and as tall as its text
//! needs.

mod axis;
mod canvas;
mod draw;
mod export;
mod style;

pub use axis::{Axis, Scale};
pub use style::{Colour, Style, assign_styles};

use super::table::Table;

pub type Point = (f64, f64);

pub struct Chart {
    pub title: String,
    /// Printed under the legend.
    pub note: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// What it shows, for its CSV file.
    pub data: Table,
}

pub struct Series {
    /// Without one, it stays out of the legend.
    pub label: Option<String>,
    pub style: Style,
    pub marks: Vec<Mark>,
}

impl Series {
    pub fn new(label: impl ToString, style: Style, marks: Vec<Mark>) -> Self {
        Self {
            label: Some(label.to_string()),
            style,
            marks,
        }
    }

    pub fn unlabelled(style: Style, marks: Vec<Mark>) -> Self {
        Self {
            label: None,
            style,
            marks,
        }
    }
}

pub enum Mark {
    Line(Vec<Point>),
    /// A line with a few markers along it.
    Curve(Vec<Point>),
    /// An interval. A very long one is cut at the end of the axis.
    Whisker(Point, Point),
    /// A line across the whole width.
    Level(f64),
    Markers(Vec<Point>),
    /// From corner to corner, with the text in it if that fits.
    Block {
        corners: [Point; 2],
        fill: Colour,
        text: String,
    },
}

impl Mark {
    fn points(&self) -> Vec<Point> {
        match self {
            Self::Line(points) | Self::Curve(points) | Self::Markers(points) => points.clone(),
            Self::Block { corners, .. } => corners.to_vec(),
            Self::Level(y) => vec![(f64::NAN, *y)],
            Self::Whisker(..) => Vec::new(),
        }
    }
}
