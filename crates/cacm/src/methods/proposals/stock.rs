//! Stock as a measure that all agents share, and an agent's price for it.

use cacm::Agent;
use dmlulsp::Structure;

/// The estimate of a price from setup costs takes a setup to be worth holding so many periods' demand.
const SETUP_IN_PERIODS: f64 = 5.0;

/// It also weighs a setup by the item's levels to this power, as setups in class s fall up the chain.
const SETUP_BY_LEVELS: f64 = 0.65;

/// The public figures by which stock is counted. A unit of stock is one part held for one period.
///
/// A unit of an item is as many parts as it contains, itself included. A bicycle with a frame and two
/// wheels is 4 parts, so 10 bicycles held for 2 periods are 80 units of stock.
#[derive(Clone, Debug)]
pub struct StockMeasure {
    parts: Vec<f64>,
    /// For each item, how many items its longest chain of components has, itself included.
    levels: Vec<f64>,
    /// The mean of the demands from outside that are above 0.
    mean_demand: f64,
}

impl StockMeasure {
    /// The figures of a structure.
    pub fn new(structure: &Structure) -> StockMeasure {
        let mut levels = vec![1.0; structure.items()];
        for item in (0..structure.items()).rev() {
            levels[item] +=
                structure.components(item).iter().map(|link| levels[link.item]).fold(0.0, f64::max);
        }
        let demands =
            (0..structure.items()).flat_map(|item| structure.demand(item)).filter(|&&units| units > 0);
        let (sum, count) = demands.fold((0.0, 0.0), |(sum, count), &units| (sum + units as f64, count + 1.0));
        StockMeasure { parts: parts(structure), levels, mean_demand: sum / count }
    }

    /// What a unit of stock is worth to an agent, in the instance's cost units.
    ///
    /// One estimate is the mean holding cost of a part in the agent's items, and another comes from
    /// its setup costs. The price is their geometric mean, in which the second has `setup_weight`.
    /// If one estimate is 0, the price is the other.
    pub fn price(&self, agent: Agent<'_>, setup_weight: f64) -> f64 {
        let structure = agent.structure();
        let (mut holding, mut setup, mut count) = (0.0, 0.0, 0.0);
        for (item, setup_cost, holding_cost) in agent.items() {
            if structure.first_demand(item) < structure.periods() {
                holding += holding_cost.units() as f64 / self.parts[item];
                setup += setup_cost.units() as f64 * libm::pow(self.levels[item], SETUP_BY_LEVELS);
                count += 1.0;
            }
        }
        if count == 0.0 {
            return 0.0;
        }
        let (holding, setup) = (holding / count, setup / count / (SETUP_IN_PERIODS * self.mean_demand));
        if holding == 0.0 || setup == 0.0 {
            holding + setup
        } else {
            // Only a ratio goes through the power, so scaling the costs by a power of two is exact.
            holding * libm::pow(setup / holding, setup_weight)
        }
    }
}

/// How many parts one unit of each item is: itself, and all that goes into it.
pub(super) fn parts(structure: &Structure) -> Vec<f64> {
    let mut parts = vec![1.0; structure.items()];
    for item in (0..structure.items()).rev() {
        for link in structure.components(item) {
            parts[item] += link.quantity as f64 * parts[link.item];
        }
    }
    parts
}
