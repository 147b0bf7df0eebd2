//! The summary: a line for each family and solver.

use anyhow::Result;
use rustc_hash::FxHashSet;

use super::columns::Better;
use super::frame::{means, shifted_means};
use super::results::{Results, grouped, time_limit_note};
use super::run::Run;
use super::statistics::Mean;
use super::table::{Cell, Table, mark_best};
use crate::study::plan::Subject;

/// Shown for simulations, if some run has them.
const SIMULATION_MEASURES: [&str; 7] = [
    "mean_delay",
    "priority_delay",
    "vulnerable_delay",
    "throughput",
    "mean_queue",
    "fairness",
    "collisions",
];

pub struct Summary<'a>(pub Vec<Line<'a>>);

pub struct Line<'a> {
    pub runs: Vec<&'a Run>,
    pub gap: Mean,
    pub seconds: Mean,
    pub shifted: Mean,
    /// On the instances that every solver finished.
    pub common: Mean,
    pub integral: Mean,
    pub delay: Mean,
    pub reduction: Mean,
    simulated: Vec<Mean>,
}

impl Line<'_> {
    pub fn count(&self, test: impl Fn(&Run) -> bool) -> usize {
        self.runs.iter().filter(|run| test(run)).count()
    }

    pub fn family(&self) -> &str {
        &self.runs[0].instance.family
    }

    pub fn solver(&self) -> &str {
        &self.runs[0].solver.label
    }

    pub fn subject(&self) -> Subject {
        self.runs[0].instance.subject
    }

    fn share(&self, test: fn(&Run) -> bool) -> Cell {
        let mut cell = Cell::count(self.count(test));
        cell.text += &format!("/{}", self.runs.len());
        cell
    }
}

fn percent(mean: Mean) -> Mean {
    Mean {
        mean: mean.mean.map(|mean| mean * 100.0),
        half_interval: mean.half_interval.map(|half| half * 100.0),
        ..mean
    }
}

/// A column of a table: its heading, which way is better, and its cell.
type Field<'a> = (String, Option<Better>, Box<dyn Fn(&Line) -> Cell + 'a>);

fn field<'a>(
    heading: &str,
    better: impl Into<Option<Better>>,
    cell: impl Fn(&Line) -> Cell + 'a,
) -> Field<'a> {
    (heading.into(), better.into(), Box::new(cell))
}

impl<'a> Summary<'a> {
    pub fn of(results: &'a Results) -> Result<Self> {
        let families = grouped(&results.runs, |run| (&run.instance.family, run.instance.subject));
        let lines: Vec<Vec<&Run>> =
            families.values().flat_map(|runs| super::results::by_solver(runs).into_values()).collect();
        let groups: Vec<&[&Run]> = lines.iter().map(Vec::as_slice).collect();
        let unfinished = results.runs.iter().filter(|run| !run.is_unsupported() && !run.is_finished());
        let unfinished: FxHashSet<usize> = unfinished.map(|run| run.instance_index).collect();

        let shift = results.presentation.shift;
        let (gap, seconds, integral) = (
            means(&groups, Run::gap)?,
            means(&groups, Run::charged_seconds)?,
            means(&groups, Run::primal_integral)?,
        );
        let shifted = shifted_means(&groups, shift, |_| true)?;
        let common = shifted_means(&groups, shift, |run| !unfinished.contains(&run.instance_index))?;
        let (delay, reduction) =
            (means(&groups, |run| run.measure("mean_delay"))?, means(&groups, Run::delay_reduction)?);
        let has_simulations = families.keys().any(|&(_, subject)| subject == Subject::Simulation);
        let measures = SIMULATION_MEASURES.iter().filter(|_| has_simulations);
        let simulated =
            measures.map(|name| means(&groups, |run| run.measure(name))).collect::<Result<Vec<_>>>()?;
        let line = |(index, runs): (usize, &Vec<&'a Run>)| Line {
            runs: runs.clone(),
            gap: gap[index],
            seconds: seconds[index],
            shifted: shifted[index],
            common: Mean { lacking: 0, ..common[index] },
            integral: integral[index],
            delay: delay[index],
            reduction: reduction[index],
            simulated: simulated.iter().map(|means| means[index]).collect(),
        };
        Ok(Self(lines.iter().enumerate().map(line).collect()))
    }

    /// The content of summary.csv. Shares are fractions.
    pub fn data(&self) -> Table {
        let count =
            |name, test: fn(&Run) -> bool| field(name, None, move |line| Cell::count(line.count(test)));
        let mean = |name: &str, of: fn(&Line) -> Mean| {
            [
                field(name, None, move |line| Cell::number(of(line).mean)),
                field(&format!("{name}_ci95"), None, move |line| Cell::number(of(line).half_interval)),
            ]
        };
        let mut fields = vec![
            field("family", None, |line| Cell::text(line.family())),
            field("solver", None, |line| Cell::text(line.solver())),
            field("problem", None, |line| Cell::text(line.subject())),
            count("runs", |_| true),
            count("solved", Run::is_solved),
            count("proved", Run::is_proved),
            count("timed_out", Run::timed_out),
            count("failed", Run::is_fault),
            count("unsupported", Run::is_unsupported),
            count("missing", |run| run.status().is_none()),
            count("gap_runs", |run| run.gap().is_some()),
            count("gap_runs_to_optimum", |run| {
                run.gap().is_some() && run.reference.is_some_and(|reference| reference.is_optimal)
            }),
        ];
        fields.extend(mean("mean_gap", |line| line.gap));
        fields.push(field("max_gap", None, |line| {
            Cell::number(line.runs.iter().filter_map(|run| run.gap()).reduce(f64::max))
        }));
        fields.extend(mean("mean_seconds", |line| line.seconds));
        fields.push(field("sgm_seconds", None, |line| Cell::number(line.shifted.mean)));
        fields.push(field("sgm_seconds_common", None, |line| Cell::number(line.common.mean)));
        fields.push(field("common_instances", None, |line| Cell::count(line.common.instances)));
        fields.extend(
            [
                mean("primal_integral", |line| line.integral),
                mean("mean_delay", |line| line.delay),
                mean("delay_reduction", |line| line.reduction),
            ]
            .into_iter()
            .flatten(),
        );
        let rows = self.0.iter().map(|line| fields.iter().map(|(_, _, cell)| cell(line)).collect()).collect();
        Table { rows, ..Table::with_headings(fields.iter().map(|(heading, ..)| heading)) }
    }

    pub fn tables(&self, results: &Results) -> Vec<Table> {
        let times = vec![
            field("Timed out", None, |line| line.share(Run::timed_out)),
            field("Mean (s)", Better::Lower, |line| Cell::mean(line.seconds)),
            field("SGM (s)", Better::Lower, |line| Cell::mean(line.shifted)),
            field("SGM, common (s)", Better::Lower, |line| Cell::mean(line.common)),
            field("Common", None, |line| Cell::count(line.common.instances)),
            field("Primal integral (s)", Better::Lower, |line| Cell::mean(line.integral)),
        ];
        let note = format!(
            "SGM is the geometric mean shifted by {} s. Time-outs and failures count at the limit, except under common, which takes only the instances that every solver finished.",
            results.presentation.shift
        );
        let mut tables = self.overviews(results, Cell::mean, "Means over instances, with 95% intervals.");
        tables.extend(self.table("times", "Solve times", &note, false, times));
        tables
    }

    /// Narrow enough for a terminal.
    pub fn brief(&self, results: &Results) -> Vec<Table> {
        self.overviews(results, Cell::bare_mean, "Means over instances.")
    }

    fn overviews(&self, results: &Results, cell: fn(Mean) -> Cell, note: &str) -> Vec<Table> {
        let solves = vec![
            field("Solved", Better::Higher, |line| line.share(Run::is_solved)),
            field("Proved", Better::Higher, |line| line.share(Run::is_proved)),
            field("Failed", None, |line| {
                Some(line.count(Run::is_fault))
                    .filter(|&count| count > 0)
                    .map_or(Cell::number(None), Cell::count)
            }),
            field("Gap (%)", Better::Lower, move |line| cell(percent(line.gap))),
            field("Time (s)", Better::Lower, move |line| cell(line.seconds)),
            field("Delay (s)", Better::Lower, move |line| cell(line.delay)),
            field(&format!("Saved vs {} (%)", results.presentation.baseline), Better::Higher, move |line| {
                cell(percent(line.reduction))
            }),
        ];
        let mut simulations = vec![field("Completed", None, |line| line.share(Run::is_solved))];
        for (index, name) in SIMULATION_MEASURES.into_iter().enumerate() {
            let column = results.columns.get(name).ok();
            simulations.extend(column.map(|column| {
                field(&column.heading(), column.better, move |line| cell(line.simulated[index]))
            }));
        }
        let solve_note =
            format!("{note} {} Time-outs and failures count at the limit.", self.reference_note());
        let solves = self.table("summary", "Solvers by family", &solve_note, false, solves);
        solves
            .into_iter()
            .chain(self.table("simulations", "Controllers by scenario", note, true, simulations))
            .collect()
    }

    pub fn reference_note(&self) -> String {
        let references = self
            .0
            .iter()
            .flat_map(|line| &line.runs)
            .filter_map(|run| Some((run.instance_index, run.reference?.is_optimal)));
        let references: FxHashSet<(usize, bool)> = references.collect();
        match references.iter().filter(|(_, is_optimal)| *is_optimal).count() {
            proved if proved == references.len() => "Gaps are to proved optima.".into(),
            0 => "Gaps are to the best known values; no optimum is proved.".into(),
            proved => format!(
                "Gaps are to the proved optimum on {proved} of {} instances, and to the best known value on the rest.",
                references.len()
            ),
        }
    }

    /// Leaves out solvers that take nothing of a family, and columns without a value.
    fn table(
        &self,
        name: &str,
        title: &str,
        note: &str,
        of_simulations: bool,
        mut fields: Vec<Field>,
    ) -> Option<Table> {
        let is_shown = |line: &&Line| {
            (line.subject() == Subject::Simulation) == of_simulations
                && line.count(Run::is_unsupported) < line.runs.len()
        };
        let lines: Vec<&Line> = self.0.iter().filter(is_shown).collect();
        lines.first()?;
        fields.retain(|(_, _, cell)| lines.iter().any(|line| cell(line).value.is_some()));
        let keys = if of_simulations { ["Scenario", "Controller"] } else { ["Family", "Solver"] };
        let mut table =
            Table::with_headings(keys.into_iter().chain(fields.iter().map(|(heading, ..)| heading.as_str())));
        for family in lines.chunk_by(|a, b| (a.family(), a.subject()) == (b.family(), b.subject())) {
            let row = |line: &&Line| {
                [line.family(), line.solver()]
                    .map(Cell::text)
                    .into_iter()
                    .chain(fields.iter().map(|(_, _, cell)| cell(line)))
                    .collect()
            };
            let mut rows: Vec<Vec<Cell>> = family.iter().map(row).collect();
            for (index, (_, better, _)) in fields.iter().enumerate() {
                better.iter().for_each(|&better| {
                    mark_best(rows.iter_mut().map(|row| &mut row[index + keys.len()]), better)
                });
            }
            table.rows.extend(rows);
        }
        let limits = if of_simulations {
            String::new()
        } else {
            time_limit_note(lines.iter().flat_map(|line| line.runs.iter().copied()))
        };
        Some(Table { name: name.into(), title: title.into(), note: format!("{limits} {note}"), ..table })
    }
}
