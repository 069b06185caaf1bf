//! Plans for plants that have fractional lots, or only setups.

use cacm_testing::irregular_plant;
use dmlulsp::{Builder, Encoding, Instance, LoadedPlan, Rng, check};

fn read(instance: &Instance, lots: impl Fn(usize) -> Vec<f64>) -> LoadedPlan {
    let mut text = "item,period,quantity\n".to_owned();
    for item in 0..instance.structure().items() {
        for (lot, period) in lots(item).into_iter().zip(1..) {
            text += &format!("{},{period},{lot}\n", instance.item_name(item));
        }
    }
    dmlulsp::read_solver_output(text.as_bytes(), "out".as_ref(), instance).unwrap()
}

/// Forty bikes are due at the end. Each needs a frame one period before, and the press makes the bikes.
fn bikes(capacity: f64, frames: i64) -> Instance {
    let mut builder = Builder::new(4);
    let (bike, frame) = (builder.item("bike", 500.0, 2.0), builder.item("frame", 1.0, 1.0));
    let press = builder.resource("press", &[capacity], 10_000.0);
    builder.demand(bike, &[0, 0, 0, 40]).component(bike, frame, 1).routing(bike, press, 1.0, 0.0);
    builder.lead_time(frame, 1).stock(frame, frames).build().unwrap()
}

#[test]
fn rounding_makes_units_earlier_rather_than_in_overtime() {
    // The capacity, the frames on hand, the solver's lots of bikes, and the whole ones.
    for (capacity, frames, lots, whole) in [
        (12.4999, 8, [2.5003, 12.4999, 12.4999, 12.4999], [4, 12, 12, 12]),
        // A further setup is cheaper than overtime.
        (13.5, 8, [0.0, 13.0, 13.5, 13.5], [1, 13, 13, 13]),
        // Without a fourth frame on hand, overtime cannot be avoided.
        (12.4999, 3, [2.5003, 12.4999, 12.4999, 12.4999], [3, 12, 12, 13]),
        // The solver's own overtime stays.
        (12.0, 8, [0.0, 0.0, 10.5, 29.5], [0, 0, 11, 29]),
    ] {
        let needs = [lots[1], lots[2], lots[3], 0.0];
        let loaded = read(&bikes(capacity, frames), |item| [lots, needs][item].into());
        assert_eq!((loaded.plan.lots(0), &loaded.verdict.violations[..]), (&whole[..], &[][..]), "{lots:?}");
    }
}

#[test]
fn fractional_lots_may_not_overdraw_the_stock() {
    let loaded = read(&bikes(20.0, 3), |item| [[3.5, 0.0, 16.5, 20.0], [40.0, 0.0, 0.0, 0.0]][item].into());
    assert!(loaded.verdict.violations[0].message.contains("needs it before period 1"));
}

/// A blend of two feasible plans is feasible, and has fractional lots.
#[test]
fn any_feasible_fractional_plan_stays_feasible() {
    let mut rounded = 0;
    for seed in 0..300 {
        let (instance, mut rng) = (irregular_plant(2 + seed as usize % 9, 7, seed), Rng::new(seed));
        let mut random = || instance.decode(&Encoding::from_fn(instance.structure(), |_, _| rng.chance(0.6)));
        let (one, other, share) = (random(), random(), rng.unit());
        let blend = |item: usize| {
            let lots = one.lots(item).iter().zip(other.lots(item));
            lots.map(|(&a, &b)| a as f64 + share * (b - a) as f64).collect()
        };
        let loaded = read(&instance, blend);
        assert!(
            loaded.verdict.is_feasible() && loaded.verdict == check(&instance, &loaded.plan),
            "seed {seed}"
        );
        rounded += loaded.notes.len();
    }
    assert!(rounded > 200);
}

#[test]
fn setups_alone_go_through_the_decoder() {
    let output = b"item,period\nbike,3\nbike,4\nframe,1\n";
    let loaded = dmlulsp::read_solver_output(output, "out".as_ref(), &bikes(25.0, 8)).unwrap();
    assert_eq!([loaded.plan.lots(0), loaded.plan.lots(1)], [[0, 0, 15, 25], [32, 0, 0, 0]]);
}
