//! The keys of `cacm` and `cacm-ex`, and what the harness needs to know of the two methods.

use cacm::{Agent, Description, Disclosed, Disclosure, Error, Method, Negotiation, NoLoss, Settings, Sweep};
use dmlulsp::{Rng, Structure};

use super::super::cls::sweep_effort;
use super::super::effort::{mean_reach, whole_steps};
use super::{Colony, Pheromone, Voting};

/// A ballot's encodings may take a gigabyte at most.
const BALLOT_WORDS: usize = 1 << 27;

const DISCLOSURES: &[Disclosure] = &[
    Disclosure::new(
        Disclosed::Votes,
        "Each agent's yes or no to every change.",
        "Bounds on the ratios between one agent's costs, but no amount of money.",
    ),
    Disclosure::new(
        Disclosed::Ranks,
        "The votes, and each agent's ranking of every ballot.",
        "Bounds on the ratios between one agent's costs, but no amount of money.",
    )
    .when("voting", "borda"),
    Disclosure::new(
        Disclosed::Costs,
        "The votes, and each agent's cost under every candidate.",
        "Each agent's setup and holding costs exactly, by solving linear equations.",
    )
    .when("voting", "rawls"),
];

impl<const LOCAL_SEARCH: bool> Method for Colony<LOCAL_SEARCH> {
    const NAME: &'static str = if LOCAL_SEARCH { "cacm" } else { "cacm-ex" };
    const REVISION: u32 = 1;
    const DESCRIPTION: Description =
        Description::new(if LOCAL_SEARCH { "CACM" } else { "CACM-ex" }, DISCLOSURES);
    type Policy = NoLoss;

    fn new(settings: &mut Settings<'_>, structure: &Structure) -> Result<Self, Error> {
        let rules = [("approval", Voting::Approval), ("borda", Voting::Borda), ("rawls", Voting::Rawls)];
        let voting = settings.word("voting", &rules)?;
        let largest = BALLOT_WORDS / (structure.items() * structure.periods().div_ceil(64));
        let ballot = settings.count("ballot", 1, 1..=largest.min(100_000))?;
        if voting == Voting::Approval && ballot > 1 {
            return Err(Error::new(format!(
                "approval voting takes one candidate; for a `ballot` of {ballot}, set `voting` to `borda` or `rawls`"
            )));
        }
        Ok(Colony {
            voting,
            ballot,
            pheromone: Pheromone::new(settings, structure)?,
            sweep: LOCAL_SEARCH.then(|| settings.word("sweep", Sweep::WORDS)).transpose()?,
            update_per_solution: settings.word("update", &[("per-solution", true), ("per-ballot", false)])?,
        })
    }

    fn effort(&self, structure: &Structure, budget: u64) -> f64 {
        let cells = (structure.items() * structure.periods()) as f64;
        let each = match self.sweep {
            Some(sweep) => sweep_effort(structure, sweep),
            None => 150.0 + cells * (0.9 + 0.007 * mean_reach(structure)),
        };
        budget.max(self.per_ballot(structure)) as f64 * each
    }

    fn least_solutions(&self, structure: &Structure, budget: u64) -> u64 {
        whole_steps(budget, self.per_ballot(structure))
    }

    fn policy(&self, _: Agent<'_>, _: Rng) -> NoLoss {
        NoLoss
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, NoLoss>, rng: &mut Rng) {
        self.run(negotiation, rng);
    }
}
