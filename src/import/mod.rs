//! Instances from users' own junctions: SUMO files, turning counts and arrival logs.

mod arrivals;
mod clock;
mod compass;
mod counts;
mod demand;
mod sheet;
pub mod sumo;

use std::path::Path;

use indexmap::IndexMap;

use self::demand::Demand;
use crate::input::{self, InputError};
use crate::problem::Instance;
use crate::settings::{Kind, Setting, Settings};

const FILE: Setting = Setting::new("file", Kind::Text, "The table, as CSV or xlsx");
const SHEET: Setting = Setting::new("sheet", Kind::Text, "The sheet of a workbook that has several");
const LAYOUT: Setting = Setting::new(
    "layout",
    Kind::Text,
    "1, 2 or 3 shared lanes, eight-lane, twelve-lane, or each lane's turns as in L,T,TR",
);
const DATE_ORDER: Setting =
    Setting::new("date-order", Kind::Choice(&["dmy", "mdy"]), "How to read a date such as 03/04/2025");
const DIRECTIONS: Setting = Setting::new(
    "directions",
    Kind::Choice(&["heading", "from"]),
    "Whether a bare `North` is where vehicles head or where they come from",
);

pub struct Importer {
    pub name: &'static str,
    pub summary: &'static str,
    pub settings: &'static [Setting],
    read: fn(&Request, &mut Account) -> Result<Demand, InputError>,
}

pub const IMPORTERS: [&Importer; 3] = [&sumo::IMPORTER, &counts::IMPORTER, &arrivals::IMPORTER];

struct Request<'a> {
    settings: Settings,
    /// What paths are relative to.
    folder: &'a Path,
    seed: u64,
}

pub struct Imported {
    pub instances: Vec<Instance>,
    pub account: Account,
}

/// What was read, and what was left out and why.
#[derive(Default)]
pub struct Account {
    notes: Vec<String>,
    /// For each reason: how often, and the first case.
    left_out: IndexMap<String, (usize, String)>,
}

impl Account {
    fn note(&mut self, note: String) {
        self.notes.extend((!self.notes.contains(&note)).then_some(note));
    }

    /// The reason is a plural noun phrase, to follow a count.
    fn leave_out(&mut self, count: usize, reason: &str, example: impl FnOnce() -> String) {
        if count > 0 {
            self.left_out.entry(reason.into()).or_insert_with(|| (0, example())).0 += count;
        }
    }

    fn omitted(&self) -> impl Iterator<Item = String> {
        self.left_out.iter().map(|(reason, (count, example))| format!("{count} {reason} (first: {example})"))
    }

    pub fn omissions(&self) -> Option<String> {
        (!self.left_out.is_empty())
            .then(|| format!("the import left out {}", self.omitted().collect::<Vec<_>>().join("; ")))
    }

    pub fn lines(&self) -> Vec<String> {
        let nothing = self.left_out.is_empty().then(|| "nothing".to_owned());
        self.notes
            .iter()
            .cloned()
            .chain(self.omitted().chain(nothing).map(|text| format!("left out: {text}")))
            .collect()
    }
}

impl Importer {
    pub fn named(name: &str) -> Result<&'static Self, InputError> {
        let importer = IMPORTERS.into_iter().find(|importer| importer.name == input::keyword(name));
        importer.ok_or_else(|| {
            InputError::new(input::unknown("import", name, IMPORTERS.map(|importer| importer.name)))
        })
    }

    pub fn import(&self, given: &[(&str, &str)], folder: &Path, seed: u64) -> Result<Imported, InputError> {
        let request =
            Request { settings: Settings::resolve(self.settings, given.iter().copied())?, folder, seed };
        let mut account = Account::default();
        let instances = (self.read)(&request, &mut account)?.into_instances(&request, &mut account)?;
        Ok(Imported { instances, account })
    }
}

impl Request<'_> {
    fn required(&self, name: &str) -> Result<&str, InputError> {
        self.settings.text(name).ok_or_else(|| InputError::new(format!("--{name} is required")))
    }
}

/// At most a screenful of choices.
fn listed<T: AsRef<str>>(choices: impl IntoIterator<Item = T>) -> String {
    const MOST: usize = 40;
    let choices: Vec<T> = choices.into_iter().collect();
    let shown: Vec<&str> = choices.iter().take(MOST).map(AsRef::as_ref).collect();
    shown.join(", ")
        + &if choices.len() > MOST { format!(" and {} more", choices.len() - MOST) } else { String::new() }
}

fn stem(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().split('.').next().unwrap_or_default().into()
}
