//! An agent's side of a negotiation.

use dmlulsp::{Cost, Instance, Resource, Structure};

/// What one agent knows at the start: the structure, the costs of its own items, and its own resources.
#[derive(Clone, Copy)]
pub struct Agent<'a> {
    instance: &'a Instance,
    number: usize,
    items: &'a [usize],
}

impl<'a> Agent<'a> {
    /// Calls a function for each agent of an instance, in their order.
    pub(super) fn map_all<T>(instance: &Instance, mut function: impl FnMut(Agent<'_>) -> T) -> Vec<T> {
        let structure = instance.structure();
        let mut owned = vec![Vec::new(); structure.agents()];
        (0..structure.items()).for_each(|item| owned[structure.owner(item)].push(item));
        owned.iter().enumerate().map(|(number, items)| function(Agent { instance, number, items })).collect()
    }

    /// Which agent this is, from 0.
    pub fn number(self) -> usize {
        self.number
    }

    /// The public part of the instance.
    pub fn structure(self) -> &'a Structure {
        self.instance.structure()
    }

    /// The agent's own items in rising order, each with its setup cost and its holding cost.
    pub fn items(self) -> impl Iterator<Item = (usize, Cost, Cost)> {
        self.items
            .iter()
            .map(move |&item| (item, self.instance.setup_cost(item), self.instance.holding_cost(item)))
    }

    /// The agent's own resources, each with its number.
    pub fn resources(self) -> impl Iterator<Item = (usize, &'a Resource)> {
        let resources = self.instance.resources().iter().enumerate();
        resources.filter(move |&(number, _)| self.structure().resource_owner(number) == self.number)
    }

    /// The agent's own items in rising order, each with the ticks that a unit and a setup take.
    pub fn times(self) -> impl Iterator<Item = (usize, i64, i64)> {
        self.items
            .iter()
            .map(move |&item| (item, self.instance.unit_time(item), self.instance.setup_time(item)))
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

    /// Tells the agent its own cost under the status quo, if the mediator
    /// [starts from it](super::Negotiation::start_from_status_quo).
    fn note_status_quo(&mut self, _cost: Cost) {}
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
