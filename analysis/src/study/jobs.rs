//! The count of what ran, where, and what went wrong.

use std::collections::{BTreeMap, BTreeSet};

use cacm_results::{Missing, Row};

#[derive(Default)]
pub struct JobCounts {
    /// By config and method.
    pub by_config: BTreeMap<(String, String), ConfigCounts>,
    /// The causes of failed jobs.
    pub failures: Messages,
    /// What the harness noted about jobs.
    pub notes: Messages,
    pub hosts: BTreeSet<String>,
    pub seeds: BTreeSet<u64>,
}

#[derive(Default)]
pub struct ConfigCounts {
    pub done: usize,
    pub failed: usize,
    pub missing: usize,
    pub seconds: f64,
    pub seeds: BTreeSet<u64>,
}

/// By config, method and text.
pub type Messages = BTreeMap<(String, String, String), Occurrences>;

/// How many jobs have a message, and the first of them.
pub struct Occurrences {
    pub jobs: usize,
    pub instance: String,
    pub agents: u32,
    pub seed: u64,
}

impl JobCounts {
    pub(super) fn enter(&mut self, row: &Row) {
        let counts = self.by_config.entry((row.config.clone(), row.method.clone())).or_default();
        counts.seconds += row.seconds;
        counts.seeds.insert(row.seed);
        self.seeds.insert(row.seed);
        self.hosts.extend(Some(row.host.clone()).filter(|host| !host.is_empty()));
        row.notes.iter().for_each(|note| count_message(&mut self.notes, row, note));
        if row.is_ok() {
            counts.done += 1;
        } else {
            counts.failed += 1;
            count_message(&mut self.failures, row, row.error.as_deref().unwrap_or_default());
        }
    }

    pub(super) fn enter_missing(&mut self, missing: &Missing) {
        let counts = self.by_config.entry((missing.config.clone(), missing.method.clone())).or_default();
        counts.missing = counts.missing.saturating_add(missing.jobs as usize);
    }

    /// The sum of one count over all configs.
    pub fn total(&self, count: fn(&ConfigCounts) -> usize) -> usize {
        self.by_config.values().map(count).fold(0, usize::saturating_add)
    }

    /// None if the results have lost their times.
    pub fn core_hours(&self) -> Option<f64> {
        let seconds: f64 = self.by_config.values().map(|counts| counts.seconds).sum();
        (seconds > 0.0).then_some(seconds / 3600.0)
    }
}

fn count_message(messages: &mut Messages, row: &Row, text: &str) {
    let first = Occurrences { jobs: 0, instance: row.instance.clone(), agents: row.agents, seed: row.seed };
    messages.entry((row.config.clone(), row.method.clone(), text.to_owned())).or_insert(first).jobs += 1;
}
