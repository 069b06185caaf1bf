//! The negotiation protocol. Only this module holds the costs of more than one agent.

mod agent;
mod ballot;
mod outcome;
mod statement;
mod status_quo;
mod sweep;
mod terms;
mod trace;
mod voting;

use dmlulsp::{Cost, Decoded, Encoding, Evaluator, Instance, Structure};

pub use self::agent::{Agent, NoLoss, Offer, Policy};
use self::ballot::Ballot;
pub use self::outcome::Outcome;
use self::statement::Statement;
pub use self::status_quo::{status_quo, status_quo_costs};
use self::sweep::ItemSweep;
pub use self::sweep::Sweep;
pub use self::terms::{Listener, Respondent};
use self::trace::Trace;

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
    statement: Statement,
    payments: Vec<Cost>,
    overruled: u64,
    free_questions: u64,
    solutions: u64,
    budget: u64,
    trace: Trace,
}

/// The last change of the agreed plan that was priced, while it can still be committed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tried {
    Nothing,
    /// A change on which nobody has voted, and whether it leaves every lot as it is.
    Preview {
        idle: bool,
    },
    /// A proposal, whether it was priced as stated, and whether all agents accepted it when last asked.
    Proposal {
        stated: bool,
        accepted: bool,
    },
    Candidate(usize),
}

impl<'a, P: Policy> Negotiation<'a, P> {
    /// Opens a negotiation, with a policy for each agent. [`solve`](crate::solve) does that for a
    /// [`Method`](crate::Method); this is for a referee whose mediator is not one.
    pub fn new(instance: &'a Instance, budget: u64, policy: impl FnMut(Agent<'_>) -> P) -> Self {
        let structure = instance.structure();
        Negotiation {
            instance,
            agreed: Evaluator::new(instance, &Encoding::ones(structure)),
            draft: None,
            item_sweep: None,
            policies: Agent::map_all(instance, policy),
            votes: vec![true; structure.agents()],
            ballot: Ballot::default(),
            tried: Tried::Nothing,
            statement: Statement::default(),
            payments: Vec::new(),
            overruled: 0,
            free_questions: 0,
            solutions: 0,
            budget,
            trace: Trace::new(budget),
        }
    }

    /// Ends the negotiation and opens the books. A [`Method`](crate::Method)'s mediator only borrows its
    /// negotiation, and so cannot call this.
    pub fn finish(self) -> Outcome {
        let Negotiation { instance, agreed, solutions, trace, payments, overruled, free_questions, .. } =
            self;
        let (encoding, agent_costs) = (agreed.decoded().encoding().clone(), agreed.costs().to_vec());
        debug_assert_eq!(agent_costs, dmlulsp::evaluate(instance, &encoding));
        let trace = trace.finish(solutions, &agent_costs);
        Outcome { encoding, agent_costs, solutions, trace, payments, overruled, free_questions }
    }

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
    #[inline(always)]
    pub fn propose(&mut self, change: &[(usize, usize)]) -> bool {
        // Counting comes first, so that the division in `progress` overlaps with the trial.
        let progress = self.count_proposal();
        self.agreed.trial(change);
        self.put_to_vote(false, progress)
    }

    /// Each agent's vote in the last call of [`propose`](Self::propose) or [`approve`](Self::approve).
    #[inline]
    pub fn votes(&self) -> &[bool] {
        &self.votes
    }

    /// Makes the last proposal the agreed plan, and dismisses an open ballot.
    ///
    /// It does nothing without an [open proposal](Self::has_proposal). If an agent refused the
    /// proposal, the plan changes all the same, and [`Outcome::overruled`] counts that.
    /// A [previewed](Self::preview) change that alters no lot needs no vote, and is made too.
    #[inline(always)]
    pub fn commit(&mut self) {
        match self.tried {
            Tried::Proposal { stated, accepted } => {
                if stated {
                    self.verify_statement();
                }
                self.overruled += u64::from(!accepted);
            }
            Tried::Preview { idle: true } => {}
            _ => return,
        }
        self.tried = Tried::Nothing;
        self.agreed.commit();
        self.ballot.clear();
    }

    /// Counts a solution, and asks every agent about the open proposal.
    #[inline(always)]
    fn vote_on_proposal(&mut self, stated: bool) -> bool {
        let progress = self.count_proposal();
        self.put_to_vote(stated, progress)
    }

    /// Counts a solution, and returns the progress after it.
    #[inline(always)]
    fn count_proposal(&mut self) -> f64 {
        self.trace.observe(self.solutions, self.agreed.costs());
        self.solutions += 1;
        self.progress()
    }

    #[inline(always)]
    fn put_to_vote(&mut self, stated: bool, progress: f64) -> bool {
        let changes = if stated { &self.statement.changes } else { self.agreed.changes() };
        let accepted = vote(&mut self.policies, &mut self.votes, self.agreed.costs(), changes, progress);
        self.tried = Tried::Proposal { stated, accepted };
        accepted
    }

    /// Asks every agent about the candidate whose changes of cost the ballot holds.
    #[inline]
    fn poll(&mut self) -> bool {
        let progress = self.progress();
        vote(&mut self.policies, &mut self.votes, self.agreed.costs(), &self.ballot.changes, progress)
    }
}

/// Shows each agent its own cost and change of cost, and records its vote. True if all accept.
#[inline(always)]
fn vote<P: Policy>(
    policies: &mut [P],
    votes: &mut [bool],
    costs: &[Cost],
    changes: &[Cost],
    progress: f64,
) -> bool {
    let mut unanimous = true;
    for ((policy, vote), (&cost, &change)) in policies.iter_mut().zip(votes).zip(costs.iter().zip(changes)) {
        *vote = policy.vote(Offer { cost, change, progress });
        unanimous &= *vote;
    }
    unanimous
}
