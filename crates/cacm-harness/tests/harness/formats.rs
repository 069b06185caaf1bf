//! What users stored with a release opens, whole, in every later one.
//!
//! `tests/formats/1` holds a file of each format's version 1. Never change them.

use std::path::Path;

use cacm_harness::job::JobKey;
use cacm_harness::store::{Journal, Tally};
use cacm_results::{ResultsFile, Row};

use crate::support::*;

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/1");

/// A row without the columns that are filled in when an old result is written again.
fn as_version_1(row: Row) -> Row {
    Row { ownership: None, agent_status_quo: Vec::new(), ..row }
}

#[test]
fn the_journal_and_the_results_file_of_version_1_open_whole() {
    let folder = Path::new(STORED).join("results");
    let rows = ResultsFile::open(&folder.join("results.parquet")).unwrap().rows().unwrap();
    let journal = Journal::open(&folder).unwrap();
    assert_eq!(journal.damage, [""; 0]);
    for row in &rows {
        let key: JobKey = std::array::from_fn(|k| u8::from_str_radix(&row.key[2 * k..][..2], 16).unwrap());
        let kept = journal.reader().read(journal.locate(&key).unwrap()).unwrap();
        assert_eq!(
            (kept.cost, &kept.error, &kept.plan, &kept.trace_cost),
            (row.cost, &row.error, &row.plan, &row.trace_cost)
        );
    }
    assert_eq!(Tally::read(&folder, None).unwrap(), Tally { total: 4, done: 3, failed: 1, remaining: 0 });
}

/// When a method's revision is raised, its jobs here run again, and this count rises with it.
#[test]
fn the_study_and_instances_of_version_1_resume_from_either_file() {
    for gone in ["results/journal", "results/results.parquet"] {
        let lab = Lab::new();
        let copy = format!("cp -r \"$0\"/. . && rm -r {gone}");
        lab.spawn(lab.command("sh").args(["-c", &copy, STORED])).finish().ends(0);
        lab.run("study.toml --out results").ends(1).says("3 already done, 1 to run");
        let rows = lab.rows("results");
        assert!(rows.iter().all(|row| row.ownership.is_some() && row.agent_status_quo.len() == 2));
        let old_columns: Vec<Row> = rows.into_iter().map(as_version_1).collect();
        assert_eq!(old_columns[..3], lab.rows(&format!("{STORED}/results"))[..3]);
    }
}
