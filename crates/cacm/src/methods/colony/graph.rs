//! The search graph with its pheromone, and the ants that walk it.
//!
//! [`crate::specification::SearchGraph`] is the same graph in plain form, and the tests hold these ants
//! to its probabilities. A *cell* is an item and a period. Cells run item by item, each through its
//! periods, and are held in [blocks](super::block) of 64. The *path* is that of the agreed solution,
//! and an ant *turns* in a cell if its bit there is not the path's.
//!
//! A block in which the path has not moved for long is *settled*. Updates no longer change it, and an
//! ant on the path turns with the same small chance `p` in each of its cells. The number of cells
//! before the next turn is then geometric, and one draw gives it: `⌊ln(1 − u) / ln(1 − p)⌋`. With
//! τmin = 1 and τmax = 1,500, p is 1/1,501, so an ant skips about 23 blocks between two turns.

use std::hint::select_unpredictable;

use cacm_cpu::with_modern_instructions;
use dmlulsp::{Encoding, Rng, Structure};

use super::block::{Block, CELLS, resolve};
use super::pheromone::Update;

pub(super) struct SearchGraph {
    update: Update,
    items: usize,
    periods: usize,
    /// By block, the agreed plan's bits.
    path: Vec<u64>,
    blocks: Vec<Block>,
    /// By block, how many more updates it takes to settle.
    unsettled: Vec<u64>,
    /// Room for the next path.
    new_path: Vec<u64>,
    /// How many settled cells on the path lie before the next turn, in this ant or a later one.
    gap: usize,
    turns: Vec<(usize, usize)>,
}

impl SearchGraph {
    /// Section 3.3: the graph with its first pheromone, and all ones as the path.
    pub(super) fn new(structure: &Structure, update: Update, rng: &mut Rng) -> SearchGraph {
        let (items, periods) = (structure.items(), structure.periods());
        let blocks = (items * periods).div_ceil(CELLS);
        SearchGraph {
            update,
            items,
            periods,
            path: vec![!0; blocks],
            blocks: vec![Block::new(update); blocks],
            unsettled: vec![update.ballots_to_settle; blocks],
            new_path: vec![0; blocks + 1],
            gap: geometric(update.settled_chance, rng),
            turns: Vec::new(),
        }
    }

    /// Section 3.4: sends an ant through the graph. Returns the bits in which it differs from the path.
    pub(super) fn construct_ant_solution(&mut self, rng: &mut Rng) -> &[(usize, usize)] {
        with_modern_instructions(
            #[inline(always)]
            || self.walk(rng),
        );
        &self.turns
    }

    /// Makes a newly agreed solution the path.
    pub(super) fn move_path_to(&mut self, agreed: &Encoding) {
        with_modern_instructions(
            #[inline(always)]
            || self.reroute(agreed),
        );
    }

    /// Section 3.7: one ballot's update of the nodes on the path.
    pub(super) fn update_pheromone(&mut self) {
        with_modern_instructions(
            #[inline(always)]
            || {
                for (block, unsettled) in self.blocks.iter_mut().zip(&mut self.unsettled) {
                    if *unsettled > 0 {
                        block.update(self.update);
                        *unsettled -= 1;
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn walk(&mut self, rng: &mut Rng) {
        self.turns.clear();
        let mut enters_off_path = false;
        for (index, (block, &unsettled)) in self.blocks.iter().zip(&self.unsettled).enumerate() {
            let by_gap = unsettled == 0 && !enters_off_path;
            if by_gap && self.gap >= CELLS {
                self.gap -= CELLS;
                continue;
            }
            let (mut on_path, off_path) = block.draw(rng);
            if by_gap {
                // No turn before the gap's end, one there, and the block's own draws after it.
                on_path = (on_path >> self.gap | 1) << self.gap;
                self.gap = geometric(self.update.settled_chance, rng);
            }
            let mut turns = resolve(on_path, off_path, enters_off_path);
            enters_off_path = turns >> (CELLS - 1) == 1;
            // The last block may reach past the last cell.
            turns &= !0 >> ((index + 1) * CELLS).saturating_sub(self.items * self.periods);
            while turns != 0 {
                let (cell, periods) = ((index * CELLS) as u32 + turns.trailing_zeros(), self.periods as u32);
                self.turns.push(((cell / periods) as usize, (cell % periods) as usize));
                turns &= turns - 1;
            }
        }
    }

    #[inline(always)]
    fn reroute(&mut self, agreed: &Encoding) {
        // The rows are joined end to end. `pending` has the bits of the block that is being filled.
        let (mut cell, mut pending) = (0, 0);
        let mut append = |bits: u64, length: usize| {
            let joined = u128::from(bits) << (cell % CELLS) | u128::from(pending);
            self.new_path[cell / CELLS] = joined as u64;
            let is_full = cell % CELLS + length >= CELLS;
            pending = select_unpredictable(is_full, (joined >> CELLS) as u64, joined as u64);
            cell += length;
        };
        for item in 0..self.items {
            match agreed.row(item) {
                &[bits] => append(bits, self.periods),
                row => (0..row.len()).for_each(|word| append(row[word], (self.periods - 64 * word).min(64))),
            }
        }
        self.new_path[cell / CELLS] = pending;
        let mut carry = 0;
        let blocks = self.blocks.iter_mut().zip(&mut self.unsettled).zip(&mut self.path);
        for (((block, unsettled), path), &new_path) in blocks.zip(&self.new_path) {
            let inverted = std::mem::replace(path, new_path) ^ new_path;
            if inverted | carry != 0 {
                block.reroute(inverted, inverted << 1 | carry);
                *unsettled = self.update.ballots_to_settle;
            }
            carry = inverted >> (CELLS - 1);
        }
    }
}

/// How many tries fail before one with this chance succeeds.
fn geometric(chance: f64, rng: &mut Rng) -> usize {
    (libm::log(1.0 - rng.unit()) / libm::log1p(-chance)) as usize
}
