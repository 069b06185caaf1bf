//! Instances for the project's tests and benchmarks.
//!
//! A test that needs the benchmark is marked `#[ignore = "needs the benchmark"]`, so that it never
//! passes without it. `make test` runs those too when `CACM_INSTANCES` names the benchmark's folder.

use std::path::PathBuf;

use dmlulsp::{BenchmarkEntry, Builder, Instance, Rng};

/// The folder that `CACM_INSTANCES` names, if it is set.
pub fn benchmark_folder() -> Option<PathBuf> {
    std::env::var_os("CACM_INSTANCES").filter(|folder| !folder.is_empty()).map(PathBuf::from)
}

/// The benchmark's 176 instances.
///
/// # Panics
/// If `CACM_INSTANCES` is not set, or names a folder that lacks one of the files.
pub fn benchmark() -> Vec<(&'static BenchmarkEntry, Instance)> {
    let folder = benchmark_folder().expect("CACM_INSTANCES must name the benchmark's folder");
    let load = |entry: &'static BenchmarkEntry| {
        let file = folder.join(entry.path());
        (entry, dmlulsp::read(file).unwrap_or_else(|error| panic!("CACM_INSTANCES: {error}")).instance)
    };
    dmlulsp::benchmark().iter().map(load).collect()
}

/// An instance for property tests, with all that the benchmark lacks: quantities, mixed lead times,
/// demand on components, items that are never needed, free setups, ties and scattered owners.
pub fn irregular(items: usize, periods: usize, seed: u64) -> Instance {
    let mut rng = Rng::new(seed);
    let mut builder = Builder::new(periods);
    let agents = 1 + rng.below(items.min(4));
    // How long before its demand an item's deepest component is needed, filled in from the bottom.
    let mut reach = vec![0; items];
    for item in 0..items {
        builder.item(&format!("item {item}"), rng.below(12) as f64 * 7.5, rng.below(9) as f64 * 0.25);
        builder.agent(item, &format!("agent {}", rng.below(agents)));
    }
    for item in (0..items).rev() {
        let lead_time = rng.below(3).min(periods / 2 - reach[item]);
        builder.lead_time(item, lead_time);
        for parent in (0..item).filter(|_| rng.below(item) < 2 && rng.chance(0.7)) {
            builder.component(parent, item, 1 + ((parent + item) % 3) as i64);
            reach[parent] = reach[parent].max(reach[item] + lead_time);
        }
        if item == 0 || rng.chance(0.3) {
            let demand = |period: usize| {
                if period >= reach[item] && rng.chance(0.7) { rng.below(20) as i64 } else { 0 }
            };
            builder.demand(item, &(0..periods).map(demand).collect::<Vec<_>>());
        }
    }
    builder.build().expect("demand starts late enough for the lead times")
}
