//! Knows the benchmark's instances by their content.

use cacm_benchmark::{BenchmarkEntry, Class, benchmark};

use crate::Instance;

impl Instance {
    /// The benchmark instance that this one is, whatever its file, names and owners.
    pub fn benchmark_entry(&self) -> Option<&'static BenchmarkEntry> {
        let fingerprint = self.fingerprint();
        benchmark().iter().find(|entry| entry.fingerprint == fingerprint)
    }

    /// The benchmark's files have no field for lead times, though its large class is meant to have
    /// lead time 1. This gives it to those 40 instances, which it knows by content, and to no other.
    pub(crate) fn with_benchmark_lead_time(self) -> Instance {
        let is_large =
            |delayed: &Instance| delayed.benchmark_entry().is_some_and(|entry| entry.class == Class::Large);
        self.with_lead_time(1).ok().filter(is_large).unwrap_or(self)
    }
}
