//! Statements of what a change does to each item: from the mediator, which spares the trial of a proposal
//! that fails, or to the mediator, which cannot work out a plant's lots.

use dmlulsp::{Cost, ItemChange};

use super::{Negotiation, Policy, Tried};

/// The open proposal, if it was priced as stated: its bits, and each agent's change of cost.
#[derive(Default)]
pub(super) struct Statement {
    flips: Vec<(usize, usize)>,
    pub(super) changes: Vec<Cost>,
    /// The answer to the last preview.
    previewed: Vec<ItemChange>,
}

impl<P: Policy> Negotiation<'_, P> {
    /// Like [`propose`](Self::propose), but faster for a mediator that has already worked out the new
    /// lots. Each agent prices the statement, and the change is decoded only if it is committed.
    /// On a plant the statement is not used, since it says nothing of overtime.
    ///
    /// # Panics
    /// [`commit`](Self::commit) panics if the agents voted on other changes of cost than the true ones.
    /// With debug assertions, this call does so at once.
    #[inline]
    pub fn propose_as_stated(&mut self, change: &[(usize, usize)], statement: &[ItemChange]) -> bool {
        let Some(instance) = self.instance.paper_model() else { return self.propose(change) };
        let Statement { flips, changes, .. } = &mut self.statement;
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

    /// Lists each item whose lots or stock a change would alter, and asks for no vote.
    ///
    /// In the paper's model that follows from public data, and counts for nothing. On a plant it counts
    /// as a generated solution, since the firms have to plan their lots, and those show when a resource is full.
    pub fn preview(&mut self, change: &[(usize, usize)]) -> &[ItemChange] {
        if self.structure().is_plant() {
            self.count_proposal();
        }
        self.agreed.trial_by_item(change, &mut self.statement.previewed);
        self.tried = Tried::Preview { idle: self.statement.previewed.is_empty() };
        &self.statement.previewed
    }

    /// Puts the change that was just previewed to every agent. The preview and this first vote together
    /// count as one generated solution.
    ///
    /// # Panics
    /// Unless the last change was [previewed](Self::preview), and not yet put to the vote.
    #[inline]
    pub fn propose_previewed(&mut self) -> bool {
        assert!(matches!(self.tried, Tried::Preview { .. }), "there is no preview to propose");
        let progress = if self.structure().is_plant() { self.progress() } else { self.count_proposal() };
        self.put_to_vote(false, progress)
    }

    /// Makes the trial of a proposal that was priced as stated.
    pub(super) fn verify_statement(&mut self) {
        let Statement { flips, changes, .. } = &self.statement;
        assert!(self.agreed.trial(flips) == changes, "the mediator misstated its proposal");
    }
}
