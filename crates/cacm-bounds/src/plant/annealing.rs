//! A round of simulated annealing over a plant's encodings.

use dmlulsp::{Cost, Encoding, Evaluator, Instance, Rng};

use crate::deadline::Deadline;

const MOVES_A_BIT: usize = 50;

/// The best encoding that a round from `start` meets. A move inverts a bit or shifts a setup by one
/// period, and half of the moves give the item's components the same bits.
pub fn anneal(instance: &Instance, start: &Encoding, rng: &mut Rng, deadline: Deadline) -> Encoding {
    let structure = instance.structure();
    let (items, periods) = (structure.items(), structure.periods());
    let mean_setup =
        (0..items).map(|item| instance.setup_cost(item).units() as f64).sum::<f64>() / items as f64;
    let mut evaluator = Evaluator::new(instance, start);
    // Both costs count from that of the start.
    let (mut cost, mut least, mut best) = (Cost::ZERO, Cost::ZERO, start.clone());
    let (moves, mut flips) = (MOVES_A_BIT * items * periods, Vec::new());
    for done in (0..moves).take_while(|_| !deadline.has_passed()) {
        let encoding = evaluator.decoded().encoding();
        let (item, period) = (rng.below(items), rng.below(periods));
        let shifts = period + 1 < periods
            && encoding.get(item, period) != encoding.get(item, period + 1)
            && rng.chance(0.5);
        let followers = if rng.chance(0.5) { structure.components(item) } else { &[] };
        flips.clear();
        for period in period..=period + usize::from(shifts) {
            flips.push((item, period));
            for part in followers {
                let due = period.checked_sub(structure.lead_time(part.item));
                let due = due.filter(|&due| encoding.get(part.item, due) == encoding.get(item, period));
                flips.extend(due.map(|due| (part.item, due)));
            }
        }
        let change: Cost = evaluator.trial(&flips).iter().copied().sum();
        let left = 1.0 - done as f64 / moves as f64;
        if change.units() as f64 <= mean_setup * left * left * rng.unit() {
            evaluator.commit();
            cost += change;
            if cost < least {
                least = cost;
                best.clone_from(evaluator.decoded().encoding());
            }
        }
    }
    best
}
