//! What a result folder tells of the last time that its study ran.

use std::ops::RangeInclusive;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::plan::{Makeup, Plan};
use super::store::Store;
use crate::solver::external::External;

/// Seconds and nanoseconds, by the file system's clock.
type Stamp = (i64, i64);

#[derive(Default)]
pub struct History {
    pub plan: Option<Plan>,
    /// From the writing of the plan to that of the last record.
    period: Option<RangeInclusive<Stamp>>,
}

/// Unlike the time of modification, this cannot be set back by a copy.
fn changed(path: &Path) -> Option<Stamp> {
    let metadata = path.metadata().ok()?;
    Some((metadata.ctime(), metadata.ctime_nsec()))
}

impl History {
    /// A folder that is new or damaged has none.
    pub fn of(store: &Store) -> Self {
        let journals = store.journals().unwrap_or_default();
        let end = journals.iter().filter_map(|path| changed(path)).max();
        let period = changed(&store.plan_path()).zip(end);
        Self {
            plan: store.read_plan().ok(),
            period: period.map(|(start, end)| start..=end),
        }
    }

    pub fn makeup(&self, external: &str) -> Option<&Makeup> {
        self.plan.as_ref()?.externals.get(external)
    }

    pub fn changed_while_running(&self, path: &Path) -> bool {
        let both = self.period.as_ref().zip(changed(path));
        both.is_some_and(|(period, stamp)| period.contains(&stamp))
    }

    /// Whether the file came into being while this same command ran.
    pub fn was_written_by(&self, external: &External, file: &str) -> bool {
        let Some(earlier) = self.makeup(&external.name) else {
            return false;
        };
        let is_new = !earlier.files.contains_key(file)
            && self.changed_while_running(&external.folder.join(file));
        earlier.command == external.command
            && (is_new || earlier.written.iter().any(|name| name == file))
    }
}
