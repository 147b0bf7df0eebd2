//! All labels that have passed the same number of vehicles, grouped by state.

use super::block::INFINITE;
use super::label::{Label, State};

pub struct Layer<const N: usize> {
    pub states: Vec<State<N>>,
    pub labels: Vec<Label<N>>,
    /// The least bound among the labels that were given up rather than pruned.
    pub given_up: i64,
}

impl<const N: usize> Layer<N> {
    pub fn new() -> Self {
        Self {
            states: Vec::new(),
            labels: Vec::new(),
            given_up: INFINITE,
        }
    }

    pub fn clear(&mut self) {
        self.states.clear();
        self.labels.clear();
        self.given_up = INFINITE;
    }

    #[inline]
    pub fn labels_of(&self, state: &State<N>) -> &[Label<N>] {
        &self.labels[state.first_label as usize..][..state.label_count as usize]
    }

    /// Gives the labels pushed since `first_label` to this state, if there are any.
    #[inline]
    pub fn close(&mut self, state: &State<N>, first_label: usize) {
        if self.labels.len() > first_label {
            let label_count = (self.labels.len() - first_label) as u32;
            self.states.push(State {
                first_label: first_label as u32,
                label_count,
                ..*state
            });
        }
    }

    pub fn append(&mut self, other: &Self) {
        let shift = self.labels.len() as u32;
        self.states.extend(other.states.iter().map(|state| State {
            first_label: state.first_label + shift,
            ..*state
        }));
        self.labels.extend_from_slice(&other.labels);
        self.given_up = self.given_up.min(other.given_up);
    }

    /// Keeps the `width` labels with the lowest bounds. Returns the bound from which labels were
    /// given up.
    pub fn truncate(&mut self, width: usize, ranks: &mut Vec<(i64, i64)>) -> i64 {
        if self.labels.len() <= width {
            return INFINITE;
        }
        let rank = |label: &Label<N>| (label.bound, label.cost);
        ranks.clear();
        ranks.extend(self.labels.iter().map(rank));
        let (better, &mut threshold, _) = ranks.select_nth_unstable(width);
        let mut ties = better.iter().filter(|&&rank| rank == threshold).count();

        let mut kept = 0;
        self.states.retain_mut(|state| {
            let first = kept;
            for index in state.first_label..state.first_label + state.label_count {
                let rank = rank(&self.labels[index as usize]);
                if rank < threshold || (rank == threshold && ties > 0) {
                    ties -= usize::from(rank == threshold);
                    self.labels[kept as usize] = self.labels[index as usize];
                    kept += 1;
                }
            }
            (state.first_label, state.label_count) = (first, kept - first);
            kept > first
        });
        self.labels.truncate(kept as usize);
        self.given_up = self.given_up.min(threshold.0);
        threshold.0
    }
}
