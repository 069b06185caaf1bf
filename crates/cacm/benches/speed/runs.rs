//! One timed run of a method.

use std::fmt;
use std::sync::LazyLock;
use std::time::Instant;

use cacm::{Config, Outcome, default_budget, solve};
use dmlulsp::Class;

use crate::instances::Instances;
use crate::threshold::Threshold;

/// `sweep=period` is `cacm` with that setting, and `example` is the method in the manual.
pub const METHODS: [&str; 8] = ["accord", "aco", "sa", "es", "sweep=period", "example", "cacm", "cacm-ex"];

/// `settle` and its other disclosure. The first release lacks them, so they are set against `accord`.
pub const SETTLE: [&str; 2] = ["settle", "disclose=bids"];

pub struct Case {
    pub method: String,
    pub class: Class,
    pub index: usize,
    pub agents: usize,
}

pub struct Timing {
    pub nanoseconds: f64,
    pub solutions: u64,
    /// A hash of the plan and the trace.
    pub digest: u64,
    /// The process's peak memory so far, or 0 where it is not known.
    pub peak_kilobytes: u64,
}

impl Case {
    pub fn run(&self, instances: &Instances) -> Timing {
        let instance = instances.get(self.class, self.index, self.agents);
        let structure = instance.structure();
        let config = match self.method.as_str() {
            "example" => Config::of::<Threshold>(&[], structure),
            "sweep=period" => Config::new("cacm", &[("sweep".into(), "period".into())], structure),
            "disclose=bids" => Config::new("settle", &[("disclose".into(), "bids".into())], structure),
            method => Config::new(method, &[], structure),
        };
        let config = config.expect("the defaults are valid");
        // An ant of cacm-ex takes time in proportion to the instance, so it gets a shorter run.
        let cells = (structure.items() * structure.periods()) as u64;
        let most = if self.method == "cacm-ex" { 50_000_000 / cells } else { u64::MAX };
        let budget = default_budget(structure).min(most);
        let start = processor_time();
        let Outcome { encoding, solutions, trace, .. } = solve(&instance, &config, 1, budget);
        let nanoseconds = processor_time() - start;
        let words = (0..structure.items()).flat_map(|item| encoding.row(item)).copied();
        let digest = words
            .chain(trace.iter().flat_map(|&(solutions, cost)| [solutions, cost.units() as u64]))
            .fold(0u64, |hash, word| (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        Timing { nanoseconds, solutions, digest, peak_kilobytes: peak_kilobytes().unwrap_or(0) }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {} {}", self.method, self.class, self.index, self.agents)
    }
}

/// This thread's nanoseconds on a processor where Linux tells them, and else those of the clock.
pub fn processor_time() -> f64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    // Yielding makes the scheduler bring its count up to date.
    std::thread::yield_now();
    scheduled_nanoseconds("thread-self").unwrap_or_else(|| START.elapsed().as_nanos() as f64)
}

/// The time on a processor of the task with this name under /proc.
pub fn scheduled_nanoseconds(task: &str) -> Option<f64> {
    let statistics = std::fs::read_to_string(format!("/proc/{task}/schedstat")).ok()?;
    statistics.split(' ').next()?.parse().ok().filter(|&time| time > 0.0)
}

fn peak_kilobytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?.parse().ok()
}
