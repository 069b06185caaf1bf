//! Production plans.

use crate::{Encoding, Structure};

/// How much of each item is made in each period. Only [`check`](crate::check) says whether it works.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(crate) periods: usize,
    pub(crate) lots: Vec<i64>,
}

impl Plan {
    /// A plan that makes nothing.
    pub fn empty(structure: &Structure) -> Plan {
        Plan { periods: structure.periods(), lots: vec![0; structure.items() * structure.periods()] }
    }

    /// An item's lot in each period.
    pub fn lots(&self, item: usize) -> &[i64] {
        &self.lots[item * self.periods..][..self.periods]
    }

    pub(crate) fn lots_mut(&mut self, item: usize) -> &mut [i64] {
        &mut self.lots[item * self.periods..][..self.periods]
    }

    /// Sets one lot.
    pub fn set(&mut self, item: usize, period: usize, quantity: i64) {
        self.lots_mut(item)[period] = quantity;
    }

    /// An item's demand in each period, from outside and from its parents' lots in this plan.
    pub fn demand(&self, structure: &Structure, item: usize) -> Vec<i64> {
        let mut demand = structure.demand(item).to_vec();
        structure.add_parents_demand(item, &mut demand, |parent| self.lots(parent));
        demand
    }

    /// The encoding with a bit for each lot.
    pub fn setups(&self, structure: &Structure) -> Encoding {
        Encoding::from_fn(structure, |item, period| self.lots(item)[period] > 0)
    }
}
