//! What the methods' estimates of their work share.

use dmlulsp::Structure;

/// How many items lie at or below an item, on average.
///
/// An item that is reached on several paths counts once for each, up to the number of items.
pub(super) fn mean_reach(structure: &Structure) -> f64 {
    let items = structure.items();
    let mut reach = vec![0.0; items];
    for item in (0..items).rev() {
        let below: f64 = structure.components(item).iter().map(|link| reach[link.item]).sum();
        reach[item] = (1.0 + below).min((items - item) as f64);
    }
    reach.iter().sum::<f64>() / items as f64
}

/// The solutions of a run that takes steps of this size until it has reached the budget.
pub(super) fn whole_steps(budget: u64, step: u64) -> u64 {
    budget.div_ceil(step).saturating_mul(step)
}
