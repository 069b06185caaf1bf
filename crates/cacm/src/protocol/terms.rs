//! What a mediator can say and ask beside a plain proposal: terms, repeated offers, questions and payments.

use dmlulsp::Cost;

use super::{Negotiation, Policy, Tried};

/// A policy whose vote also depends on what the mediator says.
pub trait Listener: Policy {
    /// What the mediator says to one agent.
    type Terms;

    /// Takes note of the terms of the next votes. Nothing goes back but those votes.
    fn hear(&mut self, terms: Self::Terms);
}

/// A policy that answers a kind of question. Whatever it answers is disclosed to the mediator.
pub trait Respondent<Question>: Policy {
    /// What the agent discloses.
    type Answer;

    /// Answers one question. `cost` is the agent's own cost under the agreed plan.
    fn answer(&mut self, question: Question, cost: Cost) -> Self::Answer;
}

impl<P: Policy> Negotiation<'_, P> {
    /// Tells the agents, in their order, their terms for the next votes.
    #[inline]
    pub fn announce(&mut self, terms: impl IntoIterator<Item = P::Terms>)
    where
        P: Listener,
    {
        self.policies.iter_mut().zip(terms).for_each(|(policy, terms)| policy.hear(terms));
    }

    /// Whether the last proposal is still open: since it was made, no candidate has been nominated
    /// and the agreed plan has not changed.
    #[inline]
    pub fn has_proposal(&self) -> bool {
        matches!(self.tried, Tried::Proposal { .. })
    }

    /// Puts the open proposal to every agent once more. That counts as another generated solution.
    ///
    /// # Panics
    /// Without an [open proposal](Self::has_proposal).
    #[inline]
    pub fn propose_again(&mut self) -> bool {
        let Tried::Proposal { stated, .. } = self.tried else {
            panic!("there is no open proposal to repeat")
        };
        self.vote_on_proposal(stated)
    }

    /// Asks one agent a question that its policy has chosen to answer. It generates no solution,
    /// and is counted in [`Outcome::free_questions`](super::Outcome::free_questions).
    #[inline]
    pub fn ask<Question>(&mut self, agent: usize, question: Question) -> P::Answer
    where
        P: Respondent<Question>,
    {
        self.free_questions += 1;
        self.policies[agent].answer(question, self.agreed.costs()[agent])
    }

    /// Counts solutions against the budget without a vote, as far as the budget goes. A method can so
    /// charge for its questions, or for its own work.
    #[inline]
    pub fn spend(&mut self, solutions: u64) {
        self.solutions += solutions.min(self.budget.saturating_sub(self.solutions));
    }

    /// Sets what each agent receives at the end. [`check_payments`](crate::check_payments) says
    /// which payments are valid.
    pub fn pay(&mut self, payments: Vec<Cost>) {
        self.payments = payments;
    }
}
