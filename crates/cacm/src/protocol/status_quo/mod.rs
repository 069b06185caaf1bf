//! The status quo: each item is planned alone, parents first, on the orders that come down to it.
//!
//! This module holds all costs, but each decision in it reads only those of the firm that takes it.

mod plant;
mod wagner_whitin;

use dmlulsp::{Cost, Encoding, Evaluator, Instance, PaperModel};

use self::wagner_whitin::best_lots;
use super::{Negotiation, Policy};

/// The plan of firms that do not coordinate: each item gets the lots that are cheapest at its own setup
/// and holding cost, for the orders of its parents. It does not depend on who owns what.
///
/// On a plant, stock and receipts are netted first, and a resource with overtime then has its items
/// planned again together, at its owner's costs.
pub fn status_quo(instance: &Instance) -> Encoding {
    instance.paper_model().map_or_else(|| plant::status_quo(instance), item_by_item)
}

/// Each agent's cost under the [`status_quo`].
pub fn status_quo_costs(instance: &Instance) -> Vec<Cost> {
    Evaluator::new(instance, &status_quo(instance)).costs().to_vec()
}

fn item_by_item(model: PaperModel<'_>) -> Encoding {
    let structure = model.structure();
    let mut lots: Vec<Vec<i64>> = Vec::with_capacity(structure.items());
    for item in 0..structure.items() {
        let mut demand = structure.demand(item).to_vec();
        structure.add_parents_demand(item, &mut demand, |parent| &lots[parent]);
        lots.push(best_lots(&demand, model.setup_cost(item), model.holding_cost(item)).0);
    }
    Encoding::from_fn(structure, |item, period| lots[item][period] > 0)
}

impl<P: Policy> Negotiation<'_, P> {
    /// Makes the [`status_quo`] the agreed plan, as [`start_from`](Self::start_from) does, and lets each
    /// agent [note](Policy::note_status_quo) its cost. Each item's lots count as a free question.
    pub fn start_from_status_quo(&mut self) {
        self.start_from(&status_quo(self.instance));
        self.free_questions += self.structure().items() as u64;
        let costs = self.agreed.costs();
        self.policies.iter_mut().zip(costs).for_each(|(policy, &cost)| policy.note_status_quo(cost));
    }
}
