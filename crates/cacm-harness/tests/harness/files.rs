//! A stored result belongs to the files that its key names, and the results folder keeps those files.

use std::fs::FileTimes;
use std::os::unix::fs::PermissionsExt;
use std::time::UNIX_EPOCH;

use serde_json::Value;

use crate::support::*;

const ONE_LOT: &str = "item,period\nShelf,1\n";
const TWO_LOTS: &str = "item,period\nShelf,1\nShelf,2\n";
/// Lines of a script that hold its job until the test has made its change.
const PAUSE: &str = "touch started; until [ -e go ]; do sleep 0.02; done";
const MEDIATE: &str = r#"echo '{"type": "hello", "protocol": 1}'; read -r start; echo '{"type": "finish"}'"#;
const VOTE: &str = r#"echo '{"type": "hello", "protocol": 1}'; cat >/dev/null"#;
const START: &str = "study.toml --out out --threads 2";

/// Three jobs on a shelf, for which one lot costs 120 and two cost 200.
fn lab_with(keys: &str, files: &[(&str, &str)]) -> Lab {
    let method = if keys.contains("policy") { "mediator" } else { "command" };
    let lab = Lab::with_study(&format!(
        "seeds = 3\n[[run]]\nmethod = '{method}'\ninstances = ['shelf']\ntime_limit = '5m'\n{keys}\n"
    ));
    lab.write("shelf/items.csv", "item,setup_cost,holding_cost\nShelf,100,2\n");
    lab.write("shelf/bom.csv", "parent,component,quantity\n");
    lab.write("shelf/demand.csv", "item,1,2\nShelf,10,10\n");
    lab.write("plan.csv", ONE_LOT);
    files.iter().for_each(|(name, text)| lab.write(name, text));
    lab
}

fn costs(lab: &Lab) -> Vec<f64> {
    lab.rows("out").iter().map(|row| row.cost.unwrap()).collect()
}

/// Saves a file as an editor does, so that a script that is running keeps its old text.
fn save(lab: &Lab, name: &str, text: &str) {
    lab.write("saved", text);
    std::fs::rename(lab.path("saved"), lab.path(name)).unwrap();
}

fn edit_under(lab: &Lab, running: Running, edit: impl FnOnce()) -> Output {
    until("a job runs", || lab.path("started").exists());
    edit();
    lab.write("go", "");
    running.finish()
}

#[test]
fn no_result_is_stored_for_a_file_that_is_edited_during_the_study() {
    let (solver, mediator, agent) =
        (format!("{PAUSE}; cat plan.csv"), format!("{PAUSE}; {MEDIATE}"), format!("{PAUSE}; {VOTE}"));
    let files = [
        ("a.sh", &*solver),
        ("wrap.sh", "sh a.sh"),
        ("m.sh", &mediator),
        ("quick.sh", MEDIATE),
        ("v.sh", &agent),
    ];
    let cases = [
        ("command = ['sh', 'a.sh']", "a.sh"),
        ("command = ['sh', 'a.sh', '--table=plan.csv']", "plan.csv"),
        ("command = ['sh', 'a.sh']\nfiles = ['plan.*']", "plan.csv"),
        ("command = ['sh', '-c', 'sh wrap.sh']", "a.sh"),
        ("command = ['sh', 'm.sh']\npolicy = 'no-loss'", "m.sh"),
        ("command = ['sh', 'quick.sh']\npolicy = { command = ['sh', 'v.sh'] }", "v.sh"),
    ];
    for (keys, file) in cases {
        let lab = lab_with(keys, &files);
        let old = lab.read(file);
        let output = edit_under(&lab, lab.start(START), || save(&lab, file, &format!("{old}\n")));
        output
            .ends(75)
            .says(&format!("{file}: it has changed since the study started"))
            .says("0 failed and 3 rem");
        assert_eq!(lab.records("out"), 0, "{keys}");
        save(&lab, file, &old);
        lab.run(START).ends(0).says("3 to run");
    }
}

#[cfg(feature = "mpi")]
#[test]
fn every_rank_holds_its_jobs_to_their_files_and_other_runs_go_on() {
    let keys = "command = ['sh', 'a.sh', 'plan.csv']\n[[run]]\nmethod = 'mrp'\ninstances = ['shelf']";
    let lab = lab_with(keys, &[("a.sh", &format!("{PAUSE}; cat \"$1\""))]);
    let output = edit_under(&lab, lab.mpirun(3, "study.toml --out out"), || save(&lab, "plan.csv", TWO_LOTS));
    output.ends(75).says("plan.csv: it has changed").says("3 jobs done, 0 failed and 3 remaining");
}

#[test]
fn a_job_runs_again_if_its_file_was_edited_and_put_back_under_it() {
    let script = format!("{PAUSE}; cat \"$1\"; touch read; until [ -e back ]; do sleep 0.02; done");
    let lab = lab_with("command = ['sh', 'a.sh', 'plan.csv']\nseeds = 1", &[("a.sh", &script)]);
    let output = edit_under(&lab, lab.start(START), || {
        lab.write("plan.csv", TWO_LOTS);
        lab.write("go", "");
        until("the job has read it", || lab.path("read").exists());
        lab.write("plan.csv", ONE_LOT);
        lab.write("back", "");
    });
    output.ends(0);
    assert_eq!(costs(&lab), [120.0]);
}

#[test]
fn a_file_that_the_program_writes_makes_no_job_run_again() {
    let log = "echo $$ >>\"${1#--log=}\"";
    let (solver, agent) = (format!("{log}; cat plan.csv"), format!("{log}; {VOTE}"));
    let commands = [
        "command = ['sh', 'a.sh', 'own.log']",
        "command = ['sh', 'a.sh', '--log=own.log']",
        "command = ['sh', 'm.sh']\npolicy = { command = ['sh', 'v.sh', 'own.log'] }",
    ];
    for (keys, exists) in commands.into_iter().flat_map(|keys| [(keys, false), (keys, true)]) {
        let lab = lab_with(keys, &[("a.sh", &solver), ("m.sh", MEDIATE), ("v.sh", &agent)]);
        if exists {
            lab.write("own.log", "from last week\n");
        }
        lab.run(&format!("{START} --seeds 2")).ends(0).says("own.log: it was written while");
        lab.run(START).ends(0).says("2 already done, 1 to run");
        assert_eq!(lab.read("own.log").lines().count(), 3 + usize::from(exists), "{keys}");
        let declared = lab.read("study.toml").replace("own.log'] }", "own.log'], outputs = '*.log' }");
        lab.write("study.toml", declared + "outputs = ['own.log']\n");
        assert!(!lab.run(START).ends(0).says("3 already done").stderr.contains("warning"), "{keys}");
    }
}

#[test]
fn a_program_that_changes_its_own_input_gets_no_result() {
    let cases =
        [("echo $$ >\"$1\"; cat plan.csv", "files = ['state']"), ("cat \"$1\"; echo $$ >>\"$1\"", "")];
    for (script, keys) in cases {
        let lab = lab_with(&format!("command = ['sh', 'a.sh', 'state']\n{keys}"), &[("a.sh", script)]);
        lab.write("state", ONE_LOT);
        let accessed = || lab.path("state").metadata().unwrap().accessed().unwrap();
        std::fs::File::open(lab.path("state"))
            .unwrap()
            .set_times(FileTimes::new().set_accessed(UNIX_EPOCH))
            .unwrap();
        let output = lab.run(START);
        // Only a file system that keeps times of access shows that an undeclared file is read.
        if !keys.is_empty() || accessed() != UNIX_EPOCH {
            output.ends(75).says("state: it has changed").says("0 jobs done");
        }
    }
}

#[test]
fn a_start_names_the_files_that_changed_and_the_rows_that_leave() {
    let print = |plan: &str| format!("PLAN = {plan:?}\n");
    let files = [("planner.py", "from lots import PLAN\nprint(PLAN)"), ("lots.py", &print(ONE_LOT))];
    for command in ["['python3', '-B', '-m', 'planner']", "['sh', '-c', 'python3 -B planner.py']"] {
        let lab = lab_with(&format!("command = {command}"), &files);
        assert!(!lab.run(START).ends(0).stderr.contains("warning"));
        lab.write("lots.py", print(TWO_LOTS));
        let warnings = lab.run("study.toml --out out --dry-run --json").ends(0).json()["warnings"].take();
        assert_eq!([&warnings[0]["kind"], &warnings[1]["kind"]], ["changed_file", "dropped_rows"]);
        lab.run(START)
            .ends(0)
            .says("lots.py has changed since the study last started, and 3 jobs")
            .says("3 rows leave");
        assert_eq!(costs(&lab), [200.0; 3]);
        lab.write("shelf/items.csv", "item,setup_cost,holding_cost\nShelf,50,2\n");
        lab.run(START).ends(0).says("shelf/items.csv has changed").says("has changed");
        lab.run(&format!("{START} --seeds 1")).ends(0).says("2 rows leave").says("(2 of command)");
        assert!(!lab.run(START).ends(0).says("3 already done").stderr.contains("warning"));
    }
}

#[test]
fn every_version_of_a_row_can_be_run_from_the_results_folder_alone() {
    let keys = "command = ['sh', 'bin/a.sh', 'plan.csv']\nfiles = ['**/*.sh']";
    let lab = lab_with(keys, &[("bin/a.sh", "sh bin/b.sh \"$1\""), ("bin/b.sh", "cat \"$1\"")]);
    let mut rows = Vec::new();
    for (plan, setup_cost) in [(ONE_LOT, 100), (TWO_LOTS, 70)] {
        lab.write("plan.csv", plan);
        lab.write("shelf/items.csv", format!("item,setup_cost,holding_cost\nShelf,{setup_cost},2\n"));
        lab.run(START).ends(0);
        rows.push(lab.rows("out").remove(0));
    }
    lab.run(START).ends(0).says("3 already done");

    let index: Value = serde_json::from_str(&lab.read("out/copies/index.json")).unwrap();
    let copy = |path: &Value| lab.path("out/copies").join(path.as_str().unwrap());
    let entry =
        |list: &str, hash: &str| index[list].as_array().unwrap().iter().find(|entry| entry["hash"] == hash);
    for row in rows {
        let (again, parameters) = (Lab::new(), serde_json::from_str::<Value>(&row.parameters).unwrap());
        for file in
            entry("programs", parameters["files"].as_str().unwrap()).unwrap()["files"].as_array().unwrap()
        {
            again.write(file["name"].as_str().unwrap(), std::fs::read(copy(&file["copy"])).unwrap());
        }
        std::fs::copy(copy(&index["studies"][0]["path"]), again.path("study.toml")).unwrap();
        let instance = copy(&entry("instances", &row.fingerprint).unwrap()["path"]);
        std::os::unix::fs::symlink(instance, again.path("shelf")).unwrap();
        assert_eq!(again.undisturbed()[0], row);
    }
}

#[test]
#[ignore = "needs the benchmark"]
fn the_benchmarks_files_are_never_copied() {
    let lab = Lab::with_study("[[run]]\nmethod = 'mrp'\ninstances = ['mine.req']\nlead_time = [0, 1]\n");
    lab.write("mine.req", std::fs::read(benchmark().join("Phase3/ph3in7.req")).unwrap());
    lab.run(START).ends(0).says("2 to run");
    assert!(lab.path("out/copies/studies").exists() && !lab.path("out/copies/instances").exists());
}

#[test]
fn what_is_deleted_under_a_study_is_written_back_or_said_to_be_lost() {
    let script = format!("[ $1 -lt 3 ] || {{ {PAUSE}; }}; cat plan.csv");
    let cases = [
        ("rm -r out/journal", 0, "written anew, with all"),
        ("rm -r out", 0, "written anew, with all"),
        ("mv out moved", 0, "written anew, with all"),
        // The first start's result is in the results file too.
        ("truncate -s 0 out/journal/*", 75, "results are lost"),
    ];
    for (deletion, status, message) in cases {
        let lab = lab_with("command = ['sh', 'a.sh', '{seed}']", &[("a.sh", &script)]);
        lab.run("study.toml --out out --seeds 1").ends(0);
        let output = edit_under(&lab, lab.start(START), || {
            until("the second job is stored", || lab.count("out", "done") == 2);
            // A beat of the lease or a repair may get in the way of `rm`, which is no fault.
            lab.spawn(lab.command("sh").args(["-c", deletion])).finish();
        });
        output.ends(status).says(message);
        assert_eq!(lab.rows("out").len(), if status == 0 { 3 } else { lab.count("out", "done") as usize });
        assert!(lab.count("out", "done") >= 1 && lab.path("out/copies/index.json").exists(), "{deletion}");
        lab.run(START).ends(0);
    }
}

#[test]
fn a_value_of_set_reaches_the_program_as_it_is() {
    let keys = "command = ['sh', 'a.sh', '{label}/{seed}']\nset = { label = 'run-{seed}' }\nseeds = [7]";
    let lab = lab_with(keys, &[("a.sh", "echo \"$1\" >given; cat plan.csv")]);
    lab.run(START).ends(0).says("the value of `label` reaches the program as it is");
    assert_eq!(lab.read("given"), "run-{seed}/7\n");
    // The same words in the command itself mean something else, and so are another job.
    lab.write("study.toml", lab.read("study.toml").replace("{label}", "run-{seed}").replace("set =", "#"));
    lab.run(START).ends(0).says("1 to run");
    assert_eq!(lab.read("given"), "run-7/7\n");
}

#[test]
fn a_mistake_in_a_command_is_named_before_any_job() {
    let scripts = [
        ("crlf.sh", "#!/bin/sh\r\ncat plan.csv\r\n"),
        ("lost.sh", "#!/opt/none/sh\n"),
        ("lost.py", "#!/usr/bin/env python0\n"),
        ("bare.py", "print()\n"),
        ("marked.py", "\u{feff}#!/bin/sh\n"),
        ("a.sh", ""),
        ("table-12.txt", ""),
    ];
    let cases = [
        ("'sh a.sh {instance}'", 2, r#"a string of its own in the list: ["sh", "a.sh", "{instance}"]"#),
        ("'./a.sh {seed}'", 2, "a string of its own"),
        ("'./solver.py'", 2, "`chmod +x ./solver.py`"),
        ("'solver.py'", 2, "name its interpreter first"),
        ("'N=1', 'sh'", 2, "set through `env`"),
        ("'~/solve'", 2, "is not expanded"),
        ("''", 2, "first word is empty"),
        ("'./crlf.sh'", 2, "./crlf.sh, line 1: `#!/bin/sh` ends in a carriage return"),
        ("'./lost.sh'", 2, "line 1: the interpreter `/opt/none/sh` is not found"),
        ("'./lost.py'", 2, "line 1: the interpreter `python0` is not found"),
        ("'./bare.py'", 2, "line 1: no `#!`"),
        ("'./marked.py'", 2, "line 1: a byte order mark"),
        ("'sh', 'crlf.sh'", 0, "has Windows line ends"),
        ("'sh', 'a.sh {seed}'", 0, "as one argument"),
        ("'sh', 'a.sh', '>', 'log'", 0, "so `>` reaches the program"),
        ("'python3', 'sovler.py'", 0, "did you mean `solver.py`?"),
        ("'sh', 'a.sh', '{time-limit}'", 0, "did you mean `{time_limit}`?"),
        ("'sh', 'a.sh', 'table-{seed}.txt'", 0, "`table-{seed}.txt` are not watched"),
        ("'python3', '-m', 'installed', 'plan.csv'", 0, "names no file of code to watch"),
    ];
    for (words, status, message) in cases {
        let lab = lab_with(&format!("command = [{words}]"), &scripts);
        for (name, _) in scripts {
            std::fs::set_permissions(lab.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
        }
        let output = lab.run("study.toml --dry-run").ends(status).says(message);
        assert!(output.stderr.contains("study.toml, line 6: "), "{output:?}");
    }
}
