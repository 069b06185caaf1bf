//! Signals, `--stop-after`, `--stop-file`, what scripts read, and two harnesses on one folder.

use cacm_results::ResultsFile;
use rustix::process::Signal;

use crate::support::*;

/// A harness that has finished all jobs but the endless one.
fn stuck(lab: &Lab) -> Running {
    lab.write("endless.toml", format!("{QUICK}{ENDLESS}"));
    let running = lab.start("endless.toml --out out --threads 2");
    until("the quick jobs are done", || lab.count("out", "done") == 192);
    running
}

#[test]
fn signals_abandon_a_long_job_and_keep_the_rest() {
    for (signal, writes_results) in [(Signal::TERM, false), (Signal::INT, false), (Signal::USR1, true)] {
        let lab = Lab::with_study(QUICK);
        let running = stuck(&lab);
        send(running.pid(), signal);
        running.finish().ends(75).says("192 jobs done, 0 failed and 1 remaining");
        let file = ResultsFile::open(&lab.path("out/results.parquet"));
        assert_eq!(file.is_ok(), writes_results);
        if let Ok(file) = file {
            let missing = &file.metadata.missing[0];
            assert_eq!((file.rows().unwrap().len(), missing.method.as_str(), missing.jobs), (192, "cls", 1));
        }
        lab.run("study.toml --out out").ends(0).says(" 0 to run");
    }
}

#[test]
fn stop_after_writes_even_an_empty_results_file() {
    let lab = Lab::with_study(ENDLESS);
    lab.run("study.toml --out out --stop-after 1s").ends(75);
    assert_eq!((lab.rows("out").len(), lab.count("out", "remaining")), (0, 1));
    lab.run("study.toml --stop-after soon").ends(2).says("not a duration");
}

#[test]
fn the_earliest_of_several_deadlines_counts() {
    let lab = Lab::with_study(ENDLESS);
    lab.run("study.toml --stop-after 2h --stop-after 0s --stop-after 1h").ends(75);
}

#[test]
fn a_stop_file_stops_the_study_in_order() {
    let lab = Lab::with_study(&format!("{QUICK}{ENDLESS}"));
    let running = lab.start("study.toml --out out --threads 2 --stop-file stop");
    until("the quick jobs are done", || lab.count("out", "done") == 192);
    lab.write("stop", "");
    running.finish().ends(75).says("192 jobs done, 0 failed and 1 remaining");
    assert_eq!(lab.rows("out").len(), 192);
}

#[test]
fn a_dry_run_gives_its_figures_as_json() {
    let lab = Lab::with_study(QUICK);
    let folder = "it's \"here\"";
    let run = |flags: &[&str]| {
        lab.spawn(lab.command(HARNESS).args(["study.toml", "--out", folder]).args(flags)).finish().ends(0)
    };
    let done = run(&["--seeds", "1"]).stderr;
    let hint = done.rsplit('`').nth(1).unwrap();
    assert_eq!(shlex::split(hint).unwrap(), ["cacm-analysis", folder]);

    let mut summary = run(&["--dry-run", "--json"]).json();
    assert!(summary.as_object_mut().unwrap().remove("seconds").unwrap().as_f64().unwrap() > 0.0);
    assert_eq!(summary.as_object_mut().unwrap().remove("warnings").unwrap()[0]["kind"], "no_benchmark");
    let expected = serde_json::json!({
        "name": "study", "folder": folder, "builtin": true, "mpi": cfg!(feature = "mpi"),
        "total": 192, "done": 96, "failed": 0, "remaining": 96, "doubts": [],
        "runs": [{ "name": "cacm", "method": "cacm", "instances": 96, "jobs": 192 }],
    });
    assert_eq!(summary, expected);
    assert!(run(&["--dry-run"]).stdout.contains("192 jobs, 96 already done; all of them take roughly"));
    lab.run("study.toml --json").ends(2).says("required arguments");
}

#[test]
fn a_results_folder_never_replaces_an_input() {
    let study = "seeds = 1\n[[run]]\nmethod = 'cacm'\ninstances = ['bicycle']\nbudget = 2000\n";
    let lab = Lab::with_study(study);
    let demand = lab.read("bicycle/demand.csv");
    for (index, (output, input)) in
        [("jobs.keys", "bicycle/demand.csv"), ("results.parquet", "study.toml")].into_iter().enumerate()
    {
        std::fs::create_dir(lab.path(&index.to_string())).unwrap();
        std::os::unix::fs::symlink(lab.path(input), lab.path(&format!("{index}/{output}"))).unwrap();
        lab.run(&format!("study.toml --out {index}")).ends(2).says("would replace the input");
    }
    lab.write("jobs.keys", study);
    lab.run("jobs.keys --out .").ends(2).says("would replace the input");
    // Results may lie beside the inputs, also when the study resumes.
    lab.run("study.toml --out bicycle").ends(0);
    lab.run("study.toml --out bicycle").ends(0).says(" 0 to run");
    assert_eq!([lab.read("bicycle/demand.csv"), lab.read("study.toml")], [&demand, study]);
}

#[test]
fn threads_keep_to_the_cpus_that_slurm_gave() {
    let lab = Lab::with_study(QUICK);
    let running = lab.spawn(lab.command(HARNESS).arg("study.toml").env("SLURM_CPUS_ON_NODE", "1"));
    running.finish().ends(0).says("on 1 workers");
}

#[test]
fn a_second_harness_is_refused_until_the_first_is_dead() {
    let lab = Lab::with_study(QUICK);
    let first = stuck(&lab);
    lab.run("study.toml --out out")
        .ends(2)
        .says(&format!("in use by another harness, process {}", first.pid()));
    send(first.pid(), Signal::KILL);
    until("it is dead", || is_gone(first.pid()));
    assert!(!lab.run("study.toml --out out").ends(0).says(" 0 to run").stderr.contains("taking over"));
}

#[test]
fn a_frozen_owner_is_waited_out_and_spoils_nothing_when_it_wakes() {
    let lab = Lab::with_study(QUICK);
    let first = stuck(&lab);
    send(first.pid(), Signal::STOP);
    lab.run("study.toml --out out --seeds 3").ends(0).says("taking over").says("96 to run");
    let rows = lab.raw_rows("out");
    // The signal makes it want to write its own, smaller results file.
    send(first.pid(), Signal::USR1);
    send(first.pid(), Signal::CONT);
    first.finish().ends(2).says("another harness took the folder over");
    assert_eq!((lab.raw_rows("out"), lab.count("out", "done")), (rows, 288));
}
