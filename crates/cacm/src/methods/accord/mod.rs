//! `accord`: a joint annealing without money, in which the agents share the burden of stock.
//!
//! docs/accord.md describes it. Its agent is public, so that other mediators can negotiate with it.

#[cfg(test)]
mod tests;
mod voter;

use cacm::{Agent, Cheat, Description, Disclosed, Disclosure, Error, Method, Negotiation, Settings};
use dmlulsp::{Class, Rng, Structure};

pub use self::voter::{Terms, Voter};
use super::effort::mean_reach;
pub use super::proposals::StockMeasure;
use super::proposals::{Draft, Search};

pub(super) struct Accord {
    offers: usize,
    heat: f64,
    sharing: f64,
    setup_weight: f64,
    /// The agent that cheats by refusing every loss.
    refuser: Option<usize>,
}

impl Method for Accord {
    const NAME: &'static str = "accord";
    const REVISION: u32 = 1;
    const DESCRIPTION: Description = Description::new(
        "accord",
        &[Disclosure::new(
            Disclosed::Votes,
            "Each agent's yes or no to every offer.",
            "The ratios between one agent's costs, from repeated offers on rising terms, but no amount of money.",
        )],
    )
    .with_notes(&["accord asks agents to accept losses and pays nothing, so an agent may end worse off than alone."])
    .with_held_out("On class s the even half is no clean test: one formula was chosen again after a first run on it.");
    type Policy = Voter;

    fn new(settings: &mut Settings<'_>, structure: &Structure) -> Result<Accord, Error> {
        let small = Class::of_size(structure.items()) == Class::Small;
        let refuser =
            settings.is_set("refuser").then(|| settings.count("refuser", 1, 1..=structure.agents()));
        Ok(Accord {
            offers: settings.count("offers", 5, 1..=1000)?,
            heat: settings.number("heat", 0.7, 0.0..=1000.0)?,
            sharing: settings.number("sharing", 1.4, 0.0..=10.0)?,
            setup_weight: settings.number("setup_weight", if small { 0.6 } else { 0.0 }, 0.0..=1.0)?,
            refuser: refuser.transpose()?.map(|number| number - 1),
        })
    }

    fn effort(&self, structure: &Structure, budget: u64) -> f64 {
        let drafting = (400.0 + 100.0 * mean_reach(structure)) / self.offers as f64;
        budget as f64 * (drafting + 20.0 + 6.0 * structure.agents() as f64)
    }

    fn policy(&self, agent: Agent<'_>, rng: Rng) -> Voter {
        self.policy_maker(agent.structure())(agent, rng)
    }

    fn policy_maker(&self, structure: &Structure) -> impl FnMut(Agent<'_>, Rng) -> Voter {
        let measure = StockMeasure::new(structure);
        move |agent, rng| {
            Voter::new(agent, &measure, self.setup_weight, rng)
                .refusing_losses(self.refuser == Some(agent.number()))
        }
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, Voter>, rng: &mut Rng) {
        self.run(negotiation, rng, |_, _| {});
    }

    fn cheat(&self) -> Option<Cheat> {
        self.refuser.map(|agent| Cheat::new(agent, "refuses all losses", &["refuser"]))
    }
}

impl Accord {
    /// The whole run. `observe` is shown each proposal just after a vote, for the tests.
    fn run(
        &self,
        negotiation: &mut Negotiation<'_, Voter>,
        rng: &mut Rng,
        mut observe: impl FnMut(&Draft, &Negotiation<'_, Voter>),
    ) {
        // The same lot-for-lot plan, without idle bits: from here on every inverted bit changes a lot.
        negotiation.start_from(&negotiation.agreed().setups().clone());
        let Some(search) = Search::new(negotiation.structure(), negotiation.agreed()) else { return };
        let mut burdens = Vec::new();
        search.anneal(negotiation, self.heat, rng, |negotiation, draft, temperature, rng| {
            burdens.clear();
            burdens.extend(full_burdens(draft));
            // The change is offered until all accept it, each time with more of the burdens.
            let offset = rng.unit();
            (0..draft.votes_left(negotiation).min(self.offers as u64)).any(|round| {
                let sharing = self.sharing * (round as f64 + offset) / self.offers as f64;
                negotiation
                    .announce(burdens.iter().map(|burden| Terms { burden: sharing * burden, temperature }));
                let accepted = draft.offer(negotiation, round as usize);
                observe(draft, negotiation);
                accepted
            })
        });
    }
}

/// Each agent's burden under full sharing: it is relieved of its own change of stock, and bears a part
/// of the total in proportion to its change of setups.
///
/// If a change saves one agent a setup and makes another hold 80 more, their burdens are about 80 and −80.
fn full_burdens(draft: &Draft) -> impl Iterator<Item = f64> {
    let impacts = draft.impacts().iter();
    let (stock, weights) =
        impacts.clone().fold((0.0, 0.0), |sums, impact| (sums.0 + impact.stock, sums.1 + impact.weight()));
    impacts.map(move |impact| impact.weight() / weights * stock - impact.stock)
}
