//! Which changes the mediator proposes, and what it learns from the votes.

use std::hint::select_unpredictable as select;

use dmlulsp::{Decoded, Rng, Structure};

use super::draft::{Draft, Drafter};
use super::lots::{Effect, LotRule, NONE, next_after, setup_before};

/// The first thresholds, in periods of each item's mean demand.
const FIRST_THRESHOLD: f64 = 8.0;

/// One vote changes a threshold by this factor at most.
const LEARNING: f64 = 2.0;

/// The share of the changes that start at all end items. It falls to 0 over the run.
const JOINT: f64 = 0.003;

/// A change reaches up to so many lots to either side.
const WIDTH: usize = 3;

/// How far the thresholds are varied at random, for a change's root and for the items below it.
const ROOT_JITTER: f64 = 1.5;
const CARRY_JITTER: f64 = 1.0;

/// Below the root, a setup that is already agreed counts this share less.
const INERTIA: f64 = 0.3;

/// A threshold that no saving reaches.
const NEVER: f64 = 1e30;

/// After so many unlikely changes, the next is proposed all the same.
const TRIES: usize = 16;

pub(crate) struct Proposer<'a> {
    structure: &'a Structure,
    draft: Draft,
    /// For each item, the stock that a lot must save for the agents to want its setup.
    thresholds: Vec<f64>,
    /// The items that have a choice of lots.
    movable: Vec<usize>,
    /// Those of them that go into no other item.
    end_items: Vec<usize>,
}

/// The item at which a change starts, and what the change does to that item.
#[derive(Debug, PartialEq)]
pub(super) struct Root {
    item: usize,
    effect: Effect,
}

impl<'a> Proposer<'a> {
    /// None if no item is needed in two periods, so that there is only one plan.
    pub(crate) fn new(structure: &'a Structure, lot_for_lot: &Decoded) -> Option<Proposer<'a>> {
        let (items, periods) = (0..structure.items(), structure.periods());
        let lots = |item| (0..periods).map(move |period| lot_for_lot.lot(item, period));
        let rate =
            |item| lots(item).sum::<i64>() as f64 / (periods - structure.first_demand(item)).max(1) as f64;
        let movable: Vec<usize> =
            items.clone().filter(|&item| lots(item).filter(|&lot| lot > 0).count() > 1).collect();
        (!movable.is_empty()).then(|| Proposer {
            structure,
            draft: Draft::new(structure),
            thresholds: items.map(|item| FIRST_THRESHOLD * rate(item)).collect(),
            end_items: movable.iter().copied().filter(|&item| structure.parents(item).is_empty()).collect(),
            movable,
        })
    }

    /// The last change that was drawn.
    pub(super) fn draft(&self) -> &Draft {
        &self.draft
    }

    /// The geometric mean of the thresholds: what a typical setup is worth in stock.
    pub(super) fn typical_threshold(&self) -> f64 {
        let logs: f64 = self.movable.iter().map(|&item| libm::log(self.thresholds[item])).sum();
        libm::exp(logs / self.movable.len() as f64)
    }

    /// Drafts the next change. It has a root unless it starts at all end items.
    pub(super) fn draw(
        &mut self,
        drafter: &mut impl Drafter,
        agreed: &Decoded,
        progress: f64,
        rng: &mut Rng,
    ) -> Option<Root> {
        self.draft.clear();
        let joint = rng.chance(JOINT * (1.0 - progress)) && self.move_end_items(drafter, agreed, rng);
        let root = (!joint).then(|| self.move_one_item(drafter, agreed, rng));
        let factor = jitter(CARRY_JITTER, rng);
        drafter
            .carry_down(agreed, &mut self.draft, |item| LotRule::by(self.thresholds[item] * factor, INERTIA));
        root
    }

    /// Moves the root's threshold toward a value that agrees with the vote, if it disagrees.
    pub(super) fn learn(&mut self, Root { item, effect }: Root, accepted: bool) {
        if effect.setups.signum() * effect.stock.signum() < 0 {
            let saving = -effect.stock as f64 / effect.setups as f64;
            let threshold = &mut self.thresholds[item];
            let setup_wanted = (effect.setups > 0) == accepted;
            if setup_wanted == (saving < *threshold) {
                *threshold = saving.clamp(*threshold / LEARNING, *threshold * LEARNING);
            }
        }
    }

    /// Adds or drops one setup, and cuts the lots around it anew. Unlikely changes are drawn again.
    fn move_one_item(&mut self, drafter: &mut impl Drafter, agreed: &Decoded, rng: &mut Rng) -> Root {
        let periods = self.structure.periods();
        let mut tries = 0;
        loop {
            tries += 1;
            let item = self.draw_item(agreed, &mut tries, rng);
            let Some(period) = self.draw_period(agreed, item, rng) else { continue };
            let setups = agreed.setups().row(item);
            let start = some_steps(period, rng, |period| setup_before(setups, period));
            let end = some_steps(period, rng, |period| next_after(setups, period, periods));
            let (must, ban) = select(agreed.lot(item, period) > 0, (NONE, period), (period, NONE));
            let rule =
                LotRule { must, ban, ..LotRule::by(self.thresholds[item] * jitter(ROOT_JITTER, rng), 0.0) };
            let effect = drafter.cut(agreed, item, start..end, rule);
            let regret = effect.stock as f64 / self.thresholds[item] + effect.setups as f64;
            // One that the threshold favours passes. One that looks a setup worse passes one time in four.
            if tries > TRIES || regret * rng.unit() < rng.unit() * rng.unit() {
                drafter.enter(agreed, &mut self.draft);
                return Root { item, effect };
            }
        }
    }

    /// Adds, drops or shifts the setup of one period for all end items. False if none can do that.
    ///
    /// End items that share components gain little from a change that only one of them makes.
    #[cold]
    fn move_end_items(&mut self, drafter: &mut impl Drafter, agreed: &Decoded, rng: &mut Rng) -> bool {
        let Some(&leader) = self.end_items.get(rng.below(self.end_items.len())) else { return false };
        let Some(period) = self.draw_period(agreed, leader, rng) else { return false };
        let set = agreed.lot(leader, period) > 0;
        let (must, ban) = match set {
            true => ([NONE, NONE, period - 1, period + 1][rng.below(4)], period),
            false => (period, NONE),
        };
        let rule = LotRule { must, ban, ..LotRule::by(NEVER, 0.0) };
        for &item in &self.end_items {
            if period > self.structure.first_demand(item) && (agreed.lot(item, period) > 0) == set {
                let setups = agreed.setups().row(item);
                let end = next_after(setups, period, self.structure.periods());
                drafter.cut(agreed, item, setup_before(setups, period)..end, rule);
                drafter.enter(agreed, &mut self.draft);
            }
        }
        true
    }

    /// An item to try. One with a single demand has no setup to add or drop, and where a plan has very few
    /// lots that is nearly every item. So those are passed over here, with the draws of a failed try.
    #[inline(always)]
    fn draw_item(&self, agreed: &Decoded, tries: &mut usize, rng: &mut Rng) -> usize {
        // A copy of the generator can stay in registers.
        let mut copy = rng.clone();
        loop {
            let item = self.movable[copy.below(self.movable.len())];
            if !matches!(agreed.demanded().row(item), &[word] if word & (word - 1) == 0) {
                *rng = copy;
                return item;
            }
            copy.bits();
            *tries += 1;
        }
    }

    /// A period after the item's first in which it has demand, if there is one.
    #[inline(always)]
    fn draw_period(&self, agreed: &Decoded, item: usize, rng: &mut Rng) -> Option<usize> {
        let (first, periods) = (self.structure.first_demand(item), self.structure.periods());
        let after = first + rng.below(periods - first - 1);
        let next = |period| next_after(agreed.demanded().row(item), period, periods);
        let period = select(next(after) < periods, next(after), next(first));
        (period < periods).then_some(period)
    }
}

/// The period after one to [`WIDTH`] steps. All are taken, which is faster than a loop of random length.
#[inline(always)]
fn some_steps(mut period: usize, rng: &mut Rng, step: impl Fn(usize) -> usize) -> usize {
    let mut steps = [0; WIDTH];
    for reached in &mut steps {
        period = step(period);
        *reached = period;
    }
    steps[rng.below(WIDTH)]
}

/// A random factor from 1 / (1 + width) to 1 + width.
#[inline]
fn jitter(width: f64, rng: &mut Rng) -> f64 {
    let draw = width * (2.0 * rng.unit() - 1.0);
    (1.0 + draw).max(1.0) / (1.0 - draw).max(1.0)
}
