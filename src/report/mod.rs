//! From stored run records to tables, figures and a web page. Nothing is solved here.

pub mod chart;
mod columns;
pub mod escape;
pub mod figure;
mod findings;
mod frame;
mod html;
mod judge;
mod pivot;
mod ranking;
mod results;
mod run;
mod statistics;
mod summary;
pub mod table;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use rayon::prelude::*;

use self::results::Results;
use self::summary::Summary;
use self::table::Table;
use crate::output;

/// Lists the figures and tables of the last report, so that the next can remove those it no longer makes.
const MANIFEST: &str = ".report-files";

pub struct Report {
    /// For the terminal.
    pub summaries: Vec<Table>,
    pub warnings: Vec<String>,
    /// Claims that valid solutions refute.
    pub contradictions: Vec<String>,
}

/// Merges the result folders and writes their report into `out`.
pub fn write(folders: &[PathBuf], out: &Path) -> Result<Report> {
    let results = Results::load(folders)?;
    let mut warnings = results.warnings.clone();
    frame::write_runs(&results, out)?;
    let summary = Summary::of(&results)?;
    output::write(&out.join("summary.csv"), summary.data().to_csv()?)?;

    let ranking = ranking::Ranking::of(&results);
    let mut tables = summary.tables(&results);
    tables.extend(ranking.tables(&results));
    // A mistake in one figure or table must not cost the rest of the report.
    for spec in &results.presentation.tables {
        pivot::table(&results, spec).map_or_else(
            |error| warnings.push(format!("table `{}`: {error}", spec.name)),
            |table| tables.push(table),
        );
    }
    let mut charts = Vec::new();
    for (spec, is_requested) in figure::specs(&results) {
        match figure::draw(&results, &spec) {
            Ok(Some(chart)) => charts.push((spec.name, chart)),
            Ok(None) => warnings.extend(is_requested.then(|| format!("figure `{}` has no data", spec.name))),
            Err(error) => warnings.push(format!("figure `{}`: {error}", spec.name)),
        }
    }

    // A study's own table replaces a standard one of the same name.
    let tables: Vec<Table> = tables
        .into_iter()
        .map(|table| (table.name.clone(), table))
        .collect::<indexmap::IndexMap<_, _>>()
        .into_values()
        .collect();
    let mut written = Vec::new();
    for table in &tables {
        written.extend(table.save(&out.join("tables"))?);
    }
    let saved = charts.par_iter().map(|(name, chart)| chart.save_all(&out.join("figures").join(name)));
    written.extend(saved.collect::<Result<Vec<_>>>()?.concat());
    remove_outdated(out, &written)?;

    let contradictions = findings::contradictions(&results);
    let page = html::Page {
        results: &results,
        findings: findings::of(&results, &summary, &ranking),
        contradictions: &contradictions,
        warnings: &warnings,
        charts: &charts,
        tables: &tables,
    };
    output::write(&out.join("report.html"), page.render()?)?;
    Ok(Report { summaries: summary.brief(&results), warnings, contradictions })
}

fn remove_outdated(out: &Path, written: &[PathBuf]) -> Result<()> {
    let names: Vec<&str> = written.iter().filter_map(|path| path.strip_prefix(out).ok()?.to_str()).collect();
    let earlier = fs::read_to_string(out.join(MANIFEST)).unwrap_or_default();
    let is_ours = |name: &&str| matches!(name.split_once('/'), Some(("figures" | "tables", file)) if !file.contains('/'));
    for name in earlier.lines().filter(is_ours).filter(|name| !names.contains(name)) {
        // Its owner may have moved it already.
        let _ = fs::remove_file(out.join(name));
    }
    output::write(&out.join(MANIFEST), names.join("\n"))
}
