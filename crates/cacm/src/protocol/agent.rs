//! An agent's side of a negotiation.

use dmlulsp::{Cost, Instance, Structure};

/// What one agent knows at the start: the structure, and the costs of its own items.
#[derive(Clone, Copy)]
pub struct Agent<'a> {
    pub(super) instance: &'a Instance,
    pub(super) number: usize,
}

impl<'a> Agent<'a> {
    /// Which agent this is, from 0.
    pub fn number(self) -> usize {
        self.number
    }

    /// The public part of the instance.
    pub fn structure(self) -> &'a Structure {
        self.instance.structure()
    }

    /// The agent's own items, each with its setup cost and its holding cost.
    pub fn items(self) -> impl Iterator<Item = (usize, Cost, Cost)> {
        (0..self.structure().items())
            .filter(move |&item| self.structure().owner(item) == self.number)
            .map(move |item| (item, self.instance.setup_cost(item), self.instance.holding_cost(item)))
    }
}

/// What a candidate means to one agent.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Offer {
    /// The agent's cost under the agreed plan.
    pub cost: Cost,
    /// How the candidate would change that cost.
    pub change: Cost,
    /// The share of the budget that is spent, from 0 to 1.
    pub progress: f64,
}

/// How an agent votes. Each agent has a value of its own.
pub trait Policy {
    /// Whether the agent accepts. Every agent is asked about every proposal.
    fn vote(&mut self, offer: Offer) -> bool;
}

/// The paper's agent: it vetoes any rise of its cost, and lets a tie pass.
#[derive(Clone, Copy, Debug)]
pub struct NoLoss;

impl Policy for NoLoss {
    #[inline]
    fn vote(&mut self, offer: Offer) -> bool {
        offer.change <= Cost::ZERO
    }
}
