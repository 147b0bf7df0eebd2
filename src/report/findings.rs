//! What a reader should learn first, in sentences.

use anyhow::Result;

use super::frame::Fact;
use super::ranking::Ranking;
use super::results::Results;
use super::summary::{Line, Summary};
use super::table::significant;
use crate::study::plan::Subject;

const MOST_FAMILIES: usize = 12;

pub fn of(results: &Results, summary: &Summary, ranking: &Ranking) -> Result<Vec<String>> {
    let mut findings = Vec::new();
    if let [first, second, ..] = &ranking.standings[..] {
        let name = |solver: usize| &results.solvers[solver].label;
        let [own, next] = [first, second].map(|standing| format!("{:.0}%", 100.0 * standing.score));
        findings.push(format!(
            "{} ranks first, winning {own} of its comparisons; {} is next, with {next}.",
            name(first.solver),
            name(second.solver)
        ));
    }
    let families = summary.lines.chunk_by(Line::shares_family);
    findings.extend(families.take(MOST_FAMILIES).filter_map(leader));
    if results.runs.iter().any(|run| run.reference.is_some()) {
        findings.push(summary.reference_note.clone());
    }
    let facts = [Fact::Attempted, Fact::Solved, Fact::Limited, Fact::Fault];
    let [attempted, solved, limited, failed] = results
        .frame()
        .totals(facts.map(|fact| fact.expr().sum()))?;
    findings.push(format!(
        "Of {attempted} runs, {solved} gave a result, {limited} reached a limit, \
         and {failed} crashed or answered falsely."
    ));
    Ok(findings)
}

/// Who does best on a family, among the solvers that solved all of it.
fn leader(lines: &[Line]) -> Option<String> {
    let is_simulation = lines[0].subject() == Subject::Simulation;
    let merit = |line: &Line| {
        Some((
            if is_simulation { line.delay } else { line.gap }.mean?,
            line.seconds.mean?,
        ))
    };
    let complete = lines
        .iter()
        .filter(|line| line.counts.failed == 0 && line.gap.lacking == 0);
    let (line, (value, seconds)) = complete
        .filter_map(|line| Some((line, merit(line)?)))
        .min_by(|(_, a), (_, b)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)))?;
    let (family, solver) = (line.family(), line.solver());
    if is_simulation {
        return Some(format!(
            "On {family}, {solver} has the lowest mean delay: {} s.",
            significant(value)
        ));
    }
    let saving = line
        .reduction
        .mean
        .filter(|&share| share > 0.0)
        .map(|share| format!(", and saves {:.0}% of the baseline's delay", 100.0 * share));
    let (gap, seconds) = (significant(100.0 * value), significant(seconds));
    Some(format!(
        "On {family}, {solver} reaches the lowest mean gap soonest: {gap}% in {seconds} s{}.",
        saving.unwrap_or_default()
    ))
}
