//! Arguments, exit status and the report's folder.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use cacm_results::Row;
use serde_json::{Value, json};

use crate::fixture::{CACM, Study, failed, own};

fn small() -> Study {
    Study::of(vec![own("plant", CACM, 1.0)])
}

#[track_caller]
fn assert_refused(study: &Study, arguments: &[&str], words: &str) {
    let output = study.run(arguments);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && message.contains(words), "{}: {message}", output.status);
}

#[test]
fn it_says_where_the_report_is_and_how_it_is_used() {
    let study = small();
    let stdout = |arguments| String::from_utf8(study.run(arguments).stdout).unwrap();
    assert_eq!(stdout(&["results.parquet"]), "Report: report/index.html\n");
    assert_eq!(stdout(&[".", "--out", "a/b"]), "Report: a/b/index.html\n");
    assert!(study.has("index.html") && study.path("a/b/index.html").exists());
    assert!(stdout(&["--help"]).contains("Examples:"));
    assert!(stdout(&["--completions", "bash"]).contains("--published"));
}

#[test]
fn programs_get_the_path_the_files_and_the_warnings_as_data() {
    let ignoring = Row { instance_warnings: vec!["no capacities".into()], ..own("plant", CACM, 1.0) };
    let study = Study::of(vec![ignoring, failed("crashed", own("mill", CACM, 0.0))]);
    let answer = |arguments| serde_json::from_slice::<Value>(&study.run(arguments).stdout).unwrap();

    let done = answer(&["results.parquet", "--json"]);
    assert_eq!(done["report"], "report/index.html");
    let mut files: Vec<String> = serde_json::from_value(done["files"].clone()).unwrap();
    files.sort();
    assert_eq!(files, study.files(""));
    assert_eq!(done["warnings"][0]["kind"], "failed");
    let ignored =
        json!({"severity": "warning", "kind": "instance", "place": "plant", "text": "no capacities."});
    assert_eq!(done["warnings"][1], ignored);

    let refused = answer(&["nowhere", "--json"]);
    assert!(refused["report"].is_null());
    assert!(refused["errors"][0]["text"].as_str().unwrap().starts_with("nowhere: there is no such file"));
}

#[test]
fn bad_input_is_refused_with_its_file_and_cause() {
    let study = small();
    let whole = fs::read(study.path("results.parquet")).unwrap();
    fs::write(study.path("cut.parquet"), &whole[..whole.len() / 2]).unwrap();
    assert_refused(&study, &["cut.parquet"], "cut.parquet: cannot be read");
    assert_refused(&study, &["nowhere"], "nowhere: there is no such file");
    assert_refused(&study, &[".", "--pick", "worst"], "mean, median, best");
    assert_refused(&study, &[".", "--pick", "seed=7"], "no job has seed 7");
    assert_refused(&study, &["--published"], "--out");
    assert_refused(&study, &[".", "--out", "cut.parquet"], "cannot be written");
    assert_refused(&Study::of(vec![own("plant", CACM, f64::NAN)]), &["."], "row 1");
    let ragged = Row { agent_status_quo: vec![1.0], ..own("plant", CACM, 1.0) };
    assert_refused(
        &Study::of(vec![ragged]),
        &["."],
        "results.parquet: row 1: it has 2 agents, but 1 amounts",
    );
    assert_refused(&study, &[".", "results.parquet"], "Name one with --out");
    let garbled = Row { parameters: "rho".into(), ..own("plant", CACM, 1.0) };
    assert_refused(&Study::of(vec![garbled]), &["."], "not a JSON object");
}

#[test]
fn payments_must_sum_to_zero() {
    let exact = |payments: &str| Some(format!(r#"{{"decimals":2,"agent_payments":{payments}}}"#));
    let long = [12_345_678_901_234_567.0, -12_345_678_901_234_567.0, 0.0];
    let cases = [
        ([0.1, 0.2, -0.3], None, ""),
        ([5.0, 0.0, -4.99], None, "row 1: its `agent_payments` sum to 0.01"),
        ([1e9, 0.0, -1e9 - 0.001], None, "sum to −0.001"),
        // A row from before the column has lost its last digits.
        ([long[0], long[1] + 2.0, -1.0], None, ""),
        (long, exact("[1234567890123456701, -1234567890123456701, 0]"), ""),
        (long, exact("[1234567890123456701, -1234567890123456700, 0]"), "`exact_amounts` sum to 0.01"),
        (long, exact("[5, -5, 0]"), "are not those of its `exact_amounts`"),
        (long, exact("none"), "`exact_amounts` cannot be read"),
    ];
    for (payments, exact_amounts, refusal) in cases {
        let row = Row {
            agents: 3,
            agent_costs: vec![],
            agent_payments: payments.into(),
            exact_amounts,
            ..own("plant", CACM, 1.0)
        };
        match refusal {
            "" => drop(Study::of(vec![row]).reported()),
            _ => assert_refused(&Study::of(vec![row]), &["."], refusal),
        }
    }
}

#[test]
fn doubts_come_first_once_each_and_few_of_many() {
    let doubting = |name: &str, seed, doubts: Vec<String>| Row {
        seed,
        instance_warnings: doubts.clone(),
        instance_doubts: doubts,
        ..own(name, CACM, 1.0)
    };
    let unit = || vec!["bom.csv: two units".to_owned()];
    let rows = vec![
        failed("crashed", own("a", CACM, 0.0)),
        doubting("b", 1, unit()),
        doubting("b", 2, unit()),
        doubting("c", 1, unit()),
    ];
    let study = Study::of(rows);
    let output = study.run(&[".", "--json"]);
    let doubt =
        json!({"severity": "doubt", "kind": "instance", "place": "b and c", "text": "bom.csv: two units"});
    assert_eq!(serde_json::from_slice::<Value>(&output.stdout).unwrap()["doubts"], json!([doubt]));
    assert_eq!(String::from_utf8_lossy(&output.stderr).matches("two units").count(), 1);
    study
        .assert_says("index.html", "<h2>Findings</h2>\n<p class=\"warning\">b and c: bom.csv: two units</p>");

    let study = Study::of(vec![doubting("b", 1, (0..500).map(|n| format!("column {n}")).collect())]);
    let doubts =
        serde_json::from_slice::<Value>(&study.run(&[".", "--json"]).stdout).unwrap()["doubts"].clone();
    assert_eq!(doubts[10]["text"], "The table `instance_doubts` has 490 more doubts.");
    assert!(doubts[11].is_null());
    assert_eq!(study.records("instance_doubts").len(), 500);
}

#[test]
fn the_drafts_of_a_killed_report_go_but_not_those_of_a_running_study() {
    let drafts = ["report/.cacm-draft-a1b2c3", "report/figures/.cacm-draft-d4e5f6", ".cacm-draft-g7h8i9"];
    let study = small().reported();
    fs::create_dir(study.path("lease")).unwrap();
    drafts.iter().for_each(|draft| fs::write(study.path(draft), "half").unwrap());
    let study = study.reported().reported_with(&[".", "--out", "."]);
    assert_eq!(drafts.map(|draft| study.path(draft).exists()), [false, false, true]);
}

#[test]
fn an_earlier_report_goes_and_other_files_stay() {
    let study = small().reported_with(&["--published", "--out", "report"]);
    fs::write(study.path("report/notes.md"), "mine").unwrap();
    assert!(study.has("table7.tex") && study.has("figures/gaps-m2.svg"));
    let study = study.reported();
    assert!(!study.has("table7.tex") && !study.has("figures/gaps-m2.svg") && study.has("notes.md"));

    fs::write(study.path("methods.tex"), "a chapter of a paper").unwrap();
    assert_refused(&study, &[".", "--out", "."], "methods.tex: this file is not from an earlier report");
    assert_eq!(fs::read_to_string(study.path("methods.tex")).unwrap(), "a chapter of a paper");
}

#[test]
fn no_file_of_the_report_replaces_an_input() {
    // A file of this report, the list, and a file of an earlier one are each made a link to the input.
    type Link = fn(&Path, &Path) -> std::io::Result<()>;
    let links: [Link; 2] = [|from, to| symlink(from, to), |from, to| fs::hard_link(from, to)];
    for (name, link) in
        ["methods.csv", "report-files.txt", "stale.csv"].into_iter().flat_map(|n| links.map(|l| (n, l)))
    {
        let study = small();
        let (input, whole) =
            (study.path("results.parquet"), fs::read(study.path("results.parquet")).unwrap());
        fs::create_dir(study.path("report")).unwrap();
        link(&input, &study.path("report").join(name)).unwrap();
        if name != "report-files.txt" {
            fs::write(study.path("report/report-files.txt"), name).unwrap();
        }
        assert_refused(&study, &["."], "would replace the input");
        assert_eq!(fs::read(input).unwrap(), whole, "{name}");
    }

    let study = small().reported();
    fs::rename(study.path("results.parquet"), study.path("report/runs.csv")).unwrap();
    assert_refused(&study, &["report/runs.csv", "--out", "report"], "would replace the input");
    assert!(study.run(&["report/runs.csv", "--out", "elsewhere"]).status.success());
}

#[test]
fn nothing_is_written_through_a_link_that_the_report_did_not_make() {
    for name in ["index.html", "report-files.txt"] {
        let study = small();
        fs::create_dir(study.path("report")).unwrap();
        symlink("../paper.tex", study.path("report").join(name)).unwrap();
        assert_refused(&study, &["."], "not from an earlier report");
        assert!(!study.path("paper.tex").exists());
    }
}
