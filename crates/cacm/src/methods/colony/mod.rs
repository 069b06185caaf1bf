//! `cacm` and `cacm-ex`: the collaborative ant colony metaheuristic, with and without local search.

mod block;
mod pheromone;
#[cfg(test)]
mod tests;
mod trail;
mod wide;

use dmlulsp::{Encoding, Rng, Structure};

use self::pheromone::Pheromone;
use self::trail::Trail;
use self::wide::with_wide_vectors;
use super::cls::sweep_effort;
use super::effort::{mean_reach, whole_steps};
use crate::protocol::Sweep;
use crate::{Agent, Description, Disclosed, Disclosure, Error, Method, Negotiation, NoLoss, Settings};

pub(super) type Cacm = Colony<true>;
pub(super) type CacmEx = Colony<false>;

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

pub(super) struct Colony<const LOCAL_SEARCH: bool> {
    voting: Voting,
    ballot: usize,
    trail: Trail,
    sweep: Option<Sweep>,
    update_per_solution: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Voting {
    Approval,
    Borda,
    Rawls,
}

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
            trail: Trail::new(settings, structure)?,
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
        with_wide_vectors(
            #[inline(always)]
            || self.run(negotiation, rng),
        );
    }
}

impl<const LOCAL_SEARCH: bool> Colony<LOCAL_SEARCH> {
    /// Algorithm 1 of the paper.
    #[inline(always)]
    fn run(&self, negotiation: &mut Negotiation<'_, NoLoss>, rng: &mut Rng) {
        let structure = negotiation.structure();
        let updates = if self.update_per_solution { self.per_ballot(structure) } else { 1 };
        let mut pheromone = Pheromone::new(structure, self.trail.times(updates), rng);
        let mut ant = Encoding::zeros(structure);
        while !negotiation.is_over() {
            // The first winner has no agreed plan to beat.
            let first_ballot = negotiation.solutions() == 0;
            if !LOCAL_SEARCH && self.ballot == 1 && !first_ballot {
                // A lone ant needs no ballot: it is a proposal.
                if negotiation.propose(pheromone.walk(rng)) {
                    negotiation.commit();
                    pheromone.follow_last_ant();
                }
            } else {
                for _ in 0..self.ballot {
                    self.nominate(negotiation, pheromone.walk(rng), &mut ant);
                }
                let winner = match self.voting {
                    Voting::Approval => 0,
                    Voting::Borda => negotiation.borda_maximin(),
                    Voting::Rawls => negotiation.rawls_by_revealed_costs(),
                };
                if first_ballot || negotiation.approve(winner) {
                    negotiation.adopt(winner);
                    pheromone.follow(negotiation.agreed().encoding());
                } else {
                    negotiation.dismiss();
                }
            }
            pheromone.update();
        }
    }

    /// The generated solutions that a ballot counts for.
    fn per_ballot(&self, structure: &Structure) -> u64 {
        self.ballot as u64 * if LOCAL_SEARCH { Sweep::solutions(structure) } else { 1 }
    }

    /// Puts the ant that differs from the agreed plan by `turns` on the ballot.
    fn nominate(
        &self,
        negotiation: &mut Negotiation<'_, NoLoss>,
        turns: &[(usize, usize)],
        ant: &mut Encoding,
    ) {
        if let Some(sweep) = self.sweep {
            ant.clone_from(negotiation.agreed().encoding());
            turns.iter().for_each(|&(item, period)| ant.flip(item, period));
            negotiation.nominate_improved(ant, sweep);
        } else {
            negotiation.nominate(turns);
        }
    }
}
