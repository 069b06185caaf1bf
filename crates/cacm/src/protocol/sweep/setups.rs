//! Which lots below an item exist, kept by counting the demands that each one serves.
//!
//! A lot is set up if it serves any demand at all, so quantities play no part here.

use std::hint::select_unpredictable;
use std::ops::Range;

use dmlulsp::{Encoding, Instance};

use super::prices::Rows;

/// What inverting a bit does to its item: units go from one lot to another.
pub(super) struct Move {
    pub(super) item: usize,
    pub(super) units: i64,
    pub(super) from: usize,
    pub(super) to: usize,
    /// Whether the lot at `to` was empty, and whether the one at `from` will be.
    pub(super) opens: bool,
    pub(super) closes: bool,
}

struct Item {
    setup: i64,
    owner: usize,
    arcs: Range<usize>,
}

struct Arc {
    item: u32,
    /// The component's first cell, and that less its lead time, which may wrap.
    row: u32,
    due: u32,
}

pub(super) struct Setups<'a> {
    instance: &'a Instance,
    items: Vec<Item>,
    arcs: Vec<Arc>,
    /// By cell, the period of the lot that serves a demand there.
    pub(super) serving: Vec<u16>,
    /// Each demand from outside, as its item's first cell and its own.
    outside: Vec<(u32, u32)>,
    /// By cell, how many demands the lot serves: from outside, and from parents' lots.
    served: Vec<u32>,
    /// The lots that the move at hand opens, then those it closes, as item and period.
    lots: Vec<(u32, u32)>,
    /// By agent, how the move at hand changes its cost.
    changes: Vec<i64>,
}

impl<'a> Setups<'a> {
    pub(super) fn new(instance: &'a Instance) -> Setups<'a> {
        let structure = instance.structure();
        let (count, periods) = (structure.items(), structure.periods());
        let mut arcs = Vec::with_capacity(count);
        let item = |item| {
            let start = arcs.len();
            arcs.extend(structure.components(item).iter().map(|link| {
                let row = (link.item * periods) as u32;
                Arc {
                    item: link.item as u32,
                    row,
                    due: row.wrapping_sub(structure.lead_time(link.item) as u32),
                }
            }));
            Item {
                setup: instance.setup_cost(item).units(),
                owner: structure.owner(item),
                arcs: start..arcs.len(),
            }
        };
        let items = (0..count).map(item).collect();
        let outside = (0..count)
            .flat_map(|item| (0..periods).map(move |period| (item, period)))
            .filter(|&(item, period)| structure.demand(item)[period] > 0)
            .map(|(item, period)| ((item * periods) as u32, (item * periods + period) as u32))
            .collect();
        let (serving, served) = (vec![0; count * periods], vec![0; count * periods]);
        let changes = vec![0; structure.agents()];
        Setups { instance, items, arcs, serving, outside, served, lots: Vec::new(), changes }
    }

    /// Counts from scratch.
    pub(super) fn load(&mut self, encoding: &Encoding) {
        let structure = self.instance.structure();
        let periods = structure.periods();
        for (item, row) in self.serving.chunks_exact_mut(periods).enumerate() {
            find_serving(row, encoding.row(item), structure.first_demand(item) as u16);
        }
        self.served.fill(0);
        for &(row, cell) in &self.outside {
            self.served[row as usize + usize::from(self.serving[cell as usize])] += 1;
        }
        for (index, item) in self.items.iter().enumerate() {
            let first = structure.first_demand(index);
            if first == periods {
                continue;
            }
            let (own, below) = self.served.split_at_mut((index + 1) * periods);
            let own = &own[index * periods + first..];
            for arc in &self.arcs[item.arcs.clone()] {
                let served = &mut below[arc.row as usize - (index + 1) * periods..][..periods];
                let serving = &self.serving[arc.due.wrapping_add(first as u32) as usize..];
                for (&count, &lot) in own.iter().zip(serving) {
                    served[usize::from(lot)] += u32::from(count > 0);
                }
            }
        }
    }

    /// Puts a move to every agent that has a stake in it, and makes it if no cost rises.
    #[inline(never)]
    pub(super) fn offer(&mut self, step: &Move, rows: &Rows<'_>) -> bool {
        for (index, stake) in rows.stakes.iter().enumerate() {
            let row = rows.row(index);
            self.changes[stake.agent] = step.units.wrapping_mul(row[step.to].wrapping_sub(row[step.from]));
            if self.changes[stake.agent] > if step.closes { stake.saving } else { 0 } {
                return false;
            }
        }
        // Opening comes first, so that a lot below that serves both never closes.
        self.lots.clear();
        let mut next = 0;
        if step.opens {
            self.lots.push((step.item as u32, step.to as u32));
        }
        while let Some(&lot) = self.lots.get(next) {
            let Item { setup, owner, .. } = self.items[lot.0 as usize];
            self.changes[owner] += setup;
            if !step.closes && self.changes[owner] > 0 {
                self.undo(0..next, -1);
                return false;
            }
            self.spread(lot, 1);
            next += 1;
        }
        let opened = next;
        if step.closes {
            self.lots.push((step.item as u32, step.from as u32));
        }
        while let Some(&lot) = self.lots.get(next) {
            let Item { setup, owner, .. } = self.items[lot.0 as usize];
            self.changes[owner] -= setup;
            self.spread(lot, -1);
            next += 1;
        }
        let accepted = rows.stakes.iter().all(|stake| self.changes[stake.agent] <= 0);
        if !accepted {
            self.undo(opened..next, 1);
            self.undo(0..opened, -1);
        }
        accepted
    }

    /// Adds or takes away a lot's demands, and lists the lots that open or close by it.
    #[inline(always)]
    fn spread(&mut self, (item, period): (u32, u32), step: i32) {
        for arc in &self.arcs[self.items[item as usize].arcs.clone()] {
            let lot = u32::from(self.serving[arc.due.wrapping_add(period) as usize]);
            let served = &mut self.served[(arc.row + lot) as usize];
            *served = served.wrapping_add_signed(step);
            if *served == u32::from(step > 0) {
                self.lots.push((arc.item, lot));
            }
        }
    }

    #[inline(always)]
    fn undo(&mut self, lots: Range<usize>, step: i32) {
        for &(item, period) in &self.lots[lots] {
            for arc in &self.arcs[self.items[item as usize].arcs.clone()] {
                let lot = u32::from(self.serving[arc.due.wrapping_add(period) as usize]);
                let served = &mut self.served[(arc.row + lot) as usize];
                *served = served.wrapping_add_signed(step);
            }
        }
    }
}

/// For each period, the last set bit at or before it, where bit `first` is the first that counts.
fn find_serving(row: &mut [u16], words: &[u64], first: u16) {
    let (mut lot, mut period) = (first, 0);
    for (row, word) in row.chunks_mut(64).zip(words) {
        let mut word = word & u64::MAX.unbounded_shl(u32::from(first.saturating_sub(period)));
        for serving in row {
            lot = select_unpredictable(word & 1 == 1, period, lot);
            *serving = lot;
            (word, period) = (word >> 1, period + 1);
        }
    }
}
