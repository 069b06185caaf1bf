//! Turns a file's decimal numbers into the model's whole ones, and back, without any rounding.
//!
//! Each item gets a *scale*: the fewest parts into which its unit must be cut for its demands, and
//! for what one part of each parent needs of it, to be whole. If a shelf takes 0.25 kg of glue that
//! costs 0.4 a kilogram to hold, glue has the scale 4: a shelf takes 1 part, which costs 0.1. If a
//! kilogram of glue takes 2 kg of resin, a part takes 0.5 kg, so resin has the scale 2.
//!
//! Costs then count in the largest power of ten in which all of them are whole, here 0.1.
//! An instance without fractional quantities has the scale 1 throughout.

use cacm_sheets::{Arc, Data, FINEST, Item, ONE, ONE_COST};
use cacm_text::{Place, quoted};
use num_rational::Ratio;

use crate::{Cost, Error, ErrorKind, Instance, Link};

/// The units of an instance's items and costs. Every scale, and the number of cost units in 1, divides [`FINEST`].
pub(crate) struct Units {
    /// Each item's scale, by its number in the data.
    pub(crate) scales: Vec<i128>,
    /// Costs count in `10^-decimals`.
    pub(crate) decimals: u32,
}

impl Units {
    /// The largest units that make everything whole. `order` has parents before their components.
    pub(crate) fn choose(data: &Data, order: &[usize]) -> Result<Units, Error> {
        let mut parents = vec![Vec::new(); order.len()];
        data.arcs.iter().for_each(|arc| parents[arc.component].push(arc));
        let mut units = Units { scales: vec![1; order.len()], decimals: 0 };
        for &given in order {
            let item = &data.items[given];
            let demands = item.demand.iter().map(|&demand| (demand, ONE));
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
            let parts = costs.into_iter().fold(1, least_multiple_for);
            while 10i128.pow(units.decimals) % parts != 0 {
                units.decimals += 1;
            }
        }
        Ok(units)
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
        let parts = item.demand.iter().map(|&demand| times((demand, ONE), self.scales[given]));
        parts.collect::<Option<_>>().ok_or_else(|| too_large(&item.place))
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
