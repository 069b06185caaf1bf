//! What `cacm-bounds` finds, in the forms in which it is stored.
//!
//! The harness reads these too. They stand apart from `cacm-bounds` so that it need not link HiGHS.
//! This crate is internal: its files are a stable interface, and its items are not.

mod json_lines;
mod records;

use dmlulsp::{Cost, Plan};

pub use cacm_benchmark::{Bound, bound};
pub use json_lines::{JsonLine, read_json_lines};
pub use records::Records;

/// A plan with a lower bound. The optimum lies from `lower_bound` to `cost`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BoundedPlan {
    /// No plan costs less.
    pub lower_bound: Cost,
    /// What the checker says that the plan costs.
    pub cost: Cost,
    /// The best plan found.
    pub plan: Plan,
}

impl BoundedPlan {
    /// Whether the plan is proven optimal.
    pub fn is_optimal(&self) -> bool {
        self.lower_bound == self.cost
    }
}
