//! Firms that are not alike: two recipes that redraw an instance's costs.

use std::fmt;
use std::str::FromStr;

use crate::{Builder, Error, Instance, Rng, Split, Structure};

/// No run of a method has a stream of this number.
const STREAM: u64 = u64::MAX;

/// How the firms come to differ. An item's *added value* is its holding cost less that of its components.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Recipe {
    /// Each firm's setup costs and added values are multiplied by a factor of its own, log-uniform
    /// from 1/4 to 4.
    Scaled,
    /// Each item gets a lognormal added value (median 0.1, σ = 1.2), and the setup cost at which it
    /// would order every k periods on its own, with k uniform from 1 to 6.
    Priced,
}

/// Which firm owns which item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Owners {
    /// Blocks of consecutive items, as in [`Split::Equal`]: the firms are tiers of the chain.
    Blocks,
    /// The firms take the items in turn, so that most links run between two firms.
    Interleaved,
}

/// An instance with the same structure, whose items belong to unlike firms named `firm 1`, `firm 2`, ….
///
/// The added values are rounded to four decimals and summed up to holding costs again, so no item
/// is cheaper to hold than its components.
///
/// ```
/// use dmlulsp::{Owners, Recipe, generate, unlike_firms};
///
/// let instance = unlike_firms(&generate(20, 12, 1)?, 3, Recipe::Priced, Owners::Interleaved, 1)?;
/// assert_eq!(instance.agent_names(), ["firm 1", "firm 2", "firm 3"]);
/// # Ok::<(), dmlulsp::Error>(())
/// ```
pub fn unlike_firms(
    instance: &Instance,
    firms: usize,
    recipe: Recipe,
    owners: Owners,
    seed: u64,
) -> Result<Instance, Error> {
    if instance.structure().is_plant() {
        return Err(Error::new("the recipes for unlike firms take no plant"));
    }
    let in_blocks = instance.with_agents(firms, Split::Equal)?;
    let structure = in_blocks.structure();
    let owner = |item: usize| match owners {
        Owners::Blocks => structure.owner(item),
        Owners::Interleaved => item % firms,
    };
    let mut rng = Rng::for_run(structure, seed, STREAM);
    let costs: Vec<(f64, f64)> = match recipe {
        Recipe::Scaled => {
            let factors: Vec<f64> = (0..firms).map(|_| libm::pow(4.0, 2.0 * rng.unit() - 1.0)).collect();
            (0..structure.items()).map(|item| scaled(instance, item, factors[owner(item)])).collect()
        }
        Recipe::Priced => {
            mean_demands(structure).into_iter().map(|demand| priced(demand, &mut rng)).collect()
        }
    };
    let round = |cost: f64| (cost * 1e4).round() / 1e4;
    let mut holding = vec![0.0; structure.items()];
    for item in (0..structure.items()).rev() {
        let components =
            structure.components(item).iter().map(|link| link.quantity as f64 * holding[link.item]);
        holding[item] = round(round(costs[item].1) + components.sum::<f64>());
    }
    let mut builder = Builder::new(structure.periods());
    for item in 0..structure.items() {
        builder.item(instance.item_name(item), round(costs[item].0), holding[item]);
        builder.agent(item, &format!("firm {}", owner(item) + 1));
        builder.demand(item, structure.demand(item)).lead_time(item, structure.lead_time(item));
        for parent in structure.parents(item) {
            builder.component(parent.item, item, parent.quantity);
        }
    }
    builder.build()
}

/// An item's setup cost and added value, times a factor.
fn scaled(instance: &Instance, item: usize, factor: f64) -> (f64, f64) {
    let holding = |item| instance.amount(instance.holding_cost(item));
    let components =
        instance.structure().components(item).iter().map(|link| link.quantity as f64 * holding(link.item));
    let added = (holding(item) - components.sum::<f64>()).max(0.0);
    (factor * instance.amount(instance.setup_cost(item)), factor * added)
}

/// A new setup cost and added value for an item with this mean demand.
fn priced(demand: f64, rng: &mut Rng) -> (f64, f64) {
    // Box and Muller's normal draw, on libm so that every machine gives the same instance.
    let normal = (-2.0 * libm::log(1.0 - rng.unit())).sqrt() * libm::cos(std::f64::consts::TAU * rng.unit());
    let (added, cycle) = (0.1 * libm::exp(1.2 * normal), 1.0 + 5.0 * rng.unit());
    (added * demand * cycle * cycle / 2.0, added)
}

/// Each item's demand in a period, from outside and from its parents: the mean from its first demand on.
fn mean_demands(structure: &Structure) -> Vec<f64> {
    let mut totals: Vec<f64> = Vec::with_capacity(structure.items());
    for item in 0..structure.items() {
        let from_parents =
            structure.parents(item).iter().map(|link| link.quantity as f64 * totals[link.item]);
        totals.push(structure.demand(item).iter().sum::<i64>() as f64 + from_parents.sum::<f64>());
    }
    let periods = |item| (structure.periods() - structure.first_demand(item)).max(1) as f64;
    totals.iter().enumerate().map(|(item, total)| total / periods(item)).collect()
}

impl Recipe {
    /// Both recipes.
    pub const ALL: [Recipe; 2] = [Recipe::Scaled, Recipe::Priced];
}

impl Owners {
    /// Both ways to own the items.
    pub const ALL: [Owners; 2] = [Owners::Blocks, Owners::Interleaved];
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Recipe::Scaled => "scaled",
            Recipe::Priced => "priced",
        })
    }
}

impl fmt::Display for Owners {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Owners::Blocks => "blocks",
            Owners::Interleaved => "interleaved",
        })
    }
}

impl FromStr for Recipe {
    type Err = Error;

    fn from_str(word: &str) -> Result<Recipe, Error> {
        one_of(Recipe::ALL, word, "the recipe is")
    }
}

impl FromStr for Owners {
    type Err = Error;

    fn from_str(word: &str) -> Result<Owners, Error> {
        one_of(Owners::ALL, word, "the owners are")
    }
}

fn one_of<T: Copy + fmt::Display>([first, second]: [T; 2], word: &str, what: &str) -> Result<T, Error> {
    let found =
        [first, second].into_iter().find(|choice| choice.to_string().eq_ignore_ascii_case(word.trim()));
    found
        .ok_or_else(|| Error::new(format!("{what} `{first}` or `{second}`, not {}", cacm_text::quoted(word))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Class, generate_class};

    fn added(instance: &Instance, item: usize) -> f64 {
        scaled(instance, item, 1.0).1
    }

    #[test]
    fn scaling_gives_each_firm_one_factor_for_setups_and_added_values() {
        let base = &generate_class(Class::Medium, 1)[25];
        for owners in Owners::ALL {
            let firms = unlike_firms(base, 4, Recipe::Scaled, owners, 7).unwrap();
            let factor = |item| firms.amount(firms.setup_cost(item)) / base.amount(base.setup_cost(item));
            let first_item = |firm| if owners == Owners::Blocks { 10 * firm } else { firm };
            for item in 0..40 {
                let firm = if owners == Owners::Blocks { item / 10 } else { item % 4 };
                assert_eq!(firms.structure().owner(item), firm);
                assert!((0.25..=4.0).contains(&factor(item)));
                assert!((factor(item) - factor(first_item(firm))).abs() < 1e-3);
                assert!((added(&firms, item) - factor(item) * added(base, item)).abs() < 1e-4);
            }
            assert!((factor(first_item(0)) - factor(first_item(1))).abs() > 0.01);
        }
    }

    #[test]
    fn priced_items_have_lognormal_values_and_cycles_of_one_to_six_periods() {
        let base = &generate_class(Class::Large, 1)[12];
        let firms = unlike_firms(base, 5, Recipe::Priced, Owners::Blocks, 1).unwrap();
        assert_eq!(firms.structure(), base.with_agents(5, Split::Equal).unwrap().structure());
        let logs: Vec<f64> = (0..500).map(|item| libm::log(added(&firms, item) / 0.1)).collect();
        let (mean, square) =
            logs.iter().fold((0.0, 0.0), |sums, log| (sums.0 + log / 500.0, sums.1 + log * log / 500.0));
        assert!(mean.abs() < 0.15 && (square.sqrt() - 1.2).abs() < 0.1, "{mean} {square}");
        for (item, demand) in mean_demands(firms.structure()).into_iter().enumerate() {
            let cycle = (2.0 * firms.amount(firms.setup_cost(item)) / (added(&firms, item) * demand)).sqrt();
            assert!((0.98..6.1).contains(&cycle), "{cycle}");
        }
        assert_ne!(firms, unlike_firms(base, 5, Recipe::Priced, Owners::Blocks, 2).unwrap());
    }

    #[test]
    fn too_few_or_too_many_firms_and_unknown_words_are_refused() {
        let base = &generate_class(Class::Small, 1)[0];
        assert_eq!(
            [0, 1, 5, 6]
                .map(|firms| unlike_firms(base, firms, Recipe::Scaled, Owners::Interleaved, 1).is_ok()),
            [false, true, true, false]
        );
        assert_eq!("Priced".parse::<Recipe>().unwrap(), Recipe::Priced);
        assert!("mixed".parse::<Owners>().unwrap_err().to_string().contains("`blocks` or `interleaved`"));
    }
}
