//! A change in the making: new lots for some items, carried down to their components.

use std::ops::Range;

use dmlulsp::{Decoded, Structure};

use super::agent::Terms;
use super::contents;
use super::lots::{Cutter, Effect, Rule, next_after, setup_before};

/// What an item whose lots only move counts for when stock is shared, where a setup counts 1.
const MOVED: f64 = 0.01;

/// The span of an item whose demand has not changed.
const UNCHANGED: (usize, usize) = (usize::MAX, 0);

/// What a change does to one agent's items. It follows from public data.
#[derive(Clone, Copy, Default)]
struct Stake {
    setups: i64,
    /// The change of the stock that the agent holds, in parts and periods.
    stock: f64,
    items: usize,
}

pub(super) struct Draft<'a> {
    structure: &'a Structure,
    contents: Vec<f64>,
    cutter: Cutter,
    /// For each item and period, the demand that the change adds. It is 0 once the item is entered.
    extra: Vec<i64>,
    /// For each item, the first and last period with extra demand.
    spans: Vec<(usize, usize)>,
    /// A bit for each item with extra demand.
    waiting: Vec<u64>,
    flips: Vec<(usize, usize)>,
    stakes: Vec<Stake>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(structure: &'a Structure) -> Draft<'a> {
        let (items, periods) = (structure.items(), structure.periods());
        Draft {
            structure,
            contents: contents(structure),
            cutter: Cutter::new(periods),
            extra: vec![0; items * periods],
            spans: vec![UNCHANGED; items],
            waiting: vec![0; items.div_ceil(64)],
            flips: Vec::new(),
            stakes: vec![Stake::default(); structure.agents()],
        }
    }

    /// Begins the next change.
    pub(super) fn clear(&mut self) {
        self.flips.clear();
        self.stakes.fill(Stake::default());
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
        let stake = &mut self.stakes[structure.owner(item)];
        stake.setups += effect.setups;
        stake.stock += self.contents[item] * held as f64;
        stake.items += usize::from(changed);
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
    pub(super) fn flips(&self) -> &[(usize, usize)] {
        &self.flips
    }

    /// Each agent's terms under full sharing.
    ///
    /// The change of stock is taken from the agents that hold it, and put on
    /// them in proportion to their change of setups. The temperature grows with the change's size.
    pub(super) fn terms(&self, temperature: f64) -> impl Iterator<Item = Terms> + Clone {
        let weight = |stake: &Stake| stake.setups.abs() as f64 + MOVED * stake.items as f64;
        let (stock, weights, items) = self.stakes.iter().fold((0.0, 0.0, 0), |sums, stake| {
            (sums.0 + stake.stock, sums.1 + weight(stake), sums.2 + stake.items)
        });
        let temperature = temperature * (items as f64).sqrt();
        self.stakes
            .iter()
            .map(move |stake| Terms { burden: weight(stake) / weights * stock - stake.stock, temperature })
    }
}
