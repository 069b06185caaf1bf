//! What users stored with a release opens, whole, in every later one.
//!
//! `tests/formats/N` holds a file of each format's version N, and `N-...` holds what was added within
//! that version. Never change them.

use std::path::PathBuf;

use cacm_harness::job::JobKey;
use cacm_harness::store::{Journal, Tally};
use cacm_results::{ResultsFile, Row};

use crate::support::*;

fn stored(version: &str) -> PathBuf {
    checkout().join(format!("crates/cacm-harness/tests/formats/{version}"))
}

/// The rows of a version's results file, once each has been held to its record in the journal.
fn rows_of(version: &str) -> Vec<Row> {
    let folder = stored(version).join("results");
    let file = ResultsFile::open(&folder.join("results.parquet")).unwrap();
    assert_eq!((file.metadata.format_version, file.is_edited()), (version[..1].parse().unwrap(), false));
    let (rows, journal) = (file.rows().unwrap(), Journal::open(&folder).unwrap());
    assert_eq!(journal.damage, [""; 0]);
    for row in &rows {
        let key: JobKey = hex::FromHex::from_hex(&row.key).unwrap();
        let kept = journal.reader().read(journal.locate(&key).unwrap()).unwrap();
        assert_eq!(
            (kept.cost, &kept.error, &kept.plan, &kept.trace_cost),
            (row.cost, &row.error, &row.plan, &row.trace_cost)
        );
        let details = kept.details;
        assert_eq!(
            (
                &details.agent_payments,
                details.overruled,
                details.peak_memory,
                &details.measures,
                &details.notes
            ),
            (&row.agent_payments, row.overruled, row.peak_memory, &row.measures, &row.notes)
        );
    }
    rows
}

/// A copy of a version's files without its journal, and one without its results file.
fn with_either_file(version: &str) -> [Lab; 2] {
    ["results/journal", "results/results.parquet"].map(|gone| {
        let lab = Lab::new();
        let copy = format!("cp -r \"$0\"/. . && rm -r {gone}");
        lab.spawn(lab.command("sh").args(["-c", &copy]).arg(stored(version))).finish().ends(0);
        lab
    })
}

#[test]
fn the_journal_and_the_results_file_of_version_1_open_whole() {
    assert_eq!(rows_of("1").len(), 4);
    let tally = Tally::read(&stored("1").join("results"), None).unwrap();
    assert_eq!(tally, Tally { total: 4, done: 3, failed: 1, remaining: 0 });
}

/// When a method's revision is raised, its jobs here run again, and this count rises with it.
#[test]
fn the_study_and_instances_of_version_1_resume_from_either_file() {
    for lab in with_either_file("1") {
        lab.run("study.toml --out results").ends(1).says("3 already done, 1 to run");
        for (row, old) in lab.raw_rows("results").into_iter().zip(rows_of("1")).take(3) {
            assert!(row.ownership.is_some() && row.agent_status_quo.len() == 2);
            assert_eq!(Row { ownership: None, agent_status_quo: Vec::new(), settings: None, ..row }, old);
        }
    }
}

#[test]
fn the_journal_and_the_results_file_of_version_2_open_whole() {
    let rows = rows_of("2");
    assert_eq!(rows[0].agent_payments, [11.27, -11.27]);
    assert_eq!(rows[1].plan.as_ref().unwrap().len(), 1 + (15 * 300_usize).div_ceil(8));
    assert_eq!((rows[2].measures.as_deref(), rows[2].notes.len()), (Some(r#"{"nodes":17}"#), 1));
}

#[test]
fn the_study_and_instances_of_version_2_resume_from_either_file() {
    for lab in with_either_file("2") {
        lab.run("study.toml --out results").ends(0).says("3 already done, 0 to run");
        let rows = lab.raw_rows("results").into_iter().map(|row| Row { settings: None, ..row });
        assert_eq!(rows.collect::<Vec<_>>(), rows_of("2"));
    }
}

#[test]
fn exact_amounts_settings_and_copies_open_whole_and_resume_from_either_file() {
    let rows = rows_of("2-copies");
    assert!(rows[0].exact_amounts.is_some() && rows[0].settings.as_deref() == Some(r#"{"budget":2000}"#));
    for lab in with_either_file("2-copies") {
        // Only the index of the copies knows that the solver's log is no input.
        lab.run("study.toml --out results").ends(0).says("2 already done, 0 to run");
        assert_eq!(lab.raw_rows("results"), rows);
    }
}

#[test]
fn a_program_of_which_version_2_knew_fewer_files_keeps_its_results_until_one_is_edited() {
    for lab in with_either_file("2-wrapper") {
        lab.run("study.toml --out results").ends(0).says("1 already done").says("an earlier release");
        assert!(
            !lab.run("study.toml --out results").ends(0).says("1 already done").stderr.contains("warning")
        );
        let old = lab.read("setups.sh");
        lab.write("setups.sh", format!("{old}\n"));
        lab.run("study.toml --out results").ends(0).says("1 to run").says("setups.sh has changed");
        lab.write("setups.sh", old);
        lab.run("study.toml --out results").ends(0).says("1 already done");
        assert_eq!(lab.raw_rows("results")[0].key, rows_of("2-wrapper")[0].key);
    }
}

#[test]
fn a_plant_and_its_overtime_open_whole_and_resume_from_either_file() {
    let of_plant =
        |row: &Row| (row.key.clone(), row.plan.clone(), row.resources, row.overtime, row.overtime_cost);
    let old = &rows_of("2-plant")[0];
    assert_eq!((old.resources, old.overtime, old.overtime_cost), (Some(2), Some(2.0), Some(200.0)));
    for lab in with_either_file("2-plant") {
        lab.run("study.toml --out results").ends(0).says("1 already done, 0 to run");
        assert_eq!(of_plant(&lab.raw_rows("results")[0]), of_plant(old));
    }
}
