//! Follows any set of inverted bits down any bill of materials.
//!
//! Several moves can reach one item, from its own bits and from its parents. They are added up by
//! period, as *gains* of its lots. Items are visited parents first, so an item's gains are complete
//! at its visit. They sum to 0, and so they can be read as moves between neighbours in time, each of
//! the sum of the gains so far. Gains of +5, +3 and −8 in periods 1, 4 and 6 are a move of 5 units
//! from period 4 to 1, and one of 8 units from period 6 to 4.
//!
//! Between trials there is no gain, no touched period and no waiting item.

use std::mem::{replace, take};

use super::Decoded;
use super::bits::{bit_of, members, word_of};
use super::moves::{Bom, Changes, Move};
use super::starts::{Starts, StartsView};
use crate::{Cost, Structure};

const NO_SPAN: (u16, u16) = (u16::MAX, 0);

#[derive(Clone, Debug)]
pub(super) struct Propagation {
    row_words: usize,
    /// By item, the bits in its word of `waiting` of a run of items from it on, none of which goes
    /// into another. The processor can overlap their visits, since none waits for another's result.
    independent: Vec<u64>,
    /// By item and period, the units that a lot gains.
    gains: Vec<i64>,
    /// By item, the periods that may have a gain.
    touched: Vec<u64>,
    /// By item, the first and last word of `touched` in use, where rows have several.
    spans: Vec<(u16, u16)>,
    /// A bit for each item that may have a gain.
    waiting: Vec<u64>,
    /// The last trial's bits, and the moves that they cause, each with its item.
    flips: Vec<(usize, usize)>,
    moves: Vec<(usize, Move)>,
}

impl Propagation {
    pub(super) fn new(structure: &Structure) -> Propagation {
        let (items, row_words) = (structure.items(), structure.periods().div_ceil(64));
        let (mut independent, mut end) = (vec![0; items], items);
        for item in (0..items).rev() {
            end = structure.components(item).first().map_or(end, |link| end.min(link.item));
            independent[item] = !0 >> (64 - (end - item).min(64)) << (item % 64);
        }
        Propagation {
            row_words,
            independent,
            gains: vec![0; items * structure.periods()],
            touched: vec![0; items * row_words],
            spans: vec![NO_SPAN; items],
            waiting: vec![0; items.div_ceil(64)],
            flips: Vec::new(),
            moves: Vec::new(),
        }
    }

    /// Adds up what inverting the bits would cost each agent. They are inverted only during the call.
    pub(super) fn price(
        &mut self,
        flips: &[(usize, usize)],
        bom: &Bom,
        starts: &mut Starts,
        decoded: &mut Decoded,
        changes: &mut Changes,
    ) {
        match self.row_words {
            1 => self.price_rows(1, flips, bom, starts, decoded, changes.as_mut_slice()),
            words => self.price_rows(words, flips, bom, starts, decoded, changes.as_mut_slice()),
        }
    }

    /// Inverts the last trial's bits, and makes its moves.
    pub(super) fn commit(&self, bom: &Bom, starts: &mut Starts, decoded: &mut Decoded) {
        match self.row_words {
            1 => self.commit_rows(1, bom, starts, decoded),
            words => self.commit_rows(words, bom, starts, decoded),
        }
    }

    #[inline(always)]
    fn price_rows(
        &mut self,
        words: usize,
        flips: &[(usize, usize)],
        bom: &Bom,
        starts: &mut Starts,
        decoded: &mut Decoded,
        changes: &mut [Cost],
    ) {
        let Propagation { independent, gains, touched, spans, waiting, moves, .. } = self;
        let mut front = Front { periods: bom.periods, words, gains, touched, spans, waiting, changes };
        let mut highest = usize::MAX;
        for &(item, period) in flips {
            let units = decoded.units_moved_by(words, item, period);
            starts.flip(words, decoded, item, period);
            if units != 0 {
                let moved = Move::new(period - 1 - starts.view(words).wait(item, period - 1), period, units);
                bom.items[item].costs.charge(front.changes, moved.unit_periods(), 0);
                front.add(item, moved);
                highest = highest.min(item);
            }
        }
        moves.clear();
        for word in highest / 64..front.waiting.len() {
            while let Some(lowest) = members(front.waiting[word]).next() {
                let batch = front.waiting[word] & independent[64 * word + lowest];
                front.waiting[word] ^= batch;
                for bit in members(batch) {
                    front.visit(64 * word + bit, bom, starts.view(words), &decoded.lots, moves);
                }
            }
        }
        self.flips.clear();
        for &(item, period) in flips {
            starts.flip(words, decoded, item, period);
            self.flips.push((item, period));
        }
    }

    #[inline(always)]
    fn commit_rows(&self, words: usize, bom: &Bom, starts: &mut Starts, decoded: &mut Decoded) {
        self.flips.iter().for_each(|&(item, period)| starts.flip(words, decoded, item, period));
        let mut cells = decoded.cells_mut(words);
        for &(item, moved) in &self.moves {
            cells.move_lots(item, moved);
            for arc in &bom.arcs[bom.items[item].arcs.clone()] {
                cells.move_demand(arc.item as usize, moved.demand_for(arc));
            }
        }
    }
}

/// What a trial writes, as slices that the compiler keeps in registers.
struct Front<'a> {
    periods: usize,
    words: usize,
    gains: &'a mut [i64],
    touched: &'a mut [u64],
    spans: &'a mut [(u16, u16)],
    waiting: &'a mut [u64],
    changes: &'a mut [Cost],
}

impl Front<'_> {
    /// Counts the setups that an item's gains add or save, and passes its moves on to its components.
    #[inline(always)]
    fn visit(
        &mut self,
        item: usize,
        bom: &Bom,
        starts: StartsView<'_>,
        lots: &[i64],
        moves: &mut Vec<(usize, Move)>,
    ) {
        let arcs = &bom.arcs[bom.items[item].arcs.clone()];
        let (mut earlier, mut units, mut setups) = (0, 0, 0);
        let span = if self.words == 1 { (0, 0) } else { replace(&mut self.spans[item], NO_SPAN) };
        for word in usize::from(span.0)..usize::from(span.1) + 1 {
            for bit in members(take(&mut self.touched[item * self.words + word])) {
                let period = 64 * word + bit;
                let cell = item * self.periods + period;
                let gain = take(&mut self.gains[cell]);
                setups += i64::from(lots[cell] + gain != 0) - i64::from(lots[cell] != 0);
                if units != 0 {
                    let moved = Move::new(earlier, period, units);
                    moves.push((item, moved));
                    for arc in arcs {
                        let (served, stock) = moved.demand_for(arc).served(arc.item as usize, starts);
                        arc.costs.charge(self.changes, stock, 0);
                        self.add(arc.item as usize, served);
                    }
                }
                (earlier, units) = (period, units + gain);
            }
        }
        bom.items[item].costs.charge(self.changes, 0, setups);
    }

    /// Adds a move to an item's gains. A move from a period to itself leaves no trace.
    #[inline(always)]
    fn add(&mut self, item: usize, Move { earlier, later, units }: Move) {
        if self.words == 1 {
            self.touched[item] |= bit_of(earlier) ^ bit_of(later);
        } else if earlier == later {
            // Long rows are far apart in memory, so there a branch is cheaper than idle writes.
            return;
        } else {
            self.touched[word_of(self.words, item, earlier)] |= bit_of(earlier);
            self.touched[word_of(self.words, item, later)] |= bit_of(later);
            let (first, last) = self.spans[item];
            self.spans[item] = (first.min((earlier / 64) as u16), last.max((later / 64) as u16));
        }
        self.gains[item * self.periods + earlier] += units;
        self.gains[item * self.periods + later] -= units;
        self.waiting[item / 64] |= u64::from(earlier != later) << (item % 64);
    }
}
