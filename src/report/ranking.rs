//! Solvers against each other, instance by instance: wins, tests, and one ranking.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::columns::Better;
use super::results::{Results, by_solver, grouped};
use super::run::Run;
use super::statistics::{holm, primal_gap, wilcoxon};
use super::table::{Cell, Table, mark_best};
use crate::study::plan::Subject;

/// Worse than the primal gap of any solution.
const UNSOLVED: f64 = 2.0;
/// More solvers give more pairs than anyone reads.
const MOST_PAIRED: usize = 40;

/// How one solver did on one instance, averaged over its repeats. Less is better in each.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Showing {
    quality: f64,
    unproved: f64,
    seconds: f64,
}

impl Showing {
    fn of(runs: &[&Run]) -> Self {
        let mean =
            |value: fn(&Run) -> f64| runs.iter().map(|run| value(run)).sum::<f64>() / runs.len() as f64;
        Self {
            quality: mean(quality),
            unproved: mean(|run| f64::from(u8::from(!run.is_proved()))),
            seconds: mean(|run| run.charged_seconds().unwrap_or(0.0)),
        }
    }
}

fn quality(run: &Run) -> f64 {
    match (run.instance.subject, run.objective().zip(run.reference)) {
        (Subject::Simulation, _) => {
            run.measure("mean_delay").filter(|_| !run.is_fault()).unwrap_or(f64::from(u32::MAX))
        }
        (_, Some((value, reference))) => primal_gap(value, reference.value),
        (_, None) if run.is_solved() => 0.0,
        (_, None) => UNSOLVED,
    }
}

/// By pair of solvers.
type Duels = BTreeMap<(usize, usize), Duel>;

/// The differences between two solvers, instance by instance.
#[derive(Default)]
struct Duel {
    quality: Vec<f64>,
    seconds: Vec<f64>,
}

#[derive(Default, Clone)]
pub struct Standing {
    pub solver: usize,
    pub instances: usize,
    /// Instances on which no solver has a better objective.
    best: usize,
    points: f64,
    comparisons: usize,
}

impl Standing {
    /// The share of its comparisons that it wins, with a tie as half.
    pub fn score(&self) -> f64 {
        self.points / self.comparisons.max(1) as f64
    }
}

pub struct Ranking {
    /// Best first.
    pub standings: Vec<Standing>,
    duels: Vec<(Subject, Duels)>,
}

impl Ranking {
    pub fn of(results: &Results) -> Self {
        let mut standings: Vec<Standing> =
            (0..results.solvers.len()).map(|solver| Standing { solver, ..Standing::default() }).collect();
        let mut all_duels = Vec::new();
        for (subject, runs) in results.by_subject() {
            let mut duels = Duels::new();
            for runs in
                grouped(runs.into_iter().filter(|run| run.was_attempted()), |run| run.instance_index).values()
            {
                let showings: Vec<(usize, Showing)> =
                    by_solver(runs).iter().map(|(&solver, runs)| (solver, Showing::of(runs))).collect();
                for &(solver, own) in &showings {
                    let standing = &mut standings[solver];
                    standing.instances += 1;
                    standing.best += usize::from(
                        own.quality != UNSOLVED
                            && showings.iter().all(|(_, other)| own.quality <= other.quality),
                    );
                    for &(rival, other) in showings.iter().filter(|&&(rival, _)| rival != solver) {
                        let order = if subject == Subject::Simulation {
                            own.quality.partial_cmp(&other.quality)
                        } else {
                            own.partial_cmp(&other)
                        };
                        standing.comparisons += 1;
                        standing.points += order.map_or(0.5, |order| f64::from(1 - order as i8) / 2.0);
                        if solver < rival && results.solvers.len() <= MOST_PAIRED {
                            let duel = duels.entry((solver, rival)).or_default();
                            duel.quality.push(own.quality - other.quality);
                            duel.seconds.push(own.seconds - other.seconds);
                        }
                    }
                }
            }
            all_duels.push((subject, duels));
        }
        standings.retain(|standing| standing.comparisons > 0);
        standings.sort_by(|a, b| b.score().total_cmp(&a.score()));
        Self { standings, duels: all_duels }
    }

    pub fn tables(&self, results: &Results) -> Vec<Table> {
        [self.overall(results), self.pairs(results)]
            .into_iter()
            .filter(|table| !table.rows.is_empty())
            .collect()
    }

    fn overall(&self, results: &Results) -> Table {
        let row = |standing: &Standing| {
            let rank = 1 + self.standings.iter().filter(|other| other.score() > standing.score()).count();
            let name = Cell::text(&results.solvers[standing.solver].label);
            vec![
                Cell::count(rank),
                name,
                Cell::number(100.0 * standing.score()),
                Cell::count(standing.instances),
                Cell::count(standing.best),
            ]
        };
        let mut rows: Vec<Vec<Cell>> = self.standings.iter().map(row).collect();
        mark_best(rows.iter_mut().map(|row| &mut row[2]), Better::Higher);
        Table {
            name: "ranking".into(),
            title: "Overall ranking".into(),
            note: "The score is the share of one-to-one comparisons won, on the instances that both solvers take. The better objective wins, then a proof, then the shorter time; in a simulation, the lower mean delay.".into(),
            rows,
            ..Table::with_headings(["Rank", "Solver", "Score (%)", "Instances", "Best on"])
        }
    }

    fn pairs(&self, results: &Results) -> Table {
        let mut table = Table::with_headings([
            "Problem",
            "Solver",
            "Against",
            "Wins",
            "Ties",
            "Losses",
            "p, quality",
            "Faster",
            "Slower",
            "p, time",
        ]);
        for (subject, duels) in &self.duels {
            let adjusted = |differences: fn(&Duel) -> &[f64]| {
                holm(&duels.values().map(|duel| wilcoxon(differences(duel))).collect::<Vec<_>>())
            };
            let (quality, time) = (adjusted(|duel| &duel.quality), adjusted(|duel| &duel.seconds));
            for (index, (&(solver, rival), duel)) in duels.iter().enumerate() {
                let count = |differences: &[f64], sign| {
                    Cell::count(
                        differences
                            .iter()
                            .filter(|difference| difference.partial_cmp(&&0.0) == Some(sign))
                            .count(),
                    )
                };
                let mut row = vec![
                    Cell::text(subject),
                    Cell::text(&results.solvers[solver].label),
                    Cell::text(&results.solvers[rival].label),
                ];
                row.extend(
                    [Ordering::Less, Ordering::Equal, Ordering::Greater]
                        .map(|sign| count(&duel.quality, sign)),
                );
                row.extend([
                    Cell::number(quality[index]),
                    count(&duel.seconds, Ordering::Less),
                    count(&duel.seconds, Ordering::Greater),
                    Cell::number(time[index]),
                ]);
                table.rows.push(row);
            }
        }
        let note = "Wins are by objective (in a simulation, mean delay), and a run without a solution loses to any with one. The p-values are from two-sided paired Wilcoxon tests, with Holm's correction over the pairs of each problem.";
        Table { name: "pairs".into(), title: "Solver against solver".into(), note: note.into(), ..table }
    }
}
