//! The result of a run.

use dmlulsp::{Cost, Encoding};

/// How a negotiation ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The plan that the agents hold at the end.
    pub encoding: Encoding,
    /// Each agent's cost under it, before any payment.
    pub agent_costs: Vec<Cost>,
    /// How many solutions were generated.
    pub solutions: u64,
    /// The agreed plan's total cost after so many solutions: at most 32 points, the last at the end.
    pub trace: Vec<(u64, Cost)>,
    /// What each agent receives; a negative amount is paid. Empty for a method without money.
    pub payments: Vec<Cost>,
    /// How many plans the mediator adopted although an agent had said no to them. A plan that was
    /// never put to a vote of yes or no, such as a starting point, is not counted.
    pub overruled: u64,
    /// How many questions the budget did not count: the calls of
    /// [`approve`](super::Negotiation::approve) and [`ask`](super::Negotiation::ask).
    pub free_questions: u64,
}
