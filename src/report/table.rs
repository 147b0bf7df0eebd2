//! A table, and its forms as CSV, Markdown, LaTeX and terminal text. Users' text stays text in
//! each.

use std::path::{Path, PathBuf};

use anyhow::Result;
use comfy_table::CellAlignment;
use serde::Serialize;

use super::columns::Better;
use super::escape::{defuse, markdown, printable};
use super::latex;
use super::statistics::{Mean, PARTIAL_NOTE};
use crate::files::output;

/// Marks a mean that is not over all of the instances.
pub const PARTIAL: &str = "†";

#[derive(Debug, Clone, Default, Serialize)]
pub struct Table {
    pub name: String,
    pub title: String,
    pub note: String,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct Cell {
    pub text: String,
    pub value: Option<f64>,
    /// What it is compared and sorted by.
    merit: Option<f64>,
    pub is_best: bool,
    /// If it is a mean or a share.
    #[serde(skip)]
    mean: Mean,
}

impl Cell {
    pub fn text(text: impl ToString) -> Self {
        Self {
            text: text.to_string(),
            ..Self::default()
        }
    }

    pub fn count(count: usize) -> Self {
        Self {
            text: count.to_string(),
            ..Self::number(count as f64)
        }
    }

    /// Its value is the count.
    pub fn fraction(count: usize, all: usize) -> Self {
        Self {
            text: format!("{count}/{all}"),
            merit: Some(count as f64 / all as f64),
            ..Self::count(count)
        }
    }

    pub fn compared_by(self, share: Mean) -> Self {
        Self {
            merit: share.mean,
            ..self
        }
        .of(Mean {
            half_interval: None,
            ..share
        })
    }

    pub fn number(value: impl Into<Option<f64>>) -> Self {
        let value = value.into();
        Self {
            value,
            merit: value,
            ..Self::text(value.map_or("–".into(), significant))
        }
    }

    /// Without its interval.
    pub fn bare_mean(mean: Mean) -> Self {
        Self::mean(Mean {
            half_interval: None,
            ..mean
        })
    }

    pub fn mean(mean: Mean) -> Self {
        let mut cell = Self::number(mean.mean);
        // Anything smaller is the noise of a sum.
        let is_wide = |&(value, half): &(f64, f64)| half > 1e-12 * value.abs();
        if let Some((value, half)) = mean.mean.zip(mean.half_interval).filter(is_wide) {
            let is_tiny = cell.text.contains('e');
            cell.text += &if is_tiny {
                format!(" ± {half:.0e}")
            } else {
                format!(" ± {half:.*}", decimals(value))
            };
        }
        cell.of(mean)
    }

    fn of(mut self, mean: Mean) -> Self {
        if let Some(shortfall) = mean.shortfall().filter(|_| self.value.is_some()) {
            self.text += &format!("{PARTIAL} ({shortfall})");
        }
        Self { mean, ..self }
    }

    fn csv_field(&self) -> String {
        match self.value {
            Some(value) => full(value),
            None if self.text == "–" => String::new(),
            None => defuse(&self.text),
        }
    }

    fn instances_left_out(&self) -> usize {
        self.mean.expected.saturating_sub(self.mean.instances)
    }

    pub fn is_partial(&self) -> bool {
        self.mean.is_partial() && self.value.is_some()
    }
}

fn decimals(value: f64) -> usize {
    (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize
}

/// Three significant digits, and every digit before the point.
pub fn significant(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if size < 1e-3 => format!("{value:.1e}"),
        _ => format!("{value:.*}", decimals(value)),
    }
}

/// Whether two means differ by no more than the noise of their sums.
pub fn are_tied(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * a.abs().max(b.abs())
}

/// Marks the best of the cells that are over all instances, if it beats one of those.
pub fn mark_best<'a>(cells: impl IntoIterator<Item = &'a mut Cell>, better: Better) {
    let sign = if better == Better::Lower { 1.0 } else { -1.0 };
    let whole = cells.into_iter().filter(|cell| !cell.is_partial());
    let rivals = Vec::from_iter(whole.filter_map(|cell| Some((sign * cell.merit?, cell))));
    let best = rivals
        .iter()
        .map(|&(cost, _)| cost)
        .fold(f64::INFINITY, f64::min);
    if rivals.iter().any(|&(cost, _)| !are_tied(cost, best)) {
        for (cost, cell) in rivals {
            cell.is_best = are_tied(cost, best);
        }
    }
}

impl Table {
    pub fn with_headings<T: ToString>(headings: impl IntoIterator<Item = T>) -> Self {
        Self {
            headings: headings
                .into_iter()
                .map(|heading| heading.to_string())
                .collect(),
            ..Self::default()
        }
    }

    /// The name is that of its files.
    pub fn named(self, name: &str, title: &str) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            ..self
        }
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].value.is_some())
    }

    /// The note, with the meaning of the dagger if a cell has one.
    pub fn full_note(&self) -> String {
        let has_partial = self.rows.iter().flatten().any(Cell::is_partial);
        let partial = has_partial.then(|| format!(" {PARTIAL} {PARTIAL_NOTE}"));
        format!("{}{}", self.note, partial.unwrap_or_default())
            .trim()
            .into()
    }

    pub fn save(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let forms = [
            ("csv", self.to_csv()?),
            ("md", self.to_markdown()),
            ("tex", latex::table(self)),
        ];
        let save = |(extension, text)| {
            let path = folder.join(format!("{}.{extension}", self.name));
            output::write(&path, text).map(|()| path)
        };
        forms.into_iter().map(save).collect()
    }

    /// Numbers are written in full. Intervals and counts of left-out runs get columns of their own.
    pub fn to_csv(&self) -> Result<String> {
        let mut headings = Vec::new();
        let mut records = vec![Vec::new(); self.rows.len()];
        for (column, heading) in self.headings.iter().enumerate() {
            let cells = || self.rows.iter().map(|row| &row[column]);
            let mut add = |suffix: &str, field: fn(&Cell) -> String| {
                headings.push(defuse(heading) + suffix);
                for (record, cell) in records.iter_mut().zip(cells()) {
                    record.push(field(cell));
                }
            };
            add("", Cell::csv_field);
            if cells().any(|cell| cell.mean.half_interval.is_some()) {
                add(" ci95", |cell| {
                    cell.mean.half_interval.map(full).unwrap_or_default()
                });
            }
            if cells().any(|cell| cell.mean.lacking > 0) {
                add(" runs left out", |cell| cell.mean.lacking.to_string());
            }
            if cells().any(|cell| cell.instances_left_out() > 0) {
                add(" instances left out", |cell| {
                    cell.instances_left_out().to_string()
                });
            }
            if cells().any(|cell| cell.mean.unsafe_runs > 0) {
                add(" unsafe runs", |cell| cell.mean.unsafe_runs.to_string());
            }
        }
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(headings)?;
        for record in records {
            writer.write_record(record)?;
        }
        Ok(String::from_utf8(writer.into_inner()?)?)
    }

    pub fn to_markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let cell = |cell: &Cell| {
            if cell.is_best {
                format!("**{}**", markdown(&cell.text))
            } else {
                markdown(&cell.text)
            }
        };
        let mut text = format!("**{}**\n\n", markdown(&self.title));
        text += &line(
            self.headings
                .iter()
                .map(|heading| markdown(heading))
                .collect(),
        );
        text += &line(
            (0..self.headings.len())
                .map(|column| {
                    if self.is_numeric(column) {
                        "---:"
                    } else {
                        "---"
                    }
                    .into()
                })
                .collect(),
        );
        text.extend(
            self.rows
                .iter()
                .map(|row| line(row.iter().map(cell).collect())),
        );
        format!("{text}\n{}\n", markdown(&self.full_note()))
    }

    /// Plain, for a notebook's own style.
    #[cfg(feature = "python")]
    pub fn to_html(&self) -> Result<String> {
        const TEMPLATE: &str = "<table><caption>{{ table.title }}</caption><thead><tr>\
            {% for heading in table.headings %}<th>{{ heading }}</th>{% endfor %}</tr></thead><tbody>\
            {% for row in table.rows %}<tr>{% for cell in row %}<td>\
            {% if cell.is_best %}<b>{{ cell.text }}</b>{% else %}{{ cell.text }}{% endif %}\
            </td>{% endfor %}</tr>{% endfor %}</tbody></table><p><small>{{ note }}</small></p>";
        let values = minijinja::context! { table => self, note => self.full_note() };
        Ok(minijinja::Environment::new().render_named_str("table.html", TEMPLATE, values)?)
    }

    pub fn to_terminal(&self) -> String {
        let mut table = comfy_table::Table::new();
        table
            .load_preset(comfy_table::presets::NOTHING)
            .set_style(comfy_table::TableComponent::HeaderLines, '-');
        table.set_header(self.headings.iter().map(|heading| printable(heading)));
        table.add_rows(self.rows.iter().map(|row| {
            row.iter()
                .map(|cell| printable(&cell.text))
                .collect::<Vec<_>>()
        }));
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_cell_alignment(if self.is_numeric(index) {
                CellAlignment::Right
            } else {
                CellAlignment::Left
            });
        }
        let parts = [printable(&self.title), table.trim_fmt(), self.full_note()];
        parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join("\n")
    }
}

/// Twelve significant digits, which hides binary noise.
fn full(value: f64) -> String {
    format!("{value:.11e}")
        .parse::<f64>()
        .unwrap_or(value)
        .to_string()
}
