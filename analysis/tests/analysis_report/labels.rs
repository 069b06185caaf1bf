//! What a method with its settings is called.

use std::collections::BTreeSet;

use cacm_results::Row;
use serde_json::{Value, json};

use crate::fixture::{CACM, Study, mediator, own, solver};

#[track_caller]
fn assert_labels(rows: impl IntoIterator<Item = Row>, expected: &[&str]) {
    let study = Study::of(rows.into_iter().collect()).reported();
    let labels: BTreeSet<String> = study.records("methods").iter().map(|row| row["label"].clone()).collect();
    assert_eq!(Vec::from_iter(labels), expected);
}

fn stored(row: Row, parameters: Value, settings: Option<Value>) -> Row {
    Row { parameters: parameters.to_string(), settings: settings.map(|settings| settings.to_string()), ..row }
}

fn cacm(seed: u64, rho: f64, budget: u64, settings: Option<Value>) -> Row {
    stored(Row { seed, budget, ..own("plant", CACM, 1.0) }, json!({"rho": rho, "tau_max": 100}), settings)
}

#[test]
fn a_row_is_labelled_by_the_defaults_of_its_own_time() {
    let (old, new) = (|| cacm(1, 0.05, 50_000, None), |settings| cacm(2, 0.1, 70_000, Some(settings)));
    assert_labels([old(), cacm(1, 0.1, 99, None)], &["CACM", "CACM (budget=99, rho=0.1)"]);
    assert_labels([new(json!({}))], &["CACM"]);
    assert_labels([new(json!({"rho": 0.1}))], &["CACM (rho=0.1)"]);
    assert_labels([old(), cacm(2, 0.05, 50_000, Some(json!({})))], &["CACM"]);
    // Where the defaults of two releases meet, they share no cell, and the old rows keep their label.
    assert_labels([old(), new(json!({}))], &["CACM", "CACM (budget=70000, rho=0.1)"]);
    assert_labels([cacm(2, 0.05, 50_000, Some(json!({"rho": 0.05}))), old()], &["CACM"]);
}

#[test]
fn old_rows_of_a_method_that_a_user_built_in_show_what_tells_them_apart() {
    let tabu = |tenure| {
        stored(
            Row { method: "tabu".into(), ..own("plant", CACM, 1.0) },
            json!({"tenure": tenure, "moves": 2}),
            None,
        )
    };
    assert_labels([tabu(5)], &["tabu"]);
    assert_labels([tabu(5), tabu(9)], &["tabu (tenure=5)", "tabu (tenure=9)"]);
}

#[test]
fn a_solver_shows_the_key_of_its_grid_or_else_the_words_or_version_that_differ() {
    let mine = |command: &str, files: &str, set: Option<Value>| {
        let parameters = json!({"command": Vec::from_iter(command.split(' ')), "files": files.repeat(64)});
        stored(solver("mine", own("plant", CACM, 1.0)), parameters, set.map(|set| json!({"set": set})))
    };
    let model =
        |name: &str| mine(&format!("sh s.sh {name}.lp"), name, Some(json!({"model": name, "gap": 1})));
    let cases = [
        ([model("a"), model("b")], ["model=a", "model=b"]),
        (
            ["s --gap 0.01 -v", "s --gap 0.1 -v"].map(|command| mine(command, "a", None)),
            ["gap=0.01", "gap=0.1"],
        ),
        (["s 1 --cuts=no", "s 2 --cuts=no"].map(|command| mine(command, "a", None)), ["1", "2"]),
        (
            ["s --fast", "s --slow --safe"].map(|command| mine(command, "a", None)),
            ["--fast", "--slow, --safe"],
        ),
        (["a", "b"].map(|files| mine("s", files, None)), ["version aaaaaaa", "version bbbbbbb"]),
    ];
    for (rows, remarks) in cases {
        let labels = remarks.map(|remark| format!("mine (sees all costs, {remark})"));
        assert_labels(rows, &[&labels[0], &labels[1]]);
    }
    let alike =
        ["0", "1"].map(|end| stored(mine("s", "a", None), json!({"files": format!("aaaaaaa{end}")}), None));
    assert_labels(alike, &["mine (sees all costs)", "mine (sees all costs) #2"]);
}

#[test]
fn a_mediator_shows_its_agents_programs_without_their_hashes() {
    let with =
        |policy: Value| stored(mediator("m", 0.5, own("plant", CACM, 1.0)), json!({"policy": policy}), None);
    let program = |files: &str| json!({"command": ["sh", "p.sh"], "files": files.repeat(64)});
    assert_labels(
        [with(json!("no-loss")), with(program("a")), with(program("b"))],
        &[
            "m (own mediator, policy=no-loss)",
            "m (own mediator, policy=sh p.sh, policy version aaaaaaa)",
            "m (own mediator, policy=sh p.sh, policy version bbbbbbb)",
        ],
    );
}
