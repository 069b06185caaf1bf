//! The record plans and their table, against the benchmark.

use cacm_bounds::{Exact, SearchOptions, solve};
use cacm_records::Records;
use serde_json::Value;

use crate::command::{lines, run};

#[test]
#[ignore = "needs the benchmark"]
fn the_search_finds_the_optima_on_record() {
    let instances = cacm_testing::benchmark();
    let records = Records::built_in();
    let options = SearchOptions { rounds: Some(0), exact: Exact::Auto, ..SearchOptions::default() };
    for (entry, instance) in instances.iter().filter(|(_, instance)| instance.structure().periods() == 12) {
        let (found, optimum) =
            (solve(instance, options, &|_, _| ()).0, records.verify(instance).unwrap().cost);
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
