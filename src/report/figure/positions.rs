//! Where runs stand on an axis that shows one of their columns.

use indexmap::IndexMap;

use crate::files::input::keyword;
use crate::report::columns::Column;
use crate::report::run::Run;
use crate::settings::spec::Spec;

/// The values that a column takes, in axis order.
pub struct Positions<'a> {
    column: &'a Column,
    values: IndexMap<String, Option<f64>>,
}

impl<'a> Positions<'a> {
    pub fn of(column: &'a Column, runs: &[&Run]) -> Self {
        let position = |run: &&Run| Some((column.value(run)?.to_string(), column.shown(run)));
        let mut values: IndexMap<String, Option<f64>> = runs.iter().filter_map(position).collect();
        if values.values().all(Option::is_some) {
            values.sort_by(|_, a, _, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        }
        Self { column, values }
    }

    pub fn of_run(&self, run: &Run) -> Option<usize> {
        self.values
            .get_index_of(&self.column.value(run)?.to_string())
    }

    pub fn names(&self) -> Vec<String> {
        self.values.keys().cloned().collect()
    }

    /// `None` if some value is no number.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        self.values.values().copied().collect()
    }
}

/// The solver's name without the options that the axes show.
pub fn label_without(run: &Run, axes: &[&Column]) -> String {
    let label = &run.solver.label;
    let Ok(mut spec) = Spec::parse(label) else {
        return label.clone();
    };
    let count = spec.options.len();
    let is_shown = |option: &str| axes.iter().any(|axis| axis.option == Some(keyword(option)));
    spec.options.retain(|(option, _)| !is_shown(option));
    if spec.options.len() == count {
        label.clone()
    } else {
        spec.to_string()
    }
}
