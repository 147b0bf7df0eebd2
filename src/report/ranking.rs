//! A ranking of the solvers of each problem, from comparisons instance by instance.

use anyhow::Result;
use polars::prelude::{
    DataFrame, DataType, IntoLazy, LazyFrame, SortMultipleOptions, col, len, lit, when,
};

use super::columns::Better;
use super::duels;
use super::frame::{Fact, INSTANCE, QUALITY, SOLVER, SUBJECT, counts_in, number, numbers_in};
use super::means::{anywhere, steady_mean};
use super::results::Results;
use super::run::UNSOLVED;
use super::statistics::Mean;
use super::table::{Cell, Table, mark_best};
use crate::study::plan::Subject;

const NOTE: &str = "The score is the share of one-to-one comparisons won. The better objective \
    wins, then a proof, then the shorter time; in a simulation, the lower mean delay. A declined \
    instance is lost. Only solvers that were given all instances of a problem are ranked, against \
    each other.";

pub struct Standing {
    pub subject: Subject,
    pub solver: usize,
    /// Only for a solver that was given all instances of the problem.
    pub rank: Option<usize>,
    /// The share of its comparisons that it wins, with a tie as half.
    pub score: f64,
    instances: usize,
    /// Of the problem.
    all_instances: usize,
    /// Instances on which no rival has a better objective.
    best: usize,
}

pub struct Ranking {
    /// By problem: the ranked ones, best first, and then the others.
    pub standings: Vec<Standing>,
    showings: DataFrame,
}

impl Ranking {
    pub fn of(results: &Results) -> Result<Self> {
        let showings = showings(results)?;
        let all = || showings.clone().lazy();
        let is_whole = col("instances").eq(col("all instances"));
        let mut standings = scores(all().filter(is_whole))?;
        standings.sort_by(|a, b| b.score.total_cmp(&a.score));
        for index in 0..standings.len() {
            let own = &standings[index];
            let is_ahead =
                |other: &&Standing| other.subject == own.subject && other.score > own.score;
            standings[index].rank = Some(1 + standings.iter().filter(is_ahead).count());
        }
        let mut others = scores(all())?;
        others.retain(|other| {
            let is_same = |ranked: &Standing| {
                (ranked.subject, ranked.solver) == (other.subject, other.solver)
            };
            !standings.iter().any(is_same)
        });
        standings.extend(others);
        standings.sort_by_key(|standing| standing.subject as usize);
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
        let mut table = Table::with_headings([
            "Problem",
            "Rank",
            "Solver",
            "Score (%)",
            "Instances",
            "Best on",
        ]);
        let row = |standing: &Standing| {
            let score = Mean {
                mean: Some(100.0 * standing.score),
                instances: standing.instances,
                expected: standing.all_instances,
                ..Mean::default()
            };
            vec![
                Cell::text(standing.subject),
                standing.rank.map_or(Cell::number(None), Cell::count),
                Cell::text(results.label(standing.solver)),
                Cell::mean(score),
                Cell::count(standing.instances),
                Cell::count(standing.best),
            ]
        };
        for standings in self.standings.chunk_by(|a, b| a.subject == b.subject) {
            let mut rows = Vec::from_iter(standings.iter().map(row));
            mark_best(rows.iter_mut().map(|row| &mut row[3]), Better::Higher);
            table.rows.extend(rows);
        }
        table.note = NOTE.into();
        table.named("ranking", "Overall ranking")
    }
}

/// How each solver did on each instance, averaged over its repeats: `quality`, `unproved` and
/// `seconds`. Less is better in each. With them go the solver's `instances` and the problem's.
fn showings(results: &Results) -> Result<DataFrame> {
    let attempted = |keys: &[_]| anywhere(Fact::Attempted.expr(), keys);
    let is_unfinished = anywhere(Fact::Missing.expr(), &[col(INSTANCE), col(SOLVER)])?;
    let runs = results.frame().lazy()?.with_columns([
        attempted(&[col(INSTANCE)])?.alias("is open"),
        attempted(&[col(SUBJECT), col(SOLVER)])?.alias("takes part"),
        is_unfinished.alias("is unfinished"),
        Fact::Proved
            .expr()
            .not()
            .cast(DataType::Float64)
            .alias("unproved"),
        number("charged_seconds")
            .fill_null(number("time_limit"))
            .alias("seconds"),
    ]);
    let all_instances = col(INSTANCE).n_unique().over([SUBJECT])?;
    let runs = runs
        .filter(col("is open"))
        .with_column(all_instances.alias("all instances"));
    let runs = runs.filter(col("takes part").and(col("is unfinished").not()));
    // Summed in order of size, the same objectives give the same mean in any order of repeats.
    let runs = runs.sort(
        [QUALITY],
        SortMultipleOptions::default().with_maintain_order(true),
    );
    let repeats = runs.group_by_stable([SUBJECT, INSTANCE, SOLVER, "all instances"]);
    let showings = repeats
        .agg([QUALITY, "unproved", "seconds"].map(|name| steady_mean(col(name)).alias(name)));
    let instances = len().over([SUBJECT, SOLVER])?;
    Ok(showings
        .with_column(instances.alias("instances"))
        .collect()?)
}

/// Without ranks, in the study's order.
fn scores(showings: LazyFrame) -> Result<Vec<Standing>> {
    let is_simulation = || col(SUBJECT).eq(lit(Subject::Simulation as u64));
    let tie_breaker = |name: &str| {
        when(is_simulation())
            .then(lit(0.0))
            .otherwise(col(name))
            .alias(name)
    };
    let merit = [INSTANCE, QUALITY, "unproved", "seconds"].map(col);
    let sorted = showings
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
        .group_by([SUBJECT, SOLVER, "instances", "all instances"])
        .agg(["points", "comparisons", "best"].map(|name| col(name).sum()))
        .filter(col("comparisons").gt(lit(0.0)))
        .with_column((col("points") / col("comparisons")).alias("score"))
        .sort([SUBJECT, SOLVER], SortMultipleOptions::default())
        .collect()?;

    let counts = |name| counts_in(&totals, name);
    let (subjects, solvers, best) = (counts(SUBJECT)?, counts(SOLVER)?, counts("best")?);
    let (instances, all_instances) = (counts("instances")?, counts("all instances")?);
    let scores = numbers_in(&totals, "score")?;
    let standing = |row: usize| Standing {
        subject: Subject::ALL[subjects[row]],
        solver: solvers[row],
        rank: None,
        score: scores[row].unwrap_or(0.0),
        instances: instances[row],
        all_instances: all_instances[row],
        best: best[row],
    };
    Ok((0..totals.height()).map(standing).collect())
}
