//! Which bits of a plant the mediator proposes to invert.
//!
//! A *move* gives one item a *pattern* of bits: it adds, drops or shifts a setup, or cuts a few lots anew.
//! Half of the moves pass the pattern on to linked items, shifted by their lead times. A change may go
//! on with further moves on the same resource, since one item's lot often has to make room for another's.
//!
//! The chances below were chosen on generated plants.

use dmlulsp::{Decoded, Encoding, Rng, Structure};

use super::super::lots::{next_after, setup_before};

/// The chances of a second move, and of each one after that.
const SECOND_MOVE: f64 = 0.5;
const FURTHER_MOVE: f64 = 0.4;

/// The chance that such a move is the opposite of the one before, and how often an item that it suits is sought.
const SWAP: f64 = 0.5;
const SWAP_TRIES: usize = 4;

/// The chance of cutting lots anew, and otherwise that of a shift where one is possible.
const RECUT: f64 = 0.1;
const SHIFT: f64 = 0.67;

/// A move takes one of these ways: the chances that a component follows an item, and that a parent does.
#[rustfmt::skip]
const WAYS: [(f64, f64); 10] = [
    (0.0, 0.0), (0.0, 0.0), (0.0, 0.0), (0.0, 0.0), (0.0, 0.0),
    (0.6, 0.0), (0.6, 0.0), (1.0, 0.0), (1.0, 0.0), (1.0, 0.5),
];

pub(super) struct Mover<'a> {
    structure: &'a Structure,
    /// The agreed bits, with those of the change at hand inverted.
    bits: Encoding,
    /// The bits that the change has inverted, some of them twice.
    flips: Vec<(usize, usize)>,
    /// The pattern of the move at hand: periods, each with the value of its bit.
    pattern: Vec<(usize, bool)>,
    /// The items that are to take it, each with how many periods earlier.
    following: Vec<(usize, isize)>,
    /// The items that have had their chance to follow, as a list and by item.
    asked: Vec<usize>,
    is_asked: Vec<bool>,
}

impl<'a> Mover<'a> {
    /// Begins with every bit set.
    pub(super) fn new(structure: &'a Structure) -> Mover<'a> {
        let (flips, pattern, following, asked) = Default::default();
        let (bits, is_asked) = (Encoding::ones(structure), vec![false; structure.items()]);
        Mover { structure, bits, flips, pattern, following, asked, is_asked }
    }

    pub(super) fn bits(&self) -> &Encoding {
        &self.bits
    }

    pub(super) fn flips(&self) -> &[(usize, usize)] {
        &self.flips
    }

    /// Draws a change.
    pub(super) fn draw(&mut self, agreed: &Decoded, rng: &mut Rng) {
        let (first, period) = (rng.below(self.structure.items()), rng.below(self.structure.periods()));
        self.draw_pattern(agreed, first, period, rng);
        self.spread(first, rng);
        let Some(resource) = self.structure.resource(first) else { return };
        let (items, mut chance) = (self.structure.items_on(resource), SECOND_MOVE);
        while rng.chance(chance) {
            let mut item = items[rng.below(items.len())];
            if self.pattern.len() <= 2 && rng.chance(SWAP) {
                self.pattern.iter_mut().for_each(|(_, is_set)| *is_set = !*is_set);
                for _ in 0..SWAP_TRIES {
                    let changes_lot =
                        |&(period, is_set): &(usize, bool)| agreed.setups().get(item, period) != is_set;
                    if item != first && self.pattern.iter().all(changes_lot) {
                        break;
                    }
                    item = items[rng.below(items.len())];
                }
            } else {
                self.draw_pattern(agreed, item, period, rng);
            }
            self.spread(item, rng);
            chance = FURTHER_MOVE;
        }
    }

    /// Makes the change that leads to these bits.
    pub(super) fn go_to(&mut self, bits: &Encoding) {
        self.flips = self.bits.flips_to(bits);
        self.bits.clone_from(bits);
    }

    /// Ends the change at hand, and takes it back unless it has passed.
    pub(super) fn close(&mut self, passed: bool) {
        if !passed {
            self.flips.iter().for_each(|&(item, period)| self.bits.flip(item, period));
        }
        self.flips.clear();
    }

    fn draw_pattern(&mut self, agreed: &Decoded, item: usize, period: usize, rng: &mut Rng) {
        self.pattern.clear();
        if rng.chance(RECUT) {
            return self.recut(agreed.setups().row(item), period, rng);
        }
        let (is_set, neighbour) = (self.bits.get(item, period), (period + 2 * rng.below(2)).wrapping_sub(1));
        self.pattern.push((period, !is_set));
        let can_shift = neighbour < self.structure.periods() && self.bits.get(item, neighbour) != is_set;
        if can_shift && rng.chance(SHIFT) {
            self.pattern.push((neighbour, is_set));
        }
    }

    /// Cuts two or three lots around a period into one more or one fewer, of about equal length.
    fn recut(&mut self, setups: &[u64], period: usize, rng: &mut Rng) {
        let (start, periods) = (setup_before(setups, period), self.structure.periods());
        let (mut end, mut lots) = (start, 0);
        for _ in 0..2 + rng.below(2) {
            lots += usize::from(end < periods);
            end = next_after(setups, end, periods);
        }
        let lots = if lots == 1 || rng.chance(0.5) { lots + 1 } else { lots - 1 };
        self.pattern.extend((start + 1..end).map(|period| (period, false)));
        for lot in 1..lots {
            let offset = (((end - start) * lot) as f64 / lots as f64 + rng.unit()) as usize;
            if let Some((_, is_set)) = self.pattern.get_mut(offset.wrapping_sub(1)) {
                *is_set = true;
            }
        }
    }

    /// Gives the pattern to an item, and to those that follow it.
    fn spread(&mut self, item: usize, rng: &mut Rng) {
        let (structure, (down, up)) = (self.structure, WAYS[rng.below(WAYS.len())]);
        let lead_time = |item| structure.lead_time(item).min(structure.periods()) as isize;
        self.ask(item, 0, 1.0, rng);
        while let Some((item, earlier)) = self.following.pop() {
            for &(period, is_set) in &self.pattern {
                let period = period.wrapping_add_signed(-earlier);
                if period < structure.periods() && self.bits.get(item, period) != is_set {
                    self.bits.flip(item, period);
                    self.flips.push((item, period));
                }
            }
            for link in structure.components(item) {
                self.ask(link.item, earlier + lead_time(link.item), down, rng);
            }
            for link in structure.parents(item) {
                self.ask(link.item, earlier - lead_time(item), up, rng);
            }
        }
        self.asked.drain(..).for_each(|item| self.is_asked[item] = false);
    }

    /// Gives an item its one chance to follow the move.
    #[inline]
    fn ask(&mut self, item: usize, earlier: isize, chance: f64, rng: &mut Rng) {
        if chance > 0.0 && !std::mem::replace(&mut self.is_asked[item], true) {
            self.asked.push(item);
            if rng.chance(chance) {
                self.following.push((item, earlier));
            }
        }
    }
}
