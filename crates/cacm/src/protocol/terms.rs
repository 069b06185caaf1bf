//! Terms that the mediator attaches to a proposal.

use super::{Negotiation, Policy, Tried};

/// A policy whose vote also depends on what the mediator says.
pub(crate) trait Listener: Policy {
    /// What the mediator says to one agent. It is made from public data and votes.
    type Terms;

    /// Takes note of the terms of the next proposal. Nothing goes back but the vote.
    fn hear(&mut self, terms: Self::Terms);
}

impl<P> Negotiation<'_, P> {
    /// Tells each agent its terms for the next vote.
    #[inline]
    pub(crate) fn announce(&mut self, terms: impl Iterator<Item = P::Terms>)
    where
        P: Listener,
    {
        self.policies.iter_mut().zip(terms).for_each(|(policy, terms)| policy.hear(terms));
    }
}

impl<P: Policy> Negotiation<'_, P> {
    /// Puts the last proposal to every agent once more. That counts as another generated solution.
    #[inline]
    pub(crate) fn propose_again(&mut self) -> bool {
        debug_assert!(self.tried == Tried::Proposal);
        self.trace.observe(self.solutions, self.agreed.costs());
        self.solutions += 1;
        self.poll()
    }
}
