//! `aco`: a reconstruction of the negotiation by an ant system of Homberger and Gehring (2010, 2011).
//!
//! docs/rivals.md says which parts are known and which are our choices.

mod ants;
mod graph;

use std::ops::Bound::{Excluded, Included};

use cacm::{Agent, Description, Disclosed, Disclosure, Error, Method, Negotiation, NoLoss, Settings};
use dmlulsp::{Rng, Structure};

use self::ants::Graphs;
use super::effort::{mean_reach, whole_steps};

pub(super) struct Aco {
    ants: usize,
    rho: f64,
    /// The pheromone that never evaporates, summed over all nodes.
    explore: f64,
    /// Whether a ballot's winner replaces the agreed plan only if no agent ranks it lower.
    runoff: bool,
}

impl Method for Aco {
    const NAME: &'static str = "aco";
    const REVISION: u32 = 1;
    const DESCRIPTION: Description = Description::new(
        "ACO",
        &[Disclosure::new(
            Disclosed::Ranks,
            "Each agent's ranking of every ballot, and its yes or no to the winner.",
            "Bounds on the ratios between one agent's costs, but no amount of money.",
        )],
    )
    .as_reconstruction();
    type Policy = NoLoss;

    fn new(settings: &mut Settings<'_>, _: &Structure) -> Result<Aco, Error> {
        Ok(Aco {
            ants: settings.count("ants", 10, 1..=1000)?,
            rho: settings.number("rho", 0.3, (Excluded(0.0), Included(1.0)))?,
            explore: settings.number("explore", 6.0, 0.001..)?,
            runoff: settings.word("runoff", &[("yes", true), ("no", false)])?,
        })
    }

    fn effort(&self, structure: &Structure, budget: u64) -> f64 {
        let strays = (self.explore + 1.0 / self.rho).min(structure.items() as f64);
        budget as f64 * (2.0 * structure.items() as f64 + strays * (50.0 + 20.0 * mean_reach(structure)))
    }

    fn least_solutions(&self, _: &Structure, budget: u64) -> u64 {
        whole_steps(budget, self.ants as u64)
    }

    fn policy(&self, _: Agent<'_>, _: Rng) -> NoLoss {
        NoLoss
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, NoLoss>, rng: &mut Rng) {
        let (items, periods) = (negotiation.structure().items(), negotiation.structure().periods());
        let floor = (self.explore / (items * periods) as f64).min(1.0);
        let mut graphs = Graphs::balanced(items, periods, floor);
        // Each ant as the bits in which it differs from the agreed plan.
        let mut ants = vec![Vec::new(); self.ants];
        while !negotiation.is_over() {
            ants.iter_mut().for_each(|ant| graphs.walk(rng, ant));
            negotiation.nominate_all(&ants);
            let winner = negotiation.borda_maximin();
            if !self.runoff || negotiation.approve(winner) {
                negotiation.adopt(winner);
                graphs.follow(&ants[winner]);
            } else {
                negotiation.dismiss();
            }
            graphs.reinforce(self.rho);
        }
    }
}
