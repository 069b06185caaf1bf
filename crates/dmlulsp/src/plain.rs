//! The paper's decoder, written for reading.

use crate::{Encoding, Plan, Structure};

/// The plan of an encoding: Section 3.2 of the paper.
///
/// Items are decoded parents first. A set bit makes a lot that covers the demand up to the next
/// set bit, and the bit of an item's first period with demand counts as set.
///
/// # Panics
/// For a plant, whose lots also depend on its capacities. [`Instance::decode`](crate::Instance::decode)
/// takes any instance.
pub fn decode(structure: &Structure, encoding: &Encoding) -> Plan {
    assert!(!structure.is_plant(), "a plant is decoded by `Instance::decode`, which knows its capacities");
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
