//! Whether the best solver of a family is ahead of the others by more than chance.

use indexmap::IndexMap;

use super::run::Run;
use super::statistics::{holm, signed_ranks};
use super::summary::Line;
use super::words::{counted, listed_up_to};
use crate::study::plan::Subject;

const LEVEL: f64 = 0.05;
const MOST_NAMES: usize = 24;
pub const METHOD: &str = "Significant means p < 0.05 in a two-sided Wilcoxon test over a family's \
    instances, with Holm's correction over the solvers that its best one is held against.";

/// Repeats are averaged, exactly so if they are equal.
fn by_instance(line: &Line, value: fn(&Run) -> f64) -> IndexMap<usize, f64> {
    let mut repeats: IndexMap<usize, Vec<f64>> = IndexMap::new();
    for run in line.runs.iter().filter(|run| run.status().is_some()) {
        repeats
            .entry(run.instance_index)
            .or_default()
            .push(value(run));
    }
    let mean = |values: Vec<f64>| {
        values[0] + values.iter().map(|value| value - values[0]).sum::<f64>() / values.len() as f64
    };
    repeats
        .into_iter()
        .map(|(instance, values)| (instance, mean(values)))
        .collect()
}

/// For each of the others, whether the winner's values are significantly lower.
fn is_ahead(winner: &Line, others: &[&Line], value: fn(&Run) -> f64) -> Vec<bool> {
    let own = by_instance(winner, value);
    let test = |other: &&Line| {
        let theirs = by_instance(other, value).into_iter();
        let leads = Vec::from_iter(
            theirs.filter_map(|(instance, value)| Some(value - own.get(&instance)?)),
        );
        signed_ranks(&leads)
    };
    let (chances, is_lower): (Vec<f64>, Vec<bool>) = others.iter().map(test).unzip();
    let corrected = holm(&chances).into_iter().zip(is_lower);
    corrected
        .map(|(chance, is_lower)| is_lower && chance < LEVEL)
        .collect()
}

pub fn of_lead<'a>(winner: &Line, others: &[&Line], name: impl Fn(&Line) -> &'a str) -> String {
    let count = by_instance(winner, Run::quality).len();
    if others.len() as f64 * 2f64.powi(1 - count.min(100) as i32) >= LEVEL {
        let instances = counted(count, "instance");
        return format!("On only {instances}, no difference can be significant.");
    }
    let is_better = is_ahead(winner, others, Run::quality);
    let is_faster = match winner.subject() {
        Subject::Simulation => vec![false; others.len()],
        _ => is_ahead(winner, others, |run| {
            run.charged_seconds().unwrap_or(run.time_limit())
        }),
    };
    let names = |wanted: fn(bool, bool) -> bool| {
        let verdicts = others.iter().zip(is_better.iter().zip(&is_faster));
        let chosen = verdicts.filter(|&(_, (&better, &faster))| wanted(better, faster));
        listed_up_to(MOST_NAMES, chosen.map(|(line, _)| name(line)))
    };
    let parts = [
        ("significantly better than", names(|better, _| better)),
        (
            "significantly faster, though not significantly better, than",
            names(|better, faster| faster && !better),
        ),
        (
            "not significantly ahead of",
            names(|better, faster| !better && !faster),
        ),
    ];
    let parts = parts.iter().filter(|(_, names)| !names.is_empty());
    let parts = Vec::from_iter(parts.map(|(verdict, names)| format!("{verdict} {names}")));
    format!(
        "Over {count} instances, {} is {}.",
        name(winner),
        parts.join("; ")
    )
}
