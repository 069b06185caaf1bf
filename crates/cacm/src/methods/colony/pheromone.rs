//! The search graph's pheromone, and the ants that follow it.
//!
//! Cells run item by item, each through its periods, and are held in blocks. A block in which the
//! path has not moved for long is settled: updates no longer change it, and ants leave its path with
//! one small chance in every cell. Such blocks are skipped, by drawing the gap to the next turn.

use dmlulsp::{Encoding, Rng, Structure};

use super::block::{Block, CELLS, resolve};
use super::trail::Rule;

pub(super) struct Pheromone {
    rule: Rule,
    items: usize,
    periods: usize,
    /// By block, the agreed plan's bits.
    path: Vec<u64>,
    blocks: Vec<Block>,
    /// By block, how many more updates it takes to settle.
    unsettled: Vec<u64>,
    /// By block, the bits in which the last ant, or the new path, differs from the path.
    inverted: Vec<u64>,
    /// How many settled cells on the path lie before the next turn, in this ant or a later one.
    gap: usize,
    turns: Vec<(usize, usize)>,
}

impl Pheromone {
    pub(super) fn new(structure: &Structure, rule: Rule, rng: &mut Rng) -> Pheromone {
        let (items, periods) = (structure.items(), structure.periods());
        let blocks = (items * periods).div_ceil(CELLS);
        Pheromone {
            rule,
            items,
            periods,
            path: vec![!0; blocks],
            blocks: vec![Block::new(rule); blocks],
            unsettled: vec![rule.ballots_to_settle; blocks],
            inverted: vec![0; blocks + 1],
            gap: geometric(rule.settled_chance, rng),
            turns: Vec::new(),
        }
    }

    /// Sends an ant through the graph. Returns the bits in which it differs from the path.
    #[inline(always)]
    pub(super) fn walk(&mut self, rng: &mut Rng) -> &[(usize, usize)] {
        self.turns.clear();
        let mut enters_off_path = false;
        for (index, (block, &unsettled)) in self.blocks.iter().zip(&self.unsettled).enumerate() {
            let by_gap = unsettled == 0 && !enters_off_path;
            if by_gap && self.gap >= CELLS {
                self.gap -= CELLS;
                self.inverted[index] = 0;
                continue;
            }
            let (mut on_path, off_path) = block.draw(rng);
            if by_gap {
                on_path = (on_path >> self.gap | 1) << self.gap;
                self.gap = geometric(self.rule.settled_chance, rng);
            }
            let mut turns = resolve(on_path, off_path, enters_off_path);
            enters_off_path = turns >> (CELLS - 1) == 1;
            // The last block may reach past the last cell.
            turns &= !0 >> ((index + 1) * CELLS).saturating_sub(self.items * self.periods);
            self.inverted[index] = turns;
            while turns != 0 {
                let (cell, periods) = ((index * CELLS) as u32 + turns.trailing_zeros(), self.periods as u32);
                self.turns.push(((cell / periods) as usize, (cell % periods) as usize));
                turns &= turns - 1;
            }
        }
        &self.turns
    }

    /// Moves the path to a newly agreed encoding.
    #[inline(always)]
    pub(super) fn follow(&mut self, agreed: &Encoding) {
        self.inverted[..self.path.len()].copy_from_slice(&self.path);
        for item in 0..self.items {
            for (word, &bits) in agreed.row(item).iter().enumerate() {
                let cell = item * self.periods + 64 * word;
                let bits = u128::from(bits) << (cell % CELLS);
                self.inverted[cell / CELLS] ^= bits as u64;
                self.inverted[cell / CELLS + 1] ^= (bits >> CELLS) as u64;
            }
        }
        self.follow_last_ant();
    }

    /// Moves the path to that of the last ant.
    #[inline(always)]
    pub(super) fn follow_last_ant(&mut self) {
        let mut carry = 0;
        let blocks = self.blocks.iter_mut().zip(&mut self.unsettled).zip(&mut self.path);
        for (((block, unsettled), path), &inverted) in blocks.zip(&self.inverted) {
            *path ^= inverted;
            if inverted | carry != 0 {
                block.reroute(inverted, inverted << 1 | carry);
                *unsettled = self.rule.ballots_to_settle;
            }
            carry = inverted >> (CELLS - 1);
        }
    }

    /// One ballot's update of the nodes on the path.
    #[inline(always)]
    pub(super) fn update(&mut self) {
        for (block, unsettled) in self.blocks.iter_mut().zip(&mut self.unsettled) {
            if *unsettled > 0 {
                block.update(self.rule);
                *unsettled -= 1;
            }
        }
    }
}

/// How many tries fail before one with this chance succeeds.
fn geometric(chance: f64, rng: &mut Rng) -> usize {
    (libm::log(1.0 - rng.unit()) / libm::log1p(-chance)) as usize
}
