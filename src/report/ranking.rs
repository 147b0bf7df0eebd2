//! One ranking of the solvers, from comparisons instance by instance.

use anyhow::Result;
use polars::prelude::{DataFrame, DataType, IntoLazy, SortMultipleOptions, col, len, lit, when};

use super::columns::Better;
use super::duels;
use super::frame::{Fact, INSTANCE, QUALITY, SOLVER, SUBJECT, counts_in, number, numbers_in};
use super::results::Results;
use super::run::{Run, UNSOLVED};
use super::table::{Cell, Table, mark_best};
use crate::study::plan::Subject;

const NOTE: &str = "The score is the share of one-to-one comparisons won, on the instances that \
    both solvers take. The better objective wins, then a proof, then the shorter time; in a \
    simulation, the lower mean delay.";

pub struct Standing {
    pub solver: usize,
    /// The share of its comparisons that it wins, with a tie as half.
    pub score: f64,
    instances: usize,
    /// Instances on which no solver has a better objective.
    best: usize,
}

pub struct Ranking {
    /// Best first.
    pub standings: Vec<Standing>,
    showings: DataFrame,
}

impl Ranking {
    pub fn of(results: &Results) -> Result<Self> {
        let showings = showings(results)?;
        let mut standings = standings(&showings)?;
        standings.sort_by(|a, b| b.score.total_cmp(&a.score));
        Ok(Self {
            standings,
            showings,
        })
    }

    pub fn tables(&self, results: &Results) -> Result<Vec<Table>> {
        let mut tables = vec![
            self.overall(results),
            duels::table(&self.showings, results)?,
        ];
        tables.retain(|table| !table.rows.is_empty());
        Ok(tables)
    }

    fn overall(&self, results: &Results) -> Table {
        let mut table =
            Table::with_headings(["Rank", "Solver", "Score (%)", "Instances", "Best on"]);
        for standing in &self.standings {
            let ahead = self
                .standings
                .partition_point(|other| other.score > standing.score);
            table.rows.push(vec![
                Cell::count(1 + ahead),
                Cell::text(&results.solvers[standing.solver].label),
                Cell::number(100.0 * standing.score),
                Cell::count(standing.instances),
                Cell::count(standing.best),
            ]);
        }
        mark_best(table.rows.iter_mut().map(|row| &mut row[2]), Better::Higher);
        table.note = NOTE.into();
        table.named("ranking", "Overall ranking")
    }
}

/// How each solver did on each instance, averaged over its repeats: `quality`, `unproved` and
/// `seconds`. Less is better in each.
fn showings(results: &Results) -> Result<DataFrame> {
    let attempts = results.frame().filter(Run::was_attempted).lazy()?;
    let attempts = attempts.with_columns([
        Fact::Proved
            .expr()
            .not()
            .cast(DataType::Float64)
            .alias("unproved"),
        number("charged_seconds")
            .fill_null(lit(0.0))
            .alias("seconds"),
    ]);
    let repeats = attempts.group_by_stable([SUBJECT, INSTANCE, SOLVER]);
    let means = [QUALITY, "unproved", "seconds"].map(|name| col(name).mean());
    Ok(repeats.agg(means).collect()?)
}

fn standings(showings: &DataFrame) -> Result<Vec<Standing>> {
    let is_simulation = || col(SUBJECT).eq(lit(Subject::Simulation as u64));
    let tie_breaker = |name: &str| {
        when(is_simulation())
            .then(lit(0.0))
            .otherwise(col(name))
            .alias(name)
    };
    let merit = [INSTANCE, QUALITY, "unproved", "seconds"].map(col);
    let sorted = showings
        .clone()
        .lazy()
        .with_columns([tie_breaker("unproved"), tie_breaker("seconds")])
        .sort_by_exprs(&merit, SortMultipleOptions::default())
        .with_row_index("place", None);

    // A solver beats those placed after it. Sharing the mean place makes a tie worth half.
    let place = || col("place").cast(DataType::Float64);
    let last = place().max().over([INSTANCE])?;
    let is_least = col(QUALITY).eq(col(QUALITY).min().over([INSTANCE])?);
    let scored = sorted.with_columns([
        (last.clone() - place().mean().over(&merit)?).alias("points"),
        (last - place().min().over([INSTANCE])?).alias("comparisons"),
        is_least.and(col(QUALITY).neq(lit(UNSOLVED))).alias("best"),
    ]);
    let totals = scored
        .group_by([SOLVER])
        .agg([
            col("points").sum(),
            col("comparisons").sum(),
            col("best").sum(),
            len().alias("instances"),
        ])
        .filter(col("comparisons").gt(lit(0.0)))
        .with_column((col("points") / col("comparisons")).alias("score"))
        .sort([SOLVER], SortMultipleOptions::default())
        .collect()?;

    let solvers = counts_in(&totals, SOLVER)?;
    let scores = numbers_in(&totals, "score")?;
    let instances = counts_in(&totals, "instances")?;
    let best = counts_in(&totals, "best")?;
    let standing = |row: usize| Standing {
        solver: solvers[row],
        score: scores[row].unwrap_or(0.0),
        instances: instances[row],
        best: best[row],
    };
    Ok((0..totals.height()).map(standing).collect())
}
