//! The tuned local searches against Algorithm 2 as printed, on the plain evaluator.

use cacm_testing::irregular;
use dmlulsp::{Builder, Class, Encoding, Evaluator, Instance, Rng, Split, evaluate, generate};

use super::{ItemSweep, Sweep, collaborative_local_search};
use crate::specification::local_search as straightforward;

fn with_trials(instance: &Instance, ant: &Encoding, sweep: Sweep) -> Encoding {
    let mut evaluator = Evaluator::new(instance, ant);
    collaborative_local_search(&mut evaluator, instance.structure(), sweep);
    evaluator.decoded().encoding().clone()
}

/// Sweeps a random ant, then its result again and again, which is what late ants are like.
fn compare(instance: &Instance, rounds: usize, rng: &mut Rng, expected: impl Fn(&Encoding) -> Encoding) {
    let density = [0.1, 0.5, 0.99][rng.below(3)];
    let mut ant = Encoding::from_fn(instance.structure(), |_, _| rng.chance(density));
    let mut search = ItemSweep::new(instance.paper_model().unwrap()).unwrap();
    for _ in 0..rounds {
        let (improved, costs) = search.improve(&ant);
        assert!(*improved == expected(&ant));
        assert_eq!(costs, evaluate(instance, improved));
        ant.clone_from(improved);
    }
}

#[test]
fn each_local_search_ends_where_the_straightforward_one_does() {
    for seed in 0..240 {
        let mut rng = Rng::new(seed);
        let periods = [1, 2, 5, 12, 12, 20, 64, 65, 130][seed as usize % 9];
        let instance = irregular(1 + rng.below(if periods > 20 { 7 } else { 16 }), periods, seed);
        compare(&instance, 3, &mut rng, |ant| {
            let [by_item, _] = [Sweep::ByItem, Sweep::ByPeriod].map(|sweep| {
                let expected = straightforward(&instance, ant, sweep);
                assert_eq!(with_trials(&instance, ant, sweep), expected, "seed {seed}, {sweep:?}");
                expected
            });
            by_item
        });
    }
}

/// Longer horizons take wider sets of periods. The trials, which the test above holds, stand in.
#[test]
fn so_it_does_on_long_horizons() {
    for (seed, periods) in [(1, 256), (2, 257), (3, 700), (4, 1024), (5, 1100), (6, 130), (7, 3000)] {
        let instance = irregular(6 + 2 * seed as usize, periods, seed);
        compare(&instance, 3, &mut Rng::new(seed), |ant| with_trials(&instance, ant, Sweep::ByItem));
    }
    let mut builder = Builder::new(200);
    let (product, part) = (builder.item("product", 90.0, 1.0), builder.item("part", 400.0, 0.5));
    let demand: Vec<i64> = (0..200).map(|period| if period >= 130 { period % 7 } else { 0 }).collect();
    builder.demand(product, &demand).component(product, part, 2).lead_time(part, 70);
    let instance = builder.build().unwrap();
    for seed in 0..6 {
        compare(&instance, 3, &mut Rng::new(seed), |ant| with_trials(&instance, ant, Sweep::ByItem));
    }
}

#[test]
fn so_it_does_with_many_agents_and_with_costs_near_the_limit() {
    let mut builder = Builder::new(8);
    let items = ["top", "left", "right", "shared"].map(|name| builder.item(name, 1e16, 1e8));
    builder.demand(items[0], &[50_000_000; 8]);
    for (parent, component) in [(0, 1), (0, 2), (1, 3), (2, 3)] {
        builder.component(items[parent], items[component], 3);
    }
    for (instance, agents) in [(builder.build(), 1), (builder.build(), 4), (generate(30, 10, 1), 30)] {
        let instance = instance.unwrap().with_agents(agents, Split::Equal).unwrap();
        for seed in 0..10 {
            compare(&instance, 2, &mut Rng::new(seed), |ant| straightforward(&instance, ant, Sweep::ByItem));
        }
    }
}

/// The plain evaluator takes seconds for one sweep of class l, so there the trials stand in for it.
#[test]
#[ignore = "needs the benchmark"]
fn so_it_does_on_the_benchmark() {
    let benchmark = cacm_testing::benchmark();
    let mut rng = Rng::new(1);
    for (entry, instance) in benchmark {
        let expected = if entry.class == Class::Large { with_trials } else { straightforward };
        for (agents, split) in [(1, Split::Equal), (2, Split::File), (5, Split::Equal)] {
            let instance = instance.with_agents(agents, split).unwrap();
            compare(&instance, 2, &mut rng, |ant| expected(&instance, ant, Sweep::ByItem));
        }
    }
}
