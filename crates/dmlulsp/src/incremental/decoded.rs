//! An encoding with all that follows from it and the structure.

use super::bits::members;
use crate::{Encoding, Structure};

/// An encoding with its lots and demands. They follow from public data, so a mediator may see them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub(super) periods: usize,
    pub(super) encoding: Encoding,
    pub(super) demand: Vec<i64>,
    pub(super) lots: Vec<i64>,
    demanded: Encoding,
    setups: Encoding,
}

impl Decoded {
    pub(super) fn empty(structure: &Structure) -> Decoded {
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

    /// Decodes an item whose parents are decoded. Returns its units held and its number of setups.
    pub(super) fn decode_item(&mut self, structure: &Structure, item: usize, starts: &[u64]) -> (i64, i64) {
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
        let words = demand.chunks(64).zip(lots[..periods].chunks_mut(64)).zip(starts);
        for (index, ((demand, lots), &starts)) in words.enumerate().rev() {
            let (mut demanded, mut setups) = (0, 0);
            let mut starts = starts << (64 - demand.len());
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
                members(set.row(item)[index] ^ word).for_each(|bit| set.flip(item, 64 * index + bit));
            }
        }
        (held, count)
    }

    /// Whether an item's lots stay as they are under other starts: each lot keeps its start, and
    /// no other start has demand before the next.
    pub(super) fn keeps_lots(&self, item: usize, starts: &[u64]) -> bool {
        let mut carry = 0;
        let mut words = starts.iter().zip(self.setups.row(item)).zip(self.demanded.row(item));
        words.all(|((&starts, &setups), &demanded)| {
            // The addition carries from each idle start through the clear bits that follow it.
            let idle = starts & !setups;
            let sum = u128::from(!starts) + (u128::from(idle) << 1) + carry;
            carry = sum >> 64;
            setups & !starts == 0 && (idle | !starts & !(sum as u64)) & demanded == 0
        })
    }

    /// Changes one lot, and its components' demands with it.
    #[inline]
    pub(super) fn add_to_lot(&mut self, structure: &Structure, item: usize, period: usize, more: i64) {
        let lot = &mut self.lots[item * self.periods + period];
        *lot += more;
        self.setups.set(item, period, *lot > 0);
        for link in structure.components(item) {
            let due = period - structure.lead_time(link.item);
            let demand = &mut self.demand[link.item * self.periods + due];
            *demand += link.quantity * more;
            self.demanded.set(link.item, due, *demand > 0);
        }
    }
}
