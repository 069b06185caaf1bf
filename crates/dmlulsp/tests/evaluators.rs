//! The plain evaluator, the incremental one and the checker agree with each other and with an
//! independent decoder.

use cacm_testing::{irregular, irregular_plant};
use dmlulsp::{
    Builder, Class, Cost, Encoding, Evaluator, Instance, ItemChange, Rng, Split, check, evaluate, generate,
    generate_class, generate_plant,
};

#[test]
#[ignore = "needs the benchmark"]
fn both_evaluators_give_the_costs_of_an_independent_decoder() {
    let benchmark = cacm_testing::benchmark();
    let rows: Vec<Vec<&str>> = include_str!("data/decoder_costs.csv")
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect())
        .collect();
    assert_eq!(rows.len(), 176);
    for row in rows {
        let (_, instance) = benchmark.iter().find(|(entry, _)| entry.name == row[0]).unwrap();
        let structure = instance.structure();
        let striped = |item: usize, period: usize| period < 2 || (7 * (item + 1) + 3 * (period + 1)) % 5 < 2;
        let encodings = [Encoding::ones(structure), Encoding::from_fn(structure, striped)];
        // The incremental evaluator reaches each encoding by a trial, not by decoding it.
        let mut evaluator = Evaluator::new(instance, &Encoding::zeros(structure));
        for (encoding, expected) in encodings.iter().zip(&row[1..]) {
            let held = evaluator.decoded().encoding();
            let differs =
                |&(item, period): &(usize, usize)| held.get(item, period) != encoding.get(item, period);
            let flips: Vec<_> = cells(instance).filter(differs).collect();
            evaluator.trial(&flips);
            evaluator.commit();
            assert_eq!(evaluator.costs(), evaluate(instance, encoding), "{}", row[0]);
            let total = instance.amount(evaluator.costs().iter().copied().sum());
            let expected: f64 = expected.parse().unwrap();
            assert!(
                (total - expected).abs() <= 1e-6 + expected * 1e-13,
                "{}: {total}, not {expected}",
                row[0]
            );
        }
    }
}

#[test]
fn trials_commits_and_loads_agree_with_the_plain_evaluator_and_the_checker() {
    for seed in 0..300 {
        let mut rng = Rng::new(seed);
        let periods = [1, 2, 7, 12, 63, 64, 65, 128, 150][seed as usize % 9];
        let items = if seed % 25 == 0 { 140 } else { 1 + rng.below(14) };
        wander(&irregular(items, periods, seed), &mut rng);
    }
}

/// Trees, shared components and too many paths each take another way through the evaluator.
#[test]
fn so_they_do_on_each_shape_of_the_bill_of_materials() {
    for class in Class::ALL {
        for (seed, instance) in (0..).zip(generate_class(class, 1).iter().step_by(8)) {
            wander(&instance.with_agents(1 + seed as usize % 5, Split::Equal).unwrap(), &mut Rng::new(seed));
        }
    }
    wander(&generate(40, 9, 1).unwrap().with_agents(40, Split::Equal).unwrap(), &mut Rng::new(1));
}

#[test]
fn so_they_do_on_plants() {
    for seed in 0..200 {
        let mut rng = Rng::new(seed);
        let periods = [1, 2, 4, 7, 7, 12, 12, 16, 64, 70][seed as usize % 10];
        wander(&irregular_plant(1 + rng.below(if periods > 16 { 5 } else { 14 }), periods, seed), &mut rng);
    }
    for (seed, utilisation) in [(1, 0.5), (2, 0.9), (3, 1.3)] {
        let plant = generate_plant(30, 12, 4, utilisation, seed).unwrap();
        wander(&plant.with_agents(3, Split::Resource).unwrap(), &mut Rng::new(seed));
    }
}

/// With so many agents, a trial lists those that it touches.
#[test]
fn so_they_do_with_an_agent_for_each_of_many_items() {
    for (seed, periods) in [(1, 5), (2, 12), (3, 70)] {
        for instance in [irregular(140, periods, seed), generate(200, periods.max(12), seed).unwrap()] {
            let agents = instance.structure().items();
            wander(&instance.with_agents(agents, Split::Equal).unwrap(), &mut Rng::new(seed));
        }
    }
}

#[test]
fn the_generator_gives_rand_the_same_stream() {
    use rand::Rng as _;
    let (mut own, mut through_rand) = (Rng::new(7), Rng::new(7));
    assert_eq!([(); 3].map(|()| own.bits()), [(); 3].map(|()| through_rand.next_u64()));
}

#[test]
fn costs_near_the_limit_do_not_overflow() {
    let mut builder = Builder::new(8);
    let items = ["top", "left", "right", "shared"].map(|name| builder.item(name, 1e16, 1e8));
    builder.demand(items[0], &[50_000_000; 8]);
    for (parent, component) in [(0, 1), (0, 2), (1, 3), (2, 3)] {
        builder.component(items[parent], items[component], 3);
    }
    let instance = builder.build().unwrap();
    assert!(
        evaluate(&instance, &Encoding::from_fn(instance.structure(), |item, _| item < 3))[0].units()
            > 1 << 61
    );
    (0..30).for_each(|seed| wander(&instance, &mut Rng::new(seed)));
}

/// Random trials, some of them committed, with a load now and then.
fn wander(instance: &Instance, rng: &mut Rng) {
    let structure = instance.structure();
    let density = [0.02, 0.3, 0.6, 0.97][rng.below(4)];
    let mut encoding = Encoding::from_fn(structure, |_, _| rng.chance(density));
    let mut evaluator = Evaluator::new(instance, &encoding);
    for _ in 0..60 {
        let flips = random_flips(instance, rng);
        let (changed, expected) = plain_trial(instance, &encoding, &flips);
        let held = evaluator.decoded().clone();
        assert_item_changes(instance, &mut evaluator, &flips, &changed);
        assert_eq!(evaluator.trial(&flips), expected);
        assert_eq!(evaluator.changes(), expected);
        assert!(*evaluator.decoded() == held, "a trial changed the plan");
        match rng.below(3) {
            0 => continue,
            1 => evaluator.commit(),
            _ => evaluator.load(&changed),
        }
        // Nothing is left to commit.
        evaluator.commit();
        encoding = changed;
        assert_state(instance, &evaluator, &encoding);
    }
    for _ in 0..4 {
        try_several(instance, &mut evaluator, rng);
        descend(instance, &mut evaluator, rng);
    }
}

/// A trial lists just the items whose lots or stock differ between the two plans.
fn assert_item_changes(
    instance: &Instance,
    evaluator: &mut Evaluator<'_>,
    flips: &[(usize, usize)],
    changed: &Encoding,
) {
    let (structure, mut listed) = (instance.structure(), Vec::new());
    evaluator.trial_by_item(flips, &mut listed);
    listed.sort_by_key(|change| change.item);
    let (old, new) = (instance.decode(evaluator.decoded().encoding()), instance.decode(changed));
    let change = |item| {
        let [old_held, held] = [&old, &new].map(|plan| plan.stock(structure, item).iter().sum::<i64>());
        let [old_setups, setups] =
            [&old, &new].map(|plan| plan.lots(item).iter().filter(|&&lot| lot > 0).count() as i64);
        let change = ItemChange { item, setups: setups - old_setups, held: held - old_held };
        (change.held != 0 || old.lots(item) != new.lots(item)).then_some(change)
    };
    assert_eq!(listed, (0..structure.items()).filter_map(change).collect::<Vec<_>>());
}

/// Several trials in one call, after which nothing is left to commit.
fn try_several(instance: &Instance, evaluator: &mut Evaluator<'_>, rng: &mut Rng) {
    let encoding = evaluator.decoded().encoding().clone();
    let changes: Vec<_> = (0..rng.below(7)).map(|_| random_flips(instance, rng)).collect();
    let expected: Vec<_> = changes.iter().map(|flips| plain_trial(instance, &encoding, flips).1).collect();
    let mut shown = Vec::new();
    evaluator.trials(&changes, |changes| shown.push(changes.to_vec()));
    assert_eq!(shown, expected);
    evaluator.commit();
    assert_state(instance, evaluator, &encoding);
}

/// Changes that are kept unless an agent loses. A trial that stops early must leave nothing behind.
fn descend(instance: &Instance, evaluator: &mut Evaluator<'_>, rng: &mut Rng) {
    let mut encoding = evaluator.decoded().encoding().clone();
    for _ in 0..6 {
        let flips = random_flips(instance, rng);
        let (changed, changes) = plain_trial(instance, &encoding, &flips);
        let harmless = changes.iter().all(|&change| change <= Cost::ZERO);
        assert_eq!(evaluator.commit_unless_loss(&flips), harmless);
        evaluator.commit();
        if harmless {
            encoding = changed;
        }
    }
    assert_state(instance, evaluator, &encoding);
}

fn random_flips(instance: &Instance, rng: &mut Rng) -> Vec<(usize, usize)> {
    let (structure, count) = (instance.structure(), [0, 1, 1, 1, 2, 3, 8, 40][rng.below(8)]);
    (0..count).map(|_| (rng.below(structure.items()), rng.below(structure.periods()))).collect()
}

/// The encoding with some bits inverted, and each agent's change of cost by the plain evaluator.
fn plain_trial(instance: &Instance, encoding: &Encoding, flips: &[(usize, usize)]) -> (Encoding, Vec<Cost>) {
    let mut changed = encoding.clone();
    flips.iter().for_each(|&(item, period)| changed.flip(item, period));
    let (before, after) = (evaluate(instance, encoding), evaluate(instance, &changed));
    (changed, after.iter().zip(&before).map(|(&after, &before)| after - before).collect())
}

fn assert_state(instance: &Instance, evaluator: &Evaluator<'_>, encoding: &Encoding) {
    let (structure, decoded) = (instance.structure(), evaluator.decoded());
    let plan = instance.decode(encoding);
    let verdict = check(instance, &plan);
    assert!(verdict.is_feasible());
    assert_eq!(evaluator.costs(), verdict.agent_costs);
    assert_eq!(evaluator.costs(), evaluate(instance, encoding));
    assert_eq!(decoded.encoding(), encoding);
    assert_eq!(decoded.setups(), &plan.setups(structure));
    for (item, period) in cells(instance) {
        let made = |parent| plan.lots(parent).get(period + structure.lead_time(item)).unwrap_or(&0);
        let dependent: i64 = structure.parents(item).iter().map(|link| link.quantity * made(link.item)).sum();
        let demand = structure.demand(item)[period] + dependent;
        assert_eq!(decoded.lot(item, period), plan.lots(item)[period]);
        assert_eq!(decoded.demand(item, period), demand);
        assert_eq!(decoded.demanded().get(item, period), demand > 0);
    }
}

fn cells(instance: &Instance) -> impl Iterator<Item = (usize, usize)> {
    let structure = instance.structure();
    (0..structure.items()).flat_map(|item| (0..structure.periods()).map(move |period| (item, period)))
}
