//! What an import read, and what it left out and why.

use indexmap::IndexMap;

#[derive(Default)]
pub struct Account {
    notes: Vec<String>,
    /// For each reason: how often, and the first case.
    left_out: IndexMap<String, (usize, String)>,
}

impl Account {
    pub(super) fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// The reason is a plural noun phrase, to follow a count.
    pub(super) fn leave_out(
        &mut self,
        count: usize,
        reason: &str,
        example: impl FnOnce() -> String,
    ) {
        if count > 0 {
            let entry = self.left_out.entry(reason.into());
            let (total, _) = entry.or_insert_with(|| (0, example()));
            *total += count;
        }
    }

    fn omissions(&self) -> Vec<String> {
        let reasons = self.left_out.iter();
        reasons
            .map(|(reason, (count, example))| format!("{count} {reason} (first: {example})"))
            .collect()
    }

    pub(super) fn warning(&self) -> Option<String> {
        let omissions = self.omissions();
        (!omissions.is_empty()).then(|| format!("the import left out {}", omissions.join("; ")))
    }

    pub(super) fn summary(&self) -> Vec<String> {
        let mut omissions = self.omissions();
        if omissions.is_empty() {
            omissions.push("nothing".into());
        }
        let omissions = omissions.iter().map(|text| format!("left out: {text}"));
        self.notes.iter().cloned().chain(omissions).collect()
    }
}
