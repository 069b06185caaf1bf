//! The negotiation protocol. Only this module holds the costs of more than one agent.

mod agent;
mod ballot;
mod sweep;
mod terms;
mod trace;

use dmlulsp::{Cost, Decoded, Encoding, Evaluator, Instance, Rng, Structure};

pub use self::agent::{Agent, NoLoss, Offer, Policy};
use self::ballot::Ballot;
use self::sweep::ItemSweep;
pub(crate) use self::sweep::Sweep;
pub(crate) use self::terms::Listener;
use self::trace::Trace;
use crate::Method;

/// How a negotiation ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The plan that the agents hold at the end.
    pub encoding: Encoding,
    /// Each agent's cost under it.
    pub agent_costs: Vec<Cost>,
    /// How many solutions were generated.
    pub solutions: u64,
    /// The agreed plan's total cost after so many solutions: at most 32 points, the last at the end.
    pub trace: Vec<(u64, Cost)>,
}

/// The mediator's side of a run: the public data, the agreed plan, and ways to ask for votes.
///
/// The agreed plan starts as all ones, which is lot-for-lot. The mediator changes it in two ways:
/// it may [`propose`](Self::propose) one change and [`commit`](Self::commit) it, or
/// [`nominate`](Self::nominate) candidates for a ballot and [`adopt`](Self::adopt) one. Each
/// proposal and each candidate counts as a generated solution.
///
/// A change is a list of bits to invert, each an item and a period, as in [`Evaluator::trial`].
pub struct Negotiation<'a, P> {
    instance: &'a Instance,
    agreed: Evaluator<'a>,
    /// Prices whole encodings; made when the first is nominated.
    draft: Option<Evaluator<'a>>,
    /// Made for the first local search, if the instance suits it.
    item_sweep: Option<Option<ItemSweep<'a>>>,
    policies: Vec<P>,
    votes: Vec<bool>,
    ballot: Ballot,
    tried: Tried,
    solutions: u64,
    budget: u64,
    trace: Trace,
}

/// What the last trial on the agreed plan was for, while it can still be committed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tried {
    Nothing,
    Proposal,
    Candidate(usize),
}

/// Runs a method. The mediator draws from stream 0, and agent `a` from stream `a + 1`.
pub(crate) fn negotiate<M: Method>(method: &M, instance: &Instance, seed: u64, budget: u64) -> Outcome {
    let structure = instance.structure();
    let stream = |number: usize| Rng::for_run(structure, seed, number as u64);
    let policy = |number| method.policy(Agent { instance, number }, stream(number + 1));
    let mut negotiation = Negotiation {
        instance,
        agreed: Evaluator::new(instance, &Encoding::ones(structure)),
        draft: None,
        item_sweep: None,
        policies: (0..structure.agents()).map(policy).collect(),
        votes: vec![true; structure.agents()],
        ballot: Ballot::default(),
        tried: Tried::Nothing,
        solutions: 0,
        budget,
        trace: Trace::new(budget),
    };
    method.mediate(&mut negotiation, &mut stream(0));
    let Negotiation { agreed, solutions, trace, .. } = negotiation;
    let encoding = agreed.decoded().encoding().clone();
    debug_assert_eq!(agreed.costs(), dmlulsp::evaluate(instance, &encoding));
    let trace = trace.finish(solutions, agreed.costs());
    Outcome { encoding, agent_costs: agreed.costs().to_vec(), solutions, trace }
}

impl<'a, P: Policy> Negotiation<'a, P> {
    /// The public part of the instance.
    #[inline]
    pub fn structure(&self) -> &'a Structure {
        self.instance.structure()
    }

    /// The agreed plan: its encoding, lots and demands.
    #[inline]
    pub fn agreed(&self) -> &Decoded {
        self.agreed.decoded()
    }

    /// How many solutions have been generated.
    #[inline]
    pub fn solutions(&self) -> u64 {
        self.solutions
    }

    /// How many solutions the run may generate.
    #[inline]
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// Whether the budget is spent.
    #[inline]
    pub fn is_over(&self) -> bool {
        self.solutions >= self.budget
    }

    /// The share of the budget that is spent, from 0 to 1.
    #[inline]
    pub fn progress(&self) -> f64 {
        (self.solutions as f64 / self.budget as f64).min(1.0)
    }

    /// Makes an encoding the agreed plan without a vote, as a starting point. No agent is asked
    /// anything, so nothing is counted. An open ballot is dismissed.
    pub fn start_from(&mut self, encoding: &Encoding) {
        self.agreed.load(encoding);
        self.tried = Tried::Nothing;
        self.ballot.clear();
    }

    /// Puts a change of the agreed plan to every agent. True if all accept it.
    #[inline]
    pub fn propose(&mut self, change: &[(usize, usize)]) -> bool {
        self.trace.observe(self.solutions, self.agreed.costs());
        self.solutions += 1;
        self.tried = Tried::Proposal;
        self.ballot.changes.clear();
        self.ballot.changes.extend_from_slice(self.agreed.trial(change));
        self.poll()
    }

    /// Each agent's vote in the last call of [`propose`](Self::propose) or [`approve`](Self::approve).
    #[inline]
    pub fn votes(&self) -> &[bool] {
        &self.votes
    }

    /// Makes the last proposal the agreed plan, and dismisses an open ballot.
    ///
    /// It does nothing if a candidate has been nominated or the plan has changed since the proposal.
    #[inline]
    pub fn commit(&mut self) {
        if self.tried == Tried::Proposal {
            self.tried = Tried::Nothing;
            self.agreed.commit();
            self.ballot.clear();
        }
    }

    #[inline]
    fn poll(&mut self) -> bool {
        let progress = self.progress();
        let offers = self.agreed.costs().iter().zip(&self.ballot.changes);
        let mut unanimous = true;
        for ((policy, vote), (&cost, &change)) in self.policies.iter_mut().zip(&mut self.votes).zip(offers) {
            *vote = policy.vote(Offer { cost, change, progress });
            unanimous &= *vote;
        }
        unanimous
    }
}
