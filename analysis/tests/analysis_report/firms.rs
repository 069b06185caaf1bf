//! The manager's chapter.

use cacm_results::Row;

use crate::fixture::{CACM, Method, Study, changed, mediator, own, solver};

const ACCORD: Method = Method("accord", &[]);
const SETTLE: Method = Method("settle", &[]);

/// A job on an instance whose two firms pay 100 and 300 when they plan alone.
fn job(instance: &str, method: Method, costs: [f64; 2], payments: &[f64]) -> Row {
    Row {
        agent_costs: costs.into(),
        agent_payments: payments.into(),
        agent_status_quo: vec![100.0, 300.0],
        ..own(instance, method, costs.iter().sum())
    }
}

/// On `a` the first firm gives way; on `b` both gain.
fn honest() -> Vec<Row> {
    let bids = Method("settle", &[("disclose", "bids")]);
    let both = |method, a, payments: &[f64], b| {
        [job("a", method, a, payments), job("b", method, b, &vec![0.0; payments.len()])]
    };
    let rows = [
        both(ACCORD, [130.0, 230.0], &[], [90.0, 270.0]),
        both(SETTLE, [120.0, 210.0], &[55.0, -55.0], [65.0, 265.0]),
        both(bids, [120.0, 200.0], &[60.0, -60.0], [60.0, 260.0]),
        both(CACM, [110.0, 310.0], &[], [110.0, 310.0]),
    ];
    rows.concat()
}

#[test]
fn savings_and_losers_are_counted_before_and_after_payments() {
    let study = Study::of(honest()).reported();
    let before = ["saving", "firms_losing_before", "runs_with_loser_before", "worst_loss_before"];
    let expected = [
        ("accord", [10.0, 25.0, 50.0, 30.0]),
        ("settle", [17.5, 25.0, 50.0, 20.0]),
        ("CACM", [-5.0, 100.0, 100.0, 10.0]),
    ];
    for (label, values) in expected {
        for (column, value) in before.into_iter().zip(values) {
            study.assert_number("coordination", &[("label", label)], column, value);
        }
    }
    study.assert_number("coordination", &[("label", "settle")], "firms_losing_after", 0.0);
    study.assert_number("coordination", &[("label", "settle")], "payments", 6.875);
    assert_eq!(study.field("coordination", &[("label", "accord")], "firms_losing_after"), "");
    let answers = [
        "Against planning alone, settle (disclose=bids) saves the chain 20.00%",
        "The weakest method, CACM, costs the chain 5.00% more.",
        "Under accord, 25% of the firms pay more than alone, and 50% of the jobs have such a firm.",
        "25% of the firms pay more than alone before payments, and none after them.",
    ];
    answers.into_iter().for_each(|answer| study.assert_says("findings.md", answer));
}

#[test]
fn a_firm_that_is_paid_just_its_loss_does_not_lose_and_one_paid_a_cent_less_does() {
    for (payment, losing) in [(0.1, 0.0), (0.09, 50.0)] {
        let row =
            Row { agent_status_quo: vec![0.7, 5.0], ..job("a", SETTLE, [0.8, 1.0], &[payment, -payment]) };
        Study::of(vec![row]).reported().assert_number("coordination", &[], "firms_losing_after", losing);
    }
}

#[test]
fn gaps_stand_in_the_order_of_disclosure_from_planning_alone_to_one_planner() {
    let central = |instance| Row { agents: 1, agent_costs: vec![], ..own(instance, ACCORD, 320.0) };
    let study = Study::of([honest(), vec![central("a"), central("b")]].concat()).reported();
    let point = |record: crate::fixture::Record| {
        ["discloses", "label", "mean_gap"].map(|key| record[key].clone()).join(": ")
    };
    let expected = [
        "nothing: planning alone: 25",
        "votes: CACM: 31.25",
        "votes: accord: 12.5",
        "a price and votes: settle: 3.125",
        "costs: settle (disclose=bids): 0",
        "everything: accord with one agent: 0",
    ];
    assert_eq!(study.records("privacy").into_iter().map(point).collect::<Vec<_>>(), expected);
    study.assert_says("figures/privacy.svg", "a price and votes: settle");
    study.assert_says("findings.md", "3.13% (a price and votes) and 0.00% (costs); no method");
}

#[test]
fn every_method_and_program_says_what_it_discloses() {
    let mut rows: Vec<Row> = cacm::methods().map(|method| own("a", Method(method, &[]), 1.0)).collect();
    rows.extend([solver("mip", own("a", CACM, 1.0)), mediator("chains", 0.5, own("a", CACM, 1.0))]);
    rows.push(own("a", Method("settle", &[("disclose", "bids"), ("share", "proportional")]), 1.0));
    let count = rows.len();
    let study = Study::of(rows).reported();
    assert_eq!(study.records("disclosure").len(), count);
    let settle = cacm::describe("settle").unwrap().disclosures;
    assert_eq!(study.field("disclosure", &[("label", "settle")], "could_infer"), settle[0].inferable);
    assert_eq!(study.field("disclosure", &[("label", "settle (disclose=bids)")], "discloses"), "costs");
    assert_eq!(study.field("disclosure", &[("label", "mip (sees all costs)")], "discloses"), "everything");
    assert!(!study.compile("disclosure.tex").contains("Overfull"));
}

#[test]
fn a_cheat_is_set_against_the_honest_job_of_its_seed_and_is_no_rival() {
    let (claim, refuser) = (Method("settle", &[("cheater", "2")]), Method("accord", &[("refuser", "1")]));
    let other_seed =
        changed(vec![job("a", SETTLE, [1.0, 399.0], &[-99.0, 99.0])], |row| Row { seed: 2, ..row });
    let cheats = vec![job("a", claim, [120.0, 210.0], &[40.0, -40.0]), job("a", refuser, [95.0, 285.0], &[])];
    let study = Study::of([honest(), other_seed, cheats].concat()).reported();
    let columns = ["firm", "gain", "gain_of_chain", "chain_loss"];
    for (label, values) in [("settle", [2.0, 5.0, 3.75, 0.0]), ("accord", [1.0, 35.0, 8.75, 5.0])] {
        for (column, value) in columns.into_iter().zip(values) {
            study.assert_number("cheating", &[("label", label)], column, value);
        }
    }
    study.assert_says("findings.md", "firm 1 refuses all losses under accord");
    study.assert_number("methods", &[("label", "accord")], "instances", 2.0);
    study.assert_number("methods", &[("label", "accord (refuser=1)")], "instances", 1.0);
    assert!(
        !study.text("wilcoxon.csv").contains("refuser") && !study.text("overview.csv").contains("refuser")
    );

    let alone = Study::of(vec![job("a", refuser, [95.0, 285.0], &[])]).reported();
    alone.assert_says("findings.md", "Cheating is not measured for accord (refuser=1)");
}
