//! The checker. It works from the balance equations alone and shares no logic with the evaluators.

use crate::{Cost, Instance, Plan};

/// A way in which a plan breaks the model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The item at fault.
    pub item: usize,
    /// The period in which it shows.
    pub period: usize,
    /// What is wrong, in the names, period labels and units of the instance's file.
    pub message: String,
}

impl Violation {
    pub(crate) fn new(instance: &Instance, item: usize, period: usize, fault: &str) -> Violation {
        let (name, label) = (instance.item_name(item), instance.period_label(period));
        Violation { item, period, message: format!("item {name}, period {label}: {fault}") }
    }
}

/// What [`check`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// Each agent's cost. A shortage costs nothing, so it means little for an infeasible plan.
    pub agent_costs: Vec<Cost>,
    /// Everything that is wrong, item by item.
    pub violations: Vec<Violation>,
}

impl Verdict {
    /// Whether the plan meets all demand in time.
    pub fn is_feasible(&self) -> bool {
        self.violations.is_empty()
    }

    /// The sum over the agents.
    pub fn total(&self) -> Cost {
        self.agent_costs.iter().copied().sum()
    }
}

/// Verifies and prices any plan of the instance's size. Stock left at the end is allowed, and paid for.
pub fn check(instance: &Instance, plan: &Plan) -> Verdict {
    let structure = instance.structure();
    let mut verdict = Verdict { agent_costs: vec![Cost::ZERO; structure.agents()], violations: Vec::new() };
    for item in 0..structure.items() {
        let mut faults = Vec::new();
        let (setups, held) = balance(instance, plan, item, &mut faults);
        let holding = held.saturating_mul(instance.holding_cost(item).units().into());
        let cost = holding.saturating_add(setups * i128::from(instance.setup_cost(item).units()));
        if cost <= i128::from(i64::MAX - verdict.total().units()) {
            verdict.agent_costs[structure.owner(item)] += Cost::from_units(cost as i64);
        } else {
            faults.push((structure.periods() - 1, "its stock is too large to price".to_owned()));
        }
        let violation = |(period, fault): (usize, String)| Violation::new(instance, item, period, &fault);
        verdict.violations.extend(faults.into_iter().map(violation));
    }
    verdict
}

/// Follows one item's stock through the periods. Returns its setups and its units held.
fn balance(instance: &Instance, plan: &Plan, item: usize, faults: &mut Vec<(usize, String)>) -> (i128, i128) {
    let structure = instance.structure();
    let mut used: Vec<i128> = structure.demand(item).iter().map(|&demand| demand.into()).collect();
    for parent in structure.parents(item) {
        for (period, &lot) in plan.lots(parent.item).iter().enumerate().filter(|(_, lot)| **lot > 0) {
            match period.checked_sub(structure.lead_time(item)) {
                Some(due) => {
                    used[due] = used[due].saturating_add(i128::from(lot) * i128::from(parent.quantity))
                }
                None => faults.push((period, too_early(instance, parent.item))),
            }
        }
    }
    let (mut stock, mut setups, mut held) = (0i128, 0, 0);
    for (period, (&lot, used)) in plan.lots(item).iter().zip(used).enumerate() {
        if lot < 0 {
            faults.push((
                period,
                format!("the lot of {} is negative", instance.quantity_text(item, lot.into())),
            ));
        }
        stock = (stock + i128::from(lot)).saturating_sub(used);
        if stock < 0 {
            faults.push((
                period,
                format!("{} units are short", instance.quantity_text(item, stock.saturating_neg())),
            ));
            stock = 0;
        }
        setups += i128::from(lot > 0);
        held += stock;
    }
    (setups, held)
}

/// The fault of a component that a parent's lot needs before the horizon starts.
pub(crate) fn too_early(instance: &Instance, parent: usize) -> String {
    format!("the lot of {} needs it before period {}", instance.item_name(parent), instance.period_label(0))
}
