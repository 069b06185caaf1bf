//! The search graph for 64 cells in a row.
//!
//! Each cell has two nodes before it, one for each value of the bit before, and each node has an edge
//! to 0 and one to 1. They are not stored by those values, but by how they lie to the agreed path: a
//! node is *on* or *off* the path, and an edge *keeps* the path's bit or *turns* from it. If the path
//! has a 1 before a cell and a 0 in it, that cell is stored like this:
//!
//! | edge | 1 → 0 | 1 → 1 | 0 → 0 | 0 → 1 |
//! |---|---|---|---|---|
//! | place | `on_path.keep` | `on_path.turn` | `off_path.keep` | `off_path.turn` |
//!
//! An update then reinforces all of `on_path.keep` and evaporates all of `on_path.turn`, whatever the
//! path is. When the path moves, values swap places so that this stays true.
//!
//! Every loop here does the same to all cells, and the compiler turns it into vector instructions of
//! the width that the processor has. The `wide` crate would fix that width when the program is built.

use dmlulsp::Rng;

use super::pheromone::Update;

pub(super) const CELLS: usize = 64;

/// A vector lane is as wide as a pheromone value, so a block's bits are handled in halves.
const HALF: usize = 32;

const BITS: [u32; HALF] = {
    let (mut bits, mut cell) = ([0; HALF], 0);
    while cell < HALF {
        bits[cell] = 1 << cell;
        cell += 1;
    }
    bits
};

/// A node for each cell, with the pheromone on its edge to the path's bit and to the other bit.
#[derive(Clone)]
struct Nodes {
    keep: [f32; CELLS],
    turn: [f32; CELLS],
}

#[derive(Clone)]
#[repr(align(32))]
pub(super) struct Block {
    /// Where an ant stands if its last bit was the path's, and where if not.
    on_path: Nodes,
    off_path: Nodes,
}

impl Block {
    /// The start: the path is all ones, and nearly all pheromone leads there.
    pub(super) fn new(update: Update) -> Block {
        let nodes = Nodes { keep: [update.max - update.min; CELLS], turn: [update.min; CELLS] };
        Block { on_path: nodes.clone(), off_path: nodes }
    }

    /// Draws the cells in which an ant would turn from the path's bit, if it stood on the path and
    /// if it stood off it, by equation (16). It stands on only one of the two nodes, so one draw serves both.
    #[inline(always)]
    pub(super) fn draw(&self, rng: &mut Rng) -> (u64, u64) {
        // A word serves two cells, the second with its halves swapped. Each cell's chance is exact
        // to 31 bits, and the chance of both turning to about as many.
        let words = random_words(rng);
        let (mut on_path, mut off_path) = ([0; 2], [0; 2]);
        for half in 0..2 {
            for (lane, word) in words.iter().enumerate() {
                let draw = (word.rotate_left(16 * half as u32) >> 1) as i32 as f32 / (1u32 << 31) as f32;
                let cell = half * HALF + lane;
                let turns = |nodes: &Nodes| draw * (nodes.keep[cell] + nodes.turn[cell]) < nodes.turn[cell];
                on_path[half] |= BITS[lane] & mask(turns(&self.on_path));
                off_path[half] |= BITS[lane] & mask(turns(&self.off_path));
            }
        }
        let joined = |[low, high]: [u32; 2]| u64::from(high) << HALF | u64::from(low);
        (joined(on_path), joined(off_path))
    }

    #[inline(always)]
    pub(super) fn update(&mut self, update: Update) {
        self.on_path.keep.iter_mut().for_each(|edge| *edge = update.reinforce(*edge));
        self.on_path.turn.iter_mut().for_each(|edge| *edge = update.evaporate(*edge));
    }

    /// Moves the path. Where a cell's bit is `inverted` its edges swap roles, and where the bit
    /// before it is, its nodes do.
    #[inline(always)]
    pub(super) fn reroute(&mut self, inverted: u64, inverted_before: u64) {
        let Block { on_path, off_path } = self;
        for half in 0..2 {
            let (inverted, inverted_before) =
                ((inverted >> (half * HALF)) as u32, (inverted_before >> (half * HALF)) as u32);
            for (lane, &bit) in BITS.iter().enumerate() {
                let (edges, nodes) = (mask(inverted & bit == bit), mask(inverted_before & bit == bit));
                let cell = half * HALF + lane;
                swap(&mut on_path.keep[cell], &mut on_path.turn[cell], edges);
                swap(&mut off_path.keep[cell], &mut off_path.turn[cell], edges);
                swap(&mut on_path.keep[cell], &mut off_path.keep[cell], nodes);
                swap(&mut on_path.turn[cell], &mut off_path.turn[cell], nodes);
            }
        }
    }
}

/// The turns of an ant, from those that it would make on and off the path.
///
/// An ant is off the path just after a turn, so `turn[c] = if turn[c − 1] { off[c] } else { on[c] }`.
/// For cells 0 to 3, `on` = 1 0 0 0 and `off` = 0 1 0 1 give the turns 1 1 0 0.
#[inline(always)]
pub(super) fn resolve(on_path: u64, off_path: u64, enters_off_path: bool) -> u64 {
    // A turn is `on_path`, inverted by the turn before wherever the two nodes disagree. That is a
    // running sum modulo 2 within stretches, which doubling steps take in six rounds.
    let mut linked = on_path ^ off_path;
    let mut turns = on_path ^ (linked & u64::from(enters_off_path));
    for step in [1, 2, 4, 8, 16, 32] {
        turns ^= turns << step & linked;
        linked &= linked << step;
    }
    turns
}

/// Kept apart from the vector loop, which the compiler would otherwise feed lane by lane.
#[inline(never)]
fn random_words(rng: &mut Rng) -> [u32; HALF] {
    let mut words = [0; HALF];
    for pair in words.as_chunks_mut().0 {
        let bits = rng.bits();
        *pair = [bits as u32, (bits >> 32) as u32];
    }
    words
}

#[inline(always)]
fn mask(all: bool) -> u32 {
    u32::from(all).wrapping_neg()
}

#[inline(always)]
fn swap(one: &mut f32, other: &mut f32, mask: u32) {
    let difference = (one.to_bits() ^ other.to_bits()) & mask;
    (*one, *other) =
        (f32::from_bits(one.to_bits() ^ difference), f32::from_bits(other.to_bits() ^ difference));
}
