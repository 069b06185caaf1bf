//! `accord`: our own method, a joint annealing in which agents share the burden of stock.
//!
//! docs/accord.md describes it. Costs appear in `agent` alone.

mod agent;
mod draft;
mod lots;
mod mediator;
#[cfg(test)]
mod tests;

use dmlulsp::{Class, Rng, Structure};

use self::agent::{Partner, Terms};
use self::draft::Draft;
use self::mediator::Mediator;
use super::mean_reach;
use crate::{Agent, Error, Method, Negotiation, Settings};

/// The temperature is set so many times in a run.
const STAGES: u64 = 500;

/// The temperature falls as the budget that is left, to this power.
const COOLING: f64 = 3.0;

pub(super) struct Accord {
    offers: usize,
    heat: f64,
    sharing: f64,
    setup_weight: f64,
}

impl Method for Accord {
    const NAME: &'static str = "accord";
    const REVISION: u32 = 1;
    type Policy = Partner;

    fn new(settings: &mut Settings<'_>, structure: &Structure) -> Result<Accord, Error> {
        let small = Class::of_size(structure.items()) == Class::Small;
        Ok(Accord {
            offers: settings.count("offers", 5, 1..=1000)?,
            heat: settings.number("heat", 0.7, 0.0..=1000.0)?,
            sharing: settings.number("sharing", 1.4, 0.0..=10.0)?,
            setup_weight: settings.number("setup_weight", if small { 0.6 } else { 0.0 }, 0.0..=1.0)?,
        })
    }

    fn effort(&self, structure: &Structure, budget: u64) -> f64 {
        let drafting = (600.0 + 200.0 * mean_reach(structure)) / self.offers as f64;
        budget as f64 * (drafting + 40.0 + 10.0 * structure.agents() as f64)
    }

    fn policy(&self, agent: Agent<'_>, rng: Rng) -> Partner {
        Partner::new(agent, self.setup_weight, rng)
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, Partner>, rng: &mut Rng) {
        self.anneal(negotiation, rng, |_, _| {});
    }
}

impl Accord {
    /// The whole run. `witness` is shown each proposal just after the vote, for the tests.
    fn anneal(
        &self,
        negotiation: &mut Negotiation<'_, Partner>,
        rng: &mut Rng,
        mut witness: impl FnMut(&Draft<'_>, &Negotiation<'_, Partner>),
    ) {
        // The same lot-for-lot plan, without idle bits: from here on every inverted bit changes a lot.
        negotiation.start_from(&negotiation.agreed().setups().clone());
        let Some(mut mediator) = Mediator::new(negotiation.structure(), negotiation.agreed()) else { return };
        while !negotiation.is_over() {
            let progress = negotiation.progress();
            let temperature = self.heat * libm::pow(1.0 - progress, COOLING) * mediator.typical_threshold();
            let stage_end = negotiation.solutions().saturating_add(negotiation.budget().div_ceil(STAGES));
            while negotiation.solutions() < stage_end && !negotiation.is_over() {
                let root = mediator.draw(negotiation.agreed(), progress, rng);
                let accepted = self.offer(negotiation, &mediator.draft, temperature, rng, &mut witness);
                if accepted {
                    negotiation.commit();
                    debug_assert!(negotiation.agreed().encoding() == negotiation.agreed().setups());
                }
                if let Some(root) = root {
                    mediator.learn(root, accepted);
                }
            }
        }
    }

    /// Offers a change until all accept it, each time with more sharing. False if they never do.
    fn offer(
        &self,
        negotiation: &mut Negotiation<'_, Partner>,
        draft: &Draft<'_>,
        temperature: f64,
        rng: &mut Rng,
        witness: &mut impl FnMut(&Draft<'_>, &Negotiation<'_, Partner>),
    ) -> bool {
        let left = negotiation.budget() - negotiation.solutions();
        let (terms, offset) = (draft.terms(temperature), rng.unit());
        (0..left.min(self.offers as u64)).any(|round| {
            let sharing = self.sharing * (round as f64 + offset) / self.offers as f64;
            negotiation
                .announce(terms.clone().map(|terms| Terms { burden: sharing * terms.burden, ..terms }));
            let accepted =
                if round == 0 { negotiation.propose(draft.flips()) } else { negotiation.propose_again() };
            witness(draft, negotiation);
            accepted
        })
    }
}

/// How many parts one unit of each item is: itself, and all that goes into it.
fn contents(structure: &Structure) -> Vec<f64> {
    let mut contents = vec![1.0; structure.items()];
    for item in (0..structure.items()).rev() {
        for link in structure.components(item) {
            contents[item] += link.quantity as f64 * contents[link.item];
        }
    }
    contents
}
