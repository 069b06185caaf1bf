//! The manual's example of a draft, and the fast drafter against the plain one.

use cacm_testing::irregular;
use dmlulsp::{Builder, Class, Encoding, Evaluator, Instance, generate, generate_class};

use super::lots::LotRule;
use super::*;

#[test]
fn the_worked_example_holds() {
    let mut builder = Builder::new(3);
    let (bike, frame) = (builder.item("bike", 1.0, 1.0), builder.item("frame", 1.0, 1.0));
    builder.demand(bike, &[10, 10, 10]).component(bike, frame, 1);
    let instance = builder.agent(bike, "maker").agent(frame, "supplier").build().unwrap();
    let structure = instance.structure();
    let agreed = Encoding::from_fn(structure, |item, period| (item, period) != (frame, 2));
    let evaluator = Evaluator::new(&instance, &agreed);

    let (mut drafter, mut draft) = (PlainDrafter::new(structure), Draft::new(structure));
    drafter.cut(evaluator.decoded(), bike, 0..3, LotRule { ban: 1, ..LotRule::by(15.0, 0.0) });
    drafter.enter(evaluator.decoded(), &mut draft);
    drafter.carry_down(evaluator.decoded(), &mut draft, |_| LotRule::by(19.0, 0.0));
    assert_eq!(draft.flips(), [(bike, 1), (frame, 1), (frame, 2)]);
    let impact = |setups, stock| Impact { setups, stock, items: 1 };
    assert_eq!(draft.impacts(), [impact(-1, 20.0), impact(0, -10.0)]);
}

/// Walks at random, so that the plans and thresholds vary more than in a real run.
fn assert_same_drafts(instance: &Instance) {
    let structure = instance.structure();
    let mut evaluator = Evaluator::new(instance, &Encoding::ones(structure));
    evaluator.load(&evaluator.decoded().setups().clone());
    let proposer = || Proposer::new(structure, evaluator.decoded());
    let (Some(mut plain), Some(mut short)) = (proposer(), proposer()) else { return };
    let (mut plain_drafter, mut short_drafter) = (PlainDrafter::new(structure), ShortDrafter::new(structure));
    let mut rng = Rng::new(1);
    for step in 0..1500 {
        // A progress below 0 makes changes of all end items frequent.
        let plain_root = plain.draw(&mut plain_drafter, evaluator.decoded(), -30.0, &mut rng.clone());
        let short_root = short.draw(&mut short_drafter, evaluator.decoded(), -30.0, &mut rng);
        assert_eq!(
            (plain.draft().sorted(), &plain_root),
            (short.draft().sorted(), &short_root),
            "step {step}"
        );
        let accepted = rng.chance(0.3);
        if accepted {
            evaluator.trial(plain.draft().flips());
            evaluator.commit();
        }
        if let (Some(plain_root), Some(short_root)) = (plain_root, short_root) {
            plain.learn(plain_root, accepted);
            short.learn(short_root, accepted);
        }
    }
}

#[test]
fn the_short_drafter_makes_the_plain_ones_drafts() {
    for seed in 0..40 {
        assert_same_drafts(&irregular(1 + seed % 13, [2, 3, 12, 63, 64][seed % 5], seed as u64));
    }
    assert_same_drafts(&generate(150, 64, 1).unwrap());
    assert_same_drafts(&generate_class(Class::Medium, 1)[35]);
}

/// Long chains of followers, with quantities and lead times, and a few items that break them.
#[test]
fn so_it_does_on_trees() {
    for seed in 0..12 {
        let (mut rng, periods) = (Rng::new(seed), [24, 40, 64][seed as usize % 3]);
        let mut builder = Builder::new(periods);
        for item in 0..40 {
            builder.item(&item.to_string(), 1.0, 1.0);
            builder.lead_time(item, rng.below(2));
            let parents = if item > 0 { 1 + usize::from(rng.chance(0.1)) } else { 0 };
            for parent in (0..item.div_ceil(2)).rev().take(parents) {
                builder.component(parent, item, 1 + rng.below(3) as i64);
            }
            if item == 0 || rng.chance(0.05) {
                let demand = (0..periods).map(|period| if period < 8 { 0 } else { rng.below(9) as i64 });
                builder.demand(item, &demand.collect::<Vec<_>>());
            }
        }
        assert_same_drafts(&builder.build().unwrap());
    }
}
