//! The agents of a refereed negotiation: built-in policies and programs behind one [`Policy`].

use std::cell::{LazyCell, RefCell};

use cacm::accord::{self, StockMeasure};
use cacm::{Agent, Annealer, Listener, Negotiation, NoLoss, Offer, Policy, Respondent};
use dmlulsp::{Cost, Instance, Rng};
use serde::Serialize;
use serde_json::Value;

use crate::message::{Message, list, not, whole_number};
use crate::request::Terms;
use crate::start::agent_start;
use crate::{Briefing, BuiltinPolicy, Connection, Fault};

/// The terms that built-in agents go by.
pub(crate) const NUMERIC_TERMS: [&str; 3] = ["allowance", "burden", "temperature"];

/// Who votes for an agent.
pub enum Party<'a> {
    /// A built-in policy.
    Builtin(BuiltinPolicy),
    /// A program.
    Program(&'a mut Connection),
}

impl Party<'_> {
    pub(crate) fn builtin(&self) -> Option<BuiltinPolicy> {
        if let Party::Builtin(policy) = self { Some(*policy) } else { None }
    }
}

/// A vote is yes or no, and cannot fail. So an agent's program leaves its fault here, and the referee
/// looks after every question.
pub(crate) type FirstFault = RefCell<Option<Fault>>;

pub(crate) struct Voter<'a> {
    /// Only for turning the agent's own costs into money.
    instance: &'a Instance,
    kind: Kind<'a>,
    notice: Notice,
}

enum Kind<'a> {
    NoLoss,
    Allowance,
    Sa(Annealer),
    Accord(accord::Voter),
    Program(AgentProgram<'a>),
}

struct AgentProgram<'a> {
    connection: &'a mut Connection,
    fault: &'a FirstFault,
    /// What each candidate of the coming ballot would change of the agent's cost.
    cost_changes: Vec<f64>,
}

/// What the next offers are.
pub(crate) enum Notice {
    /// Proposals to vote on, with these terms.
    Proposal(Terms),
    /// A ballot's candidates, which a program is to rank together once it has seen them all.
    Candidates,
}

/// The question how an agent ranks the candidates. Only a program answers it.
pub(crate) struct Ranking;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum ToAgent<'a> {
    Offer { cost: f64, cost_change: f64, progress: f64, terms: &'a Terms },
    Ballot { cost: f64, cost_changes: &'a [f64] },
}

/// Opens the negotiation, and tells each agent's program its own costs.
pub(crate) fn open<'a>(
    instance: &'a Instance,
    briefing: Briefing,
    parties: impl IntoIterator<Item = Party<'a>>,
    fault: &'a FirstFault,
) -> Negotiation<'a, Voter<'a>> {
    let mut parties = parties.into_iter();
    let measure = LazyCell::new(|| StockMeasure::new(instance.structure()));
    Negotiation::new(instance, briefing.budget, |agent: Agent| {
        // An agent draws from the same stream as it does under a built-in method.
        let rng = Rng::for_run(agent.structure(), briefing.seed, agent.number() as u64 + 1);
        let kind = match parties.next().expect("there is a party for each agent") {
            Party::Builtin(BuiltinPolicy::NoLoss) => Kind::NoLoss,
            Party::Builtin(BuiltinPolicy::Allowance) => Kind::Allowance,
            Party::Builtin(BuiltinPolicy::Sa) => Kind::Sa(Annealer::with_default_quotas(rng)),
            Party::Builtin(BuiltinPolicy::Accord) => {
                Kind::Accord(accord::Voter::new(agent, &measure, 0.0, rng))
            }
            Party::Program(connection) => {
                let mut program = AgentProgram { connection, fault, cost_changes: Vec::new() };
                program.talk(|connection| {
                    connection.greet(&agent_start(agent, briefing, |cost| instance.amount(cost)))
                });
                Kind::Program(program)
            }
        };
        Voter { instance, kind, notice: Notice::Proposal(Terms::new()) }
    })
}

impl Listener for Voter<'_> {
    type Terms = Notice;

    fn hear(&mut self, notice: Notice) {
        self.notice = notice;
    }
}

impl Policy for Voter<'_> {
    fn vote(&mut self, offer: Offer) -> bool {
        let (cost, cost_change) = (self.instance.amount(offer.cost), self.instance.amount(offer.change));
        let Notice::Proposal(terms) = &self.notice else {
            if let Kind::Program(program) = &mut self.kind {
                program.cost_changes.push(cost_change);
            }
            return true;
        };
        let term = |name: &str| terms.get(name).and_then(Value::as_f64).unwrap_or(0.0);
        match &mut self.kind {
            Kind::NoLoss => NoLoss.vote(offer),
            Kind::Allowance => cost_change <= term("allowance"),
            Kind::Sa(annealer) => annealer.vote(offer),
            Kind::Accord(voter) => {
                voter.hear(accord::Terms { burden: term("burden"), temperature: term("temperature") });
                voter.vote(offer)
            }
            Kind::Program(program) => {
                program.vote(&ToAgent::Offer { cost, cost_change, progress: offer.progress, terms })
            }
        }
    }
}

impl Respondent<Ranking> for Voter<'_> {
    type Answer = Option<Vec<usize>>;

    fn answer(&mut self, _: Ranking, cost: Cost) -> Option<Vec<usize>> {
        let Kind::Program(program) = &mut self.kind else { return None };
        Some(program.rank(self.instance.amount(cost)))
    }
}

impl AgentProgram<'_> {
    fn vote(&mut self, offer: &ToAgent) -> bool {
        self.talk(|connection| {
            connection.send(offer);
            connection.receive(read_vote)
        })
    }

    fn rank(&mut self, cost: f64) -> Vec<usize> {
        let cost_changes = std::mem::take(&mut self.cost_changes);
        let count = cost_changes.len();
        self.talk(|connection| {
            connection.send(&ToAgent::Ballot { cost, cost_changes: &cost_changes });
            connection.receive(|message| read_ranks(message, count))
        })
    }

    /// Holds an exchange with the program, unless some agent has failed already.
    fn talk<T: Default>(&mut self, exchange: impl FnOnce(&mut Connection) -> Result<T, Fault>) -> T {
        let mut first = self.fault.borrow_mut();
        if first.is_some() {
            return T::default();
        }
        exchange(self.connection).map_err(|fault| *first = Some(fault)).unwrap_or_default()
    }
}

fn read_vote(mut message: Message) -> Result<bool, String> {
    let kind = message.kind(&["vote"]).map_err(|_| "the answer to an offer is a `vote`")?;
    let accept = message.required("accept")?;
    message.end(kind)?;
    accept.as_bool().ok_or_else(|| {
        let hint = if accept.is_null() { "; does the agent's `vote` lack a `return`?" } else { "" };
        not("`accept` is true or false", &accept) + hint
    })
}

fn read_ranks(mut message: Message, candidates: usize) -> Result<Vec<usize>, String> {
    let rule = format!(
        "the answer to this ballot is `ranks`, with {candidates} numbers from 0 to {}",
        candidates - 1
    );
    let kind = message.kind(&["ranks"]).map_err(|_| &rule)?;
    let ranks = list(&rule, message.required("ranks")?, |rank| whole_number("a rank", &rank))?;
    message.end(kind)?;
    let fits = ranks.len() == candidates && ranks.iter().all(|&rank| rank < candidates);
    if fits { Ok(ranks) } else { Err(rule) }
}
