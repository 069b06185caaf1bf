//! The command, as a user runs it.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Output, Stdio};

use cacm_testing::irregular;
use dmlulsp::{Plan, check, generate};
use serde_json::Value;
use tempfile::TempDir;

use crate::oracles::optimum_of_file;

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cacm-bounds"));
    command.current_dir(folder).args(arguments.split_whitespace());
    command
}

pub fn run(folder: &Path, arguments: &str) -> Output {
    command(folder, arguments).output().unwrap()
}

/// The JSON lines of a run that succeeded.
pub fn lines(output: &Output) -> Vec<Value> {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let (b, large) = (generate(6, 8, 1).unwrap(), generate(400, 40, 1).unwrap());
    for (name, instance) in [("a", irregular(6, 8, 1)), ("b.1", b), ("large", large)] {
        std::fs::write(folder.path().join(format!("{name}.json")), instance.to_json()).unwrap();
    }
    folder
}

fn assert_plan_fits(folder: &Path, line: &Value) {
    let name = line["instance"].as_str().unwrap();
    let instance = dmlulsp::read(folder.join(format!("{name}.json"))).unwrap().instance;
    let verdict =
        check(&instance, &Plan::read_csv(folder.join(format!("out/{name}.csv")), &instance).unwrap());
    assert!(verdict.is_feasible());
    assert_eq!(line["cost"], instance.amount(verdict.total()));
    assert_eq!(line["fingerprint"], instance.fingerprint());
}

#[test]
fn prints_a_line_and_writes_a_plan_for_each_instance() {
    let folder = folder();
    let lines = lines(&run(folder.path(), "a.json b.1.json --json --plans out --threads 2 --rounds 1"));
    assert_eq!(lines.len(), 2);
    for line in &lines {
        let mut keys: Vec<&String> = line.as_object().unwrap().keys().collect();
        keys.sort();
        assert_eq!(keys, ["cost", "fingerprint", "instance", "lower_bound", "optimal", "seconds"]);
        assert!(line["optimal"] == true && line["lower_bound"] == line["cost"]);
        assert_plan_fits(folder.path(), line);
    }
}

#[test]
fn the_export_has_the_lead_time_that_was_asked_for() {
    let folder = folder();
    let own = lines(&run(folder.path(), "a.json --json --rounds 0"));
    let changed = lines(&run(folder.path(), "a.json --json --rounds 0 --lead-time 0 --export a.lp"));
    assert_ne!(own[0]["fingerprint"], changed[0]["fingerprint"]);
    let model = std::fs::read_to_string(folder.path().join("a.lp")).unwrap();
    assert!(model.contains(changed[0]["fingerprint"].as_str().unwrap()));
    assert!(
        (optimum_of_file(&folder.path().join("a.lp")) - changed[0]["cost"].as_f64().unwrap()).abs() < 1e-6
    );
}

#[test]
fn the_time_limit_ends_a_search_that_has_no_other_end() {
    let folder = folder();
    let lines = lines(&run(folder.path(), "large.json --json --plans out --time-limit 0.2s"));
    assert_eq!(lines[0]["optimal"], false);
    assert_plan_fits(folder.path(), &lines[0]);
}

#[test]
fn a_killed_run_keeps_what_it_has_finished() {
    let folder = folder();
    let mut command = command(folder.path(), "a.json large.json --json --plans out --threads 1");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_plan_fits(folder.path(), &serde_json::from_str(&first.unwrap().unwrap()).unwrap());
}

#[test]
fn bad_input_is_refused_before_any_search() {
    let folder = folder();
    std::fs::write(folder.path().join("broken.req"), "5\ttwelve\t1\n").unwrap();
    let cases = [
        ("", "Usage"),
        ("a.json missing.req", "missing.req"),
        ("a.json broken.req", "broken.req"),
        ("a.json --time-limit soon", "not a duration"),
        ("a.json --threads 0", "--threads"),
        ("b.1.json --lead-time 9", "b.1.json: the demand cannot be met"),
        ("a.json --export a.txt", ".lp or .mps"),
        ("a.json --export broken.req/a.lp", "broken.req/a.lp: cannot be written"),
        ("a.json b.1.json --export a.lp", "one instance"),
        ("a.json ./a.json --plans out", "the same name"),
        ("a.json --plans broken.req", "broken.req: cannot be used as a folder"),
        ("a.json --verify", "a.json: records are only for the benchmark"),
    ];
    for (arguments, cause) in cases {
        let output = run(folder.path(), arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{arguments}");
        assert!(message.contains(cause) && output.stdout.is_empty(), "{arguments}: {message}");
    }
}

#[test]
fn no_output_replaces_an_input() {
    let folder = folder();
    let path = |name: &str| folder.path().join(name);
    std::fs::create_dir_all(path("demand")).unwrap();
    std::fs::write(path("demand/items.csv"), "item,setup_cost,holding_cost\nShelf,100,2\n").unwrap();
    std::fs::write(path("demand/bom.csv"), "parent,component,quantity\n").unwrap();
    std::fs::write(path("demand/demand.csv"), "item,period,quantity\nShelf,1,20\n").unwrap();
    std::fs::create_dir(path("out")).unwrap();
    std::os::unix::fs::symlink("../b.1.json", path("out/a.csv")).unwrap();
    std::fs::hard_link(path("a.json"), path("a.lp")).unwrap();
    let inputs =
        || ["demand/demand.csv", "a.json", "b.1.json"].map(|name| std::fs::read(path(name)).unwrap());
    let before = inputs();
    for arguments in ["demand --plans demand", "a.json b.1.json --plans out", "a.json --export a.lp"] {
        let output = run(folder.path(), arguments);
        assert_eq!(output.status.code(), Some(2), "{arguments}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("would replace the input"), "{arguments}");
    }
    assert!(inputs() == before);
}

#[test]
fn plans_and_models_have_the_instance_s_own_units_and_periods() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::create_dir(path("shelf")).unwrap();
    for (name, text) in [
        ("items", "item,setup_cost,holding_cost\nShelf,100,2\nGlue,30,0.4\n"),
        ("bom", "parent,component,quantity\nShelf,Glue,0.25\n"),
        ("demand", "item,period,quantity\nShelf,2026-12,21\nShelf,2027-02,50\n"),
    ] {
        std::fs::write(path(&format!("shelf/{name}.csv")), text).unwrap();
    }
    // Two lots of shelves cost 200. One lot of glue costs 30, and 10 for holding 12.5 kg for two months.
    // A plan beside the instance's files is no input, so a second run may write it again.
    for _ in 0..2 {
        let line = &lines(&run(folder.path(), "shelf --json --plans shelf --export shelf.lp"))[0];
        assert_eq!((&line["lower_bound"], &line["cost"]), (&240.0.into(), &240.0.into()));
    }
    let plan = std::fs::read_to_string(path("shelf/shelf.csv")).unwrap();
    let lots: Vec<&str> = plan.lines().skip(1).collect();
    assert_eq!(lots, ["Shelf,2026-12,21", "Shelf,2027-02,50", "Glue,2026-12,17.75"]);
    assert!(std::fs::read_to_string(path("shelf.lp")).unwrap().contains("period 2: \"2027-01\""));
    assert!((optimum_of_file(&path("shelf.lp")) - 240.0).abs() < 1e-6);
}

#[test]
fn a_workbook_is_an_instance() {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../dmlulsp/tests/data/workbooks");
    let lines = lines(&run(&samples, "libreoffice.ods libreoffice.xlsx --json"));
    assert_eq!(lines.iter().map(|line| &line["lower_bound"]).collect::<Vec<_>>(), [390.0, 390.0]);
}

#[test]
fn a_plan_that_cannot_be_saved_fails_the_run_but_not_the_others() {
    let folder = folder();
    std::fs::create_dir_all(folder.path().join("out/a.csv")).unwrap();
    let output = run(folder.path(), "a.json b.1.json --plans out --rounds 0");
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(String::from_utf8_lossy(&output.stdout).matches("optimal").count(), 2);
    assert!(folder.path().join("out/b.1.csv").is_file());
}

#[test]
fn prints_help_and_completions() {
    for (arguments, part) in [("--help", "Examples:"), ("--completions bash", "--time-limit")] {
        let output = run(Path::new("."), arguments);
        assert!(output.status.success() && String::from_utf8_lossy(&output.stdout).contains(part));
    }
}
