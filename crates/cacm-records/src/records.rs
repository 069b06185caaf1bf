//! Reads, verifies and improves the best bound and plan on record for each benchmark instance.
//!
//! `bounds.csv` has the figures, and `plans.csv` each plan's [compact form](Plan::to_bytes) in hexadecimal.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cacm_benchmark::{BOUNDS_CSV, Bound, PLANS_CSV, benchmark};
use cacm_cli::write_whole;
use cacm_text::{quoted, read_text};
use dmlulsp::{Cost, Instance, Plan, check};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::BoundedPlan;

/// A row of `plans.csv`.
#[derive(Serialize, Deserialize)]
struct PlanRow {
    instance: String,
    plan: String,
}

/// Bounds with their plans, by the benchmark's names.
pub struct Records {
    bounds: HashMap<String, Bound>,
    plans: HashMap<String, PlanRow>,
}

impl Records {
    /// The records that the project carries.
    pub fn built_in() -> Records {
        Records {
            bounds: read_rows(BOUNDS_CSV, |row: &Bound| &row.instance).expect("it is well formed"),
            plans: read_rows(PLANS_CSV, |row: &PlanRow| &row.instance).expect("it is well formed"),
        }
    }

    /// Where a folder of records has its bounds and its plans.
    pub fn files(folder: &Path) -> [PathBuf; 2] {
        ["bounds.csv", "plans.csv"].map(|name| folder.join(name))
    }

    /// The records in a folder. A missing file holds none.
    pub fn read(folder: &Path) -> Result<Records> {
        let [bounds, plans] = Records::files(folder);
        Ok(Records {
            bounds: read_file(&bounds, |row: &Bound| &row.instance)?,
            plans: read_file(&plans, |row: &PlanRow| &row.instance)?,
        })
    }

    /// Writes both files, in the benchmark's order.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let [bounds, plans] = Records::files(folder);
        write_file(&plans, &self.plans)?;
        write_file(&bounds, &self.bounds)
    }

    /// The instance's record, if its plan passes the checker at the cost on record.
    pub fn verify(&self, instance: &Instance) -> Result<BoundedPlan> {
        let name = Records::name(instance)?;
        let row = self.bounds.get(name).context("it has no bound on record")?;
        let record = self.checked_record(name, instance)?.context("it has no plan on record")?;
        let cost = instance.amount(record.cost);
        ensure!(cost == row.cost, "its plan costs {cost}, but {} is on record", row.cost);
        ensure!(row.optimal == record.is_optimal(), "`optimal` does not fit its bound and cost");
        Ok(record)
    }

    /// Keeps the higher bound and the cheaper plan.
    pub fn add(&mut self, instance: &Instance, new: &BoundedPlan) -> Result<()> {
        let name = Records::name(instance)?;
        let old = self.checked_record(name, instance)?;
        let old = old.as_ref().unwrap_or(new);
        let best = if new.cost < old.cost { new } else { old };
        let bound = old.lower_bound.max(new.lower_bound);
        ensure!(bound <= best.cost, "the record and this run disagree: a bound lies above a plan's cost");
        let (lower_bound, cost) = (instance.amount(bound), instance.amount(best.cost));
        let row = Bound { instance: name.into(), lower_bound, cost, optimal: bound == best.cost };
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

    /// The plan on record at the checker's cost, with the bound on record.
    fn checked_record(&self, name: &str, instance: &Instance) -> Result<Option<BoundedPlan>> {
        let Some(PlanRow { plan, .. }) = self.plans.get(name) else { return Ok(None) };
        let bytes = hex::decode(plan).context("its plan on record is not hexadecimal")?;
        let plan = Plan::from_bytes(instance.structure(), &bytes).context("its plan on record")?;
        let verdict = check(instance, &plan);
        ensure!(verdict.is_feasible(), "its plan on record fails: {}", verdict.violations[0].message);
        let bound = self.bounds.get(name).map_or(0.0, |row| row.lower_bound);
        let lower_bound = Cost::from_units((bound / instance.amount(Cost::from_units(1))).round() as i64);
        ensure!(lower_bound <= verdict.total(), "its bound on record lies above its plan's cost");
        Ok(Some(BoundedPlan { lower_bound, cost: verdict.total(), plan }))
    }
}

fn read_file<T: DeserializeOwned>(path: &Path, name: fn(&T) -> &String) -> Result<HashMap<String, T>> {
    let text = if path.exists() { read_text(path)? } else { String::new() };
    read_rows(&as_written(&text), name).with_context(|| path.display().to_string())
}

/// Undoes what a spreadsheet does to a file: capitals as in `TRUE`, other separators, and empty rows.
/// No name or figure on record has a capital, a space or a separator in it.
fn as_written(text: &str) -> String {
    let text = text.to_lowercase().replace([';', '\t'], ",").replace(' ', "");
    text.lines()
        .map(|line| if line.trim_matches(',').is_empty() { "" } else { line })
        .collect::<Vec<_>>()
        .join("\n")
}

fn read_rows<T: DeserializeOwned>(text: &str, name: fn(&T) -> &String) -> Result<HashMap<String, T>> {
    let named = |row: csv::Result<T>| {
        let row = row?;
        let name = name(&row).clone();
        ensure!(
            benchmark().iter().any(|entry| entry.name == name),
            "{} is no benchmark instance",
            quoted(&name)
        );
        Ok((name, row))
    };
    csv::Reader::from_reader(text.as_bytes()).into_deserialize().map(named).collect()
}

fn write_file<T: Serialize>(path: &Path, rows: &HashMap<String, T>) -> Result<()> {
    write_whole(path, |out| {
        let mut writer = csv::Writer::from_writer(out);
        for row in benchmark().iter().filter_map(|entry| rows.get(entry.name)) {
            writer.serialize(row)?;
        }
        Ok(writer.flush()?)
    })
}

#[cfg(test)]
mod tests {
    use cacm_benchmark::{Class, bound};

    use super::*;

    #[test]
    fn every_instance_has_a_record_and_the_files_are_as_they_would_be_written() {
        let (records, folder) = (Records::built_in(), tempfile::tempdir().unwrap());
        for entry in benchmark() {
            assert!(records.plans.contains_key(entry.name), "{}", entry.name);
            assert_eq!(bound(entry).unwrap().optimal, entry.class != Class::Large, "{}", entry.name);
        }
        records.write(folder.path()).unwrap();
        let written = Records::files(folder.path()).map(|path| std::fs::read_to_string(path).unwrap());
        assert!(written == [BOUNDS_CSV, PLANS_CSV]);
    }

    #[test]
    fn a_table_that_a_spreadsheet_has_saved_reads_the_same_or_is_refused() {
        let (folder, name) = (tempfile::tempdir().unwrap(), benchmark()[0].name);
        let read = |row: &str| {
            let text = format!("Instance; Lower_bound; Cost; Optimal\r\n;;;\r\n{name}; {row}\r\n");
            std::fs::write(folder.path().join("bounds.csv"), text).unwrap();
            Records::read(folder.path()).map(|records| records.bounds[name].clone())
        };
        let Bound { lower_bound, cost, optimal, .. } = read("2.5; 2.5; TRUE").unwrap();
        assert_eq!((lower_bound, cost, optimal), (2.5, 2.5, true));
        assert!(read("2,5; 3; FALSE").is_err());
    }

    #[test]
    #[ignore = "needs the benchmark"]
    fn every_record_plan_passes_the_checker_at_the_cost_in_the_table() {
        let records = Records::built_in();
        for (entry, instance) in &cacm_testing::benchmark() {
            let record = records.verify(instance).unwrap_or_else(|error| panic!("{}: {error:#}", entry.name));
            let gap = (record.cost - record.lower_bound).units() as f64 / record.lower_bound.units() as f64;
            let structure = instance.structure();
            let is_tree = (0..structure.items()).all(|item| structure.parents(item).len() <= 1);
            assert!(gap < if is_tree { 0.003 } else { 0.02 }, "{}", entry.name);
        }
    }
}
