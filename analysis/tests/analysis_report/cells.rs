//! What goes into one cell, and what never does.

use cacm_results::Row;

use crate::fixture::{CACM, Method, Study, failed, file_split, own, solver};

const CLS: Method = Method("cls", &[]);

#[test]
fn a_cell_is_picked_from_the_seeds_and_the_caption_says_how() {
    let rows = [120.0, 100.0, 170.0, 110.0].into_iter().zip(1..);
    let mut study = Study::of(rows.map(|(cost, seed)| Row { seed, ..own("plant", CACM, cost) }).collect());
    let picks = [
        ("mean", 25.0, "the mean over seeds 1–4"),
        ("median", 15.0, "the median over seeds 1–4"),
        ("best", 0.0, "the best of seeds 1–4"),
        ("seed=3", 70.0, "the job with seed 3"),
    ];
    for (pick, gap, words) in picks {
        study = study.reported_with(&[".", "--pick", pick]);
        study.assert_number("methods", &[], "mean_gap", gap);
        study.assert_number("who_pays", &[("agent", "2")], "against_lot_for_lot", (gap - 100.0) / 2.0);
        study.assert_says("methods.md", words);
        study.assert_says("methods.md", "from the best cost seen");
    }
}

#[test]
fn unlike_jobs_never_share_a_cell() {
    let base = || own("plant", CACM, 100.0);
    let slow = solver("mine", base());
    let rows = vec![
        base(),
        Row { budget: 10, ..base() },
        Row { revision: 9, ..base() },
        own("plant", Method("cacm", &[("rho", "0.5")]), 100.0),
        file_split(base()),
        Row { agent_lot_for_lot: vec![50.0, 150.0], ..file_split(base()) },
        Row { agents: 3, agent_costs: vec![], ..base() },
        Row { lead_time: Some(1), fingerprint: "later".into(), ..base() },
        Row { fingerprint: "a namesake".into(), ..base() },
        Row { parameters: slow.parameters.replace("20", "5"), ..slow.clone() },
        slow,
    ];
    let count = rows.len();
    let cells = Study::of(rows).reported().records("instances");
    let names = cells.iter().map(|cell| [&cell["group"], &cell["instance"], &cell["label"]]);
    assert_eq!(names.collect::<std::collections::HashSet<_>>().len(), count);
    assert!(cells.iter().any(|cell| cell["label"] == "mine (sees all costs, time_limit=5)"));
}

#[test]
fn failing_on_the_hard_instance_does_not_pay() {
    let referenced = |row| Row { reference: Some(100.0), lower_bound: Some(50.0), ..row };
    let rows = [
        own("easy", CACM, 101.0),
        own("hard", CACM, 150.0),
        solver("mine", own("easy", CACM, 102.0)),
        failed("out of time", solver("mine", own("hard", CACM, 0.0))),
        failed("crashed", own("easy", CLS, 0.0)),
    ];
    let study = Study::of(rows.map(referenced).into()).reported();
    let (cacm, mine) = (&[("label", "CACM")], &[("label", "mine (sees all costs)")]);
    study.assert_number("methods", cacm, "mean_gap", 1.0);
    study.assert_number("methods", cacm, "own_mean_gap", 25.5);
    study.assert_number("methods", mine, "mean_gap", 2.0);
    study.assert_number("methods", &[("label", "CLS")], "failed", 1.0);
    study.assert_number("bounds", mine, "gap_from_lower_bound", 104.0);
    assert_eq!(study.field("failures", &[("config", "mine")], "error"), "out of time");
    study.assert_says("findings.md", "2 of 5 jobs failed");
    study.assert_says("findings.md", "CACM has the lowest mean gap of the methods that failed least: 1.00%");
}

#[test]
fn an_instance_without_demand_dilutes_no_mean() {
    let rows = [("plant", 100.0, 110.0), ("idle", 0.0, 0.0)];
    let study =
        Study::of(rows.map(|(name, best, cost)| [own(name, CACM, best), own(name, CLS, cost)]).concat())
            .reported();
    study.assert_number("methods", &[("label", "CLS"), ("instances", "1")], "mean_gap", 10.0);
    study.assert_number("costs-own-instances-2-agents", &[("row", "idle")], "CLS", 0.0);
}

#[test]
fn a_method_barely_begun_is_compared_apart() {
    let mut rows: Vec<Row> = (0..5).map(|n| own(&format!("plant{n}"), CACM, 100.0)).collect();
    rows.push(own("plant0", CLS, 80.0));
    let study = Study::of(rows).reported();
    study.assert_number("methods", &[("label", "CACM"), ("instances", "5")], "mean_gap", 5.0);
    study.assert_number("methods", &[("label", "CACM"), ("instances", "1")], "mean_gap", 25.0);
}

#[test]
fn each_agent_is_set_against_lot_for_lot_and_cacm() {
    let paying = |method, agent_costs: [f64; 2]| Row {
        agent_names: vec!["mill".into(), "shop".into()],
        agent_costs: agent_costs.into(),
        ..own("plant", method, agent_costs.iter().sum())
    };
    let study =
        Study::of(vec![Row { budget: 99, ..paying(CACM, [80.0, 100.0]) }, paying(CLS, [120.0, 30.0])])
            .reported();
    let columns =
        ["share", "against_lot_for_lot", "runs_above_lot_for_lot", "against_cacm", "instances_above_cacm"];
    for (agent, values) in
        [("mill", [80.0, 20.0, 100.0, 50.0, 1.0]), ("shop", [20.0, -70.0, 0.0, -70.0, 0.0])]
    {
        for (column, value) in columns.into_iter().zip(values) {
            study.assert_number("who_pays", &[("label", "CLS"), ("agent", agent)], column, value);
        }
    }
}
