//! Turns a file's decimal numbers into the model's whole ones, and back, without any rounding.
//!
//! Each item gets a *scale*: the fewest parts into which its unit must be cut for its demands, and
//! for what one part of each parent needs of it, to be whole. If a shelf takes 0.25 kg of glue that
//! costs 0.4 a kilogram to hold, glue has the scale 4: a shelf takes 1 part, which costs 0.1. If a
//! kilogram of glue takes 2 kg of resin, a part takes 0.5 kg, so resin has the scale 2.
//!
//! A resource has a scale too: the fewest *ticks* into which its unit of time must be cut for its
//! capacities, and for the time of a part and of a setup, to be whole.
//!
//! Costs then count in the largest power of ten in which all of them are whole, here 0.1.
//! An instance without fractional quantities has the scale 1 throughout.

use cacm_sheets::{Arc, Data, FINEST, Item, ONE, ONE_COST};
use cacm_text::{Place, quoted};
use num_rational::Ratio;

use crate::plant::{Supply, Times};
use crate::{Cost, Error, ErrorKind, Instance, Link, Resource};

/// The units of an instance's items and costs. Every scale, and the number of cost units in 1, divides [`FINEST`].
pub(crate) struct Units {
    /// Each item's scale, by its number in the data.
    pub(crate) scales: Vec<i128>,
    /// Each resource's scale, by its number in the data.
    time_scales: Vec<i128>,
    /// Costs count in `10^-decimals`.
    pub(crate) decimals: u32,
}

impl Units {
    /// The largest units that make everything whole. `order` has parents before their components.
    pub(crate) fn choose(data: &Data, order: &[usize]) -> Result<Units, Error> {
        let mut parents = vec![Vec::new(); order.len()];
        data.arcs.iter().for_each(|arc| parents[arc.component].push(arc));
        let mut units = Units { scales: vec![1; order.len()], time_scales: Vec::new(), decimals: 0 };
        for &given in order {
            let item = &data.items[given];
            let given_units = item.demand.iter().chain(&item.receipts).chain([&item.stock]);
            let demands = given_units.map(|&units| (units, ONE));
            let needs = parents[given].iter().map(|arc| (arc.quantity, ONE * units.scales[arc.parent]));
            let scale = demands.chain(needs).fold(1, least_multiple_for);
            let costs = [(item.setup, ONE_COST), (item.holding, ONE_COST * scale)];
            let parts = costs.into_iter().fold(scale, least_multiple_for);
            if FINEST % parts != 0 {
                return Err(overflow(
                    &item.place,
                    format!(
                        "the fractions that lead to item {} need more than 18 decimals; round them, or \
                     count in smaller units and scale the holding costs to match",
                        quoted(&item.name)
                    ),
                ));
            }
            units.scales[given] = scale;
            costs.into_iter().for_each(|cost| units.make_whole(cost));
        }
        units.choose_ticks(data)?;
        Ok(units)
    }

    fn choose_ticks(&mut self, data: &Data) -> Result<(), Error> {
        let mut times = vec![Vec::new(); data.resources.len()];
        for (item, scale) in data.items.iter().zip(&self.scales) {
            if let Some(routing) = &item.routing {
                times[routing.resource].extend([(routing.unit_time, ONE * scale), (routing.setup_time, ONE)]);
            }
        }
        self.time_scales = vec![1; times.len()];
        for (given, times) in times.into_iter().enumerate().filter(|(_, times)| !times.is_empty()) {
            let resource = &data.resources[given];
            let capacities = resource.capacity.iter().map(|&capacity| (capacity, ONE));
            let scale = capacities.chain(times).fold(1, least_multiple_for);
            let cost = (resource.overtime_cost, ONE_COST * scale.min(FINEST));
            if FINEST % least_multiple_for(scale, cost) != 0 {
                let name = quoted(&resource.name);
                let cause = format!("the times of resource {name} need more than 18 decimals; round them");
                return Err(overflow(&resource.place, cause));
            }
            self.time_scales[given] = scale;
            self.make_whole(cost);
        }
        Ok(())
    }

    /// Gives costs as many decimals as this one needs.
    fn make_whole(&mut self, cost: (i128, i128)) {
        let parts = least_multiple_for(1, cost);
        while 10i128.pow(self.decimals) % parts != 0 {
            self.decimals += 1;
        }
    }

    /// An item's setup cost, and the holding cost of one of its parts.
    pub(crate) fn costs(&self, given: usize, item: &Item) -> Result<(Cost, Cost), Error> {
        let cost = |fraction| {
            times(fraction, 10i128.pow(self.decimals)).map(Cost::from_units).ok_or_else(|| {
                let name = quoted(&item.name);
                overflow(
                    &item.place,
                    format!("a cost of item {name} would overflow; use a larger unit, or fewer decimals"),
                )
            })
        };
        Ok((cost((item.setup, ONE_COST))?, cost((item.holding, ONE_COST * self.scales[given]))?))
    }

    /// An item's demands in its parts.
    pub(crate) fn demand(&self, given: usize, item: &Item) -> Result<Vec<i64>, Error> {
        whole(&item.demand, self.scales[given], &item.place)
    }

    /// An item's stock and receipts in its parts.
    pub(crate) fn supply(&self, given: usize, item: &Item) -> Result<Supply, Error> {
        let receipts = if item.receipts.iter().any(|&units| units > 0) { &item.receipts[..] } else { &[] };
        let parts = |quantities| whole(quantities, self.scales[given], &item.place);
        Ok(Supply { stock: parts(std::slice::from_ref(&item.stock))?[0], receipts: parts(receipts)? })
    }

    /// The ticks that one of an item's parts takes, and those of its setup.
    pub(crate) fn times(&self, given: usize, item: &Item) -> Result<Times, Error> {
        let Some(routing) = &item.routing else { return Ok(Times::default()) };
        let ticks =
            |time| times(time, self.time_scales[routing.resource]).ok_or_else(|| too_large(&routing.place));
        Ok(Times {
            unit: ticks((routing.unit_time, ONE * self.scales[given]))?,
            setup: ticks((routing.setup_time, ONE))?,
        })
    }

    /// A resource in its ticks.
    pub(crate) fn resource(&self, given: usize, data: &Data) -> Result<Resource, Error> {
        let (resource, scale) = (&data.resources[given], self.time_scales[given]);
        let mut capacity = whole(&resource.capacity, scale, &resource.place)?;
        capacity.resize(data.periods, capacity[0]);
        let cost = times((resource.overtime_cost, ONE_COST * scale), 10i128.pow(self.decimals));
        let overtime_cost = Cost::from_units(cost.ok_or_else(|| too_large(&resource.place))?);
        Ok(Resource { name: resource.name.clone(), capacity, overtime_cost, scale: scale as i64 })
    }

    /// The parts of a component that go into one part of its parent.
    pub(crate) fn quantity(&self, arc: &Arc) -> Result<i64, Error> {
        times((arc.quantity, ONE * self.scales[arc.parent]), self.scales[arc.component])
            .ok_or_else(|| too_large(&arc.place))
    }
}

/// The least multiple of `factor` by which a fraction becomes whole.
fn least_multiple_for(factor: i128, (above, below): (i128, i128)) -> i128 {
    if above % below == 0 {
        return factor;
    }
    factor * Ratio::new(factor, *Ratio::new(above, below).denom()).denom()
}

/// A fraction times a factor that makes it whole, unless that overflows.
fn times((above, below): (i128, i128), factor: i128) -> Option<i64> {
    let (above, below) =
        if above % below == 0 { (above / below, 1) } else { Ratio::new(above, below).into() };
    above.checked_mul(factor / below)?.try_into().ok()
}

/// Figures in billionths, as whole numbers of the parts of which `scale` make one.
fn whole(figures: &[i128], scale: i128, place: &Place) -> Result<Vec<i64>, Error> {
    let parts = figures.iter().map(|&figure| times((figure, ONE), scale));
    parts.collect::<Option<_>>().ok_or_else(|| too_large(place))
}

fn too_large(place: &Place) -> Error {
    overflow(place, "a quantity could overflow 62 bits; use larger units, or fewer decimals")
}

fn overflow(place: &Place, cause: impl Into<String>) -> Error {
    place.error(cause).of_kind(ErrorKind::Overflow)
}

/// The numbers of an instance as exact text, in the units of its file.
impl Instance {
    pub(crate) fn quantity_text(&self, item: usize, parts: i128) -> String {
        decimal_text(parts, self.scales[item].into())
    }

    /// The quantity of a component in one unit of its parent.
    pub(crate) fn link_text(&self, parent: usize, link: &Link) -> String {
        self.quantity_text(link.item, i128::from(link.quantity) * i128::from(self.scales[parent]))
    }

    pub(crate) fn setup_cost_text(&self, item: usize) -> String {
        decimal_text(self.setup[item].units().into(), 10i128.pow(self.decimals))
    }

    pub(crate) fn holding_cost_text(&self, item: usize) -> String {
        let units = i128::from(self.holding[item].units()) * i128::from(self.scales[item]);
        decimal_text(units, 10i128.pow(self.decimals))
    }

    pub(crate) fn time_text(&self, resource: usize, ticks: i128) -> String {
        decimal_text(ticks, self.resources[resource].scale.into())
    }

    /// The time of one of the user's units of an item.
    pub(crate) fn unit_time_text(&self, item: usize, resource: usize) -> String {
        self.time_text(resource, i128::from(self.unit_time(item)) * i128::from(self.scales[item]))
    }

    pub(crate) fn overtime_cost_text(&self, resource: usize) -> String {
        let Resource { overtime_cost, scale, .. } = self.resources[resource];
        decimal_text(i128::from(overtime_cost.units()) * i128::from(scale), 10i128.pow(self.decimals))
    }
}

/// A fraction whose denominator divides [`FINEST`], with all its decimals and no more.
pub(crate) fn decimal_text(above: i128, below: i128) -> String {
    if above % below == 0 {
        return (above / below).to_string();
    }
    let sign = if above < 0 { "-" } else { "" };
    let text = format!("{sign}{}.{:018}", (above / below).abs(), (above % below).abs() * (FINEST / below));
    text.trim_end_matches('0').to_owned()
}
