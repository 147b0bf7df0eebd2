//! The search for good prices: the volume algorithm of Barahona and Anbil (2000).
//!
//! Only the search is in floating point. Each bound is computed in integers, from rounded prices.

use super::grid::Grid;
use super::plans::Plans;
use super::table::Table;
use crate::methods::sequencing::exact::block::Block;

/// Keeps the sum of a movement's prices over all slots far inside 64 bits.
const HIGHEST_PRICE: f32 = (1u64 << 30) as f32;
/// The weight of the newest step in running means.
const BLEND: f32 = 0.05;
/// A stride is the share of the gap to the incumbent that one step tries to close.
const FIRST_STRIDE: f32 = 0.1;
const LONGEST_STRIDE: f32 = 2.0;
const LAST_STRIDE: f32 = 0.001;
const GROWTH: f32 = 1.1;
const SHRINKAGE: f32 = 0.66;
/// Failed steps in a row before the stride shrinks.
const PATIENCE: u32 = 20;

pub struct Ascent {
    plans: Plans,
    /// The best prices so far, movement by movement, and their bound.
    centre: Vec<f32>,
    value: i64,
    /// A running mean of subgradients: how much more each slot is wanted than it is available.
    direction: Vec<f32>,
    trial: Vec<f32>,
    rounded: Vec<i64>,
    excess: Vec<f32>,
    stride: f32,
    failures: u32,
    /// The recent share of steps in which a job escaped its window.
    escapes: f32,
}

impl Ascent {
    pub fn new(block: &Block, grid: Grid) -> Self {
        let zeros = vec![0.0; block.movements() * grid.slots];
        Self {
            plans: Plans::new(block, grid),
            value: i64::MIN,
            direction: zeros.clone(),
            trial: zeros.clone(),
            rounded: vec![0; zeros.len()],
            excess: zeros.clone(),
            centre: zeros,
            stride: FIRST_STRIDE,
            failures: 0,
            escapes: 0.0,
        }
    }

    /// The same prices a second, on another grid.
    pub fn resampled(&self, block: &Block, grid: Grid) -> Self {
        let (old, mut new) = (self.grid(), Self::new(block, grid));
        let (step, slots) = (new.grid().step, new.grid().slots);
        for (index, price) in new.centre.iter_mut().enumerate() {
            let slot = ((index % slots) as i64 * step + step / 2) / old.step;
            let source = self.centre[index / slots * old.slots..][..old.slots].get(slot as usize);
            *price = source.unwrap_or(&0.0) * step as f32 / old.step as f32;
        }
        new
    }

    pub fn grid(&self) -> &Grid {
        &self.plans.grid
    }

    pub fn value(&self) -> i64 {
        self.value
    }

    /// Whether the windows, rather than the prices, hold the bound down.
    pub fn is_cramped(&self) -> bool {
        self.escapes > 0.3
    }

    pub fn has_converged(&self) -> bool {
        self.stride < LAST_STRIDE
    }

    /// Tries one step, aiming at the cost of the incumbent. Returns the effort, in table cells.
    pub fn step(&mut self, block: &Block, phases: &[Vec<usize>], incumbent: i64) -> usize {
        let is_first = self.value == i64::MIN;
        let movable = self
            .centre
            .iter()
            .zip(&self.direction)
            .map(|(&price, &slope)| if price > 0.0 { slope } else { slope.max(0.0) });
        let norm = movable.map(|slope| slope * slope).sum::<f32>().max(1e-3);
        let length = if is_first {
            0.0
        } else {
            self.stride * (incumbent - self.value) as f32 / norm
        };
        for ((trial, centre), slope) in self.trial.iter_mut().zip(&self.centre).zip(&self.direction)
        {
            *trial = (centre + length * slope).clamp(0.0, HIGHEST_PRICE);
        }
        let value = self.evaluate(block, phases);

        let blend = if is_first { 1.0 } else { BLEND };
        let mut agreement = 0.0;
        for (slope, excess) in self.direction.iter_mut().zip(&self.excess) {
            agreement += *slope * excess;
            *slope += blend * (excess - *slope);
        }
        if value > self.value {
            std::mem::swap(&mut self.centre, &mut self.trial);
            (self.value, self.failures) = (value, 0);
            if agreement > 0.0 {
                self.stride = (self.stride * GROWTH).min(LONGEST_STRIDE);
            }
        } else {
            self.failures += 1;
            if self.failures.is_multiple_of(PATIENCE) {
                self.stride *= SHRINKAGE;
            }
        }
        self.grid().cells + self.grid().slots * phases.iter().map(Vec::len).sum::<usize>()
    }

    /// The bound at the trial prices. Leaves their subgradient in `excess`.
    fn evaluate(&mut self, block: &Block, phases: &[Vec<usize>]) -> i64 {
        let slots = self.grid().slots;
        self.rounded
            .iter_mut()
            .zip(&self.trial)
            .for_each(|(rounded, &price)| *rounded = price as i64);
        let mut value = self.plans.solve(block, &self.rounded);
        self.excess.fill(0.0);
        let has_escaped = self.plans.trace(block, |movement, occupied| {
            self.excess[movement * slots..][occupied].fill(1.0)
        });
        self.escapes += BLEND * (f32::from(has_escaped) - self.escapes);
        for slot in 0..slots {
            let revenue = |phase: &&Vec<usize>| {
                phase
                    .iter()
                    .map(|&movement| self.rounded[movement * slots + slot])
                    .sum::<i64>()
            };
            if let Some(phase) = phases.iter().max_by_key(revenue) {
                value -= revenue(&phase);
                phase
                    .iter()
                    .for_each(|&movement| self.excess[movement * slots + slot] -= 1.0);
            }
        }
        value
    }

    pub fn table(&self, block: &Block, phases: &[Vec<usize>]) -> Table {
        let prices: Vec<i64> = self.centre.iter().map(|&price| price as i64).collect();
        let mut plans = self.plans.clone();
        plans.solve(block, &prices);
        Table::new(block, plans, &prices, phases)
    }
}
