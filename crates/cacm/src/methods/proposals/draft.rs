//! A draft is a change of the agreed plan in the making: new lots for one item, carried down to its
//! components.
//!
//! Inverting one bit is a poor proposal, because the components keep lots that suited the old orders.
//! A draft mends them too, in three steps:
//!
//! 1. **Cut** a stretch of the item's demand into new lots. A stretch is a run of whole agreed lots,
//!    so no stock enters or leaves it, and the rest of the item's plan stays valid.
//! 2. **Enter** the cut. Each lot that changes by `x` adds `quantity · x` of *extra demand* to each
//!    component, one lead time earlier. An item's extra demand sums to 0.
//! 3. **Carry down.** Parents first, each item with extra demand is cut and entered in turn. Its stretch
//!    runs from the last setup before the extra demand to the first setup after it.
//!
//! For example, a maker needs 10 bikes in each of three periods, and a supplier makes a frame for each.
//! The mediator bans the maker's setup in period 1:
//!
//! | | period 0 | period 1 | period 2 | setups | units held |
//! |---|--:|--:|--:|--:|--:|
//! | agreed bikes | 10 | 10 | 10 | 3 | 0 |
//! | agreed frames | 10 | 20 | | 2 | 10 |
//! | new bikes | 20 | | 10 | 2 | 10 |
//! | extra demand for frames | +10 | −10 | | | |
//! | new frames, if a setup is worth less than 20 | 20 | | 10 | 2 | 0 |
//!
//! The draft inverts three bits: the bike's in period 1, and the frame's in periods 1 and 2. The maker's
//! [`Impact`] is one setup fewer and 20 more stock, since a bike is two parts. The supplier's is 10 less
//! stock. No cost went into any of this.

use std::ops::Range;

use cacm::{ItemChange, Negotiation, Policy};
use dmlulsp::{Decoded, Structure};

use super::lots::{Effect, LotRule};
use super::stock::parts;

/// What an item whose lots only move counts for when stock is shared, where a setup counts 1.
const MOVED: f64 = 0.01;

/// The three steps of drafting. `plain` does them for any horizon, and `short` faster for up to 64 periods.
pub(super) trait Drafter {
    /// Tries new lots for a stretch of an item at which the change starts. They count only if [`enter`](Self::enter) follows.
    fn cut(&mut self, agreed: &Decoded, item: usize, stretch: Range<usize>, rule: LotRule) -> Effect;

    /// Makes the last cut part of the draft, and passes its extra demand on to the item's components.
    fn enter(&mut self, agreed: &Decoded, draft: &mut Draft);

    /// Cuts and enters, parents first, every item that has extra demand.
    fn carry_down(&mut self, agreed: &Decoded, draft: &mut Draft, rule: impl Fn(usize) -> LotRule);
}

/// What a change does to one agent's items. It follows from public data.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Impact {
    pub(crate) setups: i64,
    /// The change of the stock that the agent holds, in parts and periods.
    pub(crate) stock: f64,
    /// How many of the agent's items get other lots.
    pub(crate) items: usize,
}

impl Impact {
    /// The agent's weight when something is shared out in proportion to the changed setups.
    #[inline]
    pub(crate) fn weight(&self) -> f64 {
        self.setups.abs() as f64 + MOVED * self.items as i64 as f64
    }
}

/// The bits that a change inverts, and what it does to each agent.
#[derive(Debug)]
pub(crate) struct Draft {
    /// For each item, its owner and how many parts one unit of it is.
    owners_and_parts: Vec<(usize, f64)>,
    flips: Vec<(usize, usize)>,
    item_changes: Vec<ItemChange>,
    impacts: Vec<Impact>,
    items: usize,
    /// Whether the negotiation has worked out the change, and already holds it.
    is_previewed: bool,
}

impl Draft {
    pub(super) fn new(structure: &Structure) -> Draft {
        let owners = (0..structure.items()).map(|item| structure.owner(item));
        Draft {
            owners_and_parts: owners.zip(parts(structure)).collect(),
            flips: Vec::new(),
            item_changes: Vec::new(),
            impacts: vec![Impact::default(); structure.agents()],
            items: 0,
            is_previewed: false,
        }
    }

    /// Begins the next change.
    pub(super) fn clear(&mut self) {
        self.flips.clear();
        self.item_changes.clear();
        self.impacts.fill(Impact::default());
        self.items = 0;
    }

    /// Adds a bit to invert.
    #[inline]
    pub(super) fn flip(&mut self, item: usize, period: usize) {
        self.flips.push((item, period));
    }

    /// Books an item's change of setups and of units held to its owner.
    #[inline]
    pub(super) fn book(&mut self, item: usize, setups: i64, held: i64, other_lots: bool) {
        self.item_changes.push(ItemChange { item, setups, held });
        let (owner, parts) = self.owners_and_parts[item];
        let impact = &mut self.impacts[owner];
        impact.setups += setups;
        impact.stock += parts * held as f64;
        impact.items += usize::from(other_lots);
        self.items += usize::from(other_lots);
    }

    /// Makes this the draft of a change that was just previewed.
    pub(super) fn book_preview(&mut self, item_changes: &[ItemChange]) {
        self.clear();
        self.is_previewed = true;
        item_changes.iter().for_each(|change| self.book(change.item, change.setups, change.held, true));
    }

    /// How many times the budget allows the change to be offered. A preview has paid for the first vote.
    pub(crate) fn votes_left<P: Policy>(&self, negotiation: &Negotiation<'_, P>) -> u64 {
        negotiation.budget() - negotiation.solutions() + u64::from(self.is_previewed)
    }

    /// Puts the change to the agents: in round 0 for the first time, and then again.
    #[inline]
    pub(crate) fn offer<P: Policy>(&self, negotiation: &mut Negotiation<'_, P>, round: usize) -> bool {
        match round {
            0 if self.is_previewed => negotiation.propose_previewed(),
            0 => negotiation.propose_as_stated(&self.flips, &self.item_changes),
            _ => negotiation.propose_again(),
        }
    }

    /// The bits that the change inverts.
    #[cfg(test)]
    pub(crate) fn flips(&self) -> &[(usize, usize)] {
        &self.flips
    }

    /// All that the agents and the negotiation learn of the change, in an order that no drafter chooses.
    #[cfg(test)]
    pub(super) fn sorted(&self) -> impl PartialEq + std::fmt::Debug + use<> {
        let (mut flips, mut item_changes) = (self.flips.clone(), self.item_changes.clone());
        flips.sort_unstable();
        item_changes.sort_unstable_by_key(|change| change.item);
        (flips, item_changes, self.impacts.clone(), self.items)
    }

    /// What the change does to each agent.
    pub(crate) fn impacts(&self) -> &[Impact] {
        &self.impacts
    }

    /// How many items get other lots.
    pub(crate) fn items(&self) -> usize {
        self.items
    }
}
