//! Rounding, which turns a guess at the setups into a checked plan.

use dmlulsp::{Cost, Instance, Plan, check};

use crate::deadline::Deadline;
use crate::problem::Problem;
use crate::wagner_whitin::cheapest_lots;

/// A plan that has passed the checker.
#[derive(Clone, Debug)]
pub struct CheckedPlan {
    pub plan: Plan,
    pub cost: Cost,
}

impl CheckedPlan {
    /// Returns `None` if the checker finds a fault.
    pub fn new(instance: &Instance, plan: Plan) -> Option<CheckedPlan> {
        let verdict = check(instance, &plan);
        verdict.is_feasible().then(|| CheckedPlan { plan, cost: verdict.total() })
    }

    /// Takes the other plan if it is cheaper, and says whether it was.
    pub fn improve(&mut self, other: Option<CheckedPlan>) -> bool {
        other.filter(|other| other.cost < self.cost).map(|other| *self = other).is_some()
    }
}

/// Plans each item in turn, parents first, at the prices that the guessed setups give its components.
///
/// Each item's lots are the best for its parents' lots and the guess below it. There is no plan if
/// the time is up, or if the guess cannot meet the demand.
pub fn round(
    problem: &Problem,
    deadline: Deadline,
    is_open: impl Fn(usize, usize) -> bool,
) -> Option<CheckedPlan> {
    let unit_costs = unit_costs(problem, is_open);
    let mut plan = Plan::empty(problem.structure);
    for (item, unit) in unit_costs.iter().enumerate() {
        if deadline.has_passed() {
            return None;
        }
        let demand = plan.demand(problem.structure, item);
        let (lots, _) = cheapest_lots(&demand, problem.setup[item], problem.holding[item], unit);
        for (period, lot) in lots.into_iter().enumerate() {
            plan.set(item, period, lot);
        }
    }
    CheckedPlan::new(problem.instance, plan)
}

/// Rounds a plan's own setups again until that gains nothing.
pub fn descend(problem: &Problem, deadline: Deadline, mut best: CheckedPlan) -> CheckedPlan {
    while best.improve(round(problem, deadline, |item, period| best.plan.lots(item)[period] > 0)) {}
    best
}

/// For each item and period, the holding costs that one unit made then causes in its components.
fn unit_costs(problem: &Problem, is_open: impl Fn(usize, usize) -> bool) -> Vec<Vec<f64>> {
    let structure = problem.structure;
    let row = |&earliest: &usize| {
        (0..problem.periods()).map(|period| if period < earliest { f64::INFINITY } else { 0.0 }).collect()
    };
    let mut unit_costs: Vec<Vec<f64>> = problem.earliest.iter().map(row).collect();
    for item in (0..problem.items()).rev() {
        let mut in_stock = f64::INFINITY;
        for period in 0..problem.periods().saturating_sub(structure.lead_time(item)) {
            in_stock += problem.holding[item];
            if is_open(item, period) {
                in_stock = in_stock.min(unit_costs[item][period]);
            }
            for parent in structure.parents(item) {
                unit_costs[parent.item][period + structure.lead_time(item)] +=
                    parent.quantity as f64 * in_stock;
            }
        }
    }
    unit_costs
}
