//! Between exact costs and the floats of a row, which hold 15 digits for certain.

use dmlulsp::{Cost, Instance, Plan};
use serde::{Deserialize, Serialize};

/// Up to so many units, an amount can be worked out again from its float.
const FLOAT_UNITS: u64 = 10u64.pow(15);

/// The column `exact_amounts`. Each amount is a whole number, to be divided by 10 to the `decimals`.
#[derive(Serialize, Deserialize)]
struct ExactAmounts {
    decimals: u32,
    cost: i64,
    agent_costs: Vec<i64>,
    agent_payments: Vec<i64>,
}

pub fn floats(instance: &Instance, costs: &[Cost]) -> Vec<f64> {
    costs.iter().map(|&cost| instance.amount(cost)).collect()
}

/// The column `overtime`. The paper's model has none.
pub fn overtime(instance: &Instance, plan: &Plan) -> Option<f64> {
    instance.structure().is_plant().then(|| {
        let resources = instance.resources().iter().enumerate();
        let times = resources
            .map(|(number, resource)| resource.time(resource.overtime(&plan.load(instance, number))));
        // Each resource has ticks of its own, so the sum is one of floats, with noise in its last digits.
        let sum = times.fold(0.0, |sum, time| sum + time);
        format!("{sum:.13e}").parse().unwrap_or(sum)
    })
}

/// The column `exact_amounts`, if the floats would lose a digit.
pub fn exact_amounts(instance: &Instance, agent_costs: &[Cost], payments: &[Cost]) -> Option<String> {
    let cost: Cost = agent_costs.iter().copied().sum();
    // No agent's cost is above the total.
    payments.iter().chain([&cost]).find(|amount| amount.units().unsigned_abs() >= FLOAT_UNITS)?;
    let units = |costs: &[Cost]| costs.iter().map(|cost| cost.units()).collect();
    let exact = ExactAmounts {
        decimals: unit(instance).recip().log10().round() as u32,
        cost: cost.units(),
        agent_costs: units(agent_costs),
        agent_payments: units(payments),
    };
    Some(serde_json::to_string(&exact).expect("it has only numbers"))
}

/// Checks the payments of a stored row, whose plan has these costs.
pub fn check_stored_payments(
    instance: &Instance,
    costs: &[Cost],
    stored: &[f64],
    exact: Option<&str>,
) -> Result<(), String> {
    let status_quo = cacm::status_quo_costs(instance);
    let payments = match exact {
        Some(json) => {
            let exact: ExactAmounts =
                serde_json::from_str(json).map_err(|_| "its `exact_amounts` cannot be read")?;
            let payments: Vec<Cost> = exact.agent_payments.into_iter().map(Cost::from_units).collect();
            if exact_amounts(instance, costs, &payments).as_deref() != Some(json) {
                return Err("its `exact_amounts` are not those of its plan".to_owned());
            }
            payments
        }
        None => nearest_payments(stored, unit(instance), costs, &status_quo),
    };
    cacm::check_payments(costs, &status_quo, &payments).map_err(|error| error.to_string())?;
    // Payments that had to be guessed from long floats need only agree in the digits that those hold.
    let slack = if exact.is_some() { 0.0 } else { rounding(stored, unit(instance)) as f64 * unit(instance) };
    let agree = |(stored, real): (&f64, f64)| (stored - real).abs() <= slack;
    if stored.len() != payments.len() || !stored.iter().zip(floats(instance, &payments)).all(agree) {
        return Err(format!("its method cannot have given the `agent_payments` {stored:?}"));
    }
    Ok(())
}

/// The payments that floats stand for. Rows from before `exact_amounts` may have lost their last digits,
/// which are then chosen so that the payments hold, if they can.
fn nearest_payments(stored: &[f64], unit: f64, costs: &[Cost], status_quo: &[Cost]) -> Vec<Cost> {
    let mut payments: Vec<i128> =
        stored.iter().map(|amount| ((amount / unit).round() as i64).into()).collect();
    if rounding(stored, unit) > 0 {
        let losses = costs.iter().zip(status_quo).map(|(&cost, &alone)| i128::from((cost - alone).units()));
        let mut gains = Vec::new();
        for (payment, loss) in payments.iter_mut().zip(losses) {
            *payment = loss.max(*payment);
            gains.push(*payment - loss);
        }
        if let Some(best_off) = (0..gains.len()).max_by_key(|&agent| gains[agent]) {
            payments[best_off] -= payments.iter().sum::<i128>();
        }
    }
    payments.into_iter().map(|units| Cost::from_units(units as i64)).collect()
}

/// The most units that these floats can have lost in all. It is 0 for amounts of ordinary length.
fn rounding(amounts: &[f64], unit: f64) -> u64 {
    let long =
        amounts.iter().map(|amount| (amount / unit).abs()).filter(|&units| units >= FLOAT_UNITS as f64);
    // Making the float and reading it back round four times, and the comparison twice more.
    (4.0 * f64::EPSILON * long.sum::<f64>()).ceil() as u64
}

/// The instance's smallest amount.
fn unit(instance: &Instance) -> f64 {
    instance.amount(Cost::from_units(1))
}
