//! Plants: the decoder's rules on worked examples, and decoder and checker against brute force.

use cacm_testing::irregular_plant;
use dmlulsp::{Builder, Encoding, ErrorKind, Instance, Plan, Rng, Split, check, generate, generate_plant};

fn lots(instance: &Instance, bits: &[&[u8]]) -> Vec<Vec<i64>> {
    let plan =
        instance.decode(&Encoding::from_fn(instance.structure(), |item, period| bits[item][period] == 1));
    assert!(check(instance, &plan).is_feasible());
    (0..bits.len()).map(|item| plan.lots(item).to_vec()).collect()
}

/// One item, held at 1, on a machine that makes 20 a period.
fn one_machine(demand: &[i64], overtime_cost: f64) -> Builder {
    let mut builder = Builder::new(demand.len());
    let (item, machine) =
        (builder.item("item", 5.0, 1.0), builder.resource("machine", &[20.0], overtime_cost));
    builder.demand(item, demand).routing(item, machine, 1.0, 0.0);
    builder
}

#[test]
fn units_move_earlier_only_into_free_time_and_only_if_that_beats_overtime() {
    let plant = one_machine(&[10, 10, 30], 100.0).build().unwrap();
    assert_eq!(lots(&plant, &[&[1, 1, 1]]), [[10, 20, 20]]);
    assert_eq!(lots(&plant, &[&[1, 0, 1]]), [[20, 0, 30]]);
    assert_eq!(lots(&one_machine(&[5, 20, 50], 100.0).build().unwrap(), &[&[1, 1, 1]]), [[20, 20, 35]]);
    assert_eq!(lots(&one_machine(&[10, 10, 30], 0.5).build().unwrap(), &[&[1, 1, 1]]), [[10, 10, 30]]);
}

/// Period 1 seems to need all free time, but its small lot moves whole, and that frees its setup time.
#[test]
fn against_dear_overtime_units_move_even_where_no_time_seems_free() {
    let plant = |overtime_cost| {
        let mut builder = one_machine(&[4, 9, 18], overtime_cost);
        let small = builder.item("small", 5.0, 0.5);
        builder
            .demand(small, &[1, 1, 0])
            .routing(small, 0, 1.0, 10.0)
            .routing(0, 0, 1.0, 4.0)
            .build()
            .unwrap()
    };
    assert_eq!(lots(&plant(1000.0), &[&[1, 1, 1], &[1, 1, 0]]), [[4, 11, 16], [2, 0, 0]]);
    assert_eq!(lots(&plant(40.0), &[&[1, 1, 1], &[1, 1, 0]]), [[4, 9, 18], [2, 0, 0]]);
}

#[test]
fn stock_and_receipts_serve_the_earliest_needs_and_are_held() {
    let plant =
        one_machine(&[10, 10, 10, 10], 100.0).stock(0, 15).receipts(0, &[0, 0, 12, 0]).build().unwrap();
    assert_eq!(lots(&plant, &[&[1, 1, 1, 1]]), [[0, 5, 0, 8]]);
    let plan = plant.structure().lot_for_lot();
    assert_eq!(plan.stock(plant.structure(), 0), [5, 0, 2, 0]);
    assert_eq!(plant.amount(check(&plant, &plan).total()), 17.0);
}

/// 20 bikes a period, of two wheels each, which take a period to come.
fn bikes(wheels: i64) -> Builder {
    let mut builder = Builder::new(3);
    let (bike, wheel) = (builder.item("bike", 50.0, 2.0), builder.item("wheel", 30.0, 0.5));
    builder.demand(bike, &[20, 20, 20]).component(bike, wheel, 2).lead_time(wheel, 1).stock(wheel, wheels);
    builder
}

#[test]
fn a_first_lot_is_no_larger_than_the_stock_of_its_components_allows() {
    let one_lot: [&[u8]; 2] = [&[1, 0, 0], &[1, 1, 1]];
    assert_eq!(lots(&bikes(120).build().unwrap(), &one_lot), [[60, 0, 0], [0, 0, 0]]);
    assert_eq!(lots(&bikes(90).build().unwrap(), &one_lot), [[40, 0, 20], [0, 30, 0]]);
    assert_eq!(lots(&bikes(70).build().unwrap(), &one_lot), [[20, 40, 0], [50, 0, 0]]);
}

#[test]
fn a_plant_that_no_plan_can_serve_is_refused_with_the_item_and_the_shortfall() {
    let error = bikes(33).build().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Infeasible);
    assert!(
        error.text().contains("`wheel` is needed before period 1, and its stock of 33 is 7 short"),
        "{error}"
    );
}

#[test]
fn a_split_deals_out_whole_resources_and_may_not_cut_one() {
    let plant = generate_plant(9, 4, 3, 0.8, 1).unwrap();
    let owners = |agents, split| {
        let plant = plant.with_agents(agents, split)?;
        Ok::<_, dmlulsp::Error>((0..9).map(|item| plant.structure().owner(item)).collect::<Vec<_>>())
    };
    assert_eq!(owners(3, Split::Resource).unwrap(), [0, 0, 0, 1, 1, 1, 2, 2, 2]);
    assert_eq!(owners(2, Split::Resource).unwrap(), [0, 0, 0, 1, 1, 1, 1, 1, 1]);
    assert!(owners(2, Split::Equal).unwrap_err().text().contains("resource `line 2` must have one owner"));
    assert!(owners(4, Split::Resource).unwrap_err().text().contains("but there are 3"));
}

#[test]
fn a_generated_plant_has_its_utilisation() {
    for (seed, utilisation) in [(1, 0.5), (2, 0.9)] {
        let plant = generate_plant(40, 16, 6, utilisation, seed).unwrap();
        for (number, resource) in plant.resources().iter().enumerate() {
            let load: i64 = plant.structure().lot_for_lot().load(&plant, number).iter().sum();
            let share = load as f64 / resource.capacity().iter().sum::<i64>() as f64;
            assert!((share - utilisation).abs() < 0.005, "{share}");
        }
    }
}

#[test]
fn plants_and_their_plans_come_back_from_their_stored_forms() {
    for seed in 0..60 {
        let plant = irregular_plant(1 + seed as usize % 9, 1 + seed as usize % 7, seed);
        let (structure, json) = (plant.structure(), plant.to_json_with_owners());
        assert!(json.contains("\"version\": 2"));
        let read = dmlulsp::parse(&json, "plant.json".as_ref()).unwrap().instance;
        assert_eq!((read.fingerprint(), read.to_json_with_owners()), (plant.fingerprint(), json));
        let plan = plant.decode(&Encoding::zeros(structure));
        let bytes = plan.to_bytes(structure);
        assert_eq!(Plan::from_bytes(structure, &bytes).unwrap(), plan);
        assert!(Plan::from_bytes(structure, &bytes[..bytes.len() - 1]).is_err());
    }
    assert!(generate(5, 4, 1).unwrap().to_json().contains("\"version\": 1"));
}

#[test]
fn each_figure_of_a_plant_is_part_of_its_fingerprint_and_no_empty_one_is() {
    let base = || one_machine(&[10, 10, 30], 100.0);
    let mut other_capacity = base();
    let machine = other_capacity.resource("other", &[20.0, 20.0, 21.0], 100.0);
    let plants = [
        base().build(),
        one_machine(&[10, 10, 30], 101.0).build(),
        base().stock(0, 1).build(),
        base().receipts(0, &[0, 1, 0]).build(),
        base().routing(0, 0, 2.0, 0.0).build(),
        base().routing(0, 0, 1.0, 1.0).build(),
        other_capacity.routing(0, machine, 1.0, 0.0).build(),
    ];
    let fingerprints: std::collections::HashSet<_> =
        plants.iter().map(|plant| plant.as_ref().unwrap().fingerprint()).collect();
    assert_eq!(fingerprints.len(), plants.len());

    let mut bare = bikes(0);
    let paper = bare.lead_time(1, 0).build().unwrap();
    bare.resource("idle", &[0.125], 1.5);
    assert_eq!(bare.receipts(0, &[0, 0, 0]).build().unwrap(), paper);
}

const PERIODS: usize = 3;
const MOST: i64 = 4;

/// A product and its one component, with small whole figures, on one resource or two.
struct Tiny {
    demand: [i64; PERIODS],
    lead_time: usize,
    stock: [i64; 2],
    receipts: [[i64; PERIODS]; 2],
    setup_cost: [i64; 2],
    holding_cost: [i64; 2],
    setup_time: [i64; 2],
    resource: [usize; 2],
    capacity: [i64; 2],
    overtime_cost: i64,
}

impl Tiny {
    fn draw(rng: &mut Rng) -> Tiny {
        let mut below = |end| rng.below(end) as i64;
        let component_holding = 1 + below(2);
        Tiny {
            demand: [below(2), below(2), below(3)],
            lead_time: below(2) as usize,
            stock: [below(2), below(3)],
            receipts: [[0, below(4) / 3, 0], [0, below(4) / 3, 0]],
            setup_cost: [below(8), below(8)],
            holding_cost: [component_holding + below(3), component_holding],
            setup_time: [below(2), below(2)],
            resource: [0, below(2) as usize],
            capacity: [1 + below(3), 1 + below(3)],
            overtime_cost: [1, 4, 50][below(3) as usize],
        }
    }

    fn build(&self) -> Result<Instance, dmlulsp::Error> {
        let mut builder = Builder::new(PERIODS);
        for (number, capacity) in self.capacity.iter().enumerate() {
            builder.resource(&number.to_string(), &[*capacity as f64], self.overtime_cost as f64);
        }
        for item in 0..2 {
            builder.item(&item.to_string(), self.setup_cost[item] as f64, self.holding_cost[item] as f64);
            builder.stock(item, self.stock[item]).receipts(item, &self.receipts[item]);
            builder.routing(item, self.resource[item], 1.0, self.setup_time[item] as f64);
        }
        builder.demand(0, &self.demand).component(0, 1, 1).lead_time(1, self.lead_time).build()
    }

    /// The cost of these lots, found by living through the periods. `None` if something runs out.
    fn cost(&self, lots: [[i64; PERIODS]; 2]) -> Option<i64> {
        let mut stock = [self.stock[0], self.stock[1] - lots[0][..self.lead_time].iter().sum::<i64>()];
        let mut cost = (stock[1] >= 0).then_some(0)?;
        for period in 0..PERIODS {
            let used = [self.demand[period], lots[0].get(period + self.lead_time).copied().unwrap_or(0)];
            let mut load = [0, 0];
            for item in 0..2 {
                let (lot, is_made) = (lots[item][period], i64::from(lots[item][period] > 0));
                stock[item] += lot + self.receipts[item][period] - used[item];
                cost += (stock[item] >= 0).then_some(self.holding_cost[item] * stock[item])?
                    + self.setup_cost[item] * is_made;
                load[self.resource[item]] += lot + self.setup_time[item] * is_made;
            }
            cost += self.overtime_cost
                * ((load[0] - self.capacity[0]).max(0) + (load[1] - self.capacity[1]).max(0));
        }
        Some(cost)
    }
}

fn all_lots() -> impl Iterator<Item = [[i64; PERIODS]; 2]> {
    let digit = |number: i64, place: usize| number / (MOST + 1).pow(place as u32) % (MOST + 1);
    (0..(MOST + 1).pow(2 * PERIODS as u32)).map(move |number| {
        std::array::from_fn(|item| std::array::from_fn(|period| digit(number, item * PERIODS + period)))
    })
}

#[test]
fn the_checker_and_the_decoder_agree_with_brute_force_on_tiny_plants() {
    let (mut rng, mut plants, mut optimal, mut refused) = (Rng::new(1), 0, 0, 0);
    for round in 0..150 {
        let tiny = Tiny::draw(&mut rng);
        let Ok(instance) = tiny.build() else {
            assert!(all_lots().all(|lots| tiny.cost(lots).is_none()), "round {round}: a plan exists");
            refused += 1;
            continue;
        };
        let (structure, mut plan) = (instance.structure(), Plan::empty(instance.structure()));
        // The checker takes longer, so it gets a share of the plans that differs from round to round.
        for lots in all_lots().skip(round % 7).step_by(7) {
            (0..2 * PERIODS)
                .for_each(|cell| plan.set(cell / PERIODS, cell % PERIODS, lots.as_flattened()[cell]));
            let verdict = check(&instance, &plan);
            assert_eq!(
                verdict.is_feasible().then_some(verdict.total().units()),
                tiny.cost(lots),
                "round {round}"
            );
        }
        let decoded = (0..1 << (2 * PERIODS)).map(|bits: u32| {
            let plan = instance.decode(&Encoding::from_fn(structure, |item, period| {
                bits >> (item * PERIODS + period) & 1 == 1
            }));
            tiny.cost([0, 1].map(|item| plan.lots(item).try_into().unwrap()))
                .expect("every encoding is feasible")
        });
        // The decoder makes nothing that is not needed, though using up spare stock that way can pay.
        let needed = [0, 1].map(|item| structure.lot_for_lot().lots(item).iter().sum::<i64>());
        let lean = all_lots().filter(|lots| lots[0].iter().sum::<i64>() == needed[0]);
        let (best, optimum) =
            (decoded.min().unwrap(), lean.filter_map(|lots| tiny.cost(lots)).min().unwrap());
        assert!(best >= optimum, "round {round}");
        (plants, optimal) = (plants + 1, optimal + usize::from(best == optimum));
    }
    assert!(refused > 0 && 100 * optimal >= 95 * plants, "{optimal} of {plants}, and {refused} refused");
}
