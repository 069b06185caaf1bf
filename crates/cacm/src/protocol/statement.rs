//! Proposals that come with a statement of what they do, which spares the trial of those that fail.

use dmlulsp::Cost;

use super::{Negotiation, Policy};

/// What a change does to one item. It follows from public data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ItemChange {
    /// The item.
    pub item: usize,
    /// The change in its number of setups.
    pub setups: i64,
    /// The change in its units in stock, summed over the periods.
    pub held: i64,
}

/// The open proposal, if it was priced as stated: its bits, and each agent's change of cost.
#[derive(Default)]
pub(super) struct Statement {
    flips: Vec<(usize, usize)>,
    pub(super) changes: Vec<Cost>,
}

impl<P: Policy> Negotiation<'_, P> {
    /// Like [`propose`](Self::propose), but faster for a mediator that has already worked out the new
    /// lots. Each agent prices the statement, and the change is decoded only if it is committed.
    ///
    /// # Panics
    /// [`commit`](Self::commit) panics if the agents voted on other changes of cost than the true ones.
    /// With debug assertions, this call does so at once.
    #[inline]
    pub fn propose_as_stated(&mut self, change: &[(usize, usize)], statement: &[ItemChange]) -> bool {
        let (instance, Statement { flips, changes }) = (self.instance, &mut self.statement);
        changes.clear();
        changes.resize(self.policies.len(), Cost::ZERO);
        for &ItemChange { item, setups, held } in statement {
            // A sum may wrap on the way. Its end is the difference of two costs, which fits.
            let setups = instance.setup_cost(item).units().wrapping_mul(setups);
            let holding = instance.holding_cost(item).units().wrapping_mul(held);
            let sum = &mut changes[instance.structure().owner(item)];
            *sum = Cost::from_units(sum.units().wrapping_add(setups).wrapping_add(holding));
        }
        flips.clear();
        flips.extend_from_slice(change);
        if cfg!(debug_assertions) {
            self.verify_statement();
        }
        self.vote_on_proposal(true)
    }

    /// Makes the trial of a proposal that was priced as stated.
    pub(super) fn verify_statement(&mut self) {
        let Statement { flips, changes } = &self.statement;
        assert!(self.agreed.trial(flips) == changes, "the mediator misstated its proposal");
    }
}
