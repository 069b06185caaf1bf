//! What a mediator of one's own can rely on: terms, counts, and what methods say about themselves.

use cacm::{
    Config, Disclosed, ItemChange, Listener, Negotiation, NoLoss, Offer, Policy, Sweep, describe, methods,
    solve,
};
use dmlulsp::{Builder, Cost, Instance, Split, generate};

/// One lot of bikes in place of two costs the maker 5 more, and saves the supplier a setup of 100.
fn chain() -> Instance {
    let mut builder = Builder::new(2);
    let (bike, frame) = (builder.item("bike", 25.0, 3.0), builder.item("frame", 100.0, 2.0));
    builder.demand(bike, &[10, 10]).component(bike, frame, 1);
    builder.agent(bike, "maker").agent(frame, "supplier").build().unwrap()
}

const ONE_LOT: &[(usize, usize)] = &[(0, 1)];

/// Accepts any loss that the money on offer covers.
struct Paid(Cost);

impl Policy for Paid {
    fn vote(&mut self, offer: Offer) -> bool {
        offer.change <= self.0
    }
}

impl Listener for Paid {
    type Terms = Cost;

    fn hear(&mut self, money: Cost) {
        self.0 = money;
    }
}

fn config(instance: &Instance, method: &str, settings: &[(&str, &str)]) -> Config {
    let settings: Vec<_> = settings.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    Config::new(method, &settings, instance.structure()).unwrap()
}

#[test]
fn better_terms_turn_a_vote_and_every_repeated_offer_counts() {
    let instance = chain();
    let mut negotiation = Negotiation::new(&instance, 10, |_| Paid(Cost::ZERO));
    assert!(!negotiation.propose(ONE_LOT));
    assert_eq!(negotiation.votes(), [false, true]);
    for (money, accepted) in [(4, false), (5, true)] {
        negotiation.announce([money, -money].map(Cost::from_units));
        assert_eq!(negotiation.propose_again(), accepted);
    }
    negotiation.commit();
    assert!(!negotiation.has_proposal());
    let outcome = negotiation.finish();
    assert_eq!(outcome.agent_costs, [55, 100].map(Cost::from_units));
    assert_eq!((outcome.solutions, outcome.overruled), (3, 0));
}

#[test]
fn a_true_statement_gets_the_votes_and_the_plan_of_a_plain_proposal() {
    let instance = chain();
    let statement =
        [ItemChange { item: 0, setups: -1, held: 10 }, ItemChange { item: 1, setups: -1, held: 0 }];
    let [mut plain, mut stated] = [(); 2].map(|()| Negotiation::new(&instance, 10, |_| NoLoss));
    assert_eq!(plain.propose(ONE_LOT), stated.propose_as_stated(ONE_LOT, &statement));
    assert_eq!(plain.votes(), stated.votes());
    plain.commit();
    stated.commit();
    assert_eq!(plain.finish(), stated.finish());
}

#[test]
#[should_panic = "the mediator misstated its proposal"]
fn a_false_statement_never_changes_the_plan() {
    let instance = chain();
    let mut negotiation = Negotiation::new(&instance, 10, |_| NoLoss);
    negotiation.propose_as_stated(ONE_LOT, &[ItemChange { item: 1, setups: -1, held: 0 }]);
    negotiation.commit();
}

#[test]
fn a_plan_that_is_adopted_over_a_no_is_counted_and_so_is_each_free_vote() {
    let instance = chain();
    let counts = |mediate: fn(&mut Negotiation<'_, NoLoss>)| {
        let mut negotiation = Negotiation::new(&instance, 10, |_| NoLoss);
        mediate(&mut negotiation);
        let outcome = negotiation.finish();
        [outcome.solutions, outcome.overruled, outcome.free_questions]
    };
    let commit_refused = |negotiation: &mut Negotiation<'_, NoLoss>| {
        assert!(!negotiation.propose(ONE_LOT));
        negotiation.commit();
    };
    let adopt_refused = |negotiation: &mut Negotiation<'_, NoLoss>| {
        let (refused, harmless) = (negotiation.nominate(ONE_LOT), negotiation.nominate(&[]));
        assert!(!negotiation.approve(refused) && negotiation.approve(harmless));
        negotiation.adopt(refused);
    };
    let adopt_improved = |negotiation: &mut Negotiation<'_, NoLoss>| {
        let refused = negotiation.nominate(ONE_LOT);
        let improved = negotiation.nominate_improved(&negotiation.agreed().encoding().clone(), Sweep::ByItem);
        assert!(!negotiation.approve(refused) && negotiation.approve(improved));
        negotiation.adopt(improved);
    };
    assert_eq!(counts(commit_refused), [1, 1, 0]);
    assert_eq!(counts(adopt_refused), [2, 1, 2]);
    assert_eq!(counts(adopt_improved), [4, 0, 2]);
}

#[test]
fn every_method_says_what_it_will_spend_and_pay_and_overrules_no_agent() {
    let instance = generate(8, 12, 1).unwrap().with_agents(4, Split::Equal).unwrap();
    let mut configs: Vec<Config> = methods().map(|method| config(&instance, method, &[])).collect();
    configs.push(config(&instance, "cacm", &[("voting", "borda"), ("ballot", "100")]));
    configs.push(config(&instance, "settle", &[("disclose", "bids")]));
    for config in configs {
        for budget in [0, 1, 89, 90, 1001] {
            let outcome = solve(&instance, &config, budget, budget);
            let promised = config.least_solutions(instance.structure(), budget);
            assert_eq!((outcome.solutions, outcome.overruled), (promised, 0), "{config:?}");
            assert_eq!(outcome.payments.len(), if config.description().pays { 4 } else { 0 });
        }
    }
}

#[test]
fn every_method_says_what_it_discloses_and_that_follows_its_settings() {
    let instance = chain();
    for method in methods() {
        let usual = describe(method).unwrap().disclosures.first();
        assert!(usual.is_some_and(|usual| usual.setting.is_none()), "{method} needs a `DESCRIPTION`");
    }
    let level = |method, settings| config(&instance, method, settings).disclosure().unwrap().level;
    assert_eq!(level("mrp", &[]), Disclosed::Nothing);
    assert_eq!(level("cacm", &[]), Disclosed::Votes);
    assert_eq!(level("cacm", &[("voting", "Borda")]), Disclosed::Ranks);
    assert_eq!(level("cacm-ex", &[("voting", "rawls")]), Disclosed::Costs);
    assert_eq!(level("settle", &[]), Disclosed::Price);
    assert_eq!(describe("unknown"), None);
}
