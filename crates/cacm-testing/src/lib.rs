//! Instances for the project's tests and benchmarks.
//!
//! A test that needs the benchmark is marked `#[ignore = "needs the benchmark"]`, so that it never
//! passes without it. `make test` runs those too when `CACM_INSTANCES` names the benchmark's folder.

use std::path::PathBuf;

use dmlulsp::{BenchmarkEntry, Builder, Instance, Rng, Split};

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

/// A plant for property tests: an [`irregular`] instance with stock, receipts, demand from the first
/// period on, tight and loose resources that are shared between levels, and items without a resource.
/// It has a firm for each resource.
pub fn irregular_plant(items: usize, periods: usize, seed: u64) -> Instance {
    let (model, mut rng) = (irregular(items, periods, seed), Rng::new(!seed));
    let (structure, mut builder) = (model.structure(), Builder::new(periods));
    let resources = rng.below(4);
    for number in 0..resources {
        let level = (1 + rng.below(25 * items)) as f64;
        let capacity: Vec<f64> = (0..periods).map(|_| level * (2 + rng.below(3)) as f64 / 4.0).collect();
        builder.resource(&format!("line {number}"), &capacity, [0.5, 3.0, 1000.0][rng.below(3)]);
    }
    for item in 0..items {
        let [setup, holding] =
            [model.setup_cost(item), model.holding_cost(item)].map(|cost| model.amount(cost));
        builder.item(model.item_name(item), setup, holding);
        builder.lead_time(item, structure.lead_time(item));
        for parent in structure.parents(item) {
            builder.component(parent.item, item, parent.quantity);
        }
        let mut some = |chance| {
            (0..periods).map(|_| rng.below(12) as i64 * i64::from(rng.chance(chance))).collect::<Vec<_>>()
        };
        builder.demand(item, &some(if structure.parents(item).is_empty() { 0.8 } else { 0.1 }));
        builder.receipts(item, &some(0.1));
        if resources > 0 && rng.chance(0.8) {
            builder.routing(item, rng.below(resources), rng.below(5) as f64 / 2.0, rng.below(3) as f64 * 2.5);
        }
    }
    // Ample stock makes it feasible. Parents first, each item then gets what it needs early and a little more.
    (0..items).for_each(|item| _ = builder.stock(item, 1 << 30));
    for item in 0..items {
        let ample = builder.build().expect("the stock is ample");
        let latest = ample.structure().lot_for_lot();
        let early = ample.structure().early_demand(item, |parent| latest.lots(parent));
        builder.stock(item, early + (rng.below(3) * rng.below(20)) as i64 + i64::from(item == 0));
    }
    let plant = builder.build().expect("the stock covers the early demand");
    plant.with_agents(plant.resources().len().max(1), Split::Resource).expect("a firm for each resource")
}
