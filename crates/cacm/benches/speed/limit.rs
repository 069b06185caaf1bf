//! How far a trial is from its limit, which is to touch only the lots that it changes.

use std::hint::black_box;

use cacm::{Config, default_budget, solve};
use dmlulsp::{Class, Encoding, Evaluator, Instance, Rng, evaluate, generate};

use crate::instances::Instances;
use crate::print_row;
use crate::runs::processor_time;

/// So many bits are drawn, which is too many for the processor to learn their branches.
const BITS: usize = 10_000;
const ROUNDS: usize = 3;

pub fn print(instances: &Instances, classes: &[Class]) {
    println!("\nOne random bit of CACM's plan with 2 agents: the lots that it changes, and the nanoseconds");
    println!("to add 1 to just those lots, for a trial, and for the plain evaluator.\n");
    print_row("instances", ["lots", "limit", "trial", "plain", "trial / limit"]);
    let print_means = |name: &str, rows: Vec<[f64; 4]>| {
        let mean = |column: usize| rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64;
        print_row(name, (0..4).map(mean).chain([mean(2) / mean(1)]).map(|cell| format!("{cell:.1}")));
    };
    for &class in classes {
        let rows = instances.sample(class).map(|index| measure(&instances.get(class, index, 2)));
        print_means(&format!("class {class}"), rows.collect());
    }
    if classes == Class::ALL {
        for (items, periods) in [(5000, 52), (500, 520)] {
            let instance =
                generate(items, periods, 1).and_then(|one| one.with_agents(2, dmlulsp::Split::Equal));
            print_means(
                &format!("{items} x {periods}"),
                vec![measure(&instance.expect("it is within the limits"))],
            );
        }
    }
}

fn measure(instance: &Instance) -> [f64; 4] {
    let structure = instance.structure();
    let cells = structure.items() * structure.periods();
    let config = Config::new("cacm", &[], structure).expect("the defaults are valid");
    let plan = solve(instance, &config, 1, default_budget(structure).max(16 * cells as u64)).encoding;
    let mut rng = Rng::new(1);
    let bits: Vec<_> =
        (0..BITS).map(|_| (rng.below(structure.items()), rng.below(structure.periods()))).collect();

    let changed = changed_lots(instance, &plan, &bits);
    let mut lots = vec![0i64; cells];
    let limit = nanoseconds(&changed, |cells| cells.iter().for_each(|&cell| black_box(&mut lots)[cell] += 1));
    let mut evaluator = Evaluator::new(instance, &plan);
    let trial = nanoseconds(&bits, |&bit| _ = black_box(evaluator.trial(&[bit])));
    let plain = nanoseconds(&bits[..(100_000 / cells).max(1)], |_| _ = black_box(evaluate(instance, &plan)));
    [changed.iter().map(Vec::len).sum::<usize>() as f64 / BITS as f64, limit, trial, plain]
}

/// For each bit, the cells whose lots differ once it is inverted.
fn changed_lots(instance: &Instance, plan: &Encoding, bits: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let (structure, periods) = (instance.structure(), instance.structure().periods());
    let (before, mut after) = (Evaluator::new(instance, plan), Evaluator::new(instance, plan));
    let invert = |evaluator: &mut Evaluator<'_>, bit| {
        evaluator.trial(&[bit]);
        evaluator.commit();
    };
    let cells_of = |&bit: &(usize, usize)| {
        invert(&mut after, bit);
        let (mut cells, mut waiting) = (Vec::new(), std::collections::BTreeSet::from([bit.0]));
        while let Some(item) = waiting.pop_first() {
            let differs =
                |&period: &usize| after.decoded().lot(item, period) != before.decoded().lot(item, period);
            let count = cells.len();
            cells.extend((0..periods).filter(differs).map(|period| item * periods + period));
            if cells.len() > count {
                waiting.extend(structure.components(item).iter().map(|link| link.item));
            }
        }
        invert(&mut after, bit);
        cells
    };
    bits.iter().map(cells_of).collect()
}

/// The mean time for one input, in the fastest round. The first pays for fresh memory.
fn nanoseconds<T>(inputs: &[T], mut work: impl FnMut(&T)) -> f64 {
    let round = |_| {
        let start = processor_time();
        inputs.iter().for_each(&mut work);
        (processor_time() - start) / inputs.len() as f64
    };
    (0..ROUNDS).map(round).fold(f64::INFINITY, f64::min)
}
