//! `cls`: the collaborative local search on its own.

use cacm::{Agent, Description, Disclosed, Disclosure, Error, Method, Negotiation, NoLoss, Settings, Sweep};
use dmlulsp::{Rng, Structure};

use super::effort::{mean_reach, whole_steps};

/// Sweeps again and again, from all ones.
pub(super) struct Cls(Sweep);

impl Method for Cls {
    const NAME: &'static str = "cls";
    const REVISION: u32 = 1;
    const DESCRIPTION: Description = Description::new(
        "CLS",
        &[Disclosure::new(
            Disclosed::Votes,
            "Each agent's yes or no to every change.",
            "Bounds on the ratios between one agent's costs, but no amount of money.",
        )],
    );
    type Policy = NoLoss;

    fn new(settings: &mut Settings<'_>, _: &Structure) -> Result<Cls, Error> {
        settings.word("sweep", Sweep::WORDS).map(Cls)
    }

    fn effort(&self, structure: &Structure, budget: u64) -> f64 {
        budget.max(Sweep::solutions(structure)) as f64 * sweep_effort(structure, self.0)
    }

    fn least_solutions(&self, structure: &Structure, budget: u64) -> u64 {
        whole_steps(budget, Sweep::solutions(structure))
    }

    fn policy(&self, _: Agent<'_>, _: Rng) -> NoLoss {
        NoLoss
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, NoLoss>, _: &mut Rng) {
        while !negotiation.is_over() {
            let agreed = negotiation.agreed().encoding().clone();
            let candidate = negotiation.nominate_improved(&agreed, self.0);
            negotiation.adopt(candidate);
        }
    }
}

/// The nanoseconds that a sweep takes for each solution, fitted to the benchmark.
pub(super) fn sweep_effort(structure: &Structure, sweep: Sweep) -> f64 {
    let arcs: usize = (0..structure.items()).map(|item| structure.components(item).len()).sum();
    if sweep == Sweep::ByItem {
        10.0 + 8.0 * arcs as f64 / structure.items() as f64
    } else {
        10.0 + 19.0 * mean_reach(structure)
    }
}
