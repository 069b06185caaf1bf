//! The check that every result passes, be it new or copied from a results file.

use dmlulsp::{Cost, Instance, Plan, check};

use super::amounts::{check_stored_payments, exact_amounts, floats, overtime};
use super::result::{Details, JobResult};
use crate::solver::infeasibility;

/// What a method hands in, before it is checked.
pub struct Answer {
    pub plan: Plan,
    /// The agents' costs as the method believes them to be, if it says.
    pub claimed: Option<Vec<Cost>>,
    /// What each agent receives. A method without money has none.
    pub payments: Vec<Cost>,
    pub overruled: Option<u64>,
    pub solutions: u64,
    pub trace: Vec<(u64, Cost)>,
    pub seconds: f64,
}

impl From<Plan> for Answer {
    fn from(plan: Plan) -> Answer {
        Answer {
            plan,
            claimed: None,
            payments: Vec::new(),
            overruled: None,
            solutions: 0,
            trace: Vec::new(),
            seconds: 0.0,
        }
    }
}

/// The result of an answer that holds, with the checker's costs; or else what is wrong with it.
pub fn checked(instance: &Instance, answer: Answer) -> Result<JobResult, String> {
    let verdict = check(instance, &answer.plan);
    let amounts = |costs: &[Cost]| floats(instance, costs);
    if let Some(fault) = infeasibility(&verdict) {
        return Err(fault);
    }
    if let Some(claimed) = answer.claimed.filter(|claimed| *claimed != verdict.agent_costs) {
        let (claimed, real) = (amounts(&claimed), amounts(&verdict.agent_costs));
        return Err(format!("the method gave the agents' costs as {claimed:?}, but its plan costs {real:?}"));
    }
    if !answer.payments.is_empty() {
        cacm::check_payments(&verdict.agent_costs, &cacm::status_quo_costs(instance), &answer.payments)
            .map_err(|error| error.to_string())?;
    }
    let overtime = overtime(instance, &answer.plan);
    Ok(JobResult {
        solutions: answer.solutions,
        cost: Some(instance.amount(verdict.total())),
        agent_costs: amounts(&verdict.agent_costs),
        seconds: answer.seconds,
        plan: Some(answer.plan.to_bytes(instance.structure())),
        trace_solutions: answer.trace.iter().map(|&(solutions, _)| solutions).collect(),
        trace_cost: answer.trace.iter().map(|&(_, cost)| instance.amount(cost)).collect(),
        details: Details {
            agent_payments: amounts(&answer.payments),
            exact_amounts: exact_amounts(instance, &verdict.agent_costs, &answer.payments),
            overruled: answer.overruled,
            overtime,
            overtime_cost: overtime.map(|_| instance.amount(verdict.overtime_cost)),
            ..Details::default()
        },
        ..JobResult::default()
    })
}

/// Checks a result that was copied from a results file. `pays` is whether its method has payments.
pub fn recheck(instance: &Instance, pays: bool, mut stored: JobResult) -> Result<JobResult, String> {
    let bytes = stored.plan.as_ref().ok_or("it has no `plan`")?;
    let plan = Plan::from_bytes(instance.structure(), bytes).map_err(|error| error.to_string())?;
    let costs = check(instance, &plan).agent_costs;
    let real = checked(instance, Answer::from(plan))?;

    if stored.cost != real.cost {
        let shown = |cost: Option<f64>| cost.map_or("empty".to_owned(), |cost| cost.to_string());
        return Err(format!("its `cost` is {}, but its plan costs {}", shown(stored.cost), shown(real.cost)));
    }
    if !stored.agent_costs.is_empty() && stored.agent_costs != real.agent_costs {
        return Err(format!(
            "its `agent_costs` are {:?}, but its plan costs {:?}",
            stored.agent_costs, real.agent_costs
        ));
    }
    for (column, stored, real) in [
        ("overtime", &mut stored.details.overtime, real.details.overtime),
        ("overtime_cost", &mut stored.details.overtime_cost, real.details.overtime_cost),
    ] {
        if let Some(wrong) = stored.filter(|&stored| stored != real.unwrap_or(0.0)) {
            return Err(format!("its `{column}` is {wrong}, but its plan has {}", real.unwrap_or(0.0)));
        }
        *stored = real;
    }
    let payments = &stored.details.agent_payments;
    if pays == payments.is_empty() {
        return Err(format!("its method cannot have given the `agent_payments` {payments:?}"));
    } else if pays {
        check_stored_payments(instance, &costs, payments, stored.details.exact_amounts.as_deref())?;
    } else {
        stored.details.exact_amounts = real.details.exact_amounts;
    }
    if stored.trace_solutions.is_empty() || stored.trace_cost.is_empty() {
        // The user has dropped one of the two columns, and the other means nothing alone.
        (stored.trace_solutions, stored.trace_cost) = Default::default();
    } else if stored.trace_solutions.len() != stored.trace_cost.len()
        || stored.trace_cost.last() != real.cost.as_ref()
    {
        return Err("its trace does not end at its cost".to_owned());
    }
    stored.details.unchecked = false;
    Ok(JobResult { agent_costs: real.agent_costs, ..stored })
}
