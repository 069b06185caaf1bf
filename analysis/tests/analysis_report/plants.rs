//! Plants: their groups, and their overtime.

use std::collections::BTreeSet;

use cacm_results::Row;

use crate::fixture::*;

const SA: Method = Method("sa", &[]);

/// A job on a plant where overtime costs 5 a unit, and the rest of the plan 100.
fn plant(instance: &str, class: Option<&str>, method: Method, overtime: f64) -> Row {
    Row {
        class: class.map(Into::into),
        split: "resource".into(),
        splits: vec!["resource".into()],
        agent_status_quo: vec![100.0; 2],
        resources: Some(2),
        overtime: Some(overtime),
        overtime_cost: Some(5.0 * overtime),
        ..own(instance, method, 100.0 + 5.0 * overtime)
    }
}

#[test]
fn plants_share_no_group_and_no_mean_with_other_instances_or_classes() {
    let mut rows = Vec::new();
    for method in [CACM, SA] {
        let of_class = [("a1", Some("td-a")), ("b1", Some("td-b")), ("shop", None)];
        rows.extend(of_class.map(|(name, class)| plant(name, class, method, 0.0)));
        rows.push(Row { items: 40, ..plant("works", None, method, 0.0) });
    }
    // A failed job has no overtime, and is a plant's all the same.
    rows.push(failed(
        "no plan",
        Row { seed: 2, overtime: None, overtime_cost: None, ..plant("shop", None, SA, 0.0) },
    ));
    let study = Study::of(rows.clone()).reported();
    assert!(study.records("privacy").iter().all(|record| record["instances"] == "1"));
    study.assert_says("findings.md", "No plan that is compared has any");

    rows.push(own("bicycle", CACM, 100.0));
    let study = Study::of(rows).reported();
    let groups: BTreeSet<String> =
        study.records("methods").iter().map(|record| record["group"].clone()).collect();
    let expected = [
        "own instances, 2 agents",
        "plants, 2 agents (11 to 100 items)",
        "plants, 2 agents (up to 10 items)",
        "td-a, 2 agents",
        "td-b, 2 agents",
    ];
    assert_eq!(Vec::from_iter(groups), expected);
    assert!(!study.text("overtime.csv").contains("own instances"));
}

#[test]
fn each_method_has_its_overtime_and_the_share_of_the_cost_that_it_takes() {
    let jobs = [("one", CACM, 0.0), ("two", CACM, 0.0), ("one", SA, 0.0), ("two", SA, 20.0)];
    let study = Study::of(jobs.map(|(name, method, time)| plant(name, None, method, time)).into()).reported();
    let columns = ["jobs", "jobs_with_overtime", "overtime", "share_of_cost", "worst_share_of_cost"];
    for (method, figures) in [("cacm", [2.0, 0.0, 0.0, 0.0, 0.0]), ("sa", [2.0, 1.0, 10.0, 25.0, 50.0])] {
        for (column, figure) in columns.into_iter().zip(figures) {
            study.assert_number("overtime", &[("method", method)], column, figure);
        }
    }
    study.assert_says("findings.md", "has plans with overtime");
    assert!(!Study::of(vec![own("bicycle", CACM, 100.0)]).reported().has("overtime.csv"));
}
