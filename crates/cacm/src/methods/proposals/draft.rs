//! A change in the making: new lots for some items, carried down to their components.

use std::ops::Range;

use dmlulsp::{Decoded, Structure};

use super::lots::{Cutter, Effect, Rule, next_after, setup_before};
use super::stock::parts;

/// What an item whose lots only move counts for when stock is shared, where a setup counts 1.
const MOVED: f64 = 0.01;

/// The span of an item whose demand has not changed.
const UNCHANGED: (usize, usize) = (usize::MAX, 0);

/// What a change does to one agent's items. It follows from public data.
#[derive(Clone, Copy, Default)]
pub(crate) struct Impact {
    pub(crate) setups: i64,
    /// The change of the stock that the agent holds, in parts and periods.
    pub(crate) stock: f64,
    /// How many of the agent's items get other lots.
    pub(crate) items: usize,
}

impl Impact {
    /// The agent's weight when something is shared out in proportion to the changed setups.
    pub(crate) fn weight(&self) -> f64 {
        self.setups.abs() as f64 + MOVED * self.items as f64
    }
}

pub(crate) struct Draft<'a> {
    structure: &'a Structure,
    parts: Vec<f64>,
    cutter: Cutter,
    /// For each item and period, the demand that the change adds. It is 0 once the item is entered.
    extra: Vec<i64>,
    /// For each item, the first and last period with extra demand.
    spans: Vec<(usize, usize)>,
    /// A bit for each item with extra demand.
    waiting: Vec<u64>,
    flips: Vec<(usize, usize)>,
    impacts: Vec<Impact>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(structure: &'a Structure) -> Draft<'a> {
        let (items, periods) = (structure.items(), structure.periods());
        Draft {
            structure,
            parts: parts(structure),
            cutter: Cutter::new(periods),
            extra: vec![0; items * periods],
            spans: vec![UNCHANGED; items],
            waiting: vec![0; items.div_ceil(64)],
            flips: Vec::new(),
            impacts: vec![Impact::default(); structure.agents()],
        }
    }

    /// Begins the next change.
    pub(super) fn clear(&mut self) {
        self.flips.clear();
        self.impacts.fill(Impact::default());
    }

    /// Tries new lots for a stretch of an item. They count only if [`enter`](Self::enter) follows.
    #[inline]
    pub(super) fn cut(&mut self, agreed: &Decoded, item: usize, stretch: Range<usize>, rule: Rule) -> Effect {
        let periods = self.structure.periods();
        self.cutter.cut(agreed, item, stretch, &self.extra[item * periods..][..periods], rule)
    }

    /// Makes the last cut part of the change, and passes its demand on to the item's components.
    #[inline]
    pub(super) fn enter(&mut self, agreed: &Decoded, item: usize, stretch: Range<usize>, effect: Effect) {
        let (structure, periods) = (self.structure, self.structure.periods());
        let (mut held, mut changed) = (effect.stock, false);
        for (offset, period) in stretch.enumerate() {
            held += offset as i64 * std::mem::take(&mut self.extra[item * periods + period]);
            let (old, new) = (agreed.lot(item, period), self.cutter.lots[period]);
            if old == new {
                continue;
            }
            changed = true;
            if old == 0 || new == 0 {
                self.flips.push((item, period));
            }
            for link in structure.components(item) {
                let due = period - structure.lead_time(link.item);
                self.extra[link.item * periods + due] += link.quantity * (new - old);
                let span = &mut self.spans[link.item];
                *span = (span.0.min(due), span.1.max(due));
                self.waiting[link.item / 64] |= 1 << (link.item % 64);
            }
        }
        let impact = &mut self.impacts[structure.owner(item)];
        impact.setups += effect.setups;
        impact.stock += self.parts[item] * held as f64;
        impact.items += usize::from(changed);
    }

    /// Cuts anew, parents first, the lots of every component whose demand has changed.
    pub(super) fn carry_down(&mut self, agreed: &Decoded, rule: impl Fn(usize) -> Rule) {
        for index in 0..self.waiting.len() {
            while self.waiting[index] != 0 {
                let item = 64 * index + self.waiting[index].trailing_zeros() as usize;
                self.waiting[index] &= self.waiting[index] - 1;
                let (first, last) = std::mem::replace(&mut self.spans[item], UNCHANGED);
                let end = next_after(agreed.setups().row(item), last, self.structure.periods());
                let stretch = setup_before(agreed, item, first)..end;
                let effect = self.cut(agreed, item, stretch.clone(), rule(item));
                self.enter(agreed, item, stretch, effect);
            }
        }
    }

    /// The bits that the change inverts.
    pub(crate) fn flips(&self) -> &[(usize, usize)] {
        &self.flips
    }

    /// What the change does to each agent.
    pub(crate) fn impacts(&self) -> &[Impact] {
        &self.impacts
    }

    /// How many items get other lots.
    pub(crate) fn items(&self) -> usize {
        self.impacts.iter().map(|impact| impact.items).sum()
    }
}
