//! What a plan means for each firm, in money.

use std::ops::Range;

use cacm_results::Row;
use dmlulsp::{Cost, Instance};

use crate::commands::money;

/// One firm's costs, or the sums over all firms.
pub struct Account {
    /// The cost under the status quo, in which each firm plans alone.
    pub alone: f64,
    /// The cost under the plan.
    pub together: f64,
    /// What the firm receives from the others. It is negative if the firm pays them.
    pub payment: f64,
    /// The cost under the plan, less the payment.
    pub net: f64,
    /// The cost alone, less the net cost.
    pub saving: f64,
    pub lot_for_lot: f64,
}

pub struct Accounts {
    /// Each firm's name and account.
    pub firms: Vec<(String, Account)>,
    pub total: Account,
}

impl Accounts {
    /// The accounts of a job that has succeeded.
    pub fn new(row: &Row, instance: &Instance) -> Accounts {
        // Sums and differences are taken in the instance's whole units, so that they are exact.
        let amount = |units: i64| instance.amount(Cost::from_units(units));
        let account = |firms: Range<usize>| {
            // The payments are an empty list under a method without money.
            let sum = |column: &[f64]| -> i64 {
                column
                    .get(firms.clone())
                    .into_iter()
                    .flatten()
                    .map(|cost| (cost / amount(1)).round() as i64)
                    .sum()
            };
            let (alone, together) = (sum(&row.agent_status_quo), sum(&row.agent_costs));
            let payment = sum(&row.agent_payments);
            Account {
                alone: amount(alone),
                together: amount(together),
                payment: amount(payment),
                net: amount(together - payment),
                saving: amount(alone - (together - payment)),
                lot_for_lot: amount(sum(&row.agent_lot_for_lot)),
            }
        };
        let firms = row.agent_names.iter().enumerate();
        Accounts {
            firms: firms.map(|(firm, name)| (name.clone(), account(firm..firm + 1))).collect(),
            total: account(0..row.agent_names.len()),
        }
    }

    /// The firms' accounts, and then their total under this name.
    pub fn lines<'a>(&'a self, total: &'a str) -> impl Iterator<Item = (&'a str, &'a Account)> {
        self.firms.iter().map(|(name, account)| (name.as_str(), account)).chain([(total, &self.total)])
    }

    /// What the plan saves against planning alone, and how many firms lose by it, in a sentence or two.
    pub fn finding(&self) -> String {
        let Account { alone, saving, .. } = self.total;
        let percent =
            if alone > 0.0 { format!(" ({:.1}%)", 100.0 * saving.abs() / alone) } else { String::new() };
        let total = match saving {
            0.0 => "The plan costs as much as planning alone.".to_owned(),
            0.0.. => format!("The plan costs {}{percent} less than planning alone.", money(saving)),
            _ => format!("The plan costs {}{percent} more than planning alone.", money(-saving)),
        };
        match (self.firms.iter().filter(|(_, account)| account.saving < 0.0).count(), self.firms.len()) {
            (_, 1) => total,
            (0, _) => format!("{total} No firm is worse off."),
            (1, firms) => format!("{total} Of the {firms} firms, 1 is worse off."),
            (losers, firms) => format!("{total} Of the {firms} firms, {losers} are worse off."),
        }
    }
}
