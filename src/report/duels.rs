//! Each solver against each other, on the instances that both were given: wins, losses and tests.

use anyhow::Result;
use polars::prelude::{DataFrame, IntoLazy, SortMultipleOptions, col, lit};

use super::frame::{INSTANCE, QUALITY, SOLVER, SUBJECT, counts_in, lists_in};
use super::results::Results;
use super::statistics::{holm, wilcoxon};
use super::table::{Cell, Table};
use crate::study::plan::Subject;

const NOTE: &str = "Wins are by objective (in a simulation, mean delay), and a run without a \
    solution, or that declines, loses to any with one. The p-values are from two-sided \
    paired Wilcoxon tests, with Holm's correction over the pairs of each problem.";
/// More solvers give more pairs than anyone reads.
const MOST_PAIRED: usize = 40;

struct Duel {
    subject: Subject,
    solver: usize,
    rival: usize,
    wins: usize,
    ties: usize,
    losses: usize,
    faster: usize,
    slower: usize,
    /// The p-values, before their correction.
    quality_test: f64,
    time_test: f64,
}

/// From the ranking's showings.
pub fn table(showings: &DataFrame, results: &Results) -> Result<Table> {
    let mut duels = Vec::new();
    if results.solvers.len() <= MOST_PAIRED {
        // One join of everything could take gigabytes.
        for solver in 0..results.solvers.len() {
            duels.extend(against_later_solvers(showings, solver)?);
        }
    }
    duels.sort_by_key(|duel| duel.subject as usize);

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
    for duels in duels.chunk_by(|a, b| a.subject == b.subject) {
        let corrected = |test: fn(&Duel) -> f64| holm(&Vec::from_iter(duels.iter().map(test)));
        let quality_tests = corrected(|duel| duel.quality_test);
        let time_tests = corrected(|duel| duel.time_test);
        for (index, duel) in duels.iter().enumerate() {
            table.rows.push(vec![
                Cell::text(duel.subject),
                Cell::text(results.label(duel.solver)),
                Cell::text(results.label(duel.rival)),
                Cell::count(duel.wins),
                Cell::count(duel.ties),
                Cell::count(duel.losses),
                Cell::p_value(quality_tests[index]),
                Cell::count(duel.faster),
                Cell::count(duel.slower),
                Cell::p_value(time_tests[index]),
            ]);
        }
    }
    table.note = NOTE.into();
    Ok(table.named("pairs", "Solver against solver"))
}

fn against_later_solvers(showings: &DataFrame, solver: usize) -> Result<Vec<Duel>> {
    let all = || showings.clone().lazy();
    let own = all().filter(col(SOLVER).eq(lit(solver as u64))).select([
        col(INSTANCE),
        col(QUALITY).alias("own quality"),
        col("seconds").alias("own seconds"),
    ]);
    let rivals = all().filter(col(SOLVER).gt(lit(solver as u64)));
    let differences = rivals
        .inner_join(own, col(INSTANCE), col(INSTANCE))
        .with_columns([
            (col("own quality") - col(QUALITY)).alias(QUALITY),
            (col("own seconds") - col("seconds")).alias("seconds"),
        ]);
    let duels = differences
        .group_by([SUBJECT, SOLVER])
        .agg([
            col(QUALITY).lt(lit(0.0)).sum().alias("wins"),
            col(QUALITY).eq(lit(0.0)).sum().alias("ties"),
            col(QUALITY).gt(lit(0.0)).sum().alias("losses"),
            col("seconds").lt(lit(0.0)).sum().alias("faster"),
            col("seconds").gt(lit(0.0)).sum().alias("slower"),
            col(QUALITY),
            col("seconds"),
        ])
        .sort([SOLVER], SortMultipleOptions::default())
        .collect()?;

    let counts = |name| counts_in(&duels, name);
    let (subjects, rivals) = (counts(SUBJECT)?, counts(SOLVER)?);
    let (wins, ties, losses) = (counts("wins")?, counts("ties")?, counts("losses")?);
    let (faster, slower) = (counts("faster")?, counts("slower")?);
    let qualities = lists_in(&duels, QUALITY)?;
    let seconds = lists_in(&duels, "seconds")?;
    let duel = |row: usize| Duel {
        subject: Subject::ALL[subjects[row]],
        solver,
        rival: rivals[row],
        wins: wins[row],
        ties: ties[row],
        losses: losses[row],
        faster: faster[row],
        slower: slower[row],
        quality_test: wilcoxon(&qualities[row]),
        time_test: wilcoxon(&seconds[row]),
    };
    Ok((0..duels.height()).map(duel).collect())
}
