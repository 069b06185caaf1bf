//! Moves of units between two periods, and the tables from which a trial prices them.

use std::ops::Range;

use super::bits::{bit_of, word_of};
use crate::{Cost, Instance};

/// Units of an item that go from one period to another. Negative units go the other way.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Move {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) units: i64,
}

impl Move {
    /// How an item's stock changes, summed over all periods, if this is a move of its lots.
    #[inline(always)]
    pub(super) fn more_stock(self) -> i64 {
        self.units.wrapping_mul(self.from as i64 - self.to as i64)
    }

    /// The move of a component's demand that follows from this move of its parent's lots.
    #[inline(always)]
    pub(super) fn demand_for(self, arc: &Arc) -> Move {
        Move {
            from: self.from - arc.lead_time,
            to: self.to - arc.lead_time,
            units: self.units * arc.quantity,
        }
    }

    /// The move of an item's lots that serves this move of its demand, and how its stock changes.
    #[inline(always)]
    pub(super) fn served(self, item: &Item, words: usize, bits: &[u64]) -> (Move, i64) {
        let (from, to) = (item.wait(words, bits, self.from), item.wait(words, bits, self.to));
        let stock = self.units.wrapping_mul(to as i64 - from as i64);
        (Move { from: self.from - from, to: self.to - to, units: self.units }, stock)
    }
}

/// The bill of materials with its costs, in two flat tables.
#[derive(Clone, Debug)]
pub(super) struct Bom {
    pub(super) periods: usize,
    /// Each item, with the arcs to its components.
    pub(super) items: Vec<(Item, Range<u32>)>,
    pub(super) arcs: Vec<Arc>,
}

/// All that a move needs to know of an item.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    number: u32,
    owner: u32,
    setup: i64,
    holding: i64,
    pub(super) first_demand: usize,
    /// That period's bit in its word.
    first_bit: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Arc {
    pub(super) component: Item,
    quantity: i64,
    lead_time: usize,
}

impl Item {
    #[inline(always)]
    pub(super) fn number(&self) -> usize {
        self.number as usize
    }

    #[inline(always)]
    pub(super) fn owner(&self) -> usize {
        self.owner as usize
    }

    /// How many periods a demand waits in stock under an encoding's bits: the distance back to the
    /// last start at or before its period, which must not lie before the first demand.
    #[inline(always)]
    pub(super) fn wait(&self, words: usize, bits: &[u64], period: usize) -> usize {
        if words == 1 {
            return ((bits[self.number()] | self.first_bit) << (63 - period % 64)).leading_zeros() as usize;
        }
        let mut last = period;
        loop {
            let word = bits[word_of(words, self.number(), last)] << (63 - last % 64);
            if word != 0 || last / 64 == self.first_demand / 64 {
                return (period - last + word.leading_zeros() as usize).min(period - self.first_demand);
            }
            last -= last % 64 + 1;
        }
    }

    /// Adds the cost of more stock and more setups to the owner's change.
    ///
    /// A sum may wrap on the way. Its end is the difference of two costs, which fits.
    #[inline(always)]
    pub(super) fn charge(&self, changes: &mut [Cost], stock: i64, setups: i64) {
        let more = self.holding.wrapping_mul(stock).wrapping_add(self.setup.wrapping_mul(setups));
        let change = &mut changes[self.owner()];
        *change = Cost::from_units(change.units().wrapping_add(more));
    }
}

impl Bom {
    pub(super) fn new(instance: &Instance) -> Bom {
        let structure = instance.structure();
        let item = |item| Item {
            number: item as u32,
            owner: structure.owner(item) as u32,
            setup: instance.setup_cost(item).units(),
            holding: instance.holding_cost(item).units(),
            first_demand: structure.first_demand(item),
            first_bit: bit_of(structure.first_demand(item)),
        };
        let mut arcs = Vec::with_capacity(structure.items());
        let with_arcs = |parent| {
            let start = arcs.len();
            arcs.extend(structure.components(parent).iter().map(|link| Arc {
                component: item(link.item),
                quantity: link.quantity,
                lead_time: structure.lead_time(link.item),
            }));
            (item(parent), start as u32..arcs.len() as u32)
        };
        let items = (0..structure.items()).map(with_arcs).collect();
        Bom { periods: structure.periods(), items, arcs }
    }

    /// The arcs to an item's components.
    #[inline(always)]
    pub(super) fn arcs_of(&self, item: usize) -> &[Arc] {
        let Range { start, end } = self.items[item].1;
        &self.arcs[start as usize..end as usize]
    }

    /// The item of a bit that a caller has named.
    #[inline(always)]
    pub(super) fn item_of(&self, item: usize, period: usize) -> &Item {
        assert!(item < self.items.len() && period < self.periods, "no such item or period");
        &self.items[item].0
    }
}
