//! The record plans and their table, against the benchmark.

use cacm_bounds::{Exact, Records, Settings, solve};
use dmlulsp::{Class, benchmark};
use serde_json::Value;

use crate::command::{lines, run};

fn names(table: &str) -> Vec<&str> {
    table.lines().skip(1).map(|line| line.split(',').next().unwrap()).collect()
}

#[test]
fn every_instance_has_a_row_and_a_plan() {
    let all: Vec<&str> = benchmark().iter().map(|entry| entry.name).collect();
    assert_eq!(names(include_str!("../../data/bounds.csv")), all);
    assert_eq!(names(include_str!("../../data/plans.csv")), all);
}

#[test]
#[ignore = "needs the benchmark"]
fn every_record_plan_passes_the_checker_at_the_cost_in_the_table() {
    let instances = cacm_testing::benchmark();
    let records = Records::built_in().unwrap();
    for (entry, instance) in &instances {
        let record = records.verify(instance).unwrap_or_else(|error| panic!("{}: {error:#}", entry.name));
        let gap = (record.cost - record.lower_bound).units() as f64 / record.lower_bound.units() as f64;
        let structure = instance.structure();
        let is_tree = (0..structure.items()).all(|item| structure.parents(item).len() <= 1);
        assert!(record.is_optimal() || entry.class == Class::Large, "{}", entry.name);
        assert!(gap < if is_tree { 0.003 } else { 0.02 }, "{}", entry.name);
    }
}

#[test]
#[ignore = "needs the benchmark"]
fn the_search_finds_the_optima_on_record() {
    let instances = cacm_testing::benchmark();
    let records = Records::built_in().unwrap();
    let settings = Settings { rounds: Some(0), exact: Exact::Auto, ..Settings::default() };
    for (entry, instance) in instances.iter().filter(|(_, instance)| instance.structure().periods() == 12) {
        let (found, optimum) =
            (solve(instance, settings, &|_, _| ()).0, records.verify(instance).unwrap().cost);
        assert_eq!((found.lower_bound, found.cost), (optimum, optimum), "{}", entry.name);
    }
}

#[test]
#[ignore = "needs the benchmark"]
fn records_only_improve_and_a_wrong_one_is_caught() {
    let instances = cacm_testing::benchmark();
    let folder = tempfile::tempdir().unwrap();
    let (folder, (entry, instance)) = (folder.path(), &instances[100]);
    std::fs::write(folder.join("renamed.json"), instance.to_json()).unwrap();
    let verify = || run(folder, "renamed.json --verify --records kept --json");
    let figures = |line: &Value| (line["lower_bound"].clone(), line["cost"].clone());
    let optimum = figures(&lines(&run(folder, "renamed.json --verify --json"))[0]);

    for (limit, is_optimal) in [("--time-limit 0s", false), ("--rounds 0", true), ("--time-limit 0s", true)] {
        lines(&run(folder, &format!("renamed.json --records kept --json {limit}")));
        assert_eq!(figures(&lines(&verify())[0]) == optimum, is_optimal);
    }

    let wrong = format!("instance,lower_bound,cost,optimal\n{},1.0,2.0,false\n", entry.name);
    std::fs::write(folder.join("kept/bounds.csv"), wrong).unwrap();
    let output = verify();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("but 2 is on record"));
}
