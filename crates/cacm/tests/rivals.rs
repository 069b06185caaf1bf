//! Runs of `sa`, `es`, `aco` and `accord`.

use cacm::{Config, Error, Outcome, solve};
use cacm_testing::irregular;
use dmlulsp::{
    Builder, Class, Cost, Encoding, Instance, Split, check, decode, evaluate, generate, generate_class,
};

const METHODS: [&str; 4] = ["sa", "es", "aco", "accord"];

fn configure(instance: &Instance, method: &str, settings: &str) -> Result<Config, Error> {
    let words: Vec<String> = settings.split_terminator([' ', '=']).map(String::from).collect();
    let settings: Vec<_> = words.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect();
    Config::new(method, &settings, instance.structure())
}

/// A run whose plan and costs the checker has confirmed.
fn run(instance: &Instance, method: &str, settings: &str, seed: u64, budget: u64) -> Outcome {
    let outcome = solve(instance, &configure(instance, method, settings).unwrap(), seed, budget);
    let verdict = check(instance, &decode(instance.structure(), &outcome.encoding));
    assert!(verdict.is_feasible() && verdict.agent_costs == outcome.agent_costs, "{method} {settings}");
    outcome
}

fn total(instance: &Instance, method: &str, settings: &str, budget: u64) -> f64 {
    instance.amount(run(instance, method, settings, 1, budget).agent_costs.into_iter().sum())
}

/// Two items of two agents, the second going into the first, each with its setup and holding cost.
fn pair(costs: [(f64, f64); 2], demand: &[i64]) -> Instance {
    let mut builder = Builder::new(demand.len());
    let (product, part) =
        (builder.item("product", costs[0].0, costs[0].1), builder.item("part", costs[1].0, costs[1].1));
    builder.demand(product, demand).component(product, part, 1);
    builder.build().unwrap().with_agents(2, Split::Equal).unwrap()
}

#[test]
fn irregular_instances_get_checked_plans() {
    for seed in 0..40 {
        let instance =
            irregular(1 + seed as usize % 13, [1, 2, 7, 63, 64, 65, 130, 300][seed as usize % 8], seed);
        for method in METHODS {
            for budget in [1, 1500] {
                run(&instance, method, "", seed, budget);
            }
        }
    }
}

#[test]
fn zero_costs_and_missing_demand_get_checked_plans() {
    let costs = [(0.0, 0.0), (9.0, 0.0), (0.0, 2.0), (9.0, 2.0)];
    for demand in [&[4][..], &[0; 5], &[0, 0, 3, 0], &[5, 0, 1, 8, 2]] {
        for costs in costs.into_iter().flat_map(|first| costs.map(|second| [first, second])) {
            let instance = pair(costs, demand);
            for method in METHODS {
                run(&instance, method, "", 1, 300);
            }
        }
    }
}

#[test]
fn extreme_settings_run() {
    let instance = irregular(7, 20, 3);
    for (method, settings) in [
        ("sa", "quota_start=0.99 quota_end=1e-300 flips=100 start=random"),
        ("sa", "quota_start=1e-300 quota_end=1e-300"),
        ("es", "offspring=1 flips=100 start=random"),
        ("aco", "ants=1 rho=1 explore=0.001 runoff=no"),
        ("aco", "rho=1e-300"),
        ("aco", "explore=1e300 runoff=no"),
        ("accord", "heat=0 sharing=0 offers=1 setup_weight=0"),
        ("accord", "heat=1000 sharing=10 offers=1000 setup_weight=1"),
    ] {
        run(&instance, method, settings, 1, 3000);
    }
}

#[test]
fn a_rising_quota_is_refused() {
    let error = configure(&irregular(3, 4, 1), "sa", "quota_end=0.5").unwrap_err();
    assert!(error.to_string().contains("`quota_end` (0.5) is above `quota_start`"), "{error}");
}

#[test]
fn every_candidate_counts() {
    let instance = generate(5, 12, 1).unwrap().with_agents(2, Split::Equal).unwrap();
    let solutions =
        |method, settings| [1, 14, 503].map(|budget| run(&instance, method, settings, 1, budget).solutions);
    assert_eq!(solutions("sa", ""), [1, 14, 503]);
    assert_eq!(solutions("accord", ""), [1, 14, 503]);
    assert_eq!(solutions("es", "offspring=7"), [7, 14, 504]);
    assert_eq!(solutions("aco", "ants=7"), [7, 14, 504]);
    // Where there is only one plan, accord has nothing to propose.
    assert_eq!(run(&pair([(9.0, 2.0); 2], &[0, 3, 0]), "accord", "", 1, 100).solutions, 0);
}

#[test]
fn a_lone_agent_gets_the_optimum_from_accord_and_comes_near_it_with_the_rivals() {
    for seed in 0..5 {
        let instance = generate(3, 6, seed).unwrap();
        let cost = |bits: u32| {
            let bit = |item, period| period > 0 && bits >> (5 * item + period - 1) & 1 == 1;
            evaluate(&instance, &Encoding::from_fn(instance.structure(), bit))[0]
        };
        let optimum = instance.amount((0..1 << 15).map(cost).min().unwrap_or(Cost::ZERO));
        assert_eq!(total(&instance, "accord", "", 5000), optimum);
        for method in ["sa", "es", "aco"] {
            assert!(total(&instance, method, "", 5000) < 1.15 * optimum, "{method}, seed {seed}");
        }
    }
}

/// One lot of each item costs the product's maker 10 more, and saves the supplier 90.
#[test]
fn accord_takes_a_loss_that_cacm_vetoes() {
    let instance = pair([(190.0, 2.0), (90.0, 1.0)], &[100, 100]);
    let costs = |method, settings| {
        let outcome = run(&instance, method, settings, 1, 5000);
        outcome.agent_costs.into_iter().map(|cost| instance.amount(cost)).collect::<Vec<_>>()
    };
    assert_eq!(costs("cacm", ""), [380.0, 180.0]);
    assert_eq!(costs("accord", "setup_weight=0"), [390.0, 90.0]);
    assert_eq!(costs("accord", "heat=0 sharing=0"), [380.0, 180.0]);
}

#[test]
fn with_five_agents_accord_stays_near_central_planning() {
    let instances: Vec<Instance> = generate_class(Class::Medium, 2).into_iter().step_by(7).collect();
    let mean_gap = |settings| {
        let gap = |instance: &Instance| {
            let split = instance.with_agents(5, Split::Equal).unwrap();
            100.0 * (total(&split, "accord", settings, 50_000) / total(instance, "accord", "", 50_000) - 1.0)
        };
        instances.iter().map(gap).sum::<f64>() / instances.len() as f64
    };
    let (shared, unshared) = (mean_gap(""), mean_gap("sharing=0"));
    assert!(shared < 2.0 && unshared > 2.0 * shared, "{shared} and {unshared}");
}

/// If one of these changes, the method's results have: raise its revision and pin the new ones.
#[test]
fn results_are_pinned() {
    let pinned = [
        ("sa", "", [10924.63, 302114.31, 74180.0]),
        ("sa", "flips=2 start=random", [12669.09, 393817.48, 127260.75]),
        ("es", "", [11327.35, 346362.61, 84179.5]),
        ("aco", "", [11475.74, 374847.73, 82448.5]),
        ("aco", "runoff=no", [11361.45, 371431.72, 212507.25]),
        ("accord", "", [10343.32, 265284.95, 81064.75]),
        ("accord", "offers=1 sharing=0 setup_weight=0.3", [10499.36, 273442.8, 62615.5]),
    ];
    let instances = [generate(8, 24, 1), generate(110, 30, 2), Ok(irregular(30, 150, 4))]
        .map(|instance| instance.unwrap().with_agents(4, Split::Equal).unwrap());
    let costs =
        |method, settings| instances.each_ref().map(|instance| total(instance, method, settings, 10_000));
    assert_eq!(pinned.map(|(method, settings, _)| costs(method, settings)), pinned.map(|pin| pin.2));
}
