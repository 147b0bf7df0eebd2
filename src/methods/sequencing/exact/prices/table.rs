//! The priced bound of any label, from a few look-ups a lane.

use super::plans::Plans;
use crate::methods::sequencing::exact::block::{Block, Job};

/// Refunds are tabulated for each subset of at most this many lanes. Other lanes count as always
/// ready.
const MOST_TRACKED: usize = 8;
const MOST_REFUNDS: usize = 1 << 22;

pub struct Table {
    plans: Plans,
    /// For each slot and set of tracked lanes: the most that these lanes could pay from that slot
    /// on.
    refunds: Vec<i64>,
    tracked: usize,
    jobs: Vec<Priced>,
}

struct Priced {
    vehicle: usize,
    movement: usize,
    /// Its lane's place in a set, if the lane is tracked.
    bit: Option<usize>,
    /// Whether it has the movement of the job ahead, whose prices its `following` cells count.
    continues: bool,
}

/// The first job of a lane that a table covers and that has not passed.
pub struct Waiting {
    /// As [`Table::vehicles`] counts.
    pub job: usize,
    pub ready: i64,
    /// When the first of its movement's foes is ready.
    pub opposed: i64,
}

impl Table {
    pub(super) fn new(block: &Block, plans: Plans, prices: &[i64], phases: &[Vec<usize>]) -> Self {
        let slots = plans.grid.slots;
        let tracked = block
            .lanes
            .len()
            .min(MOST_TRACKED)
            .min((MOST_REFUNDS / (slots + 1)).max(1).ilog2() as usize);
        let mut dearest: Vec<usize> = (0..block.lanes.len()).collect();
        dearest.sort_by_key(|&lane| {
            -block.lanes[lane]
                .movements
                .clone()
                .map(|m| plans.paid(m)[slots])
                .sum::<i64>()
        });
        let mut bits = vec![None; block.lanes.len()];
        dearest
            .iter()
            .take(tracked)
            .enumerate()
            .for_each(|(bit, &lane)| bits[lane] = Some(bit));

        let sets = 1 << tracked;
        let mut refunds = vec![0; (slots + 1) * sets];
        let mut subsets = Vec::new();
        for slot in (0..slots).rev() {
            let (row, later) = refunds[slot * sets..].split_at_mut(sets);
            for phase in phases {
                subsets.clear();
                subsets.push((0, 0));
                for &movement in phase {
                    let price = prices[movement * slots + slot];
                    match bits[block.lane_of[movement]] {
                        _ if price == 0 => {}
                        None => subsets
                            .iter_mut()
                            .for_each(|(_, revenue)| *revenue += price),
                        Some(bit) => (0..subsets.len()).for_each(|i| {
                            subsets.push((subsets[i].0 | 1 << bit, subsets[i].1 + price))
                        }),
                    }
                }
                subsets
                    .iter()
                    .for_each(|&(set, revenue)| row[set] = revenue.max(row[set]));
            }
            for bit in 0..tracked {
                for pair in row.chunks_mut(2 << bit) {
                    let (without, with) = pair.split_at_mut(1 << bit);
                    with.iter_mut()
                        .zip(without)
                        .for_each(|(with, without)| *with = (*without).max(*with));
                }
            }
            row.iter_mut()
                .zip(later)
                .for_each(|(refund, later)| *refund += *later);
        }

        let jobs = block.lanes.iter().zip(bits).flat_map(|(lane, bit)| {
            lane.jobs.clone().map(move |index| {
                let Job {
                    vehicle, movement, ..
                } = block.jobs[index];
                Priced {
                    vehicle,
                    movement,
                    bit,
                    continues: index == lane.jobs.start
                        || block.jobs[index - 1].movement == movement,
                }
            })
        });
        Self {
            plans,
            refunds,
            tracked,
            jobs: jobs.collect(),
        }
    }

    pub fn bytes(&self) -> usize {
        (self.refunds.len() + 2 * self.plans.grid.cells) * size_of::<i64>()
    }

    /// The vehicle of each job that it covers.
    pub fn vehicles(&self) -> impl Iterator<Item = usize> {
        self.jobs.iter().map(|job| job.vehicle)
    }

    /// A bound on the delay of these jobs and of the covered jobs behind them.
    #[inline]
    pub fn delay(&self, lanes: impl Iterator<Item = Waiting>) -> i64 {
        let grid = &self.plans.grid;
        let span = grid.slots as i64 * grid.step;
        let slot =
            |time: i64| ((time - grid.start).clamp(0, span) as u32 / grid.step as u32) as usize;
        let (mut total, mut now) = (0, grid.slots);
        let (mut arrivals, mut count) = ([0u32; MOST_TRACKED], 0);
        for Waiting {
            job,
            ready,
            opposed,
        } in lanes
        {
            let (from, opposed, priced) = (slot(ready), slot(opposed), &self.jobs[job]);
            // Until a foe is ready the lane is refunded whatever it does, so it may as well be
            // charged.
            total += if from < opposed && priced.continues {
                let paid = self.plans.paid(priced.movement);
                (paid[opposed] + self.plans.alone(job, opposed))
                    .min(self.plans.following(job, from, paid))
                    - paid[from]
            } else {
                self.plans.alone(job, from)
            };
            now = now.min(from);
            if let Some(bit) = priced.bit {
                arrivals[count] = (from * MOST_TRACKED + bit) as u32;
                count += 1;
            }
        }

        arrivals[..count].sort_unstable();
        let refund = |slot: usize, set: usize| self.refunds[slot << self.tracked | set];
        let mut set = 0;
        for &arrival in &arrivals[..count] {
            let from = arrival as usize / MOST_TRACKED;
            let bit = arrival as usize % MOST_TRACKED;
            total -= refund(now, set) - refund(from, set);
            (now, set) = (from, set | 1 << bit);
        }
        total - refund(now, set)
    }
}
