//! The best bound and plan on record for each benchmark instance.
//!
//! `bounds.csv` has the figures, and `plans.csv` each plan's [compact form](Plan::to_bytes) in hexadecimal.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use cacm_text::read_text;
use dmlulsp::{Cost, Instance, Plan, benchmark, check};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::solve::Outcome;
use cacm_cli::write_whole;

const BOUNDS: &str = "bounds.csv";
const PLANS: &str = "plans.csv";

#[derive(Serialize, Deserialize)]
struct BoundsRow {
    instance: String,
    lower_bound: f64,
    cost: f64,
    optimal: bool,
}

#[derive(Serialize, Deserialize)]
struct PlanRow {
    instance: String,
    plan: String,
}

/// Records, by the benchmark's names.
pub struct Records {
    bounds: HashMap<String, BoundsRow>,
    plans: HashMap<String, PlanRow>,
}

impl Records {
    /// The records that the project carries.
    pub fn built_in() -> Result<Records> {
        Records::parse(include_str!("../data/bounds.csv"), include_str!("../data/plans.csv"))
    }

    /// The records in a folder. A missing file holds none.
    pub fn read(folder: &Path) -> Result<Records> {
        let text = |name: &str| match folder.join(name) {
            path if path.exists() => read_text(&path),
            _ => Ok(String::new()),
        };
        Records::parse(&text(BOUNDS)?, &text(PLANS)?).with_context(|| folder.display().to_string())
    }

    /// Writes both files, in the benchmark's order.
    pub fn write(&self, folder: &Path) -> Result<()> {
        write_rows(&folder.join(PLANS), &self.plans)?;
        write_rows(&folder.join(BOUNDS), &self.bounds)
    }

    /// The instance's record, if its plan passes the checker at the cost on record.
    pub fn verify(&self, instance: &Instance) -> Result<Outcome> {
        let name = Records::name(instance)?;
        let row = self.bounds.get(name).context("it has no bound on record")?;
        let outcome = self.recall(name, instance)?.context("it has no plan on record")?;
        let cost = instance.amount(outcome.cost);
        ensure!(cost == row.cost, "its plan costs {cost}, but {} is on record", row.cost);
        ensure!(row.optimal == outcome.is_optimal(), "`optimal` does not fit its bound and cost");
        Ok(outcome)
    }

    /// Keeps the higher bound and the cheaper plan.
    pub fn add(&mut self, instance: &Instance, outcome: &Outcome) -> Result<()> {
        let name = Records::name(instance)?;
        let old = self.recall(name, instance)?;
        let old = old.as_ref().unwrap_or(outcome);
        let best = if outcome.cost < old.cost { outcome } else { old };
        let bound = old.lower_bound.max(outcome.lower_bound);
        ensure!(bound <= best.cost, "the record and this run disagree: a bound lies above a plan's cost");
        let (lower_bound, cost) = (instance.amount(bound), instance.amount(best.cost));
        let row = BoundsRow { instance: name.into(), lower_bound, cost, optimal: bound == best.cost };
        self.bounds.insert(name.into(), row);
        let plan = hex::encode(best.plan.to_bytes(instance.structure()));
        self.plans.insert(name.into(), PlanRow { instance: name.into(), plan });
        Ok(())
    }

    /// The name under which an instance is on record.
    pub fn name(instance: &Instance) -> Result<&'static str> {
        let cause = "records are only for the benchmark's instances, under their own lead times";
        Ok(instance.benchmark_entry().context(cause)?.name)
    }

    fn recall(&self, name: &str, instance: &Instance) -> Result<Option<Outcome>> {
        let Some(PlanRow { plan, .. }) = self.plans.get(name) else { return Ok(None) };
        let byte = |at: usize| u8::from_str_radix(plan.get(at..at + 2)?, 16).ok();
        let bytes: Option<Vec<u8>> = (0..plan.len()).step_by(2).map(byte).collect();
        let bytes = bytes.context("its plan on record is not hexadecimal")?;
        let plan = Plan::from_bytes(instance.structure(), &bytes).context("its plan on record")?;
        let verdict = check(instance, &plan);
        ensure!(verdict.is_feasible(), "its plan on record fails: {}", verdict.violations[0].message);
        let bound = self.bounds.get(name).map_or(0.0, |row| row.lower_bound);
        let lower_bound = Cost::from_units((bound / instance.amount(Cost::from_units(1))).round() as i64);
        ensure!(lower_bound <= verdict.total(), "its bound on record lies above its plan's cost");
        Ok(Some(Outcome { lower_bound, cost: verdict.total(), plan }))
    }

    fn parse(bounds: &str, plans: &str) -> Result<Records> {
        Ok(Records {
            bounds: read_rows(bounds, |row: &BoundsRow| &row.instance).context(BOUNDS)?,
            plans: read_rows(plans, |row: &PlanRow| &row.instance).context(PLANS)?,
        })
    }
}

fn read_rows<T: DeserializeOwned>(text: &str, name: impl Fn(&T) -> &String) -> Result<HashMap<String, T>> {
    let named = |row: csv::Result<T>| {
        let row = row?;
        let name = name(&row).clone();
        ensure!(benchmark().iter().any(|entry| entry.name == name), "{name:?} is no benchmark instance");
        Ok((name, row))
    };
    csv::Reader::from_reader(text.as_bytes()).into_deserialize().map(named).collect()
}

fn write_rows<T: Serialize>(path: &Path, rows: &HashMap<String, T>) -> Result<()> {
    write_whole(path, |out| {
        let mut writer = csv::Writer::from_writer(out);
        for row in benchmark().iter().filter_map(|entry| rows.get(entry.name)) {
            writer.serialize(row).map_err(io::Error::other)?;
        }
        writer.flush()
    })
}
