//! The public part of an instance.

use crate::digest::Digest;

/// One end of an arc of the bill of materials, seen from the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The item at the other end.
    pub item: usize,
    /// The units of the component that go into one unit of the parent.
    pub quantity: i64,
}

/// What the mediator and every agent know: items, periods, bill of materials, demands and owners.
///
/// It holds no cost. Items are numbered parents first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    pub(crate) periods: usize,
    pub(crate) lead_times: Vec<usize>,
    pub(crate) components: Vec<Vec<Link>>,
    pub(crate) parents: Vec<Vec<Link>>,
    pub(crate) demand: Vec<i64>,
    pub(crate) first_demand: Vec<usize>,
    pub(crate) agents: usize,
    pub(crate) owners: Vec<usize>,
    pub(crate) digest: [u8; 32],
}

impl Structure {
    /// The number of items, m.
    #[inline]
    pub fn items(&self) -> usize {
        self.lead_times.len()
    }

    /// The number of periods, n.
    #[inline]
    pub fn periods(&self) -> usize {
        self.periods
    }

    /// The number of agents.
    #[inline]
    pub fn agents(&self) -> usize {
        self.agents
    }

    /// The agent that makes an item and bears its costs.
    #[inline]
    pub fn owner(&self, item: usize) -> usize {
        self.owners[item]
    }

    /// How many periods before a parent's lot this item is needed.
    #[inline]
    pub fn lead_time(&self, item: usize) -> usize {
        self.lead_times[item]
    }

    /// The lead time, if all items have the same.
    pub fn common_lead_time(&self) -> Option<usize> {
        let first = self.lead_times[0];
        self.lead_times.iter().all(|&other| other == first).then_some(first)
    }

    /// The items that go into this one, in rising order. Each has a higher number than `item`.
    #[inline]
    pub fn components(&self, item: usize) -> &[Link] {
        &self.components[item]
    }

    /// The items that this one goes into, in rising order. Each has a lower number than `item`.
    #[inline]
    pub fn parents(&self, item: usize) -> &[Link] {
        &self.parents[item]
    }

    /// The demand from outside, for each period.
    #[inline]
    pub fn demand(&self, item: usize) -> &[i64] {
        &self.demand[item * self.periods..][..self.periods]
    }

    /// The first period in which anyone needs the item, which no encoding changes.
    /// It is [`periods`](Self::periods) for an item that is never needed.
    #[inline]
    pub fn first_demand(&self, item: usize) -> usize {
        self.first_demand[item]
    }

    /// Adds to an item's `demand` what its parents' lots need of it: the quantity for each of their
    /// units, one lead time earlier. `lots` gives a parent's lot in each period.
    ///
    /// Every decoder takes the formula from here. Only the [checker](crate::check) has its own.
    #[inline(always)]
    pub fn add_parents_demand<'a>(&self, item: usize, demand: &mut [i64], lots: impl Fn(usize) -> &'a [i64]) {
        self.add_parents_demand_in_lanes(item, 1, demand, lots);
    }

    /// The same for several plans at once, whose figures stand side by side in each period.
    #[inline(always)]
    pub(crate) fn add_parents_demand_in_lanes<'a>(
        &self,
        item: usize,
        lanes: usize,
        demand: &mut [i64],
        lots: impl Fn(usize) -> &'a [i64],
    ) {
        let too_early = lanes * self.lead_time(item).min(self.periods);
        for parent in self.parents(item) {
            let cells = demand.iter_mut().zip(&lots(parent.item)[too_early..]);
            // Vectors add 64-bit numbers, but cannot multiply them.
            match parent.quantity {
                1 => cells.for_each(|(demand, lot)| *demand += lot),
                quantity => cells.for_each(|(demand, lot)| *demand += quantity * lot),
            }
        }
    }

    /// Works out what follows from the lead times. The error is an item needed before period 0.
    pub(crate) fn schedule(&mut self) -> Result<(), usize> {
        self.first_demand.clear();
        for item in 0..self.items() {
            let mut first = self.demand(item).iter().position(|&d| d > 0).unwrap_or(self.periods);
            for parent in self.parents(item) {
                let needed = self.first_demand[parent.item];
                if needed < self.periods {
                    first = first.min(needed.checked_sub(self.lead_time(item)).ok_or(item)?);
                }
            }
            self.first_demand.push(first);
        }
        self.digest = self.canonical_form().finish();
        Ok(())
    }

    fn canonical_form(&self) -> Digest {
        let mut digest = Digest::new("dmlulsp structure 1");
        digest.number(self.items() as u64).number(self.periods as u64);
        for item in 0..self.items() {
            digest.number(self.lead_time(item) as u64);
            for &demand in self.demand(item) {
                digest.number(demand as u64);
            }
            digest.number(self.components(item).len() as u64);
            for link in self.components(item) {
                digest.number(link.item as u64).number(link.quantity as u64);
            }
        }
        digest
    }
}
