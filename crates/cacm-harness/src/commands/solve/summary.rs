//! What `solve` prints for people.

use cacm_results::{Row, gap};

use super::accounts::{Account, Accounts};
use crate::commands::{columns, money};

/// The job, the agents' costs beside lot-for-lot, a plant's `loads`, and what the plan means for each firm.
pub fn summary(row: &Row, accounts: &Accounts, loads: &str) -> String {
    let Row { instance, items, periods, agents, split, method, seed, solutions, seconds, .. } = row;
    let owners = if *agents == 1 { "1 agent".to_owned() } else { format!("{agents} agents ({split} split)") };
    let gap = match (row.gap, row.reference, &row.reference_source) {
        (Some(gap), Some(reference), Some(source)) => {
            format!("\ngap: {gap:.2}% from {} ({source})\n", money(reference))
        }
        _ => String::new(),
    };
    format!(
        "{instance}: {items} items, {periods} periods, {owners}\n\
         {method} with seed {seed}: {solutions} solutions in {seconds:.3} s\n\n{}{gap}{loads}\n{}\n{}\n",
        against_lot_for_lot(accounts),
        against_planning_alone(accounts),
        accounts.finding()
    )
}

fn against_lot_for_lot(accounts: &Accounts) -> String {
    let line = |(name, account): (&str, &Account)| {
        let change = gap(account.together, account.lot_for_lot).map(|change| format!("{change:+.1}%"));
        [name.to_owned(), money(account.together), money(account.lot_for_lot), change.unwrap_or_default()]
    };
    table(["agent", "cost", "lot-for-lot", "change"], accounts.lines("total").map(line))
}

fn against_planning_alone(accounts: &Accounts) -> String {
    let figures = |account: &Account| [account.alone, account.together, account.payment, account.net];
    // A share of the saving may have more decimals than the costs. All get as many, so that they line up.
    let decimals = |figure: f64| money(figure).rsplit('.').next().map_or(2, str::len);
    let all = accounts.lines("").flat_map(|(_, account)| figures(account));
    let decimals = all.map(decimals).fold(2, usize::max);
    let line = |(name, account): (&str, &Account)| {
        let [alone, together, payment, net] = figures(account).map(|figure| format!("{figure:.decimals$}"));
        [name.to_owned(), alone, together, payment, net]
    };
    table(["firm", "alone", "together", "payment", "net"], accounts.lines("all firms").map(line))
}

fn table<const N: usize>(header: [&str; N], lines: impl Iterator<Item = [String; N]>) -> String {
    columns(&[header.map(str::to_owned)].into_iter().chain(lines).collect::<Vec<_>>())
}
