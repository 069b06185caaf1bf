//! The status quo, and what `settle` promises: no firm loses by it, whatever the instance and the budget.

use cacm::{Config, Outcome, check_payments, solve, status_quo, status_quo_costs};
use cacm_testing::irregular;
use dmlulsp::{Builder, Cost, Instance, Owners, Recipe, Rng, Split, check, decode, generate, unlike_firms};

fn configure(instance: &Instance, method: &str, settings: &str) -> Result<Config, cacm::Error> {
    let pairs = settings.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    let settings: Vec<_> = pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
    Config::new(method, &settings, instance.structure())
}

fn run(instance: &Instance, method: &str, settings: &str, budget: u64) -> Outcome {
    solve(instance, &configure(instance, method, settings).unwrap(), 1, budget)
}

fn total(costs: &[Cost]) -> i64 {
    costs.iter().map(|cost| cost.units()).sum()
}

/// What each firm gains against the status quo, payments included.
fn net_gains(instance: &Instance, outcome: &Outcome) -> Vec<i64> {
    let payment = |firm| outcome.payments.get(firm).copied().unwrap_or_default();
    let gain = |(firm, alone): (usize, Cost)| (alone - outcome.agent_costs[firm] + payment(firm)).units();
    status_quo_costs(instance).into_iter().enumerate().map(gain).collect()
}

fn unlike(seed: u64) -> Instance {
    unlike_firms(&generate(12, 12, seed).unwrap(), 4, Recipe::Priced, Owners::Blocks, seed).unwrap()
}

/// Alone, the maker orders in both periods, since holding 10 bikes costs 30 and a setup 25. The
/// supplier then holds 10 frames for 20. One lot of each saves the chain 15.
#[test]
fn a_chain_of_two_firms_comes_out_as_worked_by_hand() {
    let mut builder = Builder::new(3);
    let (bike, frame) = (builder.item("bike", 25.0, 3.0), builder.item("frame", 100.0, 2.0));
    builder.demand(bike, &[0, 10, 10]).component(bike, frame, 1).lead_time(frame, 1);
    let instance = builder.agent(bike, "maker").agent(frame, "supplier").build().unwrap();
    let units = |costs: &[Cost]| costs.iter().map(|cost| cost.units()).collect::<Vec<_>>();

    let alone = run(&instance, "mrp", "", 1000);
    assert_eq!((units(&alone.agent_costs), alone.solutions, alone.payments.len()), (vec![50, 120], 0, 0));
    assert_eq!(decode(instance.structure(), &alone.encoding).lots(frame), [20, 0, 0]);
    for (settings, payments) in
        [("", [12, -12]), ("disclose=bids", [12, -12]), ("share=proportional", [9, -9])]
    {
        let together = run(&instance, "settle", settings, 1000);
        assert_eq!(
            (units(&together.agent_costs), units(&together.payments)),
            (vec![55, 100], payments.to_vec())
        );
    }
}

#[test]
fn payments_sum_to_zero_and_leave_no_firm_worse_off_than_alone() {
    let mut rng = Rng::new(13);
    let (mut stood, mut saved) = (0, 0);
    for seed in 0..600 {
        let (items, periods) = (1 + rng.below(12), [1, 2, 7, 20, 70][rng.below(5)]);
        let mut instance = irregular(items, periods, seed);
        if rng.chance(0.5) {
            instance = instance.with_agents(1 + rng.below(items), Split::Equal).unwrap();
        }
        let firms = instance.structure().agents();
        let budget = [0, 1, 2, 3, 10, 100, 1500][rng.below(7)];
        let (disclose, share) = (["price", "bids"][rng.below(2)], ["equal", "proportional"][rng.below(2)]);
        let cheat = ["", "", "cheat=price", "cheat=losses", "cheat=claim overstate=1000"][rng.below(5)];
        let outcome = run(&instance, "settle", &format!("disclose={disclose} share={share} {cheat}"), budget);

        let verdict = check(&instance, &decode(instance.structure(), &outcome.encoding));
        assert!(verdict.is_feasible() && verdict.agent_costs == outcome.agent_costs);
        assert!(outcome.solutions <= budget && outcome.overruled == 0);
        assert_eq!((outcome.payments.len(), total(&outcome.payments)), (firms, 0));
        let (gains, alone) = (net_gains(&instance, &outcome), status_quo_costs(&instance));
        assert!(gains.iter().all(|&gain| gain >= 0), "seed {seed}");
        check_payments(&outcome.agent_costs, &alone, &outcome.payments).unwrap();

        let saving: i64 = gains.iter().sum();
        if saving == 0 {
            assert_eq!(outcome.encoding, status_quo(&instance));
            stood += 1;
        } else if cheat.is_empty() {
            let weight = |firm: usize| {
                if share == "equal" {
                    1.0 / firms as f64
                } else {
                    alone[firm].units() as f64 / total(&alone) as f64
                }
            };
            assert!((0..firms).all(|firm| (gains[firm] as f64 - weight(firm) * saving as f64).abs() < 1.001));
            saved += 1;
        }
    }
    assert!(stood > 100 && saved > 20, "{stood} and {saved}");
}

#[test]
fn unlike_firms_come_near_the_central_result_with_money_and_not_without() {
    let excess = |method, settings| {
        let excess = |instance: Instance| {
            let central = run(&instance.with_agents(1, Split::Equal).unwrap(), "accord", "", 20_000);
            total(&run(&instance, method, settings, 20_000).agent_costs) as f64
                / total(&central.agent_costs) as f64
                - 1.0
        };
        (1..=8).map(unlike).map(excess).sum::<f64>() / 8.0
    };
    let [price, bids, accord, mrp] =
        [("settle", ""), ("settle", "disclose=bids"), ("accord", ""), ("mrp", "")]
            .map(|(method, settings)| excess(method, settings));
    assert!(price.max(bids) < 0.003 && accord > 0.003 && mrp > 0.01, "{price} {bids} {accord} {mrp}");
}

/// If one of these changes, the method's results have: raise its revision and pin the new ones.
#[test]
fn results_are_pinned() {
    let instances = [unlike(1), generate(110, 30, 2).unwrap(), irregular(30, 150, 4)]
        .map(|instance| instance.with_agents(4, Split::Equal).unwrap());
    let costs = |(method, settings)| {
        instances.each_ref().map(|instance| total(&run(instance, method, settings, 5000).agent_costs))
    };
    let found = [("mrp", ""), ("settle", ""), ("settle", "disclose=bids")].map(costs);
    assert_eq!(
        found,
        [[109052999, 29165537, 7255400], [99642668, 26789549, 6286625], [99642668, 26618047, 5482775]]
    );
}

#[test]
fn an_overstated_claim_moves_money_to_the_cheater_and_leaves_the_plan() {
    let instance = unlike(2);
    let honest = run(&instance, "settle", "", 5000);
    let cheated = run(&instance, "settle", "cheater=3 cheat=claim overstate=1.2", 5000);
    assert_eq!(cheated.encoding, honest.encoding);
    let (honest, cheated) = (net_gains(&instance, &honest), net_gains(&instance, &cheated));
    assert_eq!([0, 1, 2, 3].map(|firm| cheated[firm] > honest[firm]), [false, false, true, false]);
}

#[test]
fn a_lie_changes_the_run_unless_its_factor_is_one() {
    let instance = unlike(3);
    for disclose in ["disclose=price", "disclose=bids"] {
        let honest = run(&instance, "settle", disclose, 3000);
        for cheat in ["price", "losses", "claim"] {
            let cheated = |factor| {
                run(
                    &instance,
                    "settle",
                    &format!("{disclose} cheater=2 cheat={cheat} overstate={factor}"),
                    3000,
                )
            };
            assert!(cheated(1) == honest && cheated(3) != honest, "{disclose} {cheat}");
        }
    }
}

#[test]
fn a_refuser_under_accord_never_ends_above_its_start() {
    for instance in (1..=4).map(unlike) {
        let start = run(&instance, "accord", "", 0).agent_costs;
        for (firm, start) in start.into_iter().enumerate() {
            let outcome = run(&instance, "accord", &format!("heat=1000 refuser={}", firm + 1), 300);
            assert!(outcome.agent_costs[firm] <= start);
            assert_ne!(outcome, run(&instance, "accord", "heat=1000", 300));
        }
    }
}

#[test]
fn the_keys_for_cheating_are_parameters_only_when_they_are_set() {
    let instance = unlike(1);
    let config = |method, settings| configure(&instance, method, settings);
    let honest = config("accord", "").unwrap();
    assert_eq!(honest.parameters(), r#"{"heat":0.7,"offers":5,"setup_weight":0,"sharing":1.4}"#);
    assert!(!config("settle", "").unwrap().parameters().contains("cheat"));
    assert_eq!((honest.cheat(), config("settle", "").unwrap().cheat()), (None, None));

    let cheating = config("settle", "cheater=4 cheat=losses").unwrap();
    assert!(cheating.parameters().contains(r#""cheat":"losses","cheater":4"#));
    let cheat = cheating.cheat().unwrap();
    assert_eq!((cheat.agent, &cheat.how[..]), (3, "overstates its losses by a factor of 2"));
    assert_eq!(config("accord", "refuser=1").unwrap().cheat().unwrap().agent, 0);
    assert!(config("accord", "refuser=5").unwrap_err().to_string().contains("from 1 to 4"));
    assert!(config("accord", "refusar=1").unwrap_err().to_string().contains("did you mean `refuser`?"));
}
