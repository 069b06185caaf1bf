//! Stock on hand and open orders, and the needs that they leave.

use crate::{Plan, Structure};

/// What an item has without being made.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Supply {
    pub(crate) stock: i64,
    /// For each period, or empty if there are none.
    pub(crate) receipts: Vec<i64>,
}

impl Supply {
    pub(crate) fn is_none(&self) -> bool {
        self.stock == 0 && self.receipts.is_empty()
    }
}

impl Structure {
    /// The units of an item that are on hand before the first period.
    #[inline]
    pub fn stock(&self, item: usize) -> i64 {
        self.supplies[item].stock
    }

    /// The units of an item that an open order brings in a period.
    #[inline]
    pub fn receipt(&self, item: usize, period: usize) -> i64 {
        self.supplies[item].receipts.get(period).copied().unwrap_or(0)
    }

    /// What the parents' first lots need of an item before the first period. Only stock can serve that.
    #[inline]
    pub fn early_demand<'a>(&self, item: usize, lots: impl Fn(usize) -> &'a [i64]) -> i64 {
        let too_early = self.lead_time(item).min(self.periods);
        let parents = if too_early == 0 { &[] } else { self.parents(item) };
        parents
            .iter()
            .map(|parent| parent.quantity * lots(parent.item)[..too_early].iter().sum::<i64>())
            .sum()
    }

    /// Turns an item's `demand` into what has to be made: stock and receipts serve the earliest needs.
    /// Returns how many units the stock lacks for the [`early_demand`](Self::early_demand).
    #[inline]
    pub fn net(&self, item: usize, early_demand: i64, demand: &mut [i64]) -> i64 {
        let mut on_hand = (self.stock(item) - early_demand).max(0);
        if on_hand > 0 || !self.supplies[item].receipts.is_empty() {
            for (period, demand) in demand.iter_mut().enumerate() {
                on_hand += self.receipt(item, period);
                let used = on_hand.min(*demand);
                (on_hand, *demand) = (on_hand - used, *demand - used);
            }
        }
        (early_demand - self.stock(item)).max(0)
    }

    /// The plan that makes each unit as late as it can, whatever the capacities. No feasible plan has
    /// made less of any item by any period.
    pub fn lot_for_lot(&self) -> Plan {
        let mut plan = Plan::empty(self);
        for item in 0..self.items() {
            let needs = plan.net_demand(self, item);
            plan.lots_mut(item).copy_from_slice(&needs);
        }
        plan
    }
}

impl Plan {
    /// What stock and receipts leave of an item's [`demand`](Self::demand), for each period.
    pub fn net_demand(&self, structure: &Structure, item: usize) -> Vec<i64> {
        let mut demand = self.demand(structure, item);
        structure.net(item, self.early_demand(structure, item), &mut demand);
        demand
    }

    /// An item's stock at the end of each period. It is below 0 from a shortage on.
    pub fn stock(&self, structure: &Structure, item: usize) -> Vec<i64> {
        let mut stock = structure.stock(item) - self.early_demand(structure, item);
        let closing = |(period, (lot, demand))| {
            stock += structure.receipt(item, period) + lot - demand;
            stock
        };
        self.lots(item).iter().zip(self.demand(structure, item)).enumerate().map(closing).collect()
    }

    /// How many units the stock of an item lacks for what is needed before the first period.
    pub(crate) fn shortfall(&self, structure: &Structure, item: usize) -> i64 {
        (self.early_demand(structure, item) - structure.stock(item)).max(0)
    }

    pub(crate) fn early_demand(&self, structure: &Structure, item: usize) -> i64 {
        structure.early_demand(item, |parent| self.lots(parent))
    }
}
