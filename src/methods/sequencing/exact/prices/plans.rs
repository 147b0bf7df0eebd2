//! Each lane's cheapest schedule at given prices, by dynamic programming from its last job to its
//! first.

use super::grid::Grid;
use crate::methods::sequencing::exact::block::Block;

/// For a job that may enter from some slot on: the least cost of it and the jobs behind it.
#[derive(Clone, Copy, Default)]
struct Cell {
    alone: i64,
    /// The same if the job ahead goes on paying until this one enters, counted from slot zero.
    following: i64,
}

#[derive(Clone)]
pub struct Plans {
    pub grid: Grid,
    /// For each movement, the sum of its prices before each slot.
    paid: Vec<i64>,
    cells: Vec<Cell>,
}

impl Plans {
    pub fn new(block: &Block, grid: Grid) -> Self {
        Self {
            paid: vec![0; block.movements() * (grid.slots + 1)],
            cells: vec![Cell::default(); grid.cells],
            grid,
        }
    }

    #[inline]
    pub fn paid(&self, movement: usize) -> &[i64] {
        &self.paid[movement * (self.grid.slots + 1)..][..self.grid.slots + 1]
    }

    /// The least cost of a job, entering from `slot` on, and of those behind it.
    #[inline]
    pub fn alone(&self, job: usize, slot: usize) -> i64 {
        let window = &self.grid.windows[job];
        let cell = window.cell + slot.clamp(window.first, window.last) - window.first;
        self.cells[cell].alone + window.slope * slot.saturating_sub(window.last) as i64
    }

    /// The same, plus what `paid` has reached at its entry. `paid` is that of the job ahead.
    #[inline]
    pub fn following(&self, job: usize, slot: usize, paid: &[i64]) -> i64 {
        let window = &self.grid.windows[job];
        if slot > window.last {
            return paid[slot] + self.alone(job, slot);
        }
        self.cells[window.cell + slot.saturating_sub(window.first)].following
    }

    /// Solves every lane for prices laid out movement by movement. Returns the sum of their costs.
    pub fn solve(&mut self, block: &Block, prices: &[i64]) -> i64 {
        let slots = self.grid.slots;
        for (paid, prices) in self.paid.chunks_mut(slots + 1).zip(prices.chunks(slots)) {
            let mut sum = 0;
            for (paid, price) in paid[1..].iter_mut().zip(prices) {
                sum += price;
                *paid = sum;
            }
        }
        let mut row = Vec::new();
        for lane in &block.lanes {
            for job in lane.jobs.clone().rev() {
                self.price_entries(block, job, job + 1 < lane.jobs.end, &mut row);
                let window = self.grid.windows[job];
                let ahead = job.saturating_sub(1).max(lane.jobs.start);
                let paid = &self.paid[block.jobs[ahead].movement * (slots + 1)..]
                    [window.first..=window.last];
                let mut best = Cell {
                    alone: i64::MAX,
                    following: i64::MAX,
                };
                for ((cell, cost), paid) in self.cells[window.cells()]
                    .iter_mut()
                    .zip(&row)
                    .zip(paid)
                    .rev()
                {
                    best = Cell {
                        alone: best.alone.min(*cost),
                        following: best.following.min(cost + paid),
                    };
                    *cell = best;
                }
            }
        }
        block
            .lanes
            .iter()
            .map(|lane| self.alone(lane.jobs.start, 0))
            .sum()
    }

    /// Fills `row` with the cost of entering in exactly each slot of the job's window.
    fn price_entries(&self, block: &Block, index: usize, has_follower: bool, row: &mut Vec<i64>) {
        let (job, window) = (&block.jobs[index], self.grid.windows[index]);
        let (paid, occupancy) = (self.paid(job.movement), self.grid.occupancy[job.movement]);
        let at_zero = job.weight * (self.grid.start - job.earliest);
        let delay = |slot: usize| (at_zero + window.slope * slot as i64).max(0);
        let slots = window.first..window.last;
        row.clear();
        if has_follower {
            let headway = self.headway(block, index);
            let anywhere = |slot: usize| {
                let (apart, in_platoon) = self.options(index, slot, headway, occupancy, paid);
                delay(slot) - paid[slot] + apart.min(in_platoon)
            };
            // Most slots lead into the follower's window, where its cells can be read in a run.
            let (next, lag) = (self.grid.windows[index + 1], headway.max(occupancy));
            let from = next
                .first
                .saturating_sub(headway)
                .clamp(slots.start + 1, slots.end);
            let to = next.last.saturating_sub(lag).clamp(from, slots.end);
            row.extend((slots.start..from).map(anywhere));
            if from < to {
                let cells = |ahead: usize| {
                    &self.cells[next.cell + from + ahead - next.first..][..to - from]
                };
                let (apart, in_platoon) = (cells(lag), cells(headway));
                let before = &paid[from..to];
                let after = &paid[from + occupancy..][..to - from];
                let first_delay = delay(from);
                row.extend((0..to - from).map(|i| {
                    first_delay + window.slope * i as i64 - before[i]
                        + (after[i] + apart[i].alone).min(in_platoon[i].following)
                }));
            }
            row.extend((to..slots.end).map(anywhere));
            row.push(delay(window.last) + self.alone(index + 1, window.last + headway));
        } else {
            row.extend(slots.map(|slot| delay(slot) + paid[slot + occupancy] - paid[slot]));
            row.push(delay(window.last));
        }
    }

    /// What follows an entry: the next job waits until the occupancy is over, or takes it over.
    #[inline]
    fn options(
        &self,
        job: usize,
        slot: usize,
        headway: usize,
        occupancy: usize,
        paid: &[i64],
    ) -> (i64, i64) {
        let apart = paid[slot + occupancy] + self.alone(job + 1, slot + headway.max(occupancy));
        (apart, self.following(job + 1, slot + headway, paid))
    }

    fn headway(&self, block: &Block, job: usize) -> usize {
        ((block.jobs[job + 1].offset - block.jobs[job].offset) / self.grid.step) as usize
    }

    /// Calls `occupy` with the movement and slots that each job pays for in the cheapest schedules.
    /// Returns whether some job waits out its window to enter for free.
    pub fn trace(
        &self,
        block: &Block,
        mut occupy: impl FnMut(usize, std::ops::Range<usize>),
    ) -> bool {
        let mut has_escaped = false;
        for lane in &block.lanes {
            let mut entry = self.best_slot(lane.jobs.start, 0, |cell| cell.alone);
            for job in lane.jobs.clone() {
                let movement = block.jobs[job].movement;
                let is_free = entry >= self.grid.windows[job].last;
                let occupancy = if is_free {
                    0
                } else {
                    self.grid.occupancy[movement]
                };
                let mut next = usize::MAX;
                if job + 1 < lane.jobs.end {
                    let headway = self.headway(block, job);
                    let joins = !is_free && {
                        let (apart, in_platoon) =
                            self.options(job, entry, headway, occupancy, self.paid(movement));
                        in_platoon < apart
                    };
                    next = match joins {
                        true => self.best_slot(job + 1, entry + headway, |cell| cell.following),
                        false => self
                            .best_slot(job + 1, entry + headway.max(occupancy), |cell| cell.alone),
                    };
                }
                if !is_free {
                    occupy(movement, entry..next.min(entry + occupancy));
                }
                has_escaped |= is_free;
                entry = next;
            }
        }
        has_escaped
    }

    /// Cells hold minima over all later slots, so the minimum is attained where they next rise.
    fn best_slot(&self, job: usize, from: usize, cost: impl Fn(&Cell) -> i64) -> usize {
        let window = &self.grid.windows[job];
        let from = from.max(window.first);
        let later = self.cells[window.cells()]
            .get(from - window.first..)
            .unwrap_or_default();
        from + later
            .windows(2)
            .take_while(|pair| cost(&pair[0]) == cost(&pair[1]))
            .count()
    }
}
