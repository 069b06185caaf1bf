//! What one row says, in the study's terms.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use cacm_results::Row;
use dmlulsp::{Class, Split, benchmark};
use serde_json::Value;

use super::case::Case;
use super::cell::SeedResult;
use super::group::{GroupKey, Source};
use crate::words::significant;

/// The fingerprint and the ownership, which between them name a case.
pub fn identity(row: &Row) -> (String, String) {
    (row.fingerprint.clone(), row.ownership.clone().unwrap_or_default())
}

/// Refuses a row that the harness cannot have written, and that would spoil a figure.
pub fn check(row: &Row) -> Result<()> {
    ensure!(row.cost.is_some() || !row.is_ok(), "its status is `ok`, but it has no cost");
    let by_agent = [
        ("agent_costs", &row.agent_costs),
        ("agent_status_quo", &row.agent_status_quo),
        ("agent_payments", &row.agent_payments),
    ];
    for (column, amounts) in by_agent {
        let fits = amounts.is_empty() || amounts.len() == row.agents as usize;
        ensure!(fits, "it has {} agents, but {} amounts in `{column}`", row.agents, amounts.len());
    }
    let lists = [&row.agent_costs, &row.agent_lot_for_lot, &row.agent_status_quo, &row.trace_cost];
    let singles =
        [row.cost, Some(row.seconds), row.reference, row.lower_bound, row.overtime, row.overtime_cost];
    let payments = row.agent_payments.iter().map(|payment| payment.abs());
    let mut amounts =
        lists.into_iter().flatten().copied().chain(singles.into_iter().flatten()).chain(payments);
    ensure!(amounts.all(|amount| (0.0..1e30).contains(&amount)), "a cost or time is negative or no number");
    check_payments(row)
}

/// Payments only move money between the agents. Any other sum would show as a gain that nobody pays for.
fn check_payments(row: &Row) -> Result<()> {
    let payments = &row.agent_payments;
    // A float is within two roundings of its amount, and each addition rounds once more.
    let size: f64 = payments.iter().map(|payment| payment.abs()).sum();
    let (sum, noise) = (payments.iter().sum::<f64>(), (payments.len() + 4) as f64 * f64::EPSILON * size);
    ensure!(sum.abs() <= noise, "its `agent_payments` sum to {}, not to 0", significant(sum));

    // Amounts that are too long for a float could hide a few units in that noise.
    let Some(exact) = row.exact_amounts.as_deref().filter(|text| !text.is_empty()) else { return Ok(()) };
    let read = || {
        let exact: Value = serde_json::from_str(exact).ok()?;
        let units =
            exact["agent_payments"].as_array()?.iter().map(Value::as_i64).collect::<Option<Vec<_>>>()?;
        Some((units, libm::pow(10.0, exact["decimals"].as_f64()?)))
    };
    let (units, scale) = read().context("its `exact_amounts` cannot be read")?;
    let sum: i128 = units.iter().copied().map(i128::from).sum();
    ensure!(
        sum == 0,
        "the payments in its `exact_amounts` sum to {}, not to 0",
        significant(sum as f64 / scale)
    );
    let agree = |(&units, &payment): (&i64, &f64)| (units as f64 / scale - payment).abs() <= noise;
    ensure!(
        payments.is_empty() || units.len() == payments.len() && units.iter().zip(payments).all(agree),
        "its `agent_payments` are not those of its `exact_amounts`"
    );
    Ok(())
}

/// A time or a count of 0 means that the file has lost the column.
pub fn seed_result(row: &Row, cost: f64) -> SeedResult {
    let trace = row.trace_solutions.iter().zip(&row.trace_cost);
    SeedResult {
        seed: row.seed,
        cost,
        seconds: (row.seconds > 0.0).then_some(row.seconds),
        budget_used: (row.budget > 0 && row.solutions > 0).then(|| row.solutions as f64 / row.budget as f64),
        overrun: row.overrun_seconds.unwrap_or(0.0),
        overruled: row.overruled.unwrap_or(0),
        overtime: row.overtime.zip(row.overtime_cost),
        agent_costs: row.agent_costs.as_slice().into(),
        agent_payments: row.agent_payments.as_slice().into(),
        trace: trace.map(|(&solutions, &cost)| (solutions as f32, cost as f32)).collect(),
    }
}

/// A row belongs to the group of each split that named it.
pub fn group_keys(row: &Row) -> Result<BTreeSet<GroupKey>> {
    let class = || -> Result<Class> { Ok(row.class.as_deref().context("it has no class")?.parse()?) };
    let letter = row.class.as_deref().and_then(|class| class.strip_prefix("td-")?.parse().ok());
    // Any one of these columns will do, since a user may have dropped the others.
    let is_plant = row.resources.is_some() || row.overtime.is_some() || row.overtime_cost.is_some();
    let (source, class) = match (row.source.as_str(), letter) {
        (_, Some(letter @ 'a'..='e')) => (Source::Tempelmeier(letter), Class::Small),
        _ if is_plant => (Source::Plants, Class::of_size(row.items as usize)),
        ("benchmark", _) => (Source::Benchmark, class()?),
        ("builtin", _) => (Source::Builtin, class()?),
        ("user", _) => (Source::User, Class::of_size(row.items as usize)),
        (other, _) => bail!("its source is {other:?}, not benchmark, builtin or user"),
    };
    let key = |split: &String| {
        let key = GroupKey::standard(source, class, row.agents, split.parse()?);
        let lead_time = match source {
            Source::Benchmark => key.lead_time,
            // Built-in items all have one lead time, so a row without any has lost the column.
            Source::Builtin => row.lead_time.or(key.lead_time),
            Source::User | Source::Plants => row.lead_time,
            Source::Tempelmeier(_) => None,
        };
        // One agent has every split. The usual one is the one that needs no mention.
        let split = if source.is_plants() && row.agents == 1 { Split::Resource } else { key.split };
        Ok(GroupKey { lead_time, split, ..key })
    };
    row.splits.iter().chain([&row.split]).map(key).collect()
}

pub fn case(row: &Row, key: &GroupKey) -> Result<Case> {
    let known = if key.source == Source::Benchmark {
        let entry = benchmark().iter().find(|entry| entry.fingerprint == row.fingerprint);
        Case::of(entry.context("the benchmark has no instance with its fingerprint")?)
    } else {
        // The name of a built-in instance ends in its number.
        let in_name = || row.instance.rsplit(|c: char| !c.is_ascii_digit()).next()?.parse().ok();
        let number = row.number.or_else(|| in_name().filter(|_| key.source == Source::Builtin));
        Case { name: row.instance.clone(), number, ..Case::default() }
    };
    let (fingerprint, ownership) = identity(row);
    Ok(Case { fingerprint, ownership, ..known })
}
