//! `method = "command"`.

use rustix::process::Signal;

use crate::support::*;

/// A study whose solver is this shell script, which gets the instance and the seed.
fn lab_with(script: &str, time_limit: &str) -> Lab {
    let lab = Lab::with_study(&format!(
        "[[run]]\nmethod = 'command'\ncommand = ['sh', 'solver.sh', '{{instance}}', '{{seed}}']\n\
         time_limit = '{time_limit}'\ninstances = ['bicycle']\n"
    ));
    lab.write("solver.sh", script);
    lab
}

const SOUND: &str = "exec python3 solver.py \"$1\" \"$2\"\n";

#[test]
fn each_kind_of_failure_is_a_row_with_its_cause_and_is_tried_again() {
    let script = format!(
        "echo \"last words $2\" >&2\n[ -e mended ] || case $2 in\n1) exit 3 ;;\n2) kill -9 $$ ;;\n\
         3) echo item,period,quantity; exit ;;\n4) echo hello; exit ;;\nesac\n{SOUND}"
    );
    let lab = lab_with(&script, "5m");
    lab.run("study.toml --out out --seeds 5").ends(1).says("4 of 5 jobs failed");
    let rows = lab.rows("out");
    for (row, cause) in rows.iter().zip(["exit status: 3", "SIGKILL", "infeasible", "no header"]) {
        let error = row.error.as_ref().unwrap();
        assert!(row.status == "failed" && row.cost.is_none(), "{row:?}");
        assert!(error.contains(cause) && error.ends_with(&format!("last words {}", row.seed)), "{error}");
    }
    assert!(rows[4].is_ok() && rows[4].agent_costs.len() == 3);
    assert_eq!((lab.count("out", "failed"), lab.count("out", "remaining")), (4, 0));
    lab.write("mended", "");
    lab.run("study.toml --out out --seeds 5").ends(0).says("1 already done, 4 to run");
}

#[test]
fn a_time_out_or_a_stop_ends_the_solvers_children_too() {
    for time_limit in ["3s", "1h"] {
        let lab = lab_with("sleep 1000 &\necho $! >pid.new\nmv pid.new pid\nwait\n", time_limit);
        let running = lab.start("study.toml --out out");
        until("the solver runs", || lab.path("pid").exists());
        if time_limit == "1h" {
            send(running.pid(), Signal::USR1);
            running.finish().ends(75).says("0 failed and 1 remaining");
        } else {
            running.finish().ends(1).says("timed out");
        }
        until("the solver's child is gone", || is_gone(lab.read("pid").trim().parse().unwrap()));
    }
}

#[test]
fn an_edited_solver_reuses_no_result() {
    let lab = lab_with(SOUND, "5m");
    lab.write("study.toml", lab.read("study.toml") + "files = ['*.py']\n");
    lab.run("study.toml --out out").ends(0);
    lab.run("study.toml --out out").ends(0).says("0 to run");
    for file in ["solver.sh", "solver.py"] {
        lab.write(file, lab.read(file) + "# edited\n");
        lab.run("study.toml --out out").ends(0).says("1 to run");
    }
}

#[test]
fn the_solver_gets_its_folder_its_words_and_the_resolved_instance_but_no_launcher() {
    let lab = Lab::new();
    lab.write(
        "own/solver.sh",
        "env >env; cp \"$1\" seen.json; echo \"$3\" >word; exec python3 ../solver.py \"$1\" \"$2\"",
    );
    lab.write(
        "own/study.toml",
        "[[run]]\nmethod = 'command'\ncommand = ['sh', 'solver.sh', '{instance}', '{seed}', '$HOME; {depth} {x}']\n\
         time_limit = '5m'\ninstances = ['../bicycle']\nagents = 2\nlead_time = 0\nset = { depth = 7 }\n",
    );
    let mut command = lab.command(HARNESS);
    lab.spawn(command.args(["own/study.toml"]).envs([
        ("PMIX_NAMESPACE", "x"),
        ("OMPI_X", "x"),
        ("KEPT", "x"),
    ]))
    .finish()
    .ends(0);
    let variables = lab.read("own/env");
    assert!(variables.contains("KEPT=") && !variables.contains("PMIX_") && !variables.contains("OMPI_"));
    assert_eq!(lab.read("own/word"), "$HOME; 7 {x}\n");
    let seen = lab.run("solve own/seen.json --budget 1 --json").ends(0).json();
    assert_eq!((&seen["agents"], &seen["lead_time"]), (&2.into(), &0.into()));
}

#[test]
fn a_plan_that_makes_too_much_is_priced_and_kept_with_its_lots() {
    let lab =
        lab_with("python3 solver.py \"$1\" 1 >plan.csv; echo Spoke,12,1 >>plan.csv; cat plan.csv", "5m");
    let row = &lab.undisturbed()[0];
    assert_eq!(row.cost, lab.run("check bicycle plan.csv --json").ends(0).json()["cost"].as_f64());
    assert_eq!((row.plan.as_ref().unwrap()[0], row.plan.as_ref().unwrap().len()), (1, 1 + 7 * 12 * 8));
}

#[test]
fn a_program_that_is_not_there_is_refused_before_any_job() {
    let lab = lab_with("", "1s");
    lab.write("study.toml", lab.read("study.toml").replace("'sh'", "'no-such-shell'"));
    lab.run("study.toml").ends(2).says("line 3: `no-such-shell` is not on the PATH");
}
