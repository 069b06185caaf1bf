//! Cases: the rows of a group.

use crate::words::{natural, round};

/// An instance with its owners.
#[derive(Clone, Default)]
pub struct Case {
    pub name: String,
    pub fingerprint: String,
    /// Tells it from other cases with its fingerprint.
    pub ownership: String,
    pub number: Option<u32>,
    /// What gaps are measured from.
    pub reference: f64,
    /// A name for the reference. It is empty if there is none, since no job on the instance gave a plan.
    pub basis: &'static str,
    /// A proven lower bound.
    pub bound: Option<f64>,
    /// The cost of the best plan that this project keeps for a benchmark instance.
    pub record: Option<f64>,
    pub agent_names: Vec<String>,
    /// Each agent's cost if nobody holds stock, and if each plans alone; empty where no row has them.
    pub lot_for_lot: Vec<f64>,
    pub status_quo: Vec<f64>,
}

impl Case {
    /// In percent, and rid of the noise that would break ties. A reference of 0 gives none, even for a
    /// cost of 0: an instance without demand says nothing about a method, and would only dilute its mean.
    pub fn gap(&self, cost: f64) -> Option<f64> {
        cacm_results::gap(cost, self.reference).filter(|_| self.reference > 0.0).map(|gap| round(gap, 9))
    }

    /// An agent's name, or its number from 1 where no row has the names.
    pub fn agent_name(&self, agent: usize) -> String {
        self.agent_names.get(agent).cloned().unwrap_or_else(|| (agent + 1).to_string())
    }

    /// A key that puts cases in the order of the tables.
    pub(super) fn order(&self) -> impl Ord + use<> {
        (self.number, natural(&self.name), self.fingerprint.clone(), self.ownership.clone())
    }
}
