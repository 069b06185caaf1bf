//! Every method on plants.

use cacm::{Config, Negotiation, NoLoss, Outcome, methods, solve, status_quo, status_quo_costs};
use cacm_testing::irregular_plant;
use dmlulsp::{
    Builder, Cost, Encoding, Instance, ItemChange, Split, check, evaluate, generate, generate_plant,
};

fn run(instance: &Instance, method: &str, settings: &[(&str, &str)], budget: u64) -> Outcome {
    let settings: Vec<_> = settings.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect();
    solve(instance, &Config::new(method, &settings, instance.structure()).unwrap(), 1, budget)
}

fn total(costs: &[Cost]) -> Cost {
    costs.iter().copied().sum()
}

#[test]
fn every_method_ends_with_a_feasible_plan_at_the_checkers_costs() {
    for seed in 0..40 {
        let plant = irregular_plant(1 + seed % 9, [1, 2, 5, 8, 66][seed % 5], seed as u64);
        let budget = [0, 1, 700, 3000][seed % 4];
        for method in methods() {
            let outcome = run(&plant, method, &[], budget);
            let verdict = check(&plant, &plant.decode(&outcome.encoding));
            assert!(verdict.is_feasible(), "{method}, seed {seed}");
            assert_eq!(
                (&outcome.agent_costs, outcome.overruled),
                (&verdict.agent_costs, 0),
                "{method}, seed {seed}"
            );
            let config = Config::new(method, &[], plant.structure()).unwrap();
            assert_eq!(
                outcome.solutions,
                config.least_solutions(plant.structure(), budget),
                "{method}, seed {seed}"
            );
        }
    }
}

#[test]
fn settle_leaves_no_firm_worse_off_than_under_the_status_quo() {
    for seed in 0..40 {
        let plant = irregular_plant(2 + seed % 9, 3 + seed % 4, seed as u64);
        let outcome =
            run(&plant, "settle", &[("disclose", ["price", "bids"][seed % 2])], [5, 400, 9000][seed % 3]);
        assert_eq!(total(&outcome.payments), Cost::ZERO, "seed {seed}");
        for (firm, before) in status_quo_costs(&plant).into_iter().enumerate() {
            assert!(outcome.agent_costs[firm] - outcome.payments[firm] <= before, "seed {seed}, firm {firm}");
        }
    }
}

#[test]
fn settle_finds_the_best_encoding_of_tiny_plants() {
    for seed in 0..12 {
        let plant = generate_plant(3, 4, 3, 0.8, seed).unwrap().with_agents(3, Split::Resource).unwrap();
        let encoding = |bits: u32| {
            Encoding::from_fn(plant.structure(), |item, period| bits >> (4 * item + period) & 1 == 1)
        };
        let best = (0..1 << 12).map(|bits| total(&evaluate(&plant, &encoding(bits)))).min().unwrap();
        for disclose in ["price", "bids"] {
            let outcome = run(&plant, "settle", &[("disclose", disclose)], 10_000);
            assert_eq!(total(&outcome.agent_costs), best, "seed {seed}, {disclose}");
        }
    }
}

/// One item that is best made in a single lot, with 25 of its 40 units still to be made.
fn one_item(capacity: f64) -> Instance {
    let mut builder = Builder::new(4);
    let (item, machine) =
        (builder.item("item", 100.0, 1.0), builder.resource("machine", &[capacity], 1000.0));
    builder.demand(item, &[10; 4]).stock(item, 15).routing(item, machine, 1.0, 0.0).build().unwrap()
}

#[test]
fn the_status_quo_nets_stock_and_keeps_to_the_capacity() {
    let lots = |plant: &Instance| plant.decode(&status_quo(plant)).lots(0).to_vec();
    assert_eq!(lots(&one_item(25.0)), [0, 25, 0, 0]);
    assert_eq!(lots(&one_item(15.0)), [0, 15, 0, 10]);
}

/// The first resource makes the end items, so no customer's lots can overload it.
#[test]
fn under_the_status_quo_a_firm_has_no_overtime_that_lot_for_lot_would_avoid() {
    let mut relieved = 0;
    for seed in 0..20 {
        let plant = generate_plant(12, 8, 3, 0.75, seed).unwrap();
        let overtime = |encoding: &Encoding| {
            let resource = &plant.resources()[0];
            resource.time(resource.overtime(&plant.decode(encoding).load(&plant, 0)))
        };
        let unlimited = status_quo(&generate(12, 8, seed).unwrap());
        if overtime(&Encoding::ones(plant.structure())) == 0.0 && overtime(&unlimited) > 0.0 {
            // A few units of overtime can be cheaper than a setup.
            assert!(overtime(&status_quo(&plant)) < 0.05 * overtime(&unlimited), "seed {seed}");
            relieved += 1;
        }
    }
    assert!(relieved >= 10, "{relieved}");
}

#[test]
fn a_preview_and_its_first_vote_count_once_in_both_models() {
    let mut builder = Builder::new(4);
    let item = builder.item("item", 100.0, 1.0);
    let paper = builder.demand(item, &[0, 5, 10, 10]).build().unwrap();
    for (instance, for_preview) in [(paper, 0), (one_item(25.0), 1)] {
        let mut negotiation = Negotiation::new(&instance, 10, |_| NoLoss);
        assert_eq!(negotiation.preview(&[(0, 3)]), [ItemChange { item: 0, setups: -1, held: 10 }]);
        negotiation.commit();
        assert_eq!((negotiation.solutions(), negotiation.agreed().lot(0, 3)), (for_preview, 10));
        assert!(negotiation.propose_previewed());
        negotiation.commit();
        assert_eq!((negotiation.solutions(), negotiation.agreed().lots(0)), (1, &[0, 5, 20, 0][..]));
        // A change that alters no lot needs no vote.
        assert!(negotiation.preview(&[(0, 0)]).is_empty());
        negotiation.commit();
        assert!(!negotiation.agreed().encoding().get(0, 0));
    }
}
