//! `es`: a reconstruction of the negotiation by a (1, λ) evolution strategy of Homberger (2011).
//!
//! docs/rivals.md says which parts are known and which are our choices.

use cacm::{Agent, Description, Disclosed, Disclosure, Error, Method, Negotiation, NoLoss, Settings};
use dmlulsp::{Class, Rng, Structure};

use super::effort::{mean_reach, whole_steps};
use super::mutation::{Mutation, random_bit};

pub(super) struct Es {
    mutation: Mutation,
    offspring: usize,
}

impl Method for Es {
    const NAME: &'static str = "es";
    const REVISION: u32 = 1;
    const DESCRIPTION: Description = Description::new(
        "ES",
        &[Disclosure::new(
            Disclosed::Ranks,
            "Each agent's ranking of every ballot.",
            "Bounds on the ratios between one agent's costs, but no amount of money.",
        )],
    )
    .as_reconstruction();
    /// The agents only rank, and are never asked for approval.
    type Policy = NoLoss;

    fn new(settings: &mut Settings<'_>, structure: &Structure) -> Result<Es, Error> {
        let offspring = match Class::of_size(structure.items()) {
            Class::Small => 50,
            Class::Medium => 20,
            Class::Large => 10,
        };
        Ok(Es {
            mutation: Mutation::new(settings)?,
            offspring: settings.count("offspring", offspring, 1..=100_000)?,
        })
    }

    fn effort(&self, structure: &Structure, budget: u64) -> f64 {
        let pricing = self.mutation.flips() as f64 * (40.0 + 20.0 * mean_reach(structure));
        budget as f64 * (pricing + 20.0 * structure.agents() as f64)
    }

    fn least_solutions(&self, _: &Structure, budget: u64) -> u64 {
        whole_steps(budget, self.offspring as u64)
    }

    fn policy(&self, _: Agent<'_>, _: Rng) -> NoLoss {
        NoLoss
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, NoLoss>, rng: &mut Rng) {
        self.mutation.start(negotiation, rng);
        let (structure, mut change) = (negotiation.structure(), Vec::new());
        while !negotiation.is_over() {
            for _ in 0..self.offspring {
                match self.mutation.flips() {
                    // The usual case by itself, so that the compiler knows the change's length.
                    1 => negotiation.nominate(&[random_bit(structure, rng)]),
                    _ => negotiation.nominate(self.mutation.draw(structure, rng, &mut change)),
                };
            }
            // The parent is not on the ballot, so the winner replaces it even if it is worse for all.
            negotiation.adopt(negotiation.borda_maximin());
        }
    }
}
