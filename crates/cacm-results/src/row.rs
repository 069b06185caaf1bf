//! One job's result.

use serde::Serialize;

use crate::columns::row;

// The fields are the file's columns, in their order. A later field goes at the end: files without it
// still open, with its default, and so do files with columns that are not listed here.
row! {
    pub instance: String,
    pub fingerprint: String,
    pub source: String,
    pub class: Option<String>,
    pub number: Option<u32>,
    pub items: u32,
    pub periods: u32,
    pub agents: u32,
    pub lead_time: Option<u32>,
    pub config: String,
    pub method: String,
    pub split: String,
    pub revision: u32,
    pub parameters: String,
    pub seed: u64,
    pub budget: u64,
    pub solutions: u64,
    pub status: String,
    pub error: Option<String>,
    pub cost: Option<f64>,
    pub agent_costs: Vec<f64>,
    pub agent_names: Vec<String>,
    pub agent_lot_for_lot: Vec<f64>,
    pub reference: Option<f64>,
    pub gap: Option<f64>,
    pub reference_source: Option<String>,
    pub seconds: f64,
    pub host: String,
    pub rank: u32,
    #[serde(skip)]
    pub plan: Option<Vec<u8>>,
    #[serde(skip)]
    pub trace_solutions: Vec<u64>,
    #[serde(skip)]
    pub trace_cost: Vec<f64>,
    /// Every split under which the study names this job: two can give the same owners.
    pub splits: Vec<String>,
    /// From the `references` file of a study, for a user's instance.
    pub lower_bound: Option<f64>,
    pub key: String,
    /// The hash of who owns which item. Rows of format version 1 have none.
    pub ownership: Option<String>,
    pub agent_status_quo: Vec<f64>,
    /// Empty for a method without money.
    pub agent_payments: Vec<f64>,
    /// How many plans were adopted over an agent's no. Rows of format version 1 have no count.
    pub overruled: Option<u64>,
    pub cpu_seconds: Option<f64>,
    /// In bytes.
    pub peak_memory: Option<u64>,
    pub overrun_seconds: Option<f64>,
    /// An outside program's own figures, as a JSON object.
    pub measures: Option<String>,
    /// What a reader should know of this job, such as that whole lots were derived.
    pub notes: Vec<String>,
    /// What the instance's files have that the model ignores.
    pub instance_warnings: Vec<String>,
    /// The parameters, and the budget, that were not the default when the row was written, as a JSON
    /// object. A program's own values are under `set`. Older rows have none.
    pub settings: Option<String>,
    /// What was in doubt when the instance's sheets were read.
    pub instance_doubts: Vec<String>,
    /// The cost, the agents' costs and their payments as JSON, where a float cannot hold all their digits.
    pub exact_amounts: Option<String>,
    /// How many resources a plant has, which may be 0. The paper's model has no count.
    pub resources: Option<u32>,
    /// A plant's time above capacity, over all resources and periods, in the unit of the instance's file.
    pub overtime: Option<f64>,
    /// The part of `cost` that is paid for it.
    pub overtime_cost: Option<f64>,
}

impl Row {
    /// Whether the job gave a checked plan.
    pub fn is_ok(&self) -> bool {
        self.status == "ok"
    }
}

/// How far a cost lies above a reference, in percent. No cost above 0 has a gap from 0.
pub fn gap(cost: f64, reference: f64) -> Option<f64> {
    if cost == reference {
        Some(0.0)
    } else {
        (reference > 0.0).then(|| 100.0 * (cost - reference) / reference)
    }
}
