//! The priced bound of any label, from a few look-ups a lane.

use super::plans::Plans;
use crate::solver::sequencing::exact::block::Block;
use crate::solver::sequencing::exact::label::Head;

/// Refunds are tabulated for each subset of at most this many lanes. Other lanes count as always ready.
const MOST_TRACKED: usize = 8;
const MOST_REFUNDS: usize = 1 << 22;

pub struct Table {
    plans: Plans,
    /// For each slot and set of tracked lanes: the most that these lanes could pay from that slot on.
    refunds: Vec<i64>,
    tracked: usize,
    /// A tracked lane's place in a set.
    bits: Vec<Option<usize>>,
    /// Whether each job has the movement of the job ahead, whose prices its `following` cells count.
    continues: Vec<bool>,
}

impl Table {
    pub(super) fn new(block: &Block, plans: Plans, prices: &[i64], phases: &[Vec<usize>]) -> Self {
        let slots = plans.grid.slots;
        let tracked = block.lanes.len().min(MOST_TRACKED).min((MOST_REFUNDS / (slots + 1)).max(1).ilog2() as usize);
        let mut dearest: Vec<usize> = (0..block.lanes.len()).collect();
        dearest.sort_by_key(|&lane| -block.lanes[lane].movements.clone().map(|m| plans.paid(m)[slots]).sum::<i64>());
        let mut bits = vec![None; block.lanes.len()];
        dearest.iter().take(tracked).enumerate().for_each(|(bit, &lane)| bits[lane] = Some(bit));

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
                        None => subsets.iter_mut().for_each(|(_, revenue)| *revenue += price),
                        Some(bit) => (0..subsets.len()).for_each(|i| subsets.push((subsets[i].0 | 1 << bit, subsets[i].1 + price))),
                    }
                }
                subsets.iter().for_each(|&(set, revenue)| row[set] = revenue.max(row[set]));
            }
            for bit in 0..tracked {
                for pair in row.chunks_mut(2 << bit) {
                    let (without, with) = pair.split_at_mut(1 << bit);
                    with.iter_mut().zip(without).for_each(|(with, without)| *with = (*without).max(*with));
                }
            }
            row.iter_mut().zip(later).for_each(|(refund, later)| *refund += *later);
        }

        let continues = block.lanes.iter().flat_map(|lane| {
            lane.jobs.clone().map(|job| job == lane.jobs.start || block.jobs[job - 1].movement == block.jobs[job].movement)
        });
        Self { plans, refunds, tracked, bits, continues: continues.collect() }
    }

    /// A bound on the delay still to come. `first_foe` says when a movement's first foe is ready.
    #[inline]
    pub fn delay(&self, origin: i64, heads: &[Head], ready: &[i32], first_foe: impl Fn(usize) -> i32) -> i64 {
        let grid = &self.plans.grid;
        let elapsed = (origin - grid.start) as u32;
        let slot = |time: i32| (((elapsed + time as u32) / grid.step as u32) as usize).min(grid.slots);
        let (mut total, mut now) = (0, grid.slots);
        let (mut arrivals, mut count) = ([0u32; MOST_TRACKED], 0);
        for head in heads {
            let (from, unopposed) = (slot(ready[head.movement]), slot(first_foe(head.movement)));
            // Until a foe is ready the lane is refunded whatever it does, so it may as well be charged.
            total += if from < unopposed && self.continues[head.job] {
                let paid = self.plans.paid(head.movement);
                let waiting = paid[unopposed] + self.plans.alone(head.job, unopposed);
                waiting.min(self.plans.following(head.job, from, paid)) - paid[from]
            } else {
                self.plans.alone(head.job, from)
            };
            now = now.min(from);
            if let Some(bit) = self.bits[head.lane] {
                arrivals[count] = (from * MOST_TRACKED + bit) as u32;
                count += 1;
            }
        }

        arrivals[..count].sort_unstable();
        let refund = |slot: usize, set: usize| self.refunds[slot << self.tracked | set];
        let mut set = 0;
        for &arrival in &arrivals[..count] {
            let (from, bit) = (arrival as usize / MOST_TRACKED, arrival as usize % MOST_TRACKED);
            total -= refund(now, set) - refund(from, set);
            (now, set) = (from, set | 1 << bit);
        }
        total - refund(now, set)
    }
}
