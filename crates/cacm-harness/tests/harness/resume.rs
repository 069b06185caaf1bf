//! The journal: nothing finished is lost, and nothing stale is used.

use dmlulsp::Rng;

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
