//! The columns of runs.csv by name, which are also the axes, filters and values that a study can
//! choose.

use anyhow::Result;
use indexmap::IndexMap;
use polars::prelude::{
    self as pl, DataFrame, DataType, Expr, Float64Chunked, IntoLazy, StringChunked, lit,
};

use super::frame::{self, number_name, text_name};
use super::means::Averaged;
use super::run::Run;
use crate::InputError;
use crate::files::input;
use crate::study::presentation::Scalar;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Better {
    Lower,
    Higher,
}

#[derive(Default)]
pub struct Column {
    pub name: String,
    pub label: String,
    /// A column in `%` holds fractions, and is multiplied by 100 for display.
    pub unit: Option<String>,
    pub better: Option<Better>,
    pub is_whole: bool,
    pub is_text: bool,
    /// The solver option that it holds.
    pub option: Option<String>,
    pub cells: Cells,
}

/// A column's part of the table of runs. A setting that is a number only in some runs has both.
#[derive(Default)]
pub struct Cells {
    numbers: Option<Float64Chunked>,
    texts: Option<StringChunked>,
}

pub type Reader = Box<dyn Fn(&Run) -> Option<Scalar>>;

/// Where a column's values come from.
pub enum Source {
    Run(Reader),
    /// Numbers that follow from other columns and rows.
    Query(Expr),
}

pub struct Definition {
    pub column: Column,
    pub source: Source,
    /// Goes before the name if that is taken.
    pub prefix: &'static str,
}

impl Column {
    pub fn value(&self, run: &Run) -> Option<Scalar> {
        let Cells { numbers, texts } = &self.cells;
        match numbers.as_ref().and_then(|numbers| numbers.get(run.row)) {
            Some(number) => Some(Scalar::Number(number)),
            None => Some(Scalar::Text(texts.as_ref()?.get(run.row)?.into())),
        }
    }

    /// Its number, in the unit that is displayed.
    pub fn shown(&self, run: &Run) -> Option<f64> {
        Some(self.value(run)?.number()? * self.display_factor())
    }

    /// The same, for a query.
    pub fn shown_expr(&self) -> Expr {
        if self.is_text {
            frame::no_number()
        } else {
            frame::number(&self.name) * lit(self.display_factor())
        }
    }

    /// What its means are taken of, in the unit that is displayed.
    pub fn averaged(&self) -> Averaged {
        match self.name.as_str() {
            "delay_reduction" => Averaged::Saving(self.display_factor()),
            _ => self.shown_expr().into(),
        }
    }

    /// Whether it tells solvers apart rather than instances.
    pub fn is_of_solver(&self) -> bool {
        self.name == "solver" || self.name == "spec" || self.option.is_some()
    }

    /// What tells its values apart in a query.
    pub fn key(&self) -> Expr {
        if self.cells.texts.is_some() {
            frame::text(&self.name)
        } else {
            frame::number(&self.name)
        }
    }

    fn display_factor(&self) -> f64 {
        if self.unit.as_deref() == Some("%") {
            100.0
        } else {
            1.0
        }
    }

    /// Its label with its unit.
    pub fn heading(&self) -> String {
        match &self.unit {
            Some(unit) => format!("{} ({unit})", self.label),
            None => self.label.clone(),
        }
    }

    /// As it is written to a file, with each text passed through `protect`.
    pub fn published(&self, protect: fn(&str) -> String) -> pl::PolarsResult<pl::Column> {
        let name = protect(&self.name).into();
        if let Some(texts) = &self.cells.texts {
            let texts: Vec<Option<String>> = texts.iter().map(|text| text.map(protect)).collect();
            return Ok(pl::Column::new(name, texts));
        }
        let numbers: Vec<Option<f64>> = self
            .cells
            .numbers
            .iter()
            .flat_map(|numbers| numbers.iter())
            .collect();
        let numbers = pl::Column::new(name, numbers);
        if self.is_whole {
            numbers.cast(&DataType::Int64)
        } else {
            Ok(numbers)
        }
    }

    fn read(&self, runs: &[Run], read: &Reader) -> Vec<pl::Column> {
        let values: Vec<Option<Scalar>> = runs.iter().map(read).collect();
        let mut parts = Vec::new();
        if !self.is_text {
            let numbers = values.iter().map(|value| value.as_ref()?.number());
            parts.push(pl::Column::new(
                number_name(&self.name).into(),
                Vec::from_iter(numbers),
            ));
        }
        if self.is_text
            || values
                .iter()
                .flatten()
                .any(|value| value.number().is_none())
        {
            let texts = values
                .iter()
                .map(|value| value.as_ref().map(Scalar::to_string));
            parts.push(pl::Column::new(
                text_name(&self.name).into(),
                Vec::from_iter(texts),
            ));
        }
        parts
    }
}

/// The key of the runs that are compared in a table or figure with these rows or axes.
pub fn contest(columns: &[&Column]) -> Result<Expr> {
    let of_instances = columns.iter().filter(|column| !column.is_of_solver());
    frame::first_seen(&Vec::from_iter(of_instances.map(|column| column.key())))
}

pub struct Columns(IndexMap<String, Column>);

impl Columns {
    /// Builds the table of runs.
    pub fn tabulate(runs: &[Run], definitions: Vec<Definition>) -> Result<(DataFrame, Self)> {
        let mut columns = IndexMap::new();
        let mut parts = frame::working_columns(runs)?;
        let mut queries = Vec::new();
        for Definition {
            mut column,
            source,
            prefix,
        } in definitions
        {
            column.name = column.name.replace('-', "_");
            while columns.contains_key(&input::keyword(&column.name)) {
                column.name.insert_str(0, prefix);
            }
            match source {
                Source::Run(read) => parts.extend(column.read(runs, &read)),
                Source::Query(query) => queries.push(query.alias(number_name(&column.name))),
            }
            columns.insert(input::keyword(&column.name), column);
        }
        let table = DataFrame::new(runs.len(), parts)?;
        let table = table.lazy().with_columns(queries).collect()?;
        for column in columns.values_mut() {
            let numbers = table
                .column(&number_name(&column.name))
                .and_then(pl::Column::f64);
            let texts = table
                .column(&text_name(&column.name))
                .and_then(pl::Column::str);
            column.cells = Cells {
                numbers: numbers.ok().cloned(),
                texts: texts.ok().cloned(),
            };
        }
        Ok((table, Self(columns)))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Column> {
        self.0.values()
    }

    pub fn get(&self, name: &str) -> Result<&Column, InputError> {
        self.0.get(&input::keyword(name)).ok_or_else(|| {
            let known = self.iter().map(|column| column.name.as_str());
            InputError::new(input::unknown("column", name, known))
        })
    }

    /// A column to take means of. There, time is what a run is charged.
    pub fn averaged(&self, name: &str) -> Result<&Column, InputError> {
        self.get(if input::keyword(name) == "seconds" {
            "charged_seconds"
        } else {
            name
        })
    }

    /// The column of an instance parameter.
    pub fn parameter(&self, name: &str) -> Result<&Column, InputError> {
        self.get(&format!("instance_{name}"))
            .or_else(|_| self.get(name))
    }
}
