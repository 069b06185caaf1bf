//! Resources, and the time that items take on them.

use crate::{Cost, Instance, Plan, Structure};

/// A machine, line or crew. Only its owner knows these figures.
///
/// Times are whole numbers of the resource's *ticks*, which are as fine as its file needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resource {
    pub(crate) name: String,
    pub(crate) capacity: Vec<i64>,
    pub(crate) overtime_cost: Cost,
    /// How many ticks make one of the user's units of time.
    pub(crate) scale: i64,
}

impl Resource {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The ticks that cost nothing, for each period.
    #[inline]
    pub fn capacity(&self) -> &[i64] {
        &self.capacity
    }

    /// What each tick above the capacity costs.
    #[inline]
    pub fn overtime_cost(&self) -> Cost {
        self.overtime_cost
    }

    /// So many ticks in the unit of time of the instance's file.
    pub fn time(&self, ticks: i64) -> f64 {
        ticks as f64 / self.scale as f64
    }

    /// The ticks by which a load exceeds the capacity, summed over the periods.
    pub fn overtime(&self, load: &[i64]) -> i64 {
        load.iter().zip(&self.capacity).map(|(load, capacity)| (load - capacity).max(0)).sum()
    }
}

/// The ticks that an item takes on its resource.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Times {
    pub(crate) unit: i64,
    pub(crate) setup: i64,
}

impl Times {
    #[inline(always)]
    pub(crate) fn of_lot(self, lot: i64) -> i64 {
        self.unit * lot + self.setup * i64::from(lot > 0)
    }
}

impl Structure {
    /// The number of resources. Each makes at least one item.
    #[inline]
    pub fn resources(&self) -> usize {
        self.items_on.len()
    }

    /// The resource that makes an item, if it needs one.
    #[inline]
    pub fn resource(&self, item: usize) -> Option<usize> {
        self.resource_of[item]
    }

    /// The items that a resource makes, in rising order.
    #[inline]
    pub fn items_on(&self, resource: usize) -> &[usize] {
        &self.items_on[resource]
    }

    /// The agent that owns a resource and all its items, and pays its overtime.
    #[inline]
    pub fn resource_owner(&self, resource: usize) -> usize {
        self.owner(self.items_on[resource][0])
    }
}

impl Instance {
    /// The resources, in the order of their first items.
    #[inline]
    pub fn resources(&self) -> &[Resource] {
        &self.resources
    }

    /// The ticks that one unit of an item takes on its resource, or 0 without one.
    #[inline]
    pub fn unit_time(&self, item: usize) -> i64 {
        self.times[item].unit
    }

    /// The ticks that each lot of an item takes beside those of its units.
    #[inline]
    pub fn setup_time(&self, item: usize) -> i64 {
        self.times[item].setup
    }
}

impl Plan {
    /// The ticks that the plan takes on a resource, for each period.
    pub fn load(&self, instance: &Instance, resource: usize) -> Vec<i64> {
        let mut load = vec![0i64; instance.structure().periods()];
        for &item in instance.structure().items_on(resource) {
            let Times { unit, setup } = instance.times[item];
            // A plan from a file may have any lots.
            let ticks = |lot: i64| if lot > 0 { unit.saturating_mul(lot).saturating_add(setup) } else { 0 };
            load.iter_mut()
                .zip(self.lots(item))
                .for_each(|(load, &lot)| *load = load.saturating_add(ticks(lot)));
        }
        load
    }
}
