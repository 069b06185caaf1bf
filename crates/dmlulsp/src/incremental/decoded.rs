//! An encoding with all that follows from it and the structure.

use std::hint::select_unpredictable;

use super::bits::{below_lowest, bit_of, members, word_of};
use super::moves::Move;
use crate::{Encoding, Structure};

/// An encoding with its lots and demands. They follow from public data, so a mediator may see them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    periods: usize,
    pub(super) encoding: Encoding,
    /// The bits that can matter, which are those after an item's first demand.
    pub(super) choices: Encoding,
    demand: Vec<i64>,
    pub(super) lots: Vec<i64>,
    demanded: Encoding,
    setups: Encoding,
}

impl Decoded {
    pub(super) fn empty(structure: &Structure) -> Decoded {
        let (periods, none) = (structure.periods(), Encoding::zeros(structure));
        let cells = vec![0; structure.items() * periods];
        let (encoding, demanded) = (none.clone(), none.clone());
        let choices = Encoding::from_periods(structure, |item| structure.first_demand(item) + 1);
        Decoded { periods, encoding, choices, demand: cells.clone(), lots: cells, demanded, setups: none }
    }

    /// The encoding.
    #[inline]
    pub fn encoding(&self) -> &Encoding {
        &self.encoding
    }

    /// An item's lot in one period.
    #[inline]
    pub fn lot(&self, item: usize, period: usize) -> i64 {
        self.lots[item * self.periods + period]
    }

    /// An item's demand in one period, from outside and from its parents' lots.
    #[inline]
    pub fn demand(&self, item: usize, period: usize) -> i64 {
        self.demand[item * self.periods + period]
    }

    /// An item's lot in each period.
    #[inline]
    pub fn lots(&self, item: usize) -> &[i64] {
        &self.lots[item * self.periods..][..self.periods]
    }

    /// An item's demand in each period.
    #[inline]
    pub fn demands(&self, item: usize) -> &[i64] {
        &self.demand[item * self.periods..][..self.periods]
    }

    /// A bit for each lot above 0.
    #[inline]
    pub fn setups(&self) -> &Encoding {
        &self.setups
    }

    /// A bit for each demand above 0.
    #[inline]
    pub fn demanded(&self) -> &Encoding {
        &self.demanded
    }

    /// The periods whose demand changes lots if a bit is inverted: those from the bit up to the next
    /// set bit. Bit 0 of the result stands for the bit's own period. Rows must have one word.
    #[inline(always)]
    pub(super) fn moved_by(&self, item: usize, period: usize) -> u64 {
        let from_period = |set: &Encoding| set.words()[item] >> period;
        let is_choice = (from_period(&self.choices) & 1).wrapping_neg();
        from_period(&self.demanded) & below_lowest(from_period(&self.encoding) & !1) & is_choice
    }

    /// The units of the move of a bit for which [`moved_by`](Self::moved_by) gave `due`, which is not 0.
    #[inline(always)]
    pub(super) fn units_moved(&self, item: usize, period: usize, due: u64) -> i64 {
        let (cell, is_set) = (item * self.periods + period, self.encoding.words()[item] >> period & 1 == 1);
        // A set bit moves its lot. Most others move one or two demands, which are added without a branch.
        let rest = select_unpredictable(is_set, 0, due & (due - 1));
        let demand = |due: u64| self.demand[cell + due.trailing_zeros() as usize % 64];
        let mut units = demand(due) + demand(rest) * i64::from(rest != 0);
        members(rest & rest.wrapping_sub(1)).for_each(|offset| units += self.demand[cell + offset]);
        select_unpredictable(is_set, self.lots[cell], -units)
    }

    /// The units that inverting a bit moves to the lot before it, for rows of any length.
    /// They are negative if the bit is clear, since the lot before then loses them.
    #[inline(always)]
    pub(super) fn units_moved_by(&self, words: usize, item: usize, period: usize) -> i64 {
        let (first_word, bit) = (word_of(words, item, period), bit_of(period));
        let mut from = (self.choices.words()[first_word] & bit).wrapping_neg();
        let (mut units, mut after) = (0, bit.wrapping_neg() ^ bit);
        for word in first_word - item * words..words {
            let next = self.encoding.words()[item * words + word] & after;
            for due in members(self.demanded.words()[item * words + word] & from & below_lowest(next)) {
                units += self.demand[item * self.periods + 64 * word + due];
            }
            if next != 0 || from == 0 {
                break;
            }
            (from, after) = (!0, !0);
        }
        select_unpredictable(self.encoding.words()[first_word] & bit != 0, units, -units)
    }

    /// Decodes an item whose parents are decoded. Returns its units held and its number of setups.
    pub(super) fn decode_item(&mut self, structure: &Structure, item: usize) -> (i64, i64) {
        let periods = self.periods;
        let (above, lots) = self.lots.split_at_mut(item * periods);
        let demand = &mut self.demand[item * periods..][..periods];
        demand.copy_from_slice(structure.demand(item));
        for parent in structure.parents(item) {
            let made = &above[parent.item * periods..][..periods][structure.lead_time(item).min(periods)..];
            let cells = demand.iter_mut().zip(made);
            // SSE2 adds 64-bit numbers two at a time, but cannot multiply them.
            match parent.quantity {
                1 => cells.for_each(|(demand, lot)| *demand += lot),
                quantity => cells.for_each(|(demand, lot)| *demand += quantity * lot),
            }
        }
        let (mut stock, mut held, mut count) = (0, 0, 0);
        let words = demand.chunks(64).zip(lots[..periods].chunks_mut(64));
        for (index, (demand, lots)) in words.enumerate().rev() {
            let (mut demanded, mut setups) = (0, 0);
            let mut starts = starts(structure, &self.encoding, item, index) << (64 - demand.len());
            for (&demand, lot) in demand.iter().zip(lots).rev() {
                stock += demand;
                *lot = stock & (starts as i64 >> 63);
                stock -= *lot;
                held += stock;
                starts <<= 1;
                demanded = 2 * demanded + u64::from(demand != 0);
                setups = 2 * setups + u64::from(*lot != 0);
            }
            count += i64::from(setups.count_ones());
            for (set, word) in [(&mut self.demanded, demanded), (&mut self.setups, setups)] {
                set.words_mut()[item * periods.div_ceil(64) + index] = word;
            }
        }
        (held, count)
    }

    /// Whether an item's lots, which were decoded from other bits, also follow from the present ones:
    /// each lot keeps its start, and no other start has demand before the next.
    pub(super) fn keeps_lots(&self, structure: &Structure, item: usize) -> bool {
        let mut carry = 0;
        let mut words = self.setups.row(item).iter().zip(self.demanded.row(item)).enumerate();
        words.all(|(index, (&setups, &demanded))| {
            // The addition carries from each start without a lot through the clear bits that follow it.
            let starts = starts(structure, &self.encoding, item, index);
            let idle = starts & !setups;
            let sum = u128::from(!starts) + (u128::from(idle) << 1) + carry;
            carry = sum >> 64;
            setups & !starts == 0 && (idle | !starts & !(sum as u64)) & demanded == 0
        })
    }

    #[inline(always)]
    pub(super) fn cells_mut(&mut self, words: usize) -> CellsMut<'_> {
        CellsMut {
            periods: self.periods,
            words,
            lots: (&mut self.lots, self.setups.words_mut()),
            demand: (&mut self.demand, self.demanded.words_mut()),
        }
    }
}

/// One word of an item's bits, with that of its first demand set.
#[inline(always)]
fn starts(structure: &Structure, encoding: &Encoding, item: usize, index: usize) -> u64 {
    let first = structure.first_demand(item);
    encoding.row(item)[index] | u64::from(first / 64 == index && first < structure.periods()) << (first % 64)
}

/// The lots and the demands, each with the bits that say which are above 0.
pub(super) struct CellsMut<'a> {
    periods: usize,
    words: usize,
    lots: (&'a mut [i64], &'a mut [u64]),
    demand: (&'a mut [i64], &'a mut [u64]),
}

impl CellsMut<'_> {
    #[inline(always)]
    pub(super) fn move_lots(&mut self, item: usize, moved: Move) {
        apply(self.periods, self.words, &mut self.lots, item, moved);
    }

    #[inline(always)]
    pub(super) fn move_demand(&mut self, item: usize, moved: Move) {
        apply(self.periods, self.words, &mut self.demand, item, moved);
    }
}

#[inline(always)]
fn apply(
    periods: usize,
    words: usize,
    (cells, bits): &mut (&mut [i64], &mut [u64]),
    item: usize,
    moved: Move,
) {
    for (period, more) in [(moved.earlier, moved.units), (moved.later, -moved.units)] {
        let (cell, word) = (&mut cells[item * periods + period], &mut bits[word_of(words, item, period)]);
        *word ^= u64::from((*cell == 0) != (*cell + more == 0)) << (period % 64);
        *cell += more;
    }
}
