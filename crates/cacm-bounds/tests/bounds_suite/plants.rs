//! Optima and bounds of plants, against trying every lot.

use std::time::Duration;

use cacm_bounds::{Exact, SearchOptions, solve};
use cacm_testing::irregular_plant;
use dmlulsp::{Builder, Cost, Instance, Plan, Rng, check, generate_plant};

use crate::search::{assert_optimum, checked, search};

/// Three items in a chain or a fork, with so few units that every lot can be tried.
fn tiny(seed: u64) -> Instance {
    let (mut rng, mut builder) = (Rng::new(seed), Builder::new(3));
    let capacity = [0; 3].map(|_| rng.below(12) as f64 / 4.0);
    let line = builder.resource("line", &capacity, [0.5, 4.0, 100.0][rng.below(3)]);
    for name in ["top", "middle", "base"] {
        let item = builder.item(name, rng.below(8) as f64, rng.below(5) as f64);
        if rng.chance(0.6) {
            builder.routing(item, line, rng.below(3) as f64, rng.below(2) as f64);
        }
    }
    builder.component(0, 1, 1).component(rng.below(2), 2, 1 + i64::from(rng.chance(0.3)));
    builder.demand(0, &[0, rng.below(2) as i64, 1]).lead_time(1 + rng.below(2), rng.below(2));
    let mut receipts = [0; 3];
    receipts[rng.below(3)] = rng.below(2) as i64;
    builder.stock(1 + rng.below(2), 1 + rng.below(2) as i64).receipts(rng.below(3), &receipts);
    builder.build().unwrap()
}

/// The least cost, and its plan, where each item may make up to three units more than is needed of it.
/// That is all the stock and receipts of a tiny plant.
fn cheapest(instance: &Instance, plan: &mut Plan, item: usize) -> Option<(Cost, Plan)> {
    let structure = instance.structure();
    if item == structure.items() {
        let verdict = check(instance, plan);
        return verdict.is_feasible().then(|| (verdict.total(), plan.clone()));
    }
    let needs = plan.net_demand(structure, item);
    let needed: i64 = needs.iter().sum();
    let most = needed + if structure.components(item).is_empty() { 0 } else { 3 };
    let mut best: Option<(Cost, Plan)> = None;
    for first in needs[0]..=most {
        for second in (needs[0] + needs[1] - first).max(0)..=most - first {
            for third in (needed - first - second).max(0)..=most - first - second {
                [first, second, third]
                    .into_iter()
                    .zip(0..)
                    .for_each(|(lot, period)| plan.set(item, period, lot));
                let found = cheapest(instance, plan, item + 1);
                best = best.into_iter().chain(found).min_by_key(|(cost, _)| *cost);
            }
        }
    }
    best
}

#[test]
fn a_plants_optimum_is_that_of_trying_every_lot() {
    let (mut with_surplus, mut with_overtime) = (0, 0);
    for seed in 0..60 {
        let instance = tiny(seed);
        let (optimum, plan) = cheapest(&instance, &mut Plan::empty(instance.structure()), 0).unwrap();
        assert_optimum(&instance, optimum, seed);
        let made = |plan: &Plan| plan.lots(0).iter().chain(plan.lots(1)).sum::<i64>();
        with_surplus += usize::from(made(&plan) > made(&instance.structure().lot_for_lot()));
        with_overtime += usize::from(check(&instance, &plan).overtime_cost > Cost::ZERO);
    }
    assert!(with_surplus >= 5 && with_overtime >= 5, "{with_surplus} and {with_overtime}");
}

#[test]
fn spare_stock_is_used_up_where_that_is_cheaper_than_holding_it() {
    let mut builder = Builder::new(2);
    let (juice, fruit) = (builder.item("juice", 10.0, 1.0), builder.item("fruit", 10.0, 5.0));
    let instance =
        builder.demand(juice, &[2, 0]).component(juice, fruit, 1).stock(fruit, 50).build().unwrap();
    let found = search(&instance, Exact::Auto, 0);
    assert_eq!(found.plan.lots(juice), [50, 0]);
    assert_eq!((instance.amount(found.lower_bound), instance.amount(found.cost)), (106.0, 106.0));
}

#[test]
fn no_search_of_encodings_beats_the_bound_of_an_irregular_plant() {
    for seed in 0..20 {
        let instance = irregular_plant(4, 5, seed);
        let exact = search(&instance, Exact::Auto, 0);
        assert!(exact.is_optimal(), "seed {seed}");
        assert!(exact.cost <= search(&instance, Exact::Never, 3).cost, "seed {seed}");
    }
}

#[test]
fn a_time_limit_leaves_a_plant_a_valid_bound_and_a_checked_plan() {
    let instance = generate_plant(6, 6, 2, 0.9, 1).unwrap();
    let optimum = search(&instance, Exact::Auto, 1).cost;
    for millis in [0, 1, 5, 30] {
        let time_limit = Some(Duration::from_millis(millis));
        let found = checked(&instance, SearchOptions { time_limit, ..SearchOptions::default() });
        assert!(found.lower_bound <= optimum && optimum <= found.cost, "{millis} ms");
    }
}

#[test]
fn lots_too_large_for_highs_get_a_warning_and_no_bound_of_its() {
    let mut builder = Builder::new(2);
    let item = builder.item("grain", 10.0, 1.0);
    let instance = builder.demand(item, &[1 << 40, 1 << 40]).stock(item, 1).build().unwrap();
    let (found, warning) =
        solve(&instance, SearchOptions { rounds: Some(1), ..SearchOptions::default() }, &|_, _| ());
    assert!(warning.unwrap().contains("too many units"));
    assert_eq!((instance.amount(found.lower_bound), instance.amount(found.cost)), (10.0, 20.0));
}

#[test]
#[ignore = "needs the set of Tempelmeier and Derstroff"]
fn the_derstroff_set_has_the_optima_on_record() {
    let folder = std::path::PathBuf::from(std::env::var_os("CACM_PLANTS").expect("CACM_PLANTS is set"));
    let mut files = vec![folder];
    while let Some(index) = files.iter().position(|path| path.is_dir()) {
        let entries = files.swap_remove(index).read_dir().unwrap();
        files.extend(entries.map(|entry| entry.unwrap().path()));
    }
    for name in ["G0041111", "G5044341", "K5017235", "K5217231"] {
        let file = files.iter().find(|path| path.ends_with(format!("{name}.TMP"))).unwrap();
        let instance = dmlulsp::read(file).unwrap().instance;
        let found = search(&instance, Exact::Auto, 0);
        let entry = cacm_benchmark::plant_entry(&instance.fingerprint()).unwrap();
        assert!(found.is_optimal(), "{name}");
        assert_eq!((entry.name, entry.optimum), (name, Some(instance.amount(found.cost))));
    }
}
