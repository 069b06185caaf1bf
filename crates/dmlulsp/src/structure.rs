//! The public part of an instance.

use crate::digest::Digest;
use crate::plant::Supply;

/// One end of an arc of the bill of materials, seen from the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The item at the other end.
    pub item: usize,
    /// The units of the component that go into one unit of the parent.
    pub quantity: i64,
}

/// What the mediator and every agent know: items, periods, bill of materials, demands and owners,
/// and on a plant its stock, its receipts and which resource makes what.
///
/// It holds no cost, time or capacity. Items are numbered parents first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    pub(crate) periods: usize,
    pub(crate) lead_times: Vec<usize>,
    pub(crate) components: Vec<Vec<Link>>,
    pub(crate) parents: Vec<Vec<Link>>,
    pub(crate) demand: Vec<i64>,
    pub(crate) first_demand: Vec<usize>,
    pub(crate) is_plant: bool,
    pub(crate) supplies: Vec<Supply>,
    pub(crate) resource_of: Vec<Option<usize>>,
    pub(crate) items_on: Vec<Vec<usize>>,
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

    /// Whether the instance has stock, receipts or resources, which the paper's model lacks.
    #[inline]
    pub fn is_plant(&self) -> bool {
        self.is_plant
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
    ///
    /// On a plant it is the period of the item's first lot under [`lot_for_lot`](Self::lot_for_lot).
    /// Other plans may have an earlier one.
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

    /// Works out what follows from the lead times. The error is an item that is needed before period 0,
    /// with the units that its stock lacks for that, where the instance is a plant.
    pub(crate) fn schedule(&mut self) -> Result<(), (usize, Option<i64>)> {
        self.first_demand.clear();
        let latest = self.is_plant.then(|| self.lot_for_lot());
        for item in 0..self.items() {
            let first = match &latest {
                None => self.first_need(item).ok_or((item, None))?,
                Some(plan) => match plan.shortfall(self, item) {
                    0 => plan.lots(item).iter().position(|&lot| lot > 0).unwrap_or(self.periods),
                    shortfall => return Err((item, Some(shortfall))),
                },
            };
            self.first_demand.push(first);
        }
        self.digest = self.canonical_form().finish();
        Ok(())
    }

    /// An item's first demand in the paper's model, from its parents', unless it lies before period 0.
    fn first_need(&self, item: usize) -> Option<usize> {
        let mut first = self.demand(item).iter().position(|&d| d > 0).unwrap_or(self.periods);
        for parent in self.parents(item) {
            let needed = self.first_demand[parent.item];
            if needed < self.periods {
                first = first.min(needed.checked_sub(self.lead_time(item))?);
            }
        }
        Some(first)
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
        // These come last, and only for a plant, so that every other instance keeps its keys and seeds.
        for item in (0..self.items()).filter(|_| self.is_plant) {
            digest.number(self.resource(item).map_or(0, |resource| resource as u64 + 1));
            digest.number(self.stock(item) as u64);
            for period in 0..self.periods {
                digest.number(self.receipt(item, period) as u64);
            }
        }
        digest
    }
}
