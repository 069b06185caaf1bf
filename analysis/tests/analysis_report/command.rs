//! Arguments, exit status and the report's folder.

use std::fs;

use cacm_results::Row;

use crate::fixture::{CACM, Study, own};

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
fn bad_input_is_refused_with_its_file_and_cause() {
    let study = small();
    let whole = fs::read(study.path("results.parquet")).unwrap();
    fs::write(study.path("cut.parquet"), &whole[..whole.len() / 2]).unwrap();
    assert_refused(&study, &["cut.parquet"], "cut.parquet: cannot be read");
    assert_refused(&study, &["nowhere"], "nowhere: there is no such file");
    assert_refused(&study, &[".", "--pick", "worst"], "mean, median, best");
    assert_refused(&study, &[".", "--pick", "seed=7"], "no run has seed 7");
    assert_refused(&study, &["--published"], "--out");
    assert_refused(&study, &[".", "--out", "cut.parquet"], "cannot be written");
    assert_refused(&Study::of(vec![own("plant", CACM, f64::NAN)]), &["."], "results.parquet: row 1");
    let garbled = Row { parameters: "rho".into(), ..own("plant", CACM, 1.0) };
    assert_refused(&Study::of(vec![garbled]), &["."], "not a JSON object");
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
