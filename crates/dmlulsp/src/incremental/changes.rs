//! Each agent's change of cost in a trial.

use std::mem::take;

use crate::Cost;

/// So many entries are always cleared, which needs no loop and no call.
const FEW: usize = 6;

/// With more agents, going through them all would take longer than the trial, so it lists those that
/// it touches.
pub(super) const MANY: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Changes {
    agents: usize,
    /// An entry for each agent, and at least [`FEW`].
    padded: Vec<Cost>,
    /// Where the agents are [many](MANY), those whose entries may not be 0. Some stand here twice.
    pub(super) touched: Vec<usize>,
}

impl Changes {
    pub(super) fn new(agents: usize) -> Changes {
        Changes { agents, padded: vec![Cost::ZERO; agents.max(FEW)], touched: Vec::new() }
    }

    /// Whether whoever writes an entry has to add its agent to `touched`.
    #[inline(always)]
    pub(super) fn are_many(&self) -> bool {
        self.agents > MANY
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.padded[..FEW].fill(Cost::ZERO);
        if self.agents > FEW {
            self.clear_others();
        }
    }

    fn clear_others(&mut self) {
        if self.are_many() {
            self.touched.drain(..).for_each(|agent| self.padded[agent] = Cost::ZERO);
        } else {
            self.padded.fill(Cost::ZERO);
        }
    }

    /// Whether some agent's cost would rise.
    #[inline(always)]
    pub(super) fn any_loss(&self) -> bool {
        if self.are_many() {
            self.touched.iter().any(|&agent| self.padded[agent] > Cost::ZERO)
        } else {
            self.as_slice().iter().any(|&change| change > Cost::ZERO)
        }
    }

    /// Adds the changes to the agents' costs, and clears them.
    #[inline(always)]
    pub(super) fn move_into(&mut self, costs: &mut [Cost]) {
        if self.are_many() {
            self.touched.drain(..).for_each(|agent| costs[agent] += take(&mut self.padded[agent]));
        } else {
            costs.iter_mut().zip(&mut self.padded).for_each(|(cost, change)| *cost += take(change));
        }
    }

    #[inline(always)]
    pub(super) fn as_slice(&self) -> &[Cost] {
        &self.padded[..self.agents]
    }

    #[inline(always)]
    pub(super) fn as_mut_slice(&mut self) -> &mut [Cost] {
        &mut self.padded
    }
}
