//! Follows inverted bits down the bill of materials.
//!
//! Whatever the bits, an item's total output is the same: a change only moves units between its
//! lots. Such a move asks for components in another period, and stops at a component that serves
//! both periods from one lot. Items are visited parents first, so each is visited once.

use std::mem::{replace, take};
use std::ops::Range;

use super::Decoded;
use super::bits::{insert_if, last_until, members};
use crate::{Cost, Encoding, Instance};

const NO_SPAN: (u16, u16) = (u16::MAX, 0);

#[derive(Clone, Debug)]
struct Item {
    setup: Cost,
    holding: i64,
    owner: usize,
    first_demand: usize,
    arcs: Range<usize>,
}

/// A component, with all that a move needs to know of it in one place.
#[derive(Clone, Debug)]
struct Arc {
    quantity: i64,
    holding: i64,
    item: u32,
    owner: u32,
    lead_time: usize,
}

/// A bit that a trial inverts, with the bit that this inverts in the starts, if any.
#[derive(Clone, Debug)]
pub(super) struct Flip {
    pub(super) item: u32,
    pub(super) period: u32,
    start: u64,
}

/// A lot that a trial changes.
#[derive(Clone, Debug)]
pub(super) struct Edit {
    pub(super) item: u32,
    pub(super) period: u32,
    pub(super) more: i64,
}

#[derive(Clone, Debug)]
pub(super) struct Ripple {
    items: Vec<Item>,
    arcs: Vec<Arc>,
    periods: usize,
    row_words: usize,
    /// The encoding, with the bit of each item's first demand set and the last trial's bits inverted.
    starts: Vec<u64>,
    /// By cell, the units that a lot gains. Between trials no lot has a gain.
    gains: Vec<i64>,
    /// By item, the periods that may have a gain.
    touched: Vec<u64>,
    /// By item, the first and last word of `touched` in use, where rows have several.
    spans: Vec<(u16, u16)>,
    /// The items that may have a gain.
    waiting: Vec<u64>,
    pub(super) flips: Vec<Flip>,
    pub(super) edits: Vec<Edit>,
    pub(super) changes: Vec<Cost>,
}

impl Ripple {
    pub(super) fn new(instance: &Instance) -> Ripple {
        let structure = instance.structure();
        let (count, periods) = (structure.items(), structure.periods());
        let mut arcs = Vec::with_capacity(count);
        let item = |item| {
            let start = arcs.len();
            arcs.extend(structure.components(item).iter().map(|link| Arc {
                quantity: link.quantity,
                holding: instance.holding_cost(link.item).units(),
                item: link.item as u32,
                owner: structure.owner(link.item) as u32,
                lead_time: structure.lead_time(link.item),
            }));
            Item {
                setup: instance.setup_cost(item),
                holding: instance.holding_cost(item).units(),
                owner: structure.owner(item),
                first_demand: structure.first_demand(item),
                arcs: start..arcs.len(),
            }
        };
        let (items, row_words) = ((0..count).map(item).collect(), periods.div_ceil(64));
        Ripple {
            items,
            arcs,
            periods,
            row_words,
            starts: vec![0; count * row_words],
            gains: vec![0; count * periods],
            touched: vec![0; count * row_words],
            spans: vec![NO_SPAN; count],
            waiting: vec![0; count.div_ceil(64)],
            flips: Vec::new(),
            edits: Vec::new(),
            changes: vec![Cost::ZERO; structure.agents()],
        }
    }

    pub(super) fn starts(&self, item: usize) -> &[u64] {
        &self.starts[item * self.row_words..][..self.row_words]
    }

    pub(super) fn set_starts(&mut self, encoding: &Encoding) {
        for (index, (row, item)) in self.starts.chunks_mut(self.row_words).zip(&self.items).enumerate() {
            row.iter_mut().zip(encoding.row(index)).for_each(|(start, &word)| *start = word);
            if item.first_demand < self.periods {
                insert_if(row, item.first_demand, true);
            }
        }
    }

    /// Takes the last trial back.
    #[inline]
    pub(super) fn forget(&mut self) {
        for flip in &self.flips {
            self.starts[flip.item as usize * self.row_words + flip.period as usize / 64] ^= flip.start;
        }
        self.flips.clear();
        self.edits.clear();
        self.changes.fill(Cost::ZERO);
    }

    /// Makes a trial, which fills `flips`, `edits` and `changes`.
    pub(super) fn follow(&mut self, decoded: &Decoded, flips: &[(usize, usize)]) {
        self.forget();
        // The same code twice: with rows of one word, the loops over words fall away.
        match self.row_words {
            1 => self.follow_rows(1, decoded, flips),
            words => self.follow_rows(words, decoded, flips),
        }
    }

    #[inline(always)]
    fn follow_rows(&mut self, words: usize, decoded: &Decoded, flips: &[(usize, usize)]) {
        let Ripple { items, arcs, starts, gains, touched, spans, waiting, edits, changes, .. } = self;
        let periods = self.periods;
        let mut front = Front { periods, words, starts, gains, touched, spans, waiting, changes };
        let mut highest = 64 * front.waiting.len();
        for &(item, period) in flips {
            assert!(item < items.len() && period < periods, "no such item or period");
            let start = u64::from(period > items[item].first_demand) << (period % 64);
            if front.invert(item, &items[item], period, start, decoded) {
                highest = highest.min(item);
            }
            self.flips.push(Flip { item: item as u32, period: period as u32, start });
        }
        for word in highest / 64..front.waiting.len() {
            while let Some(bit) = members(front.waiting[word]).next() {
                front.waiting[word] &= front.waiting[word] - 1;
                let item = 64 * word + bit;
                front.visit(item, &items[item], arcs, &decoded.lots, edits);
            }
        }
    }
}

/// The parts of a [`Ripple`] that a trial writes, as slices that the compiler keeps in registers.
struct Front<'a> {
    periods: usize,
    words: usize,
    starts: &'a mut [u64],
    gains: &'a mut [i64],
    touched: &'a mut [u64],
    spans: &'a mut [(u16, u16)],
    waiting: &'a mut [u64],
    changes: &'a mut [Cost],
}

impl Front<'_> {
    /// Inverts a start, which moves the demand up to the next start out of or into the lot before.
    /// Returns whether there is such demand. `bit` is the period's in its word, or 0 to do nothing.
    #[inline(always)]
    fn invert(&mut self, index: usize, item: &Item, period: usize, bit: u64, decoded: &Decoded) -> bool {
        let starts = &mut self.starts[index * self.words..][..self.words];
        let word = if self.words == 1 { 0 } else { period / 64 };
        starts[word] ^= bit;
        let demanded = &decoded.demanded().row(index)[..self.words];
        let (mut covered, mut from, mut after) = (0, bit.wrapping_neg(), bit.wrapping_neg() ^ bit);
        for word in word..self.words {
            let next = starts[word] & after;
            for due in members(demanded[word] & from & !next & next.wrapping_sub(1)) {
                covered += decoded.demand[index * self.periods + 64 * word + due];
            }
            if next != 0 || bit == 0 {
                break;
            }
            (from, after) = (!0, !0);
        }
        if covered != 0 {
            let earlier = last_until(starts, period - 1);
            let units = if starts[word] & bit == 0 { covered } else { -covered };
            self.charge(item.owner, item.holding, units * (period - earlier) as i64);
            self.advance(index, earlier, period, units, true);
        }
        covered != 0
    }

    /// Settles an item's gains. They sum to 0, so they are moves between neighbours in time.
    #[inline(always)]
    fn visit(&mut self, index: usize, item: &Item, arcs: &[Arc], lots: &[i64], edits: &mut Vec<Edit>) {
        let (mut earlier, mut units, mut setups) = (0, 0, 0);
        let span = if self.words == 1 { (0, 0) } else { replace(&mut self.spans[index], NO_SPAN) };
        for word in usize::from(span.0)..usize::from(span.1) + 1 {
            for bit in members(take(&mut self.touched[index * self.words + word])) {
                let period = 64 * word + bit;
                let cell = index * self.periods + period;
                let more = take(&mut self.gains[cell]);
                if units != 0 {
                    for arc in &arcs[item.arcs.clone()] {
                        self.pass(arc, earlier, period, units);
                    }
                }
                setups += i64::from(lots[cell] + more > 0) - i64::from(lots[cell] > 0);
                edits.push(Edit { item: index as u32, period: period as u32, more });
                (earlier, units) = (period, units + more);
            }
        }
        self.charge(item.owner, item.setup.units(), setups);
    }

    /// Passes a parent's move of units from a later period to an earlier one on to a component.
    #[inline(always)]
    fn pass(&mut self, arc: &Arc, earlier: usize, later: usize, units: i64) {
        let (item, units) = (arc.item as usize, units * arc.quantity);
        let starts = &self.starts[item * self.words..][..self.words];
        let (to, from) =
            (last_until(starts, earlier - arc.lead_time), last_until(starts, later - arc.lead_time));
        self.charge(arc.owner as usize, arc.holding, units * ((from - to) as i64 - (later - earlier) as i64));
        self.advance(item, to, from, units, to != from);
    }

    /// Moves units from an item's later lot to its earlier one, or back if they are negative.
    #[inline(always)]
    fn advance(&mut self, item: usize, earlier: usize, later: usize, units: i64, matters: bool) {
        if self.words > 1 {
            // Long rows are far apart in memory, so there a branch is cheaper than idle writes.
            if !matters {
                return;
            }
            let (first, last) = self.spans[item];
            self.spans[item] = (first.min((earlier / 64) as u16), last.max((later / 64) as u16));
        }
        self.gains[item * self.periods + earlier] += units;
        self.gains[item * self.periods + later] -= units;
        let touched = &mut self.touched[item * self.words..][..self.words];
        insert_if(touched, earlier, matters);
        insert_if(touched, later, matters);
        self.waiting[item / 64] |= u64::from(matters) << (item % 64);
    }

    /// A sum may wrap on the way. Its end is the difference of two costs, which fits.
    #[inline(always)]
    fn charge(&mut self, agent: usize, price: i64, amount: i64) {
        let change = &mut self.changes[agent];
        *change = Cost::from_units(change.units().wrapping_add(price.wrapping_mul(amount)));
    }
}
