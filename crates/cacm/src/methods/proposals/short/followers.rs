//! A shortcut for components that take over a cut as it is.
//!
//! A *follower* is a component that only one parent needs, and that is made lot for lot. If each of the
//! parent's new lots saves it more stock than a setup counts for, its cut is known without making it:
//! it follows again, and holds nothing. In a large tree with few lots, one change has thousands of them.

use dmlulsp::{Decoded, Link, Structure};

use super::super::draft::Draft;
use super::super::lots::{LotRule, next_after, setup_before};
use super::{Cut, PERIODS, ShortDrafter, members};

/// With fewer items below, cutting each is as fast as finding out that it follows.
const MANY: usize = 4;

pub(super) struct Followers {
    /// For each item, whether all its demand comes from one parent.
    has_one_customer: Vec<bool>,
    /// For each item, how many below it could follow it.
    below: Vec<usize>,
    /// The followers whose components are still to be visited.
    found: Vec<Follower>,
}

/// An item that makes so many `times` the lots of the last cut, so many periods `earlier`.
#[derive(Clone, Copy)]
struct Follower {
    item: usize,
    times: i64,
    earlier: usize,
}

impl Followers {
    pub(super) fn new(structure: &Structure) -> Followers {
        let has_one_customer = |item| {
            structure.parents(item).len() == 1 && structure.demand(item).iter().all(|&units| units == 0)
        };
        let has_one_customer: Vec<bool> = (0..structure.items()).map(has_one_customer).collect();
        let mut below = vec![0; structure.items()];
        for item in (0..structure.items()).rev().filter(|&item| has_one_customer[item]) {
            below[structure.parents(item)[0].item] += 1 + below[item];
        }
        Followers { has_one_customer, below, found: Vec::new() }
    }

    /// Whether looking for an item's followers pays.
    #[inline(always)]
    pub(super) fn are_many_below(&self, item: usize) -> bool {
        self.below[item] >= MANY
    }
}

impl ShortDrafter<'_> {
    /// Like [`pass_on`](Self::pass_on), but books each follower at once and goes on to its components.
    #[inline(never)]
    pub(super) fn pass_through_followers(
        &mut self,
        agreed: &Decoded,
        draft: &mut Draft,
        rule: impl Fn(usize) -> LotRule,
    ) {
        let (Cut { item, effect, flipped, .. }, saving) = (self.last_cut, self.least_saving(agreed));
        self.followers.found.push(Follower { item, times: 1, earlier: 0 });
        while let Some(parent) = self.followers.found.pop() {
            for &Link { item, quantity, .. } in self.structure.components(parent.item) {
                let (times, earlier) =
                    (parent.times * quantity, parent.earlier + self.structure.lead_time(item));
                if self.followers.has_one_customer[item]
                    && agreed.setups().row(item)[0] == agreed.demanded().row(item)[0]
                    && saving * times as f64 > rule(item).add
                {
                    draft.book(item, effect.setups, 0, true);
                    members(flipped).for_each(|period| draft.flip(item, period - earlier));
                    self.followers.found.push(Follower { item, times, earlier });
                } else {
                    self.add_extra(item, times, earlier);
                }
            }
        }
    }

    /// Of the last cut's lots in a follower's stretch, the least stock that one saves against joining the
    /// lot before. It is a hair too low, so that no rounding can make it too high.
    fn least_saving(&self, agreed: &Decoded) -> f64 {
        let Cut { item, changed, flipped, .. } = self.last_cut;
        let setups = agreed.setups().row(item)[0];
        let start = setup_before(&[setups], changed.trailing_zeros() as usize);
        let end = next_after(&[setups], changed.ilog2() as usize, self.structure.periods());
        let (mut before, mut least) = (start, i64::MAX);
        for period in members((setups ^ flipped) & !1 << start & !0 >> (PERIODS - end)) {
            let more = if changed >> period & 1 == 1 { self.more[period] } else { 0 };
            least = least.min((period - before) as i64 * (agreed.lot(item, period) + more));
            before = period;
        }
        least as f64 * (1.0 - 1e-12)
    }
}
