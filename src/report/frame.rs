//! The work that Polars does: the table of runs, and the means over it.

use std::path::Path;

use anyhow::Result;
use polars::prelude::{self as pl, CsvWriter, DataFrame, ParquetWriter, SerWriter};

use super::columns::Column;
use super::escape::defuse;
use super::results::Results;
use super::run::Run;
use super::statistics::{self, Mean};
use crate::output;

pub fn write_runs(results: &Results, out: &Path) -> Result<()> {
    let frame = |protect: fn(&str) -> String| {
        let columns = results.columns.iter().map(|column| series(column, &results.runs, protect));
        DataFrame::new(results.runs.len(), columns.collect())
    };
    let (mut csv, mut parquet) = (Vec::new(), Vec::new());
    CsvWriter::new(&mut csv).finish(&mut frame(defuse)?)?;
    ParquetWriter::new(&mut parquet).finish(&mut frame(str::to_owned)?)?;
    output::write(&out.join("runs.csv"), csv)?;
    output::write(&out.join("runs.parquet"), parquet)
}

fn series(column: &Column, runs: &[Run], protect: fn(&str) -> String) -> pl::Column {
    let (name, values): (_, Vec<_>) =
        (protect(&column.name).into(), runs.iter().map(|run| column.value(run)).collect());
    let numbers = values.iter().map(|value| value.as_ref()?.number());
    if column.is_text || values.iter().flatten().any(|value| value.number().is_none()) {
        pl::Column::new(
            name,
            values.iter().map(|value| Some(protect(&value.as_ref()?.to_string()))).collect::<Vec<_>>(),
        )
    } else if column.is_whole {
        pl::Column::new(name, numbers.map(|number| Some(number? as i64)).collect::<Vec<_>>())
    } else {
        pl::Column::new(name, numbers.collect::<Vec<_>>())
    }
}

/// The mean of a value in each group of runs.
pub fn means(groups: &[&[&Run]], value: impl Fn(&Run) -> Option<f64>) -> Result<Vec<Mean>> {
    let mut lacking = vec![0; groups.len()];
    let mut samples = Vec::new();
    for (group, runs) in groups.iter().enumerate() {
        for run in *runs {
            match value(run) {
                Some(value) => samples.push((group as u32, run.instance_index as u32, value)),
                None => lacking[group] += usize::from(!run.is_solved()),
            }
        }
    }
    Ok(aggregate(groups.len(), &samples)?
        .into_iter()
        .zip(lacking)
        .map(|(mean, lacking)| Mean { lacking, ..mean })
        .collect())
}

/// Samples are (group, instance, value). Repeats on one instance are not independent, so they are averaged first.
#[expect(deprecated, reason = "the lazy API would add a third to the cold build")]
fn aggregate(groups: usize, samples: &[(u32, u32, f64)]) -> Result<Vec<Mean>> {
    if samples.is_empty() {
        return Ok(vec![Mean::default(); groups]);
    }
    let frame = polars::df!(
        "group" => samples.iter().map(|sample| sample.0).collect::<Vec<_>>(),
        "instance" => samples.iter().map(|sample| sample.1).collect::<Vec<_>>(),
        "value" => samples.iter().map(|sample| sample.2).collect::<Vec<_>>(),
    )?;
    let by_instance = frame.group_by_stable(["group", "instance"])?.select(["value"]).mean()?;
    let by_group = by_instance.group_by_stable(["group"])?.select(["value_mean"]);
    let [averages, deviations, counts] = [by_group.mean()?, by_group.std(1)?, by_group.count()?];

    let (group, count) = (counts.column("group")?.u32()?, counts.columns()[1].u32()?);
    let (mean, deviation) = (averages.columns()[1].f64()?, deviations.columns()[1].f64()?);
    let mut means = vec![Mean::default(); groups];
    for row in 0..counts.height() {
        let instances = count.get(row).unwrap_or(0) as usize;
        let half_interval =
            deviation.get(row).and_then(|deviation| statistics::half_interval(deviation, instances));
        means[group.get(row).unwrap_or(0) as usize] =
            Mean { mean: mean.get(row), half_interval, instances, lacking: 0 };
    }
    Ok(means)
}

/// The shifted geometric mean of the charged time, over the runs that `counts` accepts.
pub fn shifted_means(groups: &[&[&Run]], shift: f64, counts: impl Fn(&Run) -> bool) -> Result<Vec<Mean>> {
    let logarithms =
        means(groups, |run| Some((run.charged_seconds().filter(|_| counts(run))? + shift).max(1e-9).ln()))?;
    Ok(logarithms
        .into_iter()
        .map(|log| Mean {
            mean: log.mean.map(|mean| (mean.exp() - shift).max(0.0)),
            half_interval: None,
            ..log
        })
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_count_as_one_instance() {
        let samples = [(0, 0, 1.0), (0, 0, 3.0), (0, 1, 4.0), (0, 2, 9.0), (2, 0, 7.0)];
        let [many, none, one] = aggregate(3, &samples).unwrap()[..] else { panic!("three groups") };
        // Instance means 2, 4 and 9: the deviation is the root of 13, and t is 4.302653 at 2 degrees of freedom.
        assert_eq!((many.mean, many.instances), (Some(5.0), 3));
        assert!((many.half_interval.unwrap() - 4.302653 * (13.0f64 / 3.0).sqrt()).abs() < 1e-4);
        assert_eq!((none.mean, one.mean, one.half_interval), (None, Some(7.0), None));
    }
}
