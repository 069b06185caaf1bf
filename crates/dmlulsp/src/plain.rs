//! The plain evaluator: the paper's decoding and cost function, written for reading.

use crate::{Cost, Encoding, Instance, Plan, Structure};

/// The plan of an encoding: Section 3.2 of the paper.
///
/// Items are decoded parents first. A set bit makes a lot that covers the demand up to the next
/// set bit, and the bit of an item's first period with demand counts as set.
pub fn decode(structure: &Structure, encoding: &Encoding) -> Plan {
    let mut plan = Plan::empty(structure);
    for item in 0..structure.items() {
        let demand = plan.demand(structure, item);
        let mut uncovered = 0;
        for period in (0..structure.periods()).rev() {
            uncovered += demand[period];
            if encoding.get(item, period) || period == structure.first_demand(item) {
                plan.set(item, period, uncovered);
                uncovered = 0;
            }
        }
    }
    plan
}

/// Each agent's cost under an encoding: the setup and holding costs of its items, equation (9).
pub fn evaluate(instance: &Instance, encoding: &Encoding) -> Vec<Cost> {
    let structure = instance.structure();
    let plan = decode(structure, encoding);
    let mut costs = vec![Cost::ZERO; structure.agents()];
    for item in 0..structure.items() {
        let cost = &mut costs[structure.owner(item)];
        let mut stock = 0;
        for (&lot, demand) in plan.lots(item).iter().zip(plan.demand(structure, item)) {
            stock += lot - demand;
            *cost += instance.holding_cost(item) * stock + instance.setup_cost(item) * i64::from(lot > 0);
        }
    }
    costs
}
