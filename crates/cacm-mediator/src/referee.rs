//! Carries out a mediator's requests on a [`Negotiation`], and holds it to the rules.

use cacm::{Negotiation, Outcome};
use cacm_text::quoted;
use dmlulsp::Instance;
use serde::Serialize;

use crate::agents::{self, FirstFault, NUMERIC_TERMS, Notice, Ranking, Voter};
use crate::request::{Change, OnAccept, Request, Terms};
use crate::start::public_start;
use crate::{Briefing, BuiltinPolicy, Connection, Fault, Party};

/// What a negotiation has come to.
#[derive(Debug)]
pub struct Agreement {
    /// The agreed plan, with its costs and trace.
    pub outcome: Outcome,
    /// What the user should know of how it came about.
    pub notes: Vec<String>,
}

/// All that a mediator is sent after `start`. No field can hold a cost.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Answer<'a> {
    Plan { bits: Vec<Vec<i64>>, lots: Vec<Vec<i64>>, demand: Vec<Vec<i64>> },
    Votes { votes: &'a [bool], left: u64 },
    BatchVotes { votes: Vec<&'a [bool]>, left: u64 },
    Ranks { ranks: Vec<Vec<usize>>, left: u64 },
}

/// Referees one negotiation, from the programs' `hello` to the mediator's `finish`.
///
/// # Panics
/// If there are fewer parties than agents.
pub fn negotiate(
    instance: &Instance,
    briefing: Briefing,
    mediator: &mut Connection,
    parties: Vec<Party>,
) -> Result<Agreement, Fault> {
    mediator.greet(&public_start(instance.structure(), briefing))?;
    let agents_fault = FirstFault::default();
    let policies = parties.iter().map(Party::builtin).collect();
    let negotiation = agents::open(instance, briefing, parties, &agents_fault);
    let mut referee = Referee {
        negotiation,
        mediator,
        agents_fault: &agents_fault,
        policies,
        candidates: 0,
        has_adopted: false,
        ignored_term: None,
        has_accepted: false,
        has_changed: false,
    };
    match referee.serve() {
        Ok(()) => Ok(referee.agreement()),
        Err(Fault::Closed { role, state, is_greeted, .. }) if referee.has_changed => {
            Err(Fault::Closed { role, state, is_greeted, agreed: Some(Box::new(referee.agreement())) })
        }
        Err(fault) => Err(fault),
    }
}

struct Referee<'a> {
    negotiation: Negotiation<'a, Voter<'a>>,
    mediator: &'a mut Connection,
    agents_fault: &'a FirstFault,
    /// Each agent's policy, unless it is a program.
    policies: Vec<Option<BuiltinPolicy>>,
    /// How many candidates the open ballot has, or 0.
    candidates: usize,
    has_adopted: bool,
    /// The note on the first term that no agent goes by.
    ignored_term: Option<String>,
    /// Whether all agents have accepted a change that is not empty.
    has_accepted: bool,
    /// Whether the mediator has put a plan in the place of lot-for-lot.
    has_changed: bool,
}

impl Referee<'_> {
    /// Carries out the mediator's requests until `finish`.
    fn serve(&mut self) -> Result<(), Fault> {
        self.check_agents()?;
        loop {
            match self.mediator.receive(Request::read)? {
                Request::Plan => self.show_plan(),
                Request::StartFrom { change } => self.start_from(&change)?,
                Request::Propose { change, terms } => self.propose(&change, terms)?,
                Request::Batch { changes, terms, on_accept } => self.batch(&changes, terms, on_accept)?,
                Request::Commit => self.commit()?,
                Request::Ballot { changes } => self.ballot(&changes)?,
                Request::Adopt { candidate } => self.adopt(candidate)?,
                Request::Finish => return Ok(()),
            }
        }
    }

    fn agreement(self) -> Agreement {
        let mut notes = Vec::new();
        if self.has_adopted {
            notes.push("the mediator adopted candidates of ballots, which no agent could refuse".to_owned());
        }
        if self.has_accepted && !self.has_changed {
            notes.push(
                "all agents accepted a change, but without a `commit` the plan is still lot-for-lot"
                    .to_owned(),
            );
        }
        notes.extend(self.ignored_term);
        Agreement { outcome: self.negotiation.finish(), notes }
    }
}

/// One function for each request.
impl Referee<'_> {
    fn show_plan(&mut self) {
        let (structure, agreed) = (self.negotiation.structure(), self.negotiation.agreed());
        let table = |cell: &dyn Fn(usize, usize) -> i64| {
            let row = |item| (0..structure.periods()).map(|period| cell(item, period)).collect();
            (0..structure.items()).map(row).collect()
        };
        self.mediator.send(&Answer::Plan {
            bits: table(&|item, period| agreed.encoding().get(item, period).into()),
            lots: table(&|item, period| agreed.lot(item, period)),
            demand: table(&|item, period| agreed.demand(item, period)),
        });
    }

    fn start_from(&mut self, change: &Change) -> Result<(), Fault> {
        self.require(
            self.negotiation.solutions() == 0,
            "`start_from` is allowed only before the first question",
        )?;
        self.check_change(change)?;
        let mut encoding = self.negotiation.agreed().encoding().clone();
        change.iter().for_each(|&(item, period)| encoding.flip(item, period));
        self.negotiation.start_from(&encoding);
        self.has_changed = true;
        Ok(())
    }

    fn propose(&mut self, change: &Change, terms: Option<Vec<Terms>>) -> Result<(), Fault> {
        self.open_question(std::slice::from_ref(change))?;
        self.put_to_vote(change, terms)?;
        let left = self.left();
        self.mediator.send(&Answer::Votes { votes: self.negotiation.votes(), left });
        Ok(())
    }

    fn batch(
        &mut self,
        changes: &[Change],
        terms: Option<Vec<Vec<Terms>>>,
        on_accept: OnAccept,
    ) -> Result<(), Fault> {
        let fits = terms.as_ref().is_none_or(|terms| terms.len() == changes.len());
        self.require(fits, "a batch's `terms` must have one list for each change")?;
        let (mut terms, mut votes) = (terms.into_iter().flatten(), Vec::new());
        for change in self.open_question(changes)? {
            let accepted = self.put_to_vote(change, terms.next())?;
            votes.extend_from_slice(self.negotiation.votes());
            match on_accept {
                OnAccept::Commit if accepted => self.commit()?,
                OnAccept::Stop if accepted => break,
                _ => {}
            }
        }
        let (votes, left) = (votes.chunks(self.agents()).collect(), self.left());
        self.mediator.send(&Answer::BatchVotes { votes, left });
        Ok(())
    }

    fn commit(&mut self) -> Result<(), Fault> {
        self.require(
            self.negotiation.has_proposal(),
            "there is no open proposal to commit; each is committed once, and a batch commits by itself",
        )?;
        self.negotiation.commit();
        self.has_changed = true;
        Ok(())
    }

    fn ballot(&mut self, changes: &[Change]) -> Result<(), Fault> {
        self.require(!changes.is_empty(), "a ballot needs a candidate")?;
        self.negotiation.announce(std::iter::repeat_with(|| Notice::Candidates));
        for change in self.open_question(changes)? {
            let candidate = self.negotiation.nominate(change);
            if self.policies.contains(&None) {
                // This shows each agent what the candidate would cost it. Under the notice, none refuses.
                self.negotiation.approve(candidate);
            }
            self.candidates += 1;
        }
        let ranks = (0..self.agents())
            .map(|agent| {
                self.negotiation.ask(agent, Ranking).unwrap_or_else(|| self.negotiation.ranks(agent))
            })
            .collect();
        self.check_agents()?;
        let left = self.left();
        self.mediator.send(&Answer::Ranks { ranks, left });
        Ok(())
    }

    fn adopt(&mut self, candidate: usize) -> Result<(), Fault> {
        self.require(self.candidates > 0, "there is no open ballot; `adopt` or the next question closes it")?;
        self.check_number("candidate", candidate, self.candidates)?;
        self.negotiation.adopt(candidate);
        self.candidates = 0;
        self.has_adopted = true;
        self.has_changed = true;
        Ok(())
    }
}

/// What the requests share.
impl Referee<'_> {
    fn agents(&self) -> usize {
        self.negotiation.structure().agents()
    }

    fn left(&self) -> u64 {
        self.negotiation.budget() - self.negotiation.solutions()
    }

    /// Closes the last ballot, and returns as many of the changes as the budget allows.
    fn open_question<'c>(&mut self, changes: &'c [Change]) -> Result<&'c [Change], Fault> {
        self.require(self.left() > 0, "the budget is spent")?;
        changes.iter().try_for_each(|change| self.check_change(change))?;
        if std::mem::take(&mut self.candidates) > 0 {
            self.negotiation.dismiss();
        }
        Ok(&changes[..self.left().min(changes.len() as u64) as usize])
    }

    fn put_to_vote(&mut self, change: &Change, terms: Option<Vec<Terms>>) -> Result<bool, Fault> {
        if let Some(terms) = &terms {
            self.check_terms(terms)?;
            self.ignored_term = self.ignored_term.take().or_else(|| self.find_ignored_term(terms));
        }
        let terms = terms.into_iter().flatten().chain(std::iter::repeat_with(Terms::new));
        self.negotiation.announce(terms.map(Notice::Proposal));
        let accepted = self.negotiation.propose(change);
        self.check_agents()?;
        self.has_accepted |= accepted && !change.is_empty();
        Ok(accepted)
    }

    fn check_agents(&self) -> Result<(), Fault> {
        self.agents_fault.take().map_or(Ok(()), Err)
    }

    fn check_change(&self, change: &Change) -> Result<(), Fault> {
        let structure = self.negotiation.structure();
        change.iter().try_for_each(|&(item, period)| {
            self.check_number("item", item, structure.items())?;
            self.check_number("period", period, structure.periods())
        })
    }

    fn check_terms(&self, terms: &[Terms]) -> Result<(), Fault> {
        let agents = self.agents();
        self.require(
            terms.len() == agents,
            format_args!("`terms` must have one object for each of {agents} agents"),
        )?;
        let mut known = terms.iter().flatten().filter(|(name, _)| NUMERIC_TERMS.contains(&name.as_str()));
        known.try_for_each(|(name, value)| {
            self.require(value.is_number(), format_args!("the term `{name}` must be a number"))
        })
    }

    /// A mistyped term, or a forgotten `policy`, would else give the results of another method without a word.
    /// A term that some agent goes by is no such sign, since a mediator may tell all agents the same.
    fn find_ignored_term(&self, terms: &[Terms]) -> Option<String> {
        let is_read = |name: &str| {
            self.policies.iter().any(|policy| policy.is_none_or(|policy| policy.terms().contains(&name)))
        };
        let name = terms.iter().flat_map(Terms::keys).find(|name| !is_read(name))?;
        Some(format!("no agent's `policy` goes by the term {}, so it had no effect", quoted(name)))
    }

    fn check_number(&self, what: &str, number: usize, count: usize) -> Result<(), Fault> {
        self.require(
            number < count,
            format_args!("there is no {what} {number}: they count from 0 to {}", count - 1),
        )
    }

    fn require(&self, holds: bool, cause: impl std::fmt::Display) -> Result<(), Fault> {
        if holds { Ok(()) } else { Err(self.mediator.violation(cause)) }
    }
}
