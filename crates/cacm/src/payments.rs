//! The check of a settlement. It shares no logic with the method that pays.

use dmlulsp::Cost;

use crate::Error;

/// Verifies what each agent receives: the payments sum to exactly 0, and no agent's cost less its
/// payment exceeds its cost under the [status quo](crate::status_quo_costs).
///
/// A method without money has no payments and promises nothing, so an empty list passes.
pub fn check_payments(costs: &[Cost], status_quo: &[Cost], payments: &[Cost]) -> Result<(), Error> {
    if payments.is_empty() {
        return Ok(());
    }
    if payments.len() != costs.len() || status_quo.len() != costs.len() {
        return Err(Error::new(format!(
            "there are {} payments and {} status quo costs for {} agents",
            payments.len(),
            status_quo.len(),
            costs.len()
        )));
    }
    let units = |cost: &Cost| i128::from(cost.units());
    let sum: i128 = payments.iter().map(units).sum();
    if sum != 0 {
        return Err(Error::new(format!(
            "the payments sum to {sum} of the instance's smallest cost units, not to 0"
        )));
    }
    let loses = |&agent: &usize| units(&costs[agent]) - units(&payments[agent]) > units(&status_quo[agent]);
    match (0..costs.len()).find(loses) {
        Some(agent) => Err(Error::new(format!(
            "after the payments, agent {} is worse off than under the status quo",
            agent + 1
        ))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_unit_too_few_or_too_many_is_refused() {
        let check = |payments: &[i64]| {
            let costs = |units: &[i64]| units.iter().copied().map(Cost::from_units).collect::<Vec<_>>();
            check_payments(&costs(&[70, 60]), &costs(&[100, 50]), &costs(payments))
                .map_err(|error| error.to_string())
        };
        assert_eq!([check(&[]), check(&[-10, 10]), check(&[-30, 30])], [Ok(()), Ok(()), Ok(())]);
        assert!(check(&[-9, 9]).unwrap_err().contains("agent 2 is worse off"));
        assert!(check(&[-31, 31]).unwrap_err().contains("agent 1 is worse off"));
        assert!(check(&[-20, 21]).unwrap_err().contains("sum to 1 "));
        assert!(check(&[i64::MIN, i64::MIN]).unwrap_err().contains("sum to -"));
        assert!(check(&[0]).unwrap_err().contains("1 payments"));
    }
}
