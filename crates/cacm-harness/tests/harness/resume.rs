//! The journal: nothing finished is lost, and nothing stale is used.

use std::time::Duration;

use cacm_results::{ResultsFile, Row};
use dmlulsp::Rng;
use rustix::fs::{CWD, RenameFlags, renameat_with};
use rustix::process::Signal;

use crate::support::*;

#[test]
fn only_new_jobs_run_and_those_that_left_stay_in_the_journal() {
    let lab = Lab::with_study(QUICK);
    lab.run("study.toml --out out --seeds 1").ends(0).says("96 to run");
    lab.run("study.toml --out out").ends(0).says("96 already done, 96 to run");
    lab.run("study.toml --out out --seeds 1").ends(0).says(" 0 to run");
    assert_eq!((lab.rows("out").len(), lab.count("out", "total")), (96, 96));
    lab.run("study.toml --out out").ends(0).says(" 0 to run");
    assert_eq!(lab.rows("out"), lab.undisturbed());
}

#[test]
fn an_edited_instance_runs_again_and_a_renamed_one_does_not() {
    let lab = Lab::with_study("[[run]]\nmethod = 'cls'\ninstances = ['*.json']\nbudget = 100\n");
    lab.run("study.toml --out out").ends(0).says("1 to run");
    std::fs::rename(lab.path("bicycle.json"), lab.path("renamed.json")).unwrap();
    lab.run("study.toml --out out").ends(0).says("0 to run");
    assert_eq!(lab.rows("out")[0].instance, "renamed");
    let edits = [("900", "901"), (r#""lead_time": 1"#, r#""lead_time": 0"#), ("Frame works", "Assembly")];
    for (old, new) in edits {
        lab.write("renamed.json", lab.read("renamed.json").replacen(old, new, 1));
        lab.run("study.toml --out out").ends(0).says("1 to run");
    }
}

#[test]
fn a_cut_or_zeroed_journal_costs_only_the_records_that_are_hit() {
    let lab = Lab::with_study(QUICK);
    let expected = lab.undisturbed();
    let clean = std::fs::read(&lab.segments("undisturbed")[0]).unwrap();
    let ends = record_ends(&clean);
    for seed in 0..8 {
        let mut rng = Rng::new(seed);
        let (start, mut bytes) = (rng.below(clean.len()), clean.clone());
        if seed % 2 == 0 {
            bytes.truncate(start);
        } else {
            bytes[start..(start + 4096).min(clean.len())].fill(0);
        }
        let starts = [0].into_iter().chain(ends.iter().copied());
        let hit = starts
            .zip(&ends)
            .filter(|&(start, &end)| bytes.get(start..end) != Some(&clean[start..end]))
            .count();
        lab.write(&format!("{seed}/journal/0.journal"), bytes);
        lab.run(&format!("study.toml --out {seed}"))
            .ends(0)
            .says("damaged or torn")
            .says(&format!(" {hit} to run"));
        assert_eq!(lab.rows(&seed.to_string()), expected);
    }
}

#[test]
fn either_the_journal_or_the_results_file_is_enough() {
    let lab = Lab::with_study(QUICK);
    lab.run("study.toml --out out").ends(0);
    let rows = lab.raw_rows("out");
    std::fs::remove_dir_all(lab.path("out/journal")).unwrap();
    assert_eq!(lab.count("out", "done"), 192);
    // A smaller study rewrites the file, and must not lose the other rows by that.
    lab.run("study.toml --out out --seeds 1").ends(0).says("192 results that the journal lacked");
    lab.write("out/results.parquet", "PAR1 torn");
    lab.run("study.toml --out out").ends(0).says(" 0 to run").says("kept as out/results.unreadable-1");
    assert_eq!(lab.raw_rows("out"), rows);
}

/// Runs a study, leaves only an edited results file of it, and returns the rows as they were.
fn edit_results(lab: &Lab, edit: impl FnOnce(&mut [Row])) -> Vec<Row> {
    let (expected, mut rows) = (lab.undisturbed(), lab.raw_rows("undisturbed"));
    let metadata = ResultsFile::open(&lab.path("undisturbed/results.parquet")).unwrap().metadata;
    edit(&mut rows);
    cacm_results::write(&lab.path("out/results.parquet"), &metadata, rows.into_iter().map(Ok)).unwrap();
    expected
}

#[test]
fn a_row_that_its_plan_does_not_bear_out_runs_again() {
    let lab = Lab::with_study(QUICK);
    let expected = edit_results(&lab, |rows| {
        rows[0].cost = Some(1.0);
        rows[1].agent_costs.reverse();
        rows[2].plan = None;
        rows[3].plan = Some(vec![0, 1]);
        rows[4].plan = Some([vec![1], vec![0; 8 * (rows[4].items * rows[4].periods) as usize]].concat());
        rows[5].trace_cost.push(0.0);
        rows[6].agent_payments = vec![1.0, 1.0];
        rows[7].status = "failed".to_owned();
    });
    let causes = ["its `cost` is 1,", "its `agent_costs` are", "no `plan`", "are no plan for", "infeasible"];
    let output = lab.run("study.toml --out out").ends(0).says("7 rows").says(" 8 to run");
    causes.iter().fold(output, |output, cause| output.says(cause));
    assert_eq!(lab.rows("out"), expected);
    lab.run("study.toml --out out").ends(0).says(" 0 to run");
}

#[test]
fn an_edited_row_is_checked_when_its_job_joins_the_study_later() {
    let lab = Lab::with_study(QUICK);
    let expected =
        edit_results(&lab, |rows| rows.iter_mut().find(|row| row.seed == 2).unwrap().cost = Some(1.0));
    lab.run("study.toml --out out --seeds 1").ends(0).says(" 0 to run");
    lab.run("study.toml --out out").ends(0).says(" 1 to run");
    assert_eq!(lab.rows("out"), expected);
}

#[test]
fn the_payments_of_a_stored_row_are_checked() {
    let lab =
        Lab::with_study("[[run]]\nmethod = 'settle'\ninstances = ['bicycle']\nbudget = 500\nseeds = 4\n");
    let expected = edit_results(&lab, |rows| {
        rows[0].agent_payments.clear();
        rows[1].agent_payments[0] += 1.0;
        rows[2].agent_payments[0] += 1e6;
        rows[2].agent_payments[1] -= 1e6;
    });
    lab.run("study.toml --out out").ends(0).says("sum to").says("worse off").says(" 3 to run");
    assert_eq!(lab.rows("out"), expected);
}

#[test]
fn a_study_goes_on_while_its_lease_folder_cannot_be_read_for_a_moment() {
    let lab = Lab::with_study(&format!("{QUICK}{ENDLESS}"));
    let mut run = lab.start("study.toml --out out --threads 2");
    until("the quick jobs are done", || lab.count("out", "done") == 192);
    // A file in the folder's place makes each read of it fail, for several beats of the lease.
    lab.write("file", "");
    for _ in 0..2 {
        renameat_with(CWD, lab.path("file"), CWD, lab.path("out/lease"), RenameFlags::EXCHANGE).unwrap();
        std::thread::sleep(Duration::from_millis(1200));
        assert!(!run.has_ended(), "{}", run.stderr());
    }
    send(run.pid(), Signal::USR1);
    run.finish().ends(75);
    assert_eq!(lab.rows("out").len(), 192);
}

#[test]
fn a_full_disk_stops_the_study_and_leaves_a_usable_journal() {
    let lab = Lab::with_study(QUICK);
    std::fs::create_dir(lab.path("small")).unwrap();
    let on_small_disk = "mount -t tmpfs -o size=48k none small || exit 99; \"$0\" study.toml --out small/out; \
                         status=$?; cp -r small/out out; exit $status";
    let mut output =
        lab.spawn(lab.command("unshare").args(["-rm", "sh", "-c", on_small_disk, HARNESS])).finish();
    let mut cause = "No space left on device";
    if !lab.path("out").exists() {
        // Where no file system can be mounted, a limit on file sizes fails the same writes.
        let limited = "ulimit -f 64; exec \"$0\" study.toml --out out";
        (output, cause) =
            (lab.spawn(lab.command("sh").args(["-c", limited, HARNESS])).finish(), "File too large");
    }
    output.ends(2).says("the journal cannot be written").says(cause);
    assert!(!lab.path("out/results.parquet").exists());
    let kept = lab.records("out");
    assert!(kept > 0);
    lab.run("study.toml --out out").ends(0).says(&format!("{kept} already done"));
    assert_eq!(lab.rows("out"), lab.undisturbed());
}

#[test]
fn a_folder_that_cannot_be_made_is_refused() {
    Lab::with_study(QUICK)
        .run("study.toml --out solver.py/out")
        .ends(2)
        .says("solver.py/out: cannot be written");
}

#[test]
fn a_limit_on_memory_leaves_fewer_workers_and_no_panic() {
    let lab = Lab::with_study(QUICK);
    let limited = "ulimit -v 4000000; exec \"$0\" study.toml --out out --threads 128";
    let output = lab.spawn(lab.command("sh").args(["-c", limited, HARNESS])).finish();
    output.ends(0).says("`ulimit -v 4000000` leaves room for").says("--threads");
    assert_eq!(lab.rows("out"), lab.undisturbed());
}
