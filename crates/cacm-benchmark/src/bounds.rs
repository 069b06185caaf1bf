//! The best bound and plan on record for each instance. These figures are ours, not the paper's.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::{BenchmarkEntry, table};

/// The text of `bounds.csv`, whose rows are [`Bound`]s.
pub const BOUNDS_CSV: &str = include_str!("../data/bounds.csv");
/// The text of `plans.csv`, which has the plan behind each cost.
pub const PLANS_CSV: &str = include_str!("../data/plans.csv");

/// What is known of an instance's optimum.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bound {
    /// The instance's name in the catalogue.
    pub instance: String,
    /// No plan costs less.
    pub lower_bound: f64,
    /// The cost of the best plan found.
    pub cost: f64,
    /// Whether that plan is proven optimal.
    pub optimal: bool,
}

/// The project's bound and best cost for an instance. In classes s and m, both are the optimum.
pub fn bound(entry: &BenchmarkEntry) -> Option<&'static Bound> {
    static ROWS: LazyLock<Vec<Bound>> = LazyLock::new(|| table(BOUNDS_CSV));
    ROWS.iter().find(|row| row.instance == entry.name)
}
