//! Studies of every shape, and the tests between their methods.

use cacm_results::Row;
use dmlulsp::Class;

use crate::fixture::{CACM, Method, Study, class, own, rich, solver};

#[test]
fn instances_are_the_unit_of_a_test_and_holm_counts_the_pairs() {
    let mut rows = Vec::new();
    for (n, seed) in (1..=8).flat_map(|n| [(n, 1), (n, 2), (n, 3)]) {
        let row = |method, cost| Row { seed, ..own(&format!("plant{n}"), method, cost) };
        let (cacm, cls) = (row(CACM, f64::from(100 + n)), row(Method("cls", &[]), f64::from(100 + 3 * n)));
        rows.extend([cacm, cls, solver("mine", row(CACM, 100.0))]);
    }
    let (study, pair) =
        (Study::of(rows).reported(), &[("first", "mine (sees all costs)"), ("second", "CACM")]);
    study.assert_number("wilcoxon", pair, "p", 2.0 / 256.0);
    study.assert_number("wilcoxon", pair, "p_holm", 6.0 / 256.0);
    study.assert_number("wilcoxon", pair, "mean_difference", -4.5);
    study.assert_number("friedman", &[("label", "CLS")], "mean_rank", 3.0);
    study.assert_number("friedman", &[("label", "CLS")], "statistic", 16.0);
    study.assert_says("findings.md", "mine (sees all costs) beats every other method");
}

#[test]
fn own_instances_with_different_agents_are_also_tested_together() {
    let pair = |agents: u32| {
        let row = |cost| Row { agents, agent_costs: vec![], ..own(&format!("plant{agents}"), CACM, cost) };
        [row(f64::from(100 + agents)), solver("mine", row(100.0))]
    };
    let study = Study::of((1..=5).flat_map(pair).collect()).reported();
    study.assert_number("wilcoxon", &[("group", "own instances, all groups")], "p", 2.0 / 32.0);
}

#[test]
fn a_large_grid_is_tested_against_its_best_and_corrected_for_all_pairs() {
    let row = |budget: u32, n: u32| Row {
        budget: budget.into(),
        ..own(&format!("plant{n}"), CACM, f64::from(100 + (30 - budget) * n))
    };
    let study =
        Study::of((1..=30).flat_map(|budget| (1..=10).map(move |n| row(budget, n))).collect()).reported();
    assert_eq!(study.records("wilcoxon").len(), 29);
    study.assert_number("wilcoxon", &[("second", "CACM (budget=1)")], "p_holm", 435.0 * 2.0 / 1024.0);
}

#[test]
fn no_rows_and_no_costs_still_give_a_report() {
    Study::of(vec![]).reported().assert_says("index.html", "No job has a result");
    let study = Study::of(vec![own("free", CACM, 0.0), own("free", Method("cls", &[]), 5.0)]).reported();
    study.assert_says("findings.md", "leaves 2 costs without a gap");
    for file in study.files("") {
        assert!(!study.text(&file).contains("NaN"), "{file}");
    }
}

#[test]
fn the_order_of_the_rows_does_not_change_the_report() {
    let [one, other] = [rich(), rich().into_iter().rev().collect()].map(|rows| Study::of(rows).reported());
    assert!(one.has("figure3.svg") && one.has("figures/published-m2.svg"));
    for file in one.files("") {
        assert!(one.text(&file) == other.text(&file), "{file}");
    }
}

#[test]
fn a_lead_says_when_the_strongest_method_was_absent_and_a_method_is_no_rival_of_itself() {
    let (accord, bids) = (Method("accord", &[]), Method("settle", &[("disclose", "bids")]));
    let runs = [
        (2, CACM, 9.0),
        (2, accord, 1.0),
        (5, CACM, 9.0),
        (5, accord, 2.0),
        (5, Method("settle", &[]), 0.5),
        (5, bids, 0.5),
    ];
    let study =
        Study::of(runs.map(|(agents, method, gap)| class(Class::Medium, agents, method, |_| gap)).concat())
            .reported();
    let findings = [
        "Where settle did not run, accord has the lowest mean gap: 1.00% on m2.",
        "- settle beats every other method significantly on m5",
        "The best method run here is 0.84 to 7.24 points below the best method of the 2012 preprint on m2 and m5",
    ];
    findings.into_iter().for_each(|finding| study.assert_says("findings.md", finding));
}
