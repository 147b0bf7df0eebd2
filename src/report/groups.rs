//! Runs grouped by Polars, and the statistics of each group.

use anyhow::Result;
use polars::prelude::{DataFrame, Expr, LazyFrame, SortMultipleOptions, col, lit};

use super::frame::{Fact, Frame, INSTANCE, ROW, SOLVER, at_least, counts_in, lists_in, numbers_in};
use super::run::Run;
use super::statistics::{self, Mean};

pub struct Group<'a> {
    /// The value of each key.
    pub keys: Vec<Option<usize>>,
    /// At least one, in the table's order.
    pub runs: Vec<&'a Run>,
}

impl<'a> Group<'a> {
    pub fn first(&self) -> &'a Run {
        self.runs[0]
    }
}

/// Each statistic is a list with an item for each group, in the order of `list`.
pub struct Groups<'a> {
    pub list: Vec<Group<'a>>,
    rows: LazyFrame,
    keys: Vec<Expr>,
}

impl<'a> Frame<'a> {
    /// The keys are whole numbers, and the groups are sorted by them.
    pub fn group_by(&self, keys: &[Expr]) -> Result<Groups<'a>> {
        let mut groups = Groups {
            list: Vec::new(),
            rows: self.lazy()?.with_columns(numbered("key", keys.to_vec())),
            keys: (0..keys.len())
                .map(|index| col(name("key", index)))
                .collect(),
        };
        let result = groups.aggregate(groups.rows.clone(), vec![col(ROW)])?;
        let keys = columns(keys.len(), |index| numbers_in(&result, &name("key", index)))?;
        for (index, rows) in lists_in(&result, ROW)?.into_iter().enumerate() {
            groups.list.push(Group {
                keys: keys.iter().map(|key| Some(key[index]? as usize)).collect(),
                runs: rows
                    .into_iter()
                    .map(|row| &self.all[row as usize])
                    .collect(),
            });
        }
        Ok(groups)
    }

    /// In the study's order.
    pub fn by_solver(&self) -> Result<Groups<'a>> {
        self.group_by(&[col(SOLVER)])
    }
}

fn name(kind: &str, index: usize) -> String {
    format!("{kind} {index}")
}

fn numbered(kind: &str, expressions: Vec<Expr>) -> Vec<Expr> {
    let expressions = expressions.into_iter().enumerate();
    expressions
        .map(|(index, expression)| expression.alias(name(kind, index)))
        .collect()
}

fn columns<T>(count: usize, column: impl Fn(usize) -> Result<T>) -> Result<Vec<T>> {
    (0..count).map(column).collect()
}

fn to_array<T: Default, const N: usize>(items: Vec<T>) -> [T; N] {
    let mut items = items.into_iter();
    std::array::from_fn(|_| items.next().unwrap_or_default())
}

impl Groups<'_> {
    fn aggregate(&self, rows: LazyFrame, aggregations: Vec<Expr>) -> Result<DataFrame> {
        let grouped = rows.group_by(&self.keys).agg(aggregations);
        Ok(grouped
            .sort_by_exprs(&self.keys, SortMultipleOptions::default())
            .collect()?)
    }

    /// How many runs meet each condition.
    pub fn counts<const N: usize>(&self, conditions: [Expr; N]) -> Result<[Vec<usize>; N]> {
        let rows = self
            .rows
            .clone()
            .with_columns(numbered("condition", conditions.into()));
        let sums = (0..N).map(|index| col(name("condition", index)).sum());
        let result = self.aggregate(rows, sums.collect())?;
        columns(N, |index| counts_in(&result, &name("condition", index))).map(to_array)
    }

    /// Aggregations of one value, such as its maximum or its quartiles.
    pub fn reduce<const N: usize>(
        &self,
        value: Expr,
        aggregations: impl FnOnce(Expr) -> [Expr; N],
    ) -> Result<[Vec<Option<f64>>; N]> {
        let rows = self.rows.clone().with_column(value.alias("value"));
        let result = self.aggregate(rows, numbered("result", aggregations(col("value")).into()))?;
        columns(N, |index| numbers_in(&result, &name("result", index))).map(to_array)
    }

    /// The values of the runs that have one.
    pub fn values(&self, value: Expr) -> Result<Vec<Vec<f64>>> {
        let rows = self.rows.clone().with_column(value.alias("value"));
        lists_in(&self.aggregate(rows, vec![col("value")])?, "value")
    }

    /// The mean of each value over instances.
    pub fn means<const N: usize>(&self, values: [Expr; N]) -> Result<[Vec<Mean>; N]> {
        self.all_means(values.into()).map(to_array)
    }

    /// Repeats on one instance are not independent, so they are averaged first.
    pub fn all_means(&self, values: Vec<Expr>) -> Result<Vec<Vec<Mean>>> {
        let count = values.len();
        let (mut lacks, mut by_instance, mut by_group) = (Vec::new(), Vec::new(), Vec::new());
        for index in 0..count {
            let value = || col(name("value", index));
            let lacking = || col(name("lacking", index));
            lacks.push(value().is_null().and(Fact::Solved.expr().not()));
            by_instance.extend([value().mean(), lacking().sum()]);
            by_group.extend([
                value().mean().alias(name("mean", index)),
                value().std(1).alias(name("deviation", index)),
                value().count().alias(name("instances", index)),
                lacking().sum(),
            ]);
        }
        let rows = self.rows.clone().with_columns(numbered("value", values));
        let rows = rows.with_columns(numbered("lacking", lacks));
        // A stable order keeps the last digits of a sum the same in every report.
        let instance_keys = [&self.keys[..], &[col(INSTANCE)]].concat();
        let instances = rows.group_by_stable(instance_keys).agg(by_instance);
        let result = self.aggregate(instances, by_group)?;
        columns(count, |index| read_means(&result, index))
    }
}

fn read_means(result: &DataFrame, index: usize) -> Result<Vec<Mean>> {
    let means = numbers_in(result, &name("mean", index))?;
    let deviations = numbers_in(result, &name("deviation", index))?;
    let instances = counts_in(result, &name("instances", index))?;
    let lacking = counts_in(result, &name("lacking", index))?;
    let mean = |group: usize| Mean {
        mean: means[group],
        half_interval: deviations[group]
            .and_then(|deviation| statistics::half_interval(deviation, instances[group])),
        instances: instances[group],
        lacking: lacking[group],
    };
    Ok((0..result.height()).map(mean).collect())
}

/// A geometric mean of times, with this many seconds added to each and taken off again.
#[derive(Clone, Copy)]
pub struct Shift(pub f64);

impl Shift {
    /// What to take the mean of.
    pub fn logarithm(self, seconds: Expr) -> Expr {
        at_least(seconds + lit(self.0), 1e-9).log(lit(std::f64::consts::E))
    }

    /// From the mean of the logarithms.
    pub fn mean(self, logarithms: Mean) -> Mean {
        Mean {
            mean: logarithms.mean.map(|mean| (mean.exp() - self.0).max(0.0)),
            half_interval: None,
            ..logarithms
        }
    }
}
