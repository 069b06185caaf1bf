//! The count of what ran, where, and what went wrong.

use std::collections::{BTreeMap, BTreeSet};

use cacm_results::Row;

#[derive(Default)]
pub struct Ledger {
    /// By config and method.
    pub tallies: BTreeMap<(String, String), Tally>,
    /// By config, method and cause.
    pub failures: BTreeMap<(String, String, String), Failure>,
    pub hosts: BTreeSet<String>,
    pub seeds: BTreeSet<u64>,
}

#[derive(Default)]
pub struct Tally {
    pub done: usize,
    pub failed: usize,
    pub missing: usize,
    pub seconds: f64,
    pub seeds: BTreeSet<u64>,
}

/// Runs that failed in the same way, and the first of them.
pub struct Failure {
    pub runs: usize,
    pub instance: String,
    pub agents: u32,
    pub seed: u64,
}

impl Ledger {
    pub(super) fn enter(&mut self, row: &Row) {
        let tally = self.tallies.entry((row.config.clone(), row.method.clone())).or_default();
        tally.seconds += row.seconds;
        tally.seeds.insert(row.seed);
        self.seeds.insert(row.seed);
        self.hosts.insert(row.host.clone());
        if row.is_ok() {
            tally.done += 1;
        } else {
            tally.failed += 1;
            let key = (row.config.clone(), row.method.clone(), row.error.clone().unwrap_or_default());
            let first =
                Failure { runs: 0, instance: row.instance.clone(), agents: row.agents, seed: row.seed };
            self.failures.entry(key).or_insert(first).runs += 1;
        }
    }

    /// The sum of one count over all configs.
    pub fn total(&self, count: fn(&Tally) -> usize) -> usize {
        self.tallies.values().map(count).fold(0, usize::saturating_add)
    }

    pub fn core_hours(&self) -> f64 {
        self.tallies.values().map(|tally| tally.seconds).sum::<f64>() / 3600.0
    }
}
