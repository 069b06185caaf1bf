//! Which lots exist, and which open or close below an item when its own do.
//!
//! A start has a lot if it serves any demand at all, so quantities play no part here. An item has
//! demand where it has some from outside, and one lead time before each lot of a parent. Its lots
//! follow from that and its starts by [`Periods::covering`].
//!
//! The invariant is that `lots` holds every item's lots under the encoding as the sweep has left it.

use dmlulsp::{Encoding, Instance, Structure};

use super::periods::Periods;

pub(super) struct Item<const W: usize> {
    /// The periods after the first demand, whose bits can matter, and that first period alone.
    pub(super) choices: Periods<W>,
    first: Periods<W>,
    outside: Periods<W>,
    /// The ant's set bits among the choices, and the first period.
    pub(super) starts: Periods<W>,
    pub(super) lots: Periods<W>,
    lead_time: usize,
    owner: usize,
    setup: i64,
}

pub(super) struct Setups<'a, const W: usize> {
    structure: &'a Structure,
    pub(super) items: Vec<Item<W>>,
    /// A bit for each item whose demand the change at hand may have altered.
    waiting: Vec<u64>,
    /// The items whose lots the change at hand has altered, each with the lots that it had.
    undo: Vec<(usize, Periods<W>)>,
}

impl<'a, const W: usize> Setups<'a, W> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        let (structure, periods) = (instance.structure(), instance.structure().periods());
        let item = |item| {
            let (first, mut outside) = (structure.first_demand(item), Periods::NONE);
            for (period, &units) in structure.demand(item).iter().enumerate() {
                outside.flip_if(period, units > 0);
            }
            Item {
                choices: Periods::range(first + 1, periods),
                first: Periods::range(first, periods.min(first + 1)),
                outside,
                starts: Periods::NONE,
                lots: Periods::NONE,
                // An item with a longer lead time has no parent that is ever made.
                lead_time: structure.lead_time(item).min(periods - 1),
                owner: structure.owner(item),
                setup: instance.setup_cost(item).units(),
            }
        };
        let (items, waiting) = ((0..structure.items()).map(item), vec![0; structure.items().div_ceil(64)]);
        Setups { structure, items: items.collect(), waiting, undo: Vec::new() }
    }

    /// Finds all lots of an ant.
    #[inline(always)]
    pub(super) fn load(&mut self, ant: &Encoding) {
        for index in 0..self.items.len() {
            let demanded = self.demanded(index);
            let item = &mut self.items[index];
            item.starts = Periods::from_row(ant.row(index)) & item.choices | item.first;
            item.lots = item.starts & item.starts.covering(demanded);
        }
    }

    #[inline(always)]
    pub(super) fn has_outside_demand(&self, item: usize) -> bool {
        self.items[item].outside != Periods::NONE
    }

    /// The periods in which an item has demand.
    #[inline(always)]
    pub(super) fn demanded(&self, item: usize) -> Periods<W> {
        let mut made = Periods::NONE;
        for parent in self.structure.parents(item) {
            made = made | self.items[parent.item].lots;
        }
        made.earlier_by(self.items[item].lead_time) | self.items[item].outside
    }

    /// Gives an item other lots, and adds the cost of all setups that come and go to `changes`.
    ///
    /// If the item loses no lot, none closes below it, and costs can only rise. The work then stops
    /// at the first agent that is left with a loss.
    #[inline(always)]
    pub(super) fn change(&mut self, item: usize, lots: Periods<W>, changes: &mut [i64]) {
        self.undo.clear();
        let only_opens = self.items[item].lots & !lots == Periods::NONE;
        let (mut word, mut last) = (item / 64, item);
        let mut vetoed = self.replace(item, lots, changes, &mut last) > 0 && only_opens;
        while word <= last / 64 {
            let waiting = self.waiting[word];
            if waiting == 0 || vetoed {
                self.waiting[word] = 0;
                word += 1;
                continue;
            }
            self.waiting[word] = waiting & (waiting - 1);
            let item = 64 * word + waiting.trailing_zeros() as usize;
            let starts = self.items[item].starts;
            let lots = starts & starts.covering(self.demanded(item));
            if lots != self.items[item].lots {
                vetoed = (self.replace(item, lots, changes, &mut last) > 0) & only_opens;
            }
        }
    }

    /// Takes the last [`change`](Self::change) back.
    #[inline(always)]
    pub(super) fn undo(&mut self) {
        for &(item, lots) in &self.undo {
            self.items[item].lots = lots;
        }
    }

    /// Replaces one item's lots, and marks its components, of which `last` keeps the highest.
    /// Returns its owner's change of cost so far.
    #[inline(always)]
    fn replace(&mut self, index: usize, lots: Periods<W>, changes: &mut [i64], last: &mut usize) -> i64 {
        let item = &mut self.items[index];
        changes[item.owner] += item.setup * (lots.count() - item.lots.count());
        self.undo.push((index, std::mem::replace(&mut item.lots, lots)));
        for component in self.structure.components(index) {
            self.waiting[component.item / 64] |= 1 << (component.item % 64);
            *last = component.item.max(*last);
        }
        changes[item.owner]
    }
}
