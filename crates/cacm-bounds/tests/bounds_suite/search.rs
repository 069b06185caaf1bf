//! Optima and bounds against the oracles.

use std::time::Duration;

use cacm_bounds::{Exact, SearchOptions, export, solve};
use cacm_records::BoundedPlan;
use cacm_testing::irregular;
use dmlulsp::{Builder, Cost, Instance, Rng, check, generate};

use crate::oracles::{Lots, exhaustive, optimum_of_file};

/// A search whose plan is feasible at the cost that it claims.
pub fn checked(instance: &Instance, options: SearchOptions) -> BoundedPlan {
    let (found, _) = solve(instance, options, &|_, _| ());
    let verdict = check(instance, &found.plan);
    assert!(verdict.is_feasible());
    assert_eq!(verdict.total(), found.cost);
    assert!(found.lower_bound <= found.cost);
    found
}

pub fn search(instance: &Instance, exact: Exact, rounds: usize) -> BoundedPlan {
    checked(instance, SearchOptions { rounds: Some(rounds), exact, ..SearchOptions::default() })
}

fn assert_model_gives(instance: &Instance, optimum: Cost, file: &str) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(file);
    if export(instance, &path).is_err() {
        return assert_eq!(optimum, Cost::ZERO);
    }
    let (found, optimum) = (optimum_of_file(&path), instance.amount(optimum));
    assert!((found - optimum).abs() <= 1e-7 * optimum.max(1.0), "{file} gives {found} for {optimum}");
}

pub fn assert_optimum(instance: &Instance, optimum: Cost, seed: u64) {
    let exact = search(instance, Exact::Auto, 0);
    assert_eq!((exact.lower_bound, exact.cost), (optimum, optimum), "seed {seed}");
    assert!(search(instance, Exact::Never, 1).lower_bound <= optimum, "seed {seed}");
    assert_model_gives(instance, optimum, ["model.lp", "model.mps"][seed as usize % 2]);
}

/// A diamond with so few units that every quantity can be tried.
fn diamond(seed: u64) -> Instance {
    let (mut rng, mut builder) = (Rng::new(seed), Builder::new(4));
    for name in ["top", "left", "right", "base"] {
        builder.item(name, rng.below(12) as f64, rng.below(5) as f64);
    }
    for (parent, component) in [(0, 1), (0, 2), (1, 3), (2, 3)] {
        builder.component(parent, component, if rng.chance(0.25) { 2 } else { 1 });
    }
    builder.lead_time(1 + rng.below(3), 1);
    builder.demand(0, &[0, rng.below(2) as i64, rng.below(2) as i64, 1]);
    builder.demand(1 + rng.below(3), &[0, 1, 0, 0]).build().unwrap()
}

#[test]
fn the_optimum_is_that_of_trying_every_quantity() {
    for seed in 0..40 {
        let instance = diamond(seed);
        assert_optimum(&instance, exhaustive(&instance, Lots::Any), seed);
    }
}

#[test]
fn the_optimum_is_that_of_trying_every_setup() {
    for seed in 0..300 {
        let (items, periods) = [(1, 9), (2, 8), (3, 6), (4, 4), (5, 4), (6, 3), (3, 1)][seed as usize % 7];
        let instance = irregular(items, periods, seed);
        assert_optimum(&instance, exhaustive(&instance, Lots::WholePeriods), seed);
    }
}

#[test]
fn bounds_and_plans_lie_close_around_the_optimum() {
    let (mut gaps, mut left_to_highs) = (0.0, 0);
    for seed in 0..30 {
        let instance = if seed % 2 == 0 { irregular(10, 12, seed) } else { generate(14, 14, seed).unwrap() };
        let (exact, relaxed) = (search(&instance, Exact::Auto, 0), search(&instance, Exact::Never, 3));
        assert!(exact.is_optimal(), "seed {seed}");
        assert!(relaxed.lower_bound <= exact.cost && exact.cost <= relaxed.cost, "seed {seed}");
        assert_model_gives(&instance, exact.cost, "model.mps");
        gaps += (relaxed.cost - relaxed.lower_bound).units() as f64 / exact.cost.units() as f64;
        left_to_highs += usize::from(!relaxed.is_optimal());
    }
    assert!(gaps / 30.0 < 0.01, "the mean gap is {}", gaps / 30.0);
    assert!(left_to_highs >= 5, "HiGHS was needed {left_to_highs} times");
}

#[test]
fn a_lot_before_the_first_demand_is_found_where_it_pays() {
    let mut builder = Builder::new(3);
    let (flour, grain) = (builder.item("flour", 1.0, 1.0), builder.item("grain", 100.0, 5.0));
    builder.component(flour, grain, 1).demand(flour, &[0, 0, 4]).demand(grain, &[1, 0, 0]);
    let found = search(&builder.build().unwrap(), Exact::Auto, 0);
    assert_eq!(found.plan.lots(flour), [4, 0, 0]);
    assert_eq!(found.lower_bound, Cost::from_units(109));
}

#[test]
fn no_demand_and_no_costs_cost_nothing() {
    for (cost, demand) in [(3.0, 0), (0.0, 5)] {
        let mut builder = Builder::new(2);
        let item = builder.item("only", cost, cost);
        let found = search(&builder.demand(item, &[demand; 2]).build().unwrap(), Exact::Auto, 1);
        assert_eq!((found.lower_bound, found.cost), (Cost::ZERO, Cost::ZERO));
    }
}

#[test]
fn a_bound_holds_whenever_the_time_runs_out() {
    for instance in [generate(20, 14, 1).unwrap(), irregular(12, 14, 2)] {
        let optimum = search(&instance, Exact::Auto, 0).cost;
        for micros in (0..12).map(|doublings| 100 * ((1 << doublings) - 1)) {
            let time_limit = Some(Duration::from_micros(micros));
            let found =
                checked(&instance, SearchOptions { time_limit, rounds: Some(0), ..SearchOptions::default() });
            assert!(found.lower_bound <= optimum && optimum <= found.cost);
        }
    }
}

#[test]
fn rounds_repeat_exactly_and_more_of_them_gain() {
    let instance = generate(120, 20, 4).unwrap();
    let (none, some) = (search(&instance, Exact::Never, 0), search(&instance, Exact::Never, 4));
    assert_eq!(some, search(&instance, Exact::Never, 4));
    assert!(some.lower_bound > none.lower_bound && some.cost < none.cost);
}

#[test]
fn an_instance_too_large_for_the_relaxation_gets_a_plan_and_a_warning() {
    let mut builder = Builder::new(4000);
    let (top, part) = (builder.item("top", 9.0, 1.0), builder.item("part", 9.0, 2.0));
    let instance = builder.component(top, part, 1).demand(top, &[3; 4000]).build().unwrap();
    let (found, warning) = solve(&instance, SearchOptions::default(), &|_, _| ());
    assert!(warning.unwrap().contains("too large"));
    assert!(check(&instance, &found.plan).is_feasible() && !found.is_optimal());
}

#[test]
fn names_stay_comments_in_a_model() {
    let mut builder = Builder::new(3);
    let top = builder.item("End \\ y_1_1 >= 1: \"ü\" ENDATA", 10.0, 2.0);
    let part = builder.item(&"* RHS ".repeat(20), 7.5, 0.5);
    let instance = builder.component(top, part, 2).demand(top, &[3, 1, 4]).build().unwrap();
    for file in ["model.lp", "model.MPS"] {
        let folder = tempfile::tempdir().unwrap();
        export(&instance, &folder.path().join(file)).unwrap();
        let text = std::fs::read_to_string(folder.path().join(file)).unwrap();
        assert!(text.is_ascii() && text.lines().all(|line| line.len() <= 255));
        assert_model_gives(&instance, exhaustive(&instance, Lots::WholePeriods), &file.to_lowercase());
    }
}
