//! `method = "command"`: plans, limits, measures, logs and clean-up.

use std::os::unix::process::CommandExt;

use cacm_results::Row;
use rustix::process::{Pid, Signal, kill_process_group};
use serde_json::{Value, json};

use crate::support::*;

/// A plan for the shelf. It costs 2 × 100 + 2 × 60 + 20 in setups, and 10 × 2 + 2 × 320 × 0.01 in stock.
const PLAN: &str = "item,period,quantity\nShelf,1,20\nShelf,3,40\nBoard,1,60\nBoard,3,120\nScrew,1,480\n";
const COST: f64 = 366.4;
const SOUND: &str = "exec python3 solver.py \"$1\" \"$2\"\n";
const AMPLE: &str = "time_limit = '5m'";
/// TERM comes as soon as the script has had the time to start.
const SHORT: &str = "time_limit = '3s'\ngrace = '0s'";
/// Starts three processes that do not end, and writes their numbers to `pids`. One is an orphan in a
/// session of its own, one has an empty environment, and one ignores TERM.
const SPAWN_CHILDREN: &str = "(setsid sleep 1000 & echo $! >pids.new)\n\
    env -i sleep 1000 & echo $! >>pids.new\n(trap '' TERM; exec sleep 1000) & echo $! >>pids.new\n\
    mkdir -p \"$TMPDIR/cache/deep\"; mktemp; chmod 500 \"$TMPDIR/cache\"; mv pids.new pids\n";

/// A study of the shelf whose solver is this shell script. Its arguments are the instance, the
/// seed, the time limit, the plan's file and that of the measures.
fn lab_with(script: &str, keys: &str) -> Lab {
    let lab = Lab::with_study(&format!(
        "[[run]]\nmethod = 'command'\n\
         command = ['sh', 'solver.sh', '{{instance}}', '{{seed}}', '{{time_limit}}', '{{plan}}', '{{measures}}']\n\
         instances = ['shelf']\n{keys}\n"
    ));
    lab.write("shelf/items.csv", "item,setup_cost,holding_cost\nShelf,100,2\nBoard,60,0.5\nScrew,20,0.01\n");
    lab.write("shelf/bom.csv", "parent,component,quantity\nShelf,Board,3\nShelf,Screw,8\n");
    lab.write("shelf/demand.csv", "item,period,quantity\nShelf,1,20\nShelf,3,30\nShelf,4,10\n");
    lab.write("plan.csv", PLAN);
    lab.write("solver.sh", script);
    lab
}

/// Runs each script as a job of its own, all at once, and returns their rows.
fn rows_of<const N: usize>(scripts: [&str; N], keys: &str) -> [Row; N] {
    let lab = lab_with(". ./script-$2.sh", keys);
    (1..).zip(scripts).for_each(|(seed, script)| lab.write(&format!("script-{seed}.sh"), script));
    let output = lab.run(&format!("study.toml --out out --seeds {N} --threads {N}"));
    assert!(matches!(output.code, Some(0 | 1)), "{output:?}");
    lab.raw_rows("out").try_into().unwrap()
}

#[track_caller]
fn assert_fails(row: &Row, cause: &str) {
    assert!(row.cost.is_none() && row.error.as_ref().is_some_and(|error| error.contains(cause)), "{row:?}");
}

/// Starts the study in a process group of its own, with the lab's `tmp` as TMPDIR, and waits for `pids`.
fn start_until_pids(lab: &Lab) -> (Running, Vec<u32>) {
    std::fs::create_dir(lab.path("tmp")).unwrap();
    let mut command = lab.command(HARNESS);
    command.args(["study.toml", "--out", "out"]).env("TMPDIR", lab.path("tmp")).process_group(0);
    let running = lab.spawn(&mut command);
    until("the solver runs", || lab.path("pids").exists());
    (running, lab.read("pids").split_whitespace().map(|pid| pid.parse().unwrap()).collect())
}

fn nothing_is_left(lab: &Lab, pids: &[u32]) -> bool {
    pids.iter().all(|&pid| is_gone(pid)) && lab.path("tmp").read_dir().unwrap().next().is_none()
}

#[test]
fn each_kind_of_failure_is_a_row_with_its_cause_and_is_tried_again() {
    let script = format!(
        "echo \"last words $2\" >&2\n[ -e mended ] || case $2 in\n\
         1) seq 5000; echo No seat is free; exit 3 ;;\n2) kill -9 $$ ;;\n3) head -n 3 plan.csv; exit ;;\n\
         4) echo hello; exit ;;\n5) exit 0 ;;\n6) cat plan.csv; kill -SEGV $$ ;;\nesac\n{SOUND}"
    );
    let lab = lab_with(&script, AMPLE);
    lab.run("study.toml --out out --seeds 7").ends(1).says("6 of 7 jobs failed");
    let rows = lab.raw_rows("out");
    let causes =
        ["exit status: 3", "SIGKILL", "infeasible", "hello", "nothing was written", "does not count"];
    for (row, cause) in rows.iter().zip(causes) {
        assert_fails(row, cause);
        assert!(row.error.as_ref().unwrap().ends_with(&format!("its stderr ends: last words {}", row.seed)));
        assert!(row.cpu_seconds.is_some() && row.peak_memory > Some(0), "{row:?}");
    }
    assert_fails(&rows[0], "its stdout ends: 4992\n4993\n");
    assert_fails(&rows[0], "5000\nNo seat is free");
    assert!(rows[6].is_ok());
    assert_eq!((lab.count("out", "failed"), lab.count("out", "remaining")), (6, 0));
    lab.write("mended", "");
    lab.run("study.toml --out out --seeds 7").ends(0).says("1 already done, 6 to run");
}

#[test]
fn a_plan_is_found_amid_any_log_or_in_its_file() {
    let flood =
        "yes 'Node 17, depth 3, bound 301.25, gap 17.8%, and a good many more words of log' | head -n 150000";
    let rows = rows_of(
        [
            "seq 50; cat plan.csv; echo 'Done, 3 nodes, 0.1 s'",
            &format!("{flood}; cat plan.csv; {flood}; {flood} >&2"),
            r"printf '\033[1mroot\033[0m 10%%\r99%%\000\377\n'; cat plan.csv",
            "sed s/480/500/ plan.csv; echo better; cat plan.csv; echo better still; head -n 3 plan.csv",
            "sed s/480/500/ plan.csv; cp plan.csv \"$4\"",
            "exec >&- 2>&-; cp plan.csv \"$4\"",
        ],
        AMPLE,
    );
    for row in rows {
        assert_eq!((row.cost, row.overrun_seconds), (Some(COST), Some(0.0)), "{row:?}");
    }
}

#[test]
fn a_mips_values_become_whole_lots_and_the_row_says_so() {
    let print = |lots: &str| format!("printf '%s\\n' item,period,quantity {lots}");
    let [near, fractional, unbalanced] = rows_of(
        [
            &print(
                "Shelf,1,19.9999999999 Shelf,3,40.0000000001 Shelf,4,-2e-13 Board,1,60.0 Board,3,120 Screw,1,480",
            ),
            &print("Shelf,1,20.4 Shelf,3,39.6 Board,1,61.2 Board,3,118.8 Screw,1,480"),
            &print("Shelf,1,19.5 Shelf,3,40.5 Board,1,60 Board,3,120 Screw,1,480"),
        ],
        AMPLE,
    );
    assert_eq!((near.cost, fractional.cost, unbalanced.cost), (Some(COST), Some(COST), None));
    assert!(fractional.notes.iter().any(|note| note.contains("setups")), "{fractional:?}");
}

#[test]
fn a_solver_may_use_all_the_time_that_it_is_told() {
    let [row] = rows_of(["sleep \"$3\"; sleep 0.2; cat plan.csv"], "time_limit = '0.5s'");
    assert_eq!(row.cost, Some(COST));
    assert!(row.seconds >= 0.7 && row.overrun_seconds == Some(row.seconds - 0.5), "{row:?}");
}

#[test]
fn a_valid_plan_counts_however_the_time_limit_ends_the_solver() {
    let [on_term, behind_a_shell, killed, silent, cut_off] = rows_of(
        [
            "trap 'cat plan.csv; exit 143' TERM; sleep 1000 & wait",
            "(trap 'sleep 0.1; cat plan.csv; exit' TERM; sleep 1000 & wait); exit 1",
            "trap '' TERM; cp plan.csv \"$4\"; sleep 1000",
            "sleep 1000",
            "head -n 4 plan.csv >\"$4\"; sleep 1000",
        ],
        SHORT,
    );
    for row in [&on_term, &behind_a_shell, &killed] {
        assert!(row.cost == Some(COST) && row.overrun_seconds > Some(0.0), "{row:?}");
        assert!(row.notes[0].contains("timed out at its time limit of 3s"), "{row:?}");
    }
    assert!(killed.overrun_seconds >= Some(5.0));
    assert_fails(&silent, "timed out");
    assert_fails(&cut_off, "infeasible");
}

#[test]
fn cpu_time_and_memory_are_those_of_the_whole_tree() {
    // Two orphans each use 0.3 s of CPU, and each hold 60 MiB during the same second.
    let worker = "import os, sys, time\nheld = os.urandom(1024) * 60 * 1024\nopen(sys.argv[1], 'w').close()\n\
        while time.process_time() < 0.3: pass\n\
        while not os.path.exists(sys.argv[2]): time.sleep(0.02)\ntime.sleep(1)\n";
    let lab =
        lab_with("{ (python3 worker.py a b &); (python3 worker.py b a &); } | cat; cat plan.csv", AMPLE);
    lab.write("worker.py", worker);
    lab.run("study.toml --out out").ends(0);
    let row = &lab.raw_rows("out")[0];
    assert!(
        row.cpu_seconds >= Some(0.6) && (120..200).contains(&(row.peak_memory.unwrap() >> 20)),
        "{row:?}"
    );

    // Neither is past the limit alone.
    lab.write("worker.py", worker.replace("sleep(1)", "sleep(1000)"));
    lab.write("study.toml", lab.read("study.toml") + "memory_limit = '100 MiB'\n");
    lab.run("study.toml --out out").ends(1).says("past its memory limit of 100.00 MiB");
}

#[test]
fn forked_workers_count_their_shared_memory_once() {
    let forks = "import os, time\nheld = os.urandom(1024) * 50 * 1024\nos.fork(); os.fork(); time.sleep(1)";
    let script = format!("python3 -c '{forks}' | cat; cat plan.csv");
    let [row] = rows_of([&script], &format!("{AMPLE}\nmemory_limit = '150MB'"));
    assert!(row.is_ok() && row.peak_memory >= Some(50 << 20), "{row:?}");
}

#[test]
fn measures_reach_the_row_and_faulty_ones_cost_no_plan() {
    let write = |measures: &str, then: &str| format!("echo '{measures}' >\"$5\"; {then}");
    let [sound, failed, garbled, none] = rows_of(
        [
            &write(r#"{"bound": 301.5, "nodes": 17, "gap": NaN, "status": "inf \" nan"}"#, "cat plan.csv"),
            &write(r#"{"bound": -Infinity, "nodes": 0}"#, "exit 1"),
            &write("bound = 3", "cat plan.csv"),
            "cat plan.csv",
        ],
        AMPLE,
    );
    let measures = |row: &Row| serde_json::from_str::<Value>(row.measures.as_ref().unwrap()).unwrap();
    assert_eq!(measures(&sound), json!({"bound": 301.5, "nodes": 17, "gap": null, "status": "inf \" nan"}));
    assert_eq!(measures(&failed), json!({"bound": null, "nodes": 0}));
    assert!(garbled.is_ok() && garbled.measures.is_none() && garbled.notes[0].contains("no JSON object"));
    assert!(none.is_ok() && none.measures.is_none() && none.notes.is_empty());
}

#[test]
fn whole_logs_are_kept_in_the_results_folder_if_the_run_asks() {
    let lab = lab_with("seq 3000; echo warning $2 >&2; [ $2 = 1 ] && cat plan.csv", AMPLE);
    lab.run("study.toml --out plain --seeds 2").ends(1);
    assert!(!lab.path("plain/logs").exists());

    lab.write("study.toml", lab.read("study.toml") + "name = '../my solver'\nkeep_logs = true\n");
    lab.run("study.toml --out out --seeds 2").ends(1);
    let rows = lab.raw_rows("out");
    let stem = |row: &Row| format!("out/logs/___my_solver/shelf-seed{}-{:.8}", row.seed, row.key);
    let numbers: String = (1..=3000).map(|number| format!("{number}\n")).collect();
    assert_eq!(lab.read(&(stem(&rows[0]) + ".stdout")), numbers + PLAN);
    assert_eq!(lab.read(&(stem(&rows[1]) + ".stderr")), "warning 2\n");
    assert_fails(&rows[1], &stem(&rows[1]));
}

#[test]
fn runs_of_one_solver_share_its_seats() {
    let script = "for seat in 1 2; do\nif mkdir seat-$seat; then sleep 0.2; rmdir seat-$seat; exec cat plan.csv; fi\n\
        done\necho No seat is free; exit 1";
    let lab = lab_with(script, &format!("{AMPLE}\nmax_parallel = 2\nseeds = 3"));
    let first = lab.read("study.toml");
    let second =
        first.replace("'{measures}'", "'{options}'") + "set = { options = ['plan.csv', 'solver.py'] }\n";
    lab.write("study.toml", first + &second);
    lab.run("study.toml --out out --threads 6").ends(0).says("9 to run");
}

#[test]
fn no_process_or_file_outlives_the_solver() {
    for (last_line, keys, status) in [("cat plan.csv", AMPLE, 0), ("wait", SHORT, 1)] {
        let lab = lab_with(&format!("{SPAWN_CHILDREN}{last_line}"), keys);
        let (running, pids) = start_until_pids(&lab);
        running.finish().ends(status);
        assert!(nothing_is_left(&lab, &pids), "after `{last_line}`");
    }
}

#[test]
fn no_process_or_file_outlives_a_harness_that_is_stopped_or_killed() {
    for signal in [Signal::USR1, Signal::TERM, Signal::KILL] {
        let lab = lab_with(&format!("{SPAWN_CHILDREN}wait"), AMPLE);
        let (running, pids) = start_until_pids(&lab);
        kill_process_group(Pid::from_raw(running.pid() as i32).unwrap(), signal).unwrap();
        let output = running.finish();
        if signal != Signal::KILL {
            output.ends(75).says("0 failed and 1 remaining");
        }
        until("nothing is left", || nothing_is_left(&lab, &pids));
    }
}

#[test]
fn a_supervisor_that_is_killed_fails_its_job_and_leaves_no_solver() {
    let lab = lab_with("setsid sleep 1000 & echo $PPID $$ $! >pids.new; mv pids.new pids; wait", AMPLE);
    let (running, pids) = start_until_pids(&lab);
    send(pids[0], Signal::KILL);
    running.finish().ends(1).says("the process that supervised it died");
    until("nothing is left", || nothing_is_left(&lab, &pids));
}

#[test]
fn a_signal_to_every_process_of_a_step_fails_no_job() {
    let wait =
        "echo $$ $PPID >pids.new; mv pids.new pids; until [ -e go ]; do sleep 0.02; done; cat plan.csv";
    // The second solver takes the signal for an order to hand in what it has, which is not its result.
    for (signal, trap) in [(Signal::USR1, ""), (Signal::TERM, ""), (Signal::TERM, "trap 'touch go' TERM; ")] {
        let lab = lab_with(&format!("{trap}{wait}"), AMPLE);
        let (running, pids) = start_until_pids(&lab);
        pids.iter().rev().for_each(|&pid| assert!(send(pid, signal)));
        // Slurm signals in no fixed order, so the harness may be the last to know.
        std::thread::sleep(std::time::Duration::from_millis(200));
        send(running.pid(), signal);
        running.finish().ends(75).says("0 jobs done, 0 failed and 1 remaining");
    }

    let lab = lab_with(wait, AMPLE);
    let (running, pids) = start_until_pids(&lab);
    pids.iter().for_each(|&pid| assert!(send(pid, Signal::USR1)));
    lab.write("go", "");
    running.finish().ends(0);
}

#[test]
fn a_result_is_reused_until_something_changes_that_could_change_it() {
    let lab = lab_with("cat plan.csv\n", &format!("{AMPLE}\nfiles = ['*.py']"));
    lab.run("study.toml --out out").ends(0);
    let additions = [
        ("study.toml", "max_parallel = 1\nkeep_logs = true\n", "0 to run"),
        ("solver.sh", "# edited\n", "1 to run"),
        ("solver.py", "# edited\n", "1 to run"),
        ("study.toml", "grace = '1m'\n", "1 to run"),
        ("study.toml", "memory_limit = '2G'\n", "1 to run"),
    ];
    for (file, addition, count) in additions {
        lab.write(file, lab.read(file) + addition);
        lab.run("study.toml --out out").ends(0).says(count);
    }
    let parameters: Value = serde_json::from_str(&lab.rows("out")[0].parameters).unwrap();
    assert_eq!((&parameters["grace"], &parameters["memory_limit"]), (&json!(60.0), &json!(2u64 << 30)));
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
        "[[run]]\nmethod = 'command'\n\
         command = ['sh', 'solver.sh', '{instance}', '{seed}', '$HOME; {depth} {x} ${plan} {measures}']\n\
         time_limit = '5m'\ninstances = ['../bicycle']\nagents = 2\nlead_time = 0\n\
         set = { Depth = 7, measures = 'all' }\n",
    );
    let variables = [("PMIX_NAMESPACE", "x"), ("OMPI_X", "x"), ("KEPT", "x")];
    lab.spawn(lab.command(HARNESS).arg("own/study.toml").envs(variables)).finish().ends(0);
    let variables = lab.read("own/env");
    assert!(variables.contains("KEPT=") && !variables.contains("PMIX_") && !variables.contains("OMPI_"));
    assert_eq!(lab.read("own/word"), "$HOME; 7 {x} ${plan} all\n");
    let seen = lab.run("solve own/seen.json --budget 1 --json").ends(0).json();
    assert_eq!((&seen["agents"], &seen["lead_time"]), (&2.into(), &0.into()));
}

#[test]
fn a_plan_that_makes_too_much_is_priced_and_kept_with_its_lots() {
    let [row] = rows_of(["cat plan.csv; echo Screw,4,100"], AMPLE);
    assert_eq!(row.cost, Some(387.4));
    assert_eq!((row.plan.as_ref().unwrap()[0], row.plan.as_ref().unwrap().len()), (1, 1 + 3 * 4 * 8));
}

#[test]
fn a_faulty_key_or_a_missing_program_is_refused_before_any_job() {
    let cases = [
        ("memory_limit = 4", "line 6: `4` is not an amount of memory such as 500MB or 4GiB"),
        ("memory_limit = '0GB'", "line 6: `0GB` is not an amount of memory"),
        ("max_parallel = 0", "line 6: `max_parallel` must be a whole number from 1"),
        ("grace = 'soon'", "line 6: `soon` is not a duration"),
        ("keep_logs = 'no'", "line 6: `keep_logs` must be true or false"),
        ("set = { depth = 3 }", "line 3: `set` has the key `depth`, but the command has no `{depth}`"),
    ];
    for (key, message) in cases {
        lab_with("", &format!("{AMPLE}\n{key}")).run("study.toml").ends(2).says(message);
    }
    let lab = lab_with("", AMPLE);
    lab.write("study.toml", lab.read("study.toml").replace("'sh'", "'no-such-shell'"));
    lab.run("study.toml").ends(2).says("line 3: `no-such-shell` is not on the PATH");
}

#[test]
fn the_mip_example_proves_the_optimum_with_its_log_on() {
    let lab = lab_with("", "");
    // The script installs highspy if it is missing, and then names the interpreter that has it.
    let mut find = lab.command("bash");
    find.current_dir(checkout()).args(["scripts/python.sh", "--with", "highspy", "-c"]);
    let python = lab.spawn(find.arg("import sys; print(sys.executable)")).finish().ends(0).stdout;
    let study = std::fs::read_to_string(checkout().join("examples/mip.toml")).unwrap();
    let study = study.replace("python3", python.trim()).replace("\"5s\"", "\"5m\"");
    lab.write("study.toml", study.replace(r#"["s", "m"]"#, r#"["shelf", "bicycle", "glue.ods"]"#));
    let workbook = checkout().join("crates/dmlulsp/tests/data/workbooks/libreoffice.ods");
    lab.write("glue.ods", std::fs::read(workbook).unwrap());
    lab.write("mip.py", std::fs::read(checkout().join("examples/mip.py")).unwrap());
    lab.run("study.toml --out out").ends(0);

    let [shelf, bicycle, glue, _, negotiated, _] = lab.raw_rows("out").try_into().unwrap();
    // One lot of each item is best: 180 for the setups, and 2 × (40 + 40 + 10) for shelves in stock.
    assert_eq!(shelf.cost, Some(360.0));
    // The workbook has dates for periods, and fractions in its bill of materials.
    assert_eq!(glue.cost, Some(390.0));
    let measures: Value = serde_json::from_str(bicycle.measures.as_ref().unwrap()).unwrap();
    assert!((measures["bound"].as_f64().unwrap() / bicycle.cost.unwrap() - 1.0).abs() < 1e-6, "{bicycle:?}");
    assert!(bicycle.cost <= negotiated.cost);
    let log = lab.read(&format!("out/logs/highs/bicycle-seed1-{:.8}.stdout", bicycle.key));
    assert!(log.contains("Solving report"), "{log}");
}
