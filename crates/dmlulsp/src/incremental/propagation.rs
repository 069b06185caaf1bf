//! Follows any moves down any bill of materials.
//!
//! Several moves can reach one item, from its own bits and from its parents. They are added up by
//! period, as *gains* of its lots. Items are visited parents first, so an item's gains are complete
//! at its visit. They sum to 0, and so they can be read as moves between neighbours in time, each of
//! the sum of the gains so far. Gains of +5, +3 and −8 in periods 1, 4 and 6 are a move of 5 units
//! from period 4 to 1, and one of 8 units from period 6 to 4.
//!
//! Between trials there is no gain, no touched period and no waiting item.

use std::mem::{replace, take};

use cacm_cpu::with_modern_instructions;

use super::Decoded;
use super::bits::{bit_of, members, word_of};
use super::moves::{Bom, Move};
use crate::{Cost, Structure};

/// The gains of 64 periods. One more entry keeps the pages from competing for the same cache sets.
type Page = [i64; 65];

const NO_SPAN: (u16, u16) = (u16::MAX, 0);

#[derive(Clone, Debug)]
pub(super) struct Propagation {
    row_words: usize,
    /// By item, the bits in its word of `waiting` of a run of items from it on, none of which goes
    /// into another. The processor can overlap their visits, since none waits for another's result.
    independent: Vec<u64>,
    /// The units that each lot gains, in a page for each word of the encoding.
    gains: Vec<Page>,
    /// By item, the periods that may have a gain.
    touched: Vec<u64>,
    /// By item, the first and last word of `touched` in use, where rows have several.
    spans: Vec<(u16, u16)>,
    /// A bit for each item that may have a gain.
    waiting: Vec<u64>,
    /// All moves of lots in the last trial, each with its item.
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
            gains: vec![[0; 65]; items * row_words],
            touched: vec![0; items * row_words],
            spans: vec![NO_SPAN; items],
            waiting: vec![0; items.div_ceil(64)],
            moves: Vec::new(),
        }
    }

    /// Adds up what moves of some items' lots, and all that follow from them, would cost each agent.
    #[inline(never)]
    pub(super) fn price(&mut self, roots: &[(usize, Move)], bom: &Bom, now: &Decoded, changes: &mut [Cost]) {
        match self.row_words {
            1 => with_modern_instructions(
                #[inline(always)]
                || self.price_rows(1, roots, bom, now, changes),
            ),
            words => with_modern_instructions(
                #[inline(always)]
                || self.price_rows(words, roots, bom, now, changes),
            ),
        }
    }

    /// Makes the last trial's moves.
    #[inline(always)]
    pub(super) fn commit(&self, bom: &Bom, decoded: &mut Decoded) {
        match self.row_words {
            1 => self.commit_rows(1, bom, decoded),
            words => self.commit_rows(words, bom, decoded),
        }
    }

    #[inline(always)]
    fn price_rows(
        &mut self,
        words: usize,
        roots: &[(usize, Move)],
        bom: &Bom,
        now: &Decoded,
        changes: &mut [Cost],
    ) {
        let Propagation { independent, gains, touched, spans, waiting, moves, .. } = self;
        let (bits, lots) = (now.encoding.words(), &now.lots[..]);
        // With the same length, one check of an item's number serves all that is indexed by it.
        let (gains, touched) = (&mut gains[..bits.len()], &mut touched[..bits.len()]);
        let origin = roots.first().map_or(0, |(_, moved)| moved.from.max(moved.to) + 1);
        let mut front = Front { words, origin, gains, touched, spans, waiting, changes };
        let mut highest = usize::MAX;
        for &(item, moved) in roots {
            bom.items[item].0.charge(front.changes, moved.more_stock(), 0);
            front.add(item, moved);
            highest = highest.min(item);
        }
        moves.clear();
        for word in highest / 64..front.waiting.len() {
            while let Some(lowest) = members(front.waiting[word]).next() {
                let batch = front.waiting[word] & independent[64 * word + lowest];
                front.waiting[word] ^= batch;
                for bit in members(batch) {
                    front.visit(64 * word + bit, bom, bits, lots, moves);
                }
            }
        }
    }

    #[inline(always)]
    fn commit_rows(&self, words: usize, bom: &Bom, decoded: &mut Decoded) {
        let mut cells = decoded.cells_mut(words);
        for &(item, moved) in &self.moves {
            cells.move_lots(item, moved);
            for arc in bom.arcs_of(item) {
                cells.move_demand(arc.component.number(), moved.demand_for(arc));
            }
        }
    }
}

/// What a trial writes, as slices that the compiler keeps in registers.
struct Front<'a> {
    words: usize,
    /// Periods count from here within a page. It lies just after the trial's first move, so that
    /// trials in different periods use the same few cache lines.
    origin: usize,
    gains: &'a mut [Page],
    touched: &'a mut [u64],
    spans: &'a mut [(u16, u16)],
    waiting: &'a mut [u64],
    changes: &'a mut [Cost],
}

impl Front<'_> {
    /// Charges the setups that an item's gains add or save, and passes its moves on to its components.
    #[inline(always)]
    fn visit(&mut self, item: usize, bom: &Bom, bits: &[u64], lots: &[i64], moves: &mut Vec<(usize, Move)>) {
        let (arcs, (mut earlier, mut units, mut setups)) = (bom.arcs_of(item), (0, 0, 0));
        let span = if self.words == 1 { (0, 0) } else { replace(&mut self.spans[item], NO_SPAN) };
        for word in usize::from(span.0)..usize::from(span.1) + 1 {
            for bit in members(take(&mut self.touched[item * self.words + word])) {
                let period = 64 * word + bit;
                let (gain, lot) = (take(self.gain(item, period)), lots[item * bom.periods + period]);
                setups += i64::from(lot == 0) - i64::from(lot + gain == 0);
                if units != 0 {
                    let moved = Move { from: period, to: earlier, units };
                    moves.push((item, moved));
                    for arc in arcs {
                        let (served, stock) = moved.demand_for(arc).served(&arc.component, self.words, bits);
                        self.add(arc.component.number(), served);
                        arc.component.charge(self.changes, stock, 0);
                    }
                }
                (earlier, units) = (period, units + gain);
            }
        }
        bom.items[item].0.charge(self.changes, 0, setups);
    }

    #[inline(always)]
    fn gain(&mut self, item: usize, period: usize) -> &mut i64 {
        &mut self.gains[word_of(self.words, item, period)][period.wrapping_sub(self.origin) % 64]
    }

    /// Adds a move to an item's gains. A move from a period to itself leaves no trace.
    #[inline(always)]
    fn add(&mut self, item: usize, Move { from, to, units }: Move) {
        if self.words == 1 {
            self.touched[item] |= bit_of(from) ^ bit_of(to);
        } else if from == to {
            // Long rows are far apart in memory, so there a branch is cheaper than idle writes.
            return;
        } else {
            for period in [from, to] {
                self.touched[word_of(self.words, item, period)] |= bit_of(period);
                let (first, last) = self.spans[item];
                self.spans[item] = (first.min((period / 64) as u16), last.max((period / 64) as u16));
            }
        }
        *self.gain(item, to) += units;
        *self.gain(item, from) -= units;
        self.waiting[item / 64] |= u64::from(from != to) << (item % 64);
    }
}
