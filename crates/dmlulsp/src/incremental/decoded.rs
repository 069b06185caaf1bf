//! An encoding with all that follows from it and the structure.

use std::hint::select_unpredictable;

use super::bits::{below_lowest, bit_of, members, word_of};
use super::moves::{Item, Move};
use crate::{Encoding, Structure};

/// An encoding with its lots and demands, which a mediator may see. In the paper's model they follow from
/// public data. On a plant, a lot that is made earlier than its bit asks shows that a resource is full.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    periods: usize,
    pub(super) encoding: Encoding,
    demand: Vec<i64>,
    pub(super) lots: Vec<i64>,
    demanded: Encoding,
    setups: Encoding,
}

impl Decoded {
    pub(crate) fn empty(structure: &Structure) -> Decoded {
        let (periods, none) = (structure.periods(), Encoding::zeros(structure));
        let cells = vec![0; structure.items() * periods];
        let (encoding, demanded) = (none.clone(), none.clone());
        Decoded { periods, encoding, demand: cells.clone(), lots: cells, demanded, setups: none }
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

    /// Takes an item's bits from an encoding, with the demands and lots that a plant's decoder has found.
    pub(crate) fn set_item(&mut self, item: usize, encoding: &Encoding, demand: &[i64], lots: &[i64]) {
        self.encoding.copy_row(encoding, item);
        let tables =
            [(&mut self.demand, &mut self.demanded, demand), (&mut self.lots, &mut self.setups, lots)];
        for (cells, bits, row) in tables {
            cells[item * self.periods..][..self.periods].copy_from_slice(row);
            let words = &mut bits.words_mut()[item * self.periods.div_ceil(64)..];
            for (word, cells) in words.iter_mut().zip(row.chunks(64)) {
                *word = cells.iter().rev().fold(0, |word, &cell| 2 * word + u64::from(cell > 0));
            }
        }
    }

    /// An item's units in stock, summed over the periods, and its number of lots.
    pub(super) fn held_and_setups(&self, item: usize) -> (i64, i64) {
        let (mut stock, mut held, mut setups) = (0, 0, 0);
        for (lot, demand) in self.lots(item).iter().zip(self.demands(item)) {
            stock += lot - demand;
            (held, setups) = (held + stock, setups + i64::from(*lot > 0));
        }
        (held, setups)
    }

    /// The periods whose demand changes lots if a bit is inverted: those from the bit up to the next
    /// set bit. Bit 0 of the result stands for the bit's own period. Rows must have one word.
    #[inline(always)]
    pub(super) fn moved_by(&self, item: &Item, number: usize, period: usize) -> u64 {
        let from_period = |set: &Encoding| set.words()[number] >> period;
        let due = from_period(&self.demanded) & below_lowest(from_period(&self.encoding) & !1);
        select_unpredictable(period > item.first_demand, due, 0)
    }

    /// The move of a bit for which [`moved_by`](Self::moved_by) gave `due`, which is not 0.
    /// Its units are above 0.
    #[inline(always)]
    pub(super) fn move_of(&self, item: &Item, number: usize, period: usize, due: u64) -> Move {
        let (cell, bits) = (number * self.periods + period, self.encoding.words());
        let (is_set, earlier) =
            (bits[number] >> period & 1 == 1, period - 1 - item.wait(1, bits, period - 1));
        // A set bit moves its lot. Most others move one or two demands, which are added without a branch.
        let rest = select_unpredictable(is_set, 0, due & (due - 1));
        let demand = |due: u64| self.demand[cell + due.trailing_zeros() as usize % 64];
        let mut units = demand(due) + select_unpredictable(rest != 0, demand(rest), 0);
        members(rest & rest.wrapping_sub(1)).for_each(|offset| units += self.demand[cell + offset]);
        Move {
            from: select_unpredictable(is_set, period, earlier),
            to: select_unpredictable(is_set, earlier, period),
            units: select_unpredictable(is_set, self.lots[cell], units),
        }
    }

    /// Inverts a bit but no lot, and returns the move that it asks for, if any. Rows have any length.
    #[inline(always)]
    pub(super) fn invert(&mut self, words: usize, item: &Item, period: usize) -> Option<Move> {
        let (number, bit, bits) = (item.number(), bit_of(period), self.encoding.words_mut());
        let own_word = word_of(words, number, period);
        let was_set = bits[own_word] & bit != 0;
        bits[own_word] ^= bit;
        let mut from = select_unpredictable(period > item.first_demand, bit.wrapping_neg(), 0);
        let (mut units, mut after) = (0, bit.wrapping_neg() ^ bit);
        for word in own_word - number * words..words {
            let next = bits[number * words + word] & after;
            for due in members(self.demanded.words()[number * words + word] & from & below_lowest(next)) {
                units += self.demand[number * self.periods + 64 * word + due];
            }
            if next != 0 || from == 0 {
                break;
            }
            (from, after) = (!0, !0);
        }
        if units == 0 {
            return None;
        }
        let earlier = period - 1 - item.wait(words, bits, period - 1);
        Some(Move { from: period, to: earlier, units: select_unpredictable(was_set, units, -units) })
    }

    /// Decodes an item whose parents are decoded. Returns its units held and its number of setups.
    pub(super) fn decode_item(&mut self, structure: &Structure, item: usize) -> (i64, i64) {
        let periods = self.periods;
        let (above, lots) = self.lots.split_at_mut(item * periods);
        let demand = &mut self.demand[item * periods..][..periods];
        demand.copy_from_slice(structure.demand(item));
        structure.add_parents_demand(item, demand, |parent| &above[parent * periods..][..periods]);
        let (mut stock, mut held, mut count) = (0, 0, 0);
        let words = demand.chunks(64).zip(lots[..periods].chunks_mut(64));
        for (index, (demand, lots)) in words.enumerate().rev() {
            let (mut demanded, mut setups) = (0, 0);
            let mut starts =
                (self.encoding.row(item)[index] | first_bit(structure, item, index)) << (64 - demand.len());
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

    /// Whether the lots, which were decoded from other bits, also follow from the present ones: each
    /// lot keeps its start, and no other start has demand before the next.
    pub(super) fn keeps_lots(&self, structure: &Structure) -> bool {
        let words = self.periods.div_ceil(64);
        let (mut item, mut index, mut carry) = (0, 0, false);
        let mut rows = self.encoding.words().iter().zip(self.setups.words()).zip(self.demanded.words());
        rows.all(|((&bits, &setups), &demanded)| {
            // The addition carries from each start without a lot through the clear bits that follow it.
            let starts = bits | first_bit(structure, item, index);
            let idle = starts & !setups;
            let (sum, overflows) = (!starts).carrying_add(idle << 1, carry);
            (item, index, carry) = if index + 1 == words {
                (item + 1, 0, false)
            } else {
                (item, index + 1, overflows | (idle >> 63 == 1))
            };
            setups & !starts | (idle | !starts & !sum) & demanded == 0
        })
    }

    #[inline(always)]
    pub(super) fn cells_mut(&mut self, words: usize) -> CellsMut<'_> {
        CellsMut {
            periods: self.periods,
            words,
            bits: self.encoding.words(),
            lots: (&mut self.lots, self.setups.words_mut()),
            demand: (&mut self.demand, self.demanded.words_mut()),
        }
    }
}

/// The bit of an item's first demand, if that lies in the word with this index.
#[inline(always)]
fn first_bit(structure: &Structure, item: usize, index: usize) -> u64 {
    let first = structure.first_demand(item);
    u64::from((first / 64 == index) & (first < structure.periods())) << (first % 64)
}

/// The encoding, and the lots and the demands, each with the bits that say which are above 0.
pub(super) struct CellsMut<'a> {
    periods: usize,
    words: usize,
    pub(super) bits: &'a [u64],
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
    let (row, mut toggled) = (&mut cells[item * periods..][..periods], 0);
    for (period, more) in [(moved.to, moved.units), (moved.from, -moved.units)] {
        toggled ^= u64::from((row[period] == 0) != (row[period].wrapping_add(more) == 0)) << (period % 64);
        row[period] = row[period].wrapping_add(more);
        if words > 1 {
            bits[word_of(words, item, period)] ^= std::mem::take(&mut toggled);
        }
    }
    if words == 1 {
        bits[item] ^= toggled;
    }
}
