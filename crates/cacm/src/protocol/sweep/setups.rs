//! Which lots exist, and which open or close below an item when its own do.
//!
//! A start has a lot if it serves any demand at all, so quantities play no part here. An item has
//! demand where it has some from outside, and one lead time before each lot of a parent. Its lots
//! follow from that and its starts by [`Periods::covering`].
//!
//! Up to 64 periods, a change works out the whole set of lots of each item that it reaches, which is
//! one word. On a longer horizon that would make a sweep quadratic in the periods, so there a change
//! follows each lot that opens or closes by itself.
//!
//! The invariant is that `lots` holds every item's lots under the encoding as the sweep has left it.

use std::ops::Range;

use dmlulsp::{Encoding, Instance, Structure};

use super::periods::Periods;

/// If no more items lie below one, a change visits them all, which is cheaper than finding out which
/// of them it reaches.
const FEW: usize = 8;

/// What inverting a bit does to its item: units go from one lot to another.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) units: i64,
    pub(super) from: usize,
    pub(super) to: usize,
    /// Whether the lot at `to` was empty, and whether the one at `from` will be.
    pub(super) opens: bool,
    pub(super) closes: bool,
}

pub(super) struct Item<const W: usize> {
    /// The periods after the first demand, whose bits can matter, and that first period alone.
    pub(super) choices: Periods<W>,
    first: Periods<W>,
    outside: Periods<W>,
    /// The ant's set bits among the choices, and the first period.
    pub(super) starts: Periods<W>,
    pub(super) lots: Periods<W>,
    /// The item that this one goes into, if there is exactly one.
    only_parent: Option<u32>,
    /// Where all items below this one stand in `below`, if they are [few](FEW).
    below: Option<Range<u32>>,
    lead_time: usize,
    owner: usize,
    setup: i64,
}

pub(super) struct Setups<'a, const W: usize> {
    structure: &'a Structure,
    pub(super) items: Vec<Item<W>>,
    /// Lists of items, each in rising order.
    below: Vec<usize>,
    /// A bit for each item whose demand the change at hand may have altered.
    waiting: Vec<u64>,
    /// The items whose lots the change at hand has altered, each with the lots that it had.
    undo: Vec<(usize, Periods<W>)>,
    /// On a long horizon, the lots that it has opened or closed instead, each as item and period.
    flipped: Vec<(usize, usize)>,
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
                only_parent: match structure.parents(item) {
                    [parent] => Some(parent.item as u32),
                    _ => None,
                },
                below: None,
                // An item with a longer lead time has no parent that is ever made.
                lead_time: structure.lead_time(item).min(periods - 1),
                owner: structure.owner(item),
                setup: instance.setup_cost(item).units(),
            }
        };
        let (items, waiting) = ((0..structure.items()).map(item), vec![0; structure.items().div_ceil(64)]);
        let (below, undo, flipped) = Default::default();
        let mut setups = Setups { structure, items: items.collect(), below, waiting, undo, flipped };
        let mut list = Vec::new();
        for item in (0..structure.items()).rev() {
            setups.items[item].below = setups.list_below(item, &mut list);
        }
        setups
    }

    /// Lists the items below one from its components' lists, unless they are too many.
    fn list_below(&mut self, item: usize, list: &mut Vec<usize>) -> Option<Range<u32>> {
        list.clear();
        for component in self.structure.components(item) {
            let Range { start, end } = self.items[component.item].below.clone()?;
            list.push(component.item);
            list.extend(&self.below[start as usize..end as usize]);
        }
        list.sort_unstable();
        list.dedup();
        let start = self.below.len() as u32;
        (list.len() <= FEW).then(|| {
            self.below.append(list);
            start..self.below.len() as u32
        })
    }

    /// Finds all lots of an ant.
    #[inline(always)]
    pub(super) fn load(&mut self, ant: &Encoding) {
        for index in 0..self.items.len() {
            let item = &mut self.items[index];
            item.starts = Periods::from_row(ant.row(index)) & item.choices | item.first;
            self.items[index].lots = self.lots_now(index);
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
        if let Some(parent) = self.items[item].only_parent {
            made = self.items[parent as usize].lots;
        } else {
            for parent in self.structure.parents(item) {
                made = made | self.items[parent.item].lots;
            }
        }
        made.earlier_by(self.items[item].lead_time) | self.items[item].outside
    }

    /// Makes a move of an item, and adds the cost of the setups that come and go to `changes`.
    /// It may stop early once some agent is certain to lose.
    #[inline(always)]
    pub(super) fn change(&mut self, item: usize, moved: Move, changes: &mut [i64]) {
        if W > 1 {
            return self.change_lot_by_lot(item, moved, changes);
        }
        let mut lots = self.items[item].lots;
        lots.flip_if(moved.to, moved.opens);
        lots.flip_if(moved.from, moved.closes);
        self.undo.clear();
        let Some(below) = self.items[item].below.clone() else { return self.follow(item, lots, changes) };
        self.replace(item, lots, changes);
        for index in below {
            let item = self.below[index as usize];
            self.replace(item, self.lots_now(item), changes);
        }
    }

    /// Takes the last [`change`](Self::change) back.
    #[inline(always)]
    pub(super) fn undo(&mut self) {
        if W > 1 {
            self.flipped.iter().for_each(|&(item, period)| self.items[item].lots.flip_if(period, true));
        } else {
            self.undo.iter().for_each(|&(item, lots)| self.items[item].lots = lots);
        }
    }

    /// Opening comes first, so that no lot closes which the new one still draws on.
    fn change_lot_by_lot(&mut self, item: usize, moved: Move, changes: &mut [i64]) {
        self.flipped.clear();
        if moved.opens {
            self.spread::<true>(item, moved.to, changes);
        }
        if moved.closes {
            self.spread::<false>(item, moved.from, changes);
        }
    }

    /// Opens a lot, and each empty one that it draws on. Or closes one, and each that served it alone.
    #[inline(always)]
    fn spread<const OPENS: bool>(&mut self, item: usize, period: usize, changes: &mut [i64]) {
        let mut next = self.flipped.len();
        self.flip::<OPENS>(item, period, changes);
        while let Some(&(parent, period)) = self.flipped.get(next) {
            next += 1;
            for component in self.structure.components(parent) {
                let Item { starts, lots, lead_time, .. } = &self.items[component.item];
                let start = starts.last_before(period - lead_time + 1);
                if lots.contains(start) != OPENS && (OPENS || !self.serves_demand(component.item, start)) {
                    self.flip::<OPENS>(component.item, start, changes);
                }
            }
        }
    }

    #[inline(always)]
    fn flip<const OPENS: bool>(&mut self, index: usize, period: usize, changes: &mut [i64]) {
        let item = &mut self.items[index];
        item.lots.flip_if(period, true);
        changes[item.owner] += if OPENS { item.setup } else { -item.setup };
        self.flipped.push((index, period));
    }

    /// Whether an item has any demand from one of its starts up to the next.
    #[inline(always)]
    fn serves_demand(&self, item: usize, start: usize) -> bool {
        let Item { starts, outside, lead_time, .. } = &self.items[item];
        let end = starts.first_after(start);
        let mut parents = self.structure.parents(item).iter();
        outside.any_within(start..end)
            || parents
                .any(|parent| self.items[parent.item].lots.any_within(start + lead_time..end + lead_time))
    }

    /// A change that visits only the components of items whose lots it has altered, parents first.
    ///
    /// If the first item loses no lot, none closes below it, and costs can only rise. The work then
    /// stops at the first agent that is left with a loss.
    #[inline(always)]
    fn follow(&mut self, mut item: usize, mut lots: Periods<W>, changes: &mut [i64]) {
        let only_opens = self.items[item].lots & !lots == Periods::NONE;
        let (mut word, mut last) = (item / 64, item);
        loop {
            if lots != self.items[item].lots {
                if self.replace(item, lots, changes) > 0 && only_opens {
                    return self.waiting[word..=last / 64].fill(0);
                }
                for component in self.structure.components(item) {
                    self.waiting[component.item / 64] |= 1 << (component.item % 64);
                    last = last.max(component.item);
                }
            }
            if item == last {
                return;
            }
            while self.waiting[word] == 0 {
                word += 1;
            }
            item = 64 * word + self.waiting[word].trailing_zeros() as usize;
            self.waiting[word] &= self.waiting[word] - 1;
            lots = self.lots_now(item);
        }
    }

    /// The lots that follow from an item's starts and its parents' lots.
    #[inline(always)]
    fn lots_now(&self, item: usize) -> Periods<W> {
        let starts = self.items[item].starts;
        starts & starts.covering(self.demanded(item))
    }

    /// Replaces one item's lots, and returns its owner's change of cost so far.
    #[inline(always)]
    fn replace(&mut self, index: usize, lots: Periods<W>, changes: &mut [i64]) -> i64 {
        let item = &mut self.items[index];
        changes[item.owner] += item.setup * (lots.count() - item.lots.count());
        self.undo.push((index, std::mem::replace(&mut item.lots, lots)));
        changes[item.owner]
    }
}
