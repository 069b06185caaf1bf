//! What holds for a run of any method, and the pinned results of CACM and its parts.

use cacm::{Config, Outcome, methods, solve};
use cacm_testing::irregular;
use dmlulsp::Digest;
use dmlulsp::{Builder, Class, Cost, Instance, Split, check, decode, generate, generate_class};

fn run(instance: &Instance, method: &str, settings: &str, seed: u64, budget: u64) -> Outcome {
    let pairs = settings.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    let settings: Vec<_> = pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
    solve(instance, &Config::new(method, &settings, instance.structure()).unwrap(), seed, budget)
}

fn assert_sound(instance: &Instance, outcome: &Outcome) {
    let verdict = check(instance, &decode(instance.structure(), &outcome.encoding));
    assert!(verdict.is_feasible());
    assert_eq!(outcome.agent_costs, verdict.agent_costs);
    assert!(outcome.trace.len() <= 32 && outcome.trace.is_sorted_by(|a, b| a.0 < b.0));
    assert_eq!(outcome.trace.last(), Some(&(outcome.solutions, verdict.total())));
}

#[test]
fn every_method_returns_a_checked_plan_and_repeats_it() {
    for method in methods() {
        for (seed, (items, periods)) in
            [(1, 1), (4, 1), (1, 2), (6, 12), (9, 64), (4, 70)].into_iter().enumerate()
        {
            let instance = irregular(items, periods, seed as u64);
            for budget in [0, 1, 2000] {
                let outcome = run(&instance, method, "", 7, budget);
                assert_sound(&instance, &outcome);
                assert_eq!(outcome, run(&instance, method, "", 7, budget), "{method}");
            }
        }
    }
}

#[test]
fn extreme_pheromone_settings_run() {
    let instance = irregular(7, 20, 3);
    for settings in
        ["rho=1 sigma=0", "rho=1e-300 sigma=1", "tau_min=1e-6 tau_max=1e9", "tau_min=1 tau_max=1.0000001"]
    {
        for method in ["cacm", "cacm-ex"] {
            assert_sound(&instance, &run(&instance, method, settings, 1, 3000));
        }
    }
}

#[test]
fn a_run_ends_with_the_ballot_that_reaches_the_budget() {
    let instance = generate(5, 12, 1).unwrap();
    let solutions = |method, settings, budget| run(&instance, method, settings, 1, budget).solutions;
    assert_eq!([1, 56, 57].map(|budget| solutions("cacm", "", budget)), [56, 56, 112]);
    assert_eq!([1, 56, 57].map(|budget| solutions("cls", "", budget)), [56, 56, 112]);
    assert_eq!(solutions("cacm", "voting=borda ballot=10", 561), 1120);
    assert_eq!(solutions("cacm-ex", "", 57), 57);
    assert_eq!(solutions("cacm-ex", "voting=rawls ballot=10", 57), 60);
}

#[test]
fn the_trace_falls_and_spans_the_run() {
    let instance = generate(5, 12, 2).unwrap().with_agents(2, Split::Equal).unwrap();
    for (method, first) in [("cacm", 56), ("cacm-ex", 1)] {
        let trace = run(&instance, method, "", 1, 50_000).trace;
        assert_eq!(trace[0].0, first);
        assert!(trace.len() >= 30 && trace.is_sorted_by(|a, b| a.1 >= b.1 && b.0 - a.0 < 5000));
        // Each point is where a run of that length ends.
        for &(solutions, cost) in &trace[..12] {
            assert_eq!(run(&instance, method, "", 1, solutions).agent_costs.into_iter().sum::<Cost>(), cost);
        }
    }
}

/// In a chain with an agent for each item, a table by agent and item would be too large.
#[test]
fn a_deep_chain_of_agents_runs() {
    let mut builder = Builder::new(4);
    let items: Vec<_> = (0..700).map(|item| builder.item(&item.to_string(), 9.0, 0.25)).collect();
    builder.demand(items[0], &[5, 7, 0, 30]);
    for pair in items.windows(2) {
        builder.component(pair[0], pair[1], 1);
    }
    let instance = builder.build().unwrap().with_agents(700, Split::Equal).unwrap();
    let outcome = run(&instance, "cls", "", 1, 1);
    assert_sound(&instance, &outcome);
    assert!(outcome.trace[0].1 < run(&instance, "cls", "", 1, 0).trace[0].1);
}

/// If one of these changes, the method's results have: raise its revision and pin the new ones.
#[test]
fn results_are_pinned() {
    let pinned = [
        ("cacm", "", "c9a60a6d801a"),
        ("cacm", "sweep=period update=per-ballot", "7f2ac435c4b6"),
        ("cacm", "voting=borda ballot=3", "43f0756e4435"),
        ("cacm", "voting=rawls ballot=3 rho=0.001 sigma=0.002", "252421bf7aef"),
        ("cacm-ex", "", "a17da1c04a40"),
        ("cacm-ex", "voting=borda ballot=3", "18120c10ca01"),
        ("cls", "", "adb6a28a4098"),
        ("cls", "sweep=period", "8f52521928a1"),
    ];
    let of_class = |class, agents| generate_class(class, 1)[7].with_agents(agents, Split::Equal).unwrap();
    let instances = [of_class(Class::Small, 2), of_class(Class::Medium, 5), irregular(12, 70, 4)];
    let digest = |method, settings| {
        let mut digest = Digest::new("outcomes");
        for instance in &instances {
            let Outcome { encoding, trace, .. } = run(instance, method, settings, 1, 20_000);
            let words = (0..instance.structure().items()).flat_map(|item| encoding.row(item)).copied();
            for number in words.chain(trace.iter().flat_map(|point| [point.0, point.1.units() as u64])) {
                digest.number(number);
            }
        }
        hex::encode(&digest.finish()[..6])
    };
    let found = pinned.map(|(method, settings, _)| digest(method, settings));
    assert_eq!(found, pinned.map(|pin| pin.2));
}
