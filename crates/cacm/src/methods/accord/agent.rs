//! An agent's side of `accord`: the only part of the method that sees a cost.

use dmlulsp::{Rng, Structure};

use super::contents;
use crate::protocol::Listener;
use crate::{Agent, Offer, Policy};

/// The price estimate from setup costs takes a setup to be worth holding so many periods' demand.
const SETUP_IN_PERIODS: f64 = 5.0;

/// It also weighs a setup by the item's levels to this power, as setups in class s fall up the chain.
const SETUP_BY_LEVELS: f64 = 0.65;

/// A loss of so many temperatures would pass once in 500 million votes, and is refused without a draw.
const HOPELESS: f64 = 20.0;

/// What the mediator asks of one agent, in stock: parts held for one period.
#[derive(Clone, Copy, Default)]
pub(crate) struct Terms {
    /// Stock to count on top of the agent's own change of cost. Over all agents it sums to 0.
    pub(super) burden: f64,
    /// The size of loss that the agent should accept with a probability of 1/e.
    pub(super) temperature: f64,
}

pub(crate) struct Partner {
    /// What holding one part for one period is worth in this agent's money.
    price: f64,
    terms: Terms,
    rng: Rng,
}

impl Partner {
    pub(super) fn new(agent: Agent<'_>, setup_weight: f64, rng: Rng) -> Partner {
        Partner { price: price(agent, setup_weight), terms: Terms::default(), rng }
    }
}

impl Listener for Partner {
    type Terms = Terms;

    #[inline]
    fn hear(&mut self, terms: Terms) {
        self.terms = terms;
    }
}

impl Policy for Partner {
    #[inline]
    fn vote(&mut self, offer: Offer) -> bool {
        let loss = offer.change.units() as f64 + self.price * self.terms.burden;
        let temperature = self.price * self.terms.temperature;
        loss <= 0.0 || (loss < HOPELESS * temperature && self.rng.chance(libm::exp(-loss / temperature)))
    }
}

/// A weighted geometric mean of two estimates, one from the holding costs and one from the setup costs.
///
/// Only their ratio goes through a power, so scaling the costs by a power of two is exact.
fn price(agent: Agent<'_>, setup_weight: f64) -> f64 {
    let structure = agent.structure();
    let (contents, levels) = (contents(structure), levels(structure));
    let (mut holding, mut setup, mut count) = (0.0, 0.0, 0.0);
    for (item, setup_cost, holding_cost) in agent.items() {
        if structure.first_demand(item) < structure.periods() {
            holding += holding_cost.units() as f64 / contents[item];
            setup += setup_cost.units() as f64 * libm::pow(levels[item], SETUP_BY_LEVELS);
            count += 1.0;
        }
    }
    if count == 0.0 {
        return 0.0;
    }
    let (holding, setup) = (holding / count, setup / count / (SETUP_IN_PERIODS * mean_demand(structure)));
    if holding == 0.0 || setup == 0.0 {
        holding + setup
    } else {
        holding * libm::pow(setup / holding, setup_weight)
    }
}

/// The mean of the demands from outside that are above 0.
fn mean_demand(structure: &Structure) -> f64 {
    let demands = (0..structure.items()).flat_map(|item| structure.demand(item)).filter(|&&units| units > 0);
    let (sum, count) = demands.fold((0.0, 0.0), |(sum, count), &units| (sum + units as f64, count + 1.0));
    sum / count
}

/// For each item, how many items its longest chain of components has, itself included.
fn levels(structure: &Structure) -> Vec<f64> {
    let mut levels = vec![1.0; structure.items()];
    for item in (0..structure.items()).rev() {
        levels[item] += structure.components(item).iter().map(|link| levels[link.item]).fold(0.0, f64::max);
    }
    levels
}
