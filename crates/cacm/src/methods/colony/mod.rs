//! `cacm` and `cacm-ex`: the collaborative ant colony metaheuristic, with and without local search.
//!
//! [`Colony::run`] is the paper's Algorithm 1. [`crate::specification`] has each of its steps in
//! plain form, and docs/method.md says where they depart from the paper's text.
//!
//! | module | job |
//! |---|---|
//! | `parameters` | the keys, and what the harness needs to know of the method |
//! | `pheromone` | the update rule, equation (18) |
//! | `graph`, `block` | the search graph and its ants, stored for speed |

mod block;
mod graph;
mod parameters;
mod pheromone;
#[cfg(test)]
mod tests;

use cacm::{Negotiation, NoLoss, Sweep};
use dmlulsp::{Encoding, Rng, Structure};

use self::graph::SearchGraph;
use self::pheromone::Pheromone;

pub(super) type Cacm = Colony<true>;
pub(super) type CacmEx = Colony<false>;

/// The input of Algorithm 1, apart from the instance and the budget.
pub(super) struct Colony<const LOCAL_SEARCH: bool> {
    voting: Voting,
    /// The ballot size, b.
    ballot: usize,
    pheromone: Pheromone,
    /// The order of the local search. `cacm-ex` has none.
    sweep: Option<Sweep>,
    update_per_solution: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Voting {
    Approval,
    Borda,
    Rawls,
}

impl<const LOCAL_SEARCH: bool> Colony<LOCAL_SEARCH> {
    /// Algorithm 1. The negotiation holds the agreed solution e*, the ballot B and the counter s.
    fn run(&self, negotiation: &mut Negotiation<'_, NoLoss>, rng: &mut Rng) {
        // Initialise the search graph G and its pheromone τ.
        let structure = negotiation.structure();
        let mut graph = SearchGraph::new(structure, self.pheromone.times(self.updates(structure)), rng);
        let mut encoding = Encoding::zeros(structure);
        // Until s reaches the budget. Each round begins with an empty ballot.
        while !negotiation.is_over() {
            for _ in 0..self.ballot {
                // e ← constructEncodedAntSolution(G, τ)
                let ant = graph.construct_ant_solution(rng);
                // e ← collaborativeLocalSearch(e, A);  B ← B ∪ {e};  s ← s + 1 + m(n − 1)
                self.local_search(negotiation, ant, &mut encoding);
            }
            // e* ← voting(B, A)
            if self.vote(negotiation) {
                graph.move_path_to(negotiation.agreed().encoding());
            }
            // τ ← updatePheromoneValues(e*, τ, τmin, τmax, ρ, σ)
            graph.update_pheromone();
        }
    }

    /// Section 3.5: improves an ant by Algorithm 2, puts it on the ballot and counts its solutions.
    /// An ant comes as the bits in which it differs from e*, and `encoding` is room to spell it out.
    #[inline]
    fn local_search(
        &self,
        negotiation: &mut Negotiation<'_, NoLoss>,
        ant: &[(usize, usize)],
        encoding: &mut Encoding,
    ) {
        let Some(sweep) = self.sweep else {
            negotiation.nominate(ant);
            return;
        };
        encoding.clone_from(negotiation.agreed().encoding());
        ant.iter().for_each(|&(item, period)| encoding.flip(item, period));
        negotiation.nominate_improved(encoding, sweep);
    }

    /// Section 3.6: the voting rule picks a winner, which replaces e* if every agent approves.
    /// Closes the ballot, and returns whether e* was replaced.
    #[inline]
    fn vote(&self, negotiation: &mut Negotiation<'_, NoLoss>) -> bool {
        let winner = match self.voting {
            Voting::Approval => 0,
            Voting::Borda => negotiation.borda_maximin(),
            Voting::Rawls => negotiation.rawls_by_revealed_costs(),
        };
        // The first winner has no agreed solution to beat.
        let is_first = negotiation.solutions() == self.per_ballot(negotiation.structure());
        let approved = is_first || negotiation.approve(winner);
        if approved {
            negotiation.adopt(winner);
        } else {
            negotiation.dismiss();
        }
        approved
    }

    /// The generated solutions that a ballot counts for.
    fn per_ballot(&self, structure: &Structure) -> u64 {
        self.ballot as u64 * if LOCAL_SEARCH { Sweep::solutions(structure) } else { 1 }
    }

    /// How many times the pheromone rule is applied after a ballot.
    fn updates(&self, structure: &Structure) -> u64 {
        if self.update_per_solution { self.per_ballot(structure) } else { 1 }
    }
}
