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
    /// The part of the total cost that is paid for overtime.
    pub overtime_cost: Cost,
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

/// Verifies and prices any plan of the instance's size. Stock left at the end is allowed, and paid for,
/// and so is time above a capacity.
pub fn check(instance: &Instance, plan: &Plan) -> Verdict {
    let structure = instance.structure();
    let (agent_costs, violations) = (vec![Cost::ZERO; structure.agents()], Vec::new());
    let mut verdict = Verdict { agent_costs, overtime_cost: Cost::ZERO, violations };
    // What the total can still take before it overflows.
    let mut room = i128::from(i64::MAX);
    for item in 0..structure.items() {
        let mut faults = Vec::new();
        let (setups, held) = balance(instance, plan, item, &mut faults);
        let holding = held.saturating_mul(instance.holding_cost(item).units().into());
        let cost = holding.saturating_add(setups * i128::from(instance.setup_cost(item).units()));
        // A resource is charged with its first item.
        let resource = structure.resource(item).filter(|&resource| structure.items_on(resource)[0] == item);
        let overtime = resource.map_or(0, |resource| overtime_cost(instance, plan, resource));
        if cost.saturating_add(overtime) <= room {
            room -= cost + overtime;
            verdict.agent_costs[structure.owner(item)] += Cost::from_units((cost + overtime) as i64);
            verdict.overtime_cost += Cost::from_units(overtime as i64);
        } else {
            let what = if cost > room { "its stock" } else { "the overtime of its resource" };
            faults.push((structure.periods() - 1, format!("{what} is too large to price")));
        }
        let violation = |(period, fault): (usize, String)| Violation::new(instance, item, period, &fault);
        verdict.violations.extend(faults.into_iter().map(violation));
    }
    verdict
}

fn overtime_cost(instance: &Instance, plan: &Plan, number: usize) -> i128 {
    let (resource, mut overtime) = (&instance.resources()[number], 0i128);
    for (period, &capacity) in resource.capacity().iter().enumerate() {
        let mut excess = -i128::from(capacity);
        for &item in instance.structure().items_on(number) {
            let lot = i128::from(plan.lots(item)[period]);
            if lot > 0 {
                let ticks =
                    lot * i128::from(instance.unit_time(item)) + i128::from(instance.setup_time(item));
                excess = excess.saturating_add(ticks);
            }
        }
        overtime = overtime.saturating_add(excess.max(0));
    }
    overtime.saturating_mul(resource.overtime_cost().units().into())
}

/// Follows one item's stock through the periods. Returns its setups and its units held.
fn balance(instance: &Instance, plan: &Plan, item: usize, faults: &mut Vec<(usize, String)>) -> (i128, i128) {
    let structure = instance.structure();
    let mut used: Vec<i128> = structure.demand(item).iter().map(|&demand| demand.into()).collect();
    let mut stock = i128::from(structure.stock(item));
    for parent in structure.parents(item) {
        for (period, &lot) in plan.lots(parent.item).iter().enumerate().filter(|(_, lot)| **lot > 0) {
            let needed = i128::from(lot) * i128::from(parent.quantity);
            match period.checked_sub(structure.lead_time(item)) {
                Some(due) => used[due] = used[due].saturating_add(needed),
                // A need before the first period comes out of the opening stock.
                None if needed <= stock => stock -= needed,
                None if structure.stock(item) == 0 => faults.push((period, too_early(instance, parent.item))),
                None => {
                    let short = instance.quantity_text(item, needed - std::mem::take(&mut stock));
                    let fault = too_early(instance, parent.item);
                    faults.push((period, format!("{fault}, and its stock is {short} short of that")));
                }
            }
        }
    }
    let (mut setups, mut held) = (0, 0);
    for (period, (&lot, used)) in plan.lots(item).iter().zip(used).enumerate() {
        if lot < 0 {
            faults.push((
                period,
                format!("the lot of {} is negative", instance.quantity_text(item, lot.into())),
            ));
        }
        stock = (stock + i128::from(lot) + i128::from(structure.receipt(item, period))).saturating_sub(used);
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
