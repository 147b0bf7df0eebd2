//! Why a solution is not valid.

/// A rule that a solution breaks.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{rule}: {detail}")]
pub struct Violation {
    rule: &'static str,
    detail: String,
}

impl Violation {
    pub(crate) fn new(rule: &'static str, detail: impl Into<String>) -> Self {
        Self {
            rule,
            detail: detail.into(),
        }
    }

    /// The rule's name, such as `release`, `deadline`, `lane order`, `separation` or `capacity`.
    pub fn rule(&self) -> &'static str {
        self.rule
    }
}
