//! Everything that can be said about a run, by name: for runs.csv, and for the axes that a study chooses.

use indexmap::{IndexMap, IndexSet};

use super::run::Run;
use crate::input::{self, InputError};
use crate::sim;
use crate::study::presentation::{Filter, Scalar};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Better {
    Lower,
    Higher,
}

type Reader = Box<dyn Fn(&Run) -> Option<Scalar>>;

pub struct Column {
    pub name: String,
    label: String,
    /// A column in `%` holds fractions, and is multiplied by 100 for display.
    unit: Option<String>,
    pub better: Option<Better>,
    pub is_whole: bool,
    pub is_text: bool,
    /// The solver option that it holds.
    pub option: Option<String>,
    read: Reader,
}

impl Column {
    fn new(name: &str, label: &str, read: impl Fn(&Run) -> Option<Scalar> + 'static) -> Self {
        Self {
            name: name.into(),
            label: label.into(),
            unit: None,
            better: None,
            is_whole: false,
            is_text: false,
            option: None,
            read: Box::new(read),
        }
    }

    fn text(name: &str, read: impl Fn(&Run) -> Option<String> + 'static) -> Self {
        Self { is_text: true, ..Self::new(name, &capitalised(name), move |run| read(run).map(Scalar::Text)) }
    }

    fn real(name: &str, label: &str, unit: &str, read: impl Fn(&Run) -> Option<f64> + 'static) -> Self {
        Self {
            unit: Some(unit.to_owned()).filter(|unit| !unit.is_empty()),
            ..Self::new(name, label, move |run| read(run).map(Scalar::Number))
        }
    }

    fn whole(self) -> Self {
        Self { is_whole: true, ..self }
    }

    fn best(self, better: Better) -> Self {
        Self { better: Some(better), ..self }
    }

    pub fn value(&self, run: &Run) -> Option<Scalar> {
        (self.read)(run)
    }

    /// Its number, in the unit that is displayed.
    pub fn shown(&self, run: &Run) -> Option<f64> {
        Some(self.value(run)?.number()? * if self.unit.as_deref() == Some("%") { 100.0 } else { 1.0 })
    }

    /// With its unit.
    pub fn heading(&self) -> String {
        self.unit.as_ref().map_or_else(|| self.label.clone(), |unit| format!("{} ({unit})", self.label))
    }

    pub fn label(&self) -> &str {
        &self.label
    }
}

fn capitalised(name: &str) -> String {
    let mut letters = name.chars().map(|letter| if "_-".contains(letter) { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub struct Columns(IndexMap<String, Column>);

impl Columns {
    pub fn of(runs: &[Run], units: &IndexMap<String, String>) -> Self {
        let mut columns = Self(IndexMap::new());
        results().into_iter().chain(resources()).for_each(|column| columns.add(column, ""));
        let recorded = runs.iter().filter_map(Run::record).flat_map(|record| record.measures.values.keys());
        let names: IndexSet<&str> = ["mean_delay"].into_iter().chain(recorded.map(String::as_str)).collect();
        names.into_iter().for_each(|name| columns.add(measure(name), "measure_"));

        let setting = |name: &String, read: Reader| Column {
            unit: units.get(name).cloned(),
            read,
            ..Column::new(name, &capitalised(name), |_| None)
        };
        for name in runs.iter().flat_map(|run| run.instance.parameters.keys()).collect::<IndexSet<_>>() {
            let key = name.clone();
            let mut column = setting(name, Box::new(move |run| run.instance.parameters.get(&key).cloned()));
            column.unit = column.unit.or((name == "demand").then(|| "veh/h".into()));
            columns.add(column, "instance_");
        }
        for name in runs.iter().flat_map(|run| run.solver.options.keys()).collect::<IndexSet<_>>() {
            let key = name.clone();
            columns.add(
                Column {
                    option: Some(name.clone()),
                    ..setting(name, Box::new(move |run| run.solver.options.get(&key).cloned()))
                },
                "solver_",
            );
        }
        columns
    }

    /// The prefix goes before a name that is taken.
    fn add(&mut self, mut column: Column, prefix: &str) {
        column.name = column.name.replace('-', "_");
        while self.0.contains_key(&input::keyword(&column.name)) {
            column.name.insert_str(0, prefix);
        }
        self.0.insert(input::keyword(&column.name), column);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Column> {
        self.0.values()
    }

    pub fn get(&self, name: &str) -> Result<&Column, InputError> {
        let unknown = || {
            InputError::new(input::unknown("column", name, self.iter().map(|column| column.name.as_str())))
        };
        self.0.get(&input::keyword(name)).ok_or_else(unknown)
    }

    /// A column to take means of. There, time is what a run is charged.
    pub fn averaged(&self, name: &str) -> Result<&Column, InputError> {
        self.get(if input::keyword(name) == "seconds" { "charged_seconds" } else { name })
    }

    /// The column of an instance parameter.
    pub fn parameter(&self, name: &str) -> Result<&Column, InputError> {
        self.get(&format!("instance_{name}")).or_else(|_| self.get(name))
    }

    pub fn select<'a>(&self, runs: &'a [Run], filter: &Filter) -> Result<Vec<&'a Run>, InputError> {
        let tests = filter
            .iter()
            .map(|(name, values)| Ok((self.get(name)?, values.texts())))
            .collect::<Result<Vec<_>, InputError>>()?;
        let passes = |run: &&Run| {
            tests.iter().all(|(column, texts)| {
                column.value(run).is_some_and(|value| texts.contains(&value.to_string()))
            })
        };
        Ok(runs.iter().filter(passes).collect())
    }
}

fn results() -> Vec<Column> {
    let share = |holds: bool, run: &Run| run.was_attempted().then_some(f64::from(u8::from(holds)));
    vec![
        Column::text("instance", |run| Some(run.instance.name.clone())),
        Column::text("solver", |run| Some(run.solver.label.clone())),
        Column::text("status", |run| {
            Some(run.status().map_or("missing".into(), |status| status.to_string()))
        }),
        Column::real("objective", "Objective", "", |run| Some(run.objective()?.to_f64())),
        Column::real("bound", "Bound", "", |run| Some(run.outcome()?.bound?.to_f64())),
        Column::real("gap", "Gap", "%", Run::gap).best(Better::Lower),
        Column::text("gap_reference", |run| {
            Some(if run.reference?.is_optimal { "optimum" } else { "best-known" }.into())
        }),
        Column::real("reference_value", "Reference value", "", |run| Some(run.reference?.value.to_f64())),
        Column::real("seconds", "Wall time", "s", |run| Some(run.outcome()?.seconds)),
        Column::real("vehicles", "Vehicles", "", |run| Some(run.instance.vehicles? as f64)).whole(),
        Column::text("family", |run| Some(run.instance.family.clone())),
        Column::text("problem", |run| Some(run.instance.subject.to_string())),
        Column::real("seed", "Solver seed", "", |run| Some(run.limits.seed as f64)).whole(),
        Column::text("limit", |run| Some(run.limit()?.to_string())),
        Column::text("cause", Run::cause),
        Column::real("solved", "Solved", "%", move |run| share(run.is_solved(), run))
            .whole()
            .best(Better::Higher),
        Column::real("proved", "Proved", "%", move |run| share(run.is_proved(), run))
            .whole()
            .best(Better::Higher),
        Column::real("charged_seconds", "Solve time", "s", Run::charged_seconds).best(Better::Lower),
        Column::real("primal_integral", "Primal integral", "s", Run::primal_integral).best(Better::Lower),
        Column::real("delay_reduction", "Delay reduction", "%", Run::delay_reduction).best(Better::Higher),
    ]
}

fn resources() -> Vec<Column> {
    vec![
        Column::real("cpu_seconds", "CPU time", "s", |run| Some(run.record()?.usage.cpu_seconds))
            .best(Better::Lower),
        Column::real("model_seconds", "Model-building time", "s", |run| run.outcome()?.model_seconds)
            .best(Better::Lower),
        Column::real("peak_memory_mb", "Peak memory", "MB", |run| {
            Some(run.record()?.usage.peak_memory as f64 / 1e6)
        })
        .best(Better::Lower),
        Column::real("timings", "Timings", "", |run| Some(run.record()?.usage.timings.into())).whole(),
        Column::real("time_limit", "Time limit", "s", |run| Some(run.time_limit())),
        Column::real("memory_limit_mb", "Memory limit", "MB", |run| Some(run.limits.memory as f64 / 1e6)),
        Column::text("spec", |run| Some(run.solver.spec.clone())),
        Column::text("host", |run| Some(run.record.as_ref()?.1.host.clone())),
        Column::text("run_id", |run| Some(run.id.clone())),
    ]
}

fn measure(name: &str) -> Column {
    let (unit, better) = match name {
        "max_delay" | "makespan" => ("s", Some(Better::Lower)),
        _ if name.starts_with("visits_") => ("%", None),
        _ => sim::MEASURES.iter().find(|measure| measure.name == name).map_or(("", None), |measure| {
            (
                measure.unit,
                measure.is_cost.map(|is_cost| if is_cost { Better::Lower } else { Better::Higher }),
            )
        }),
    };
    let key = name.to_owned();
    Column {
        better,
        ..Column::real(name, &capitalised(&name.replace("_seconds", "_time")), unit, move |run| {
            run.measure(&key)
        })
    }
}
