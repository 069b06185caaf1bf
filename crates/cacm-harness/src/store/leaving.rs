//! The rows that a study drops from `results.parquet`, since it no longer has their jobs.

use std::collections::BTreeMap;
use std::path::Path;

use cacm_cli::Diagnostic;
use cacm_results::Row;
use rustc_hash::FxHashSet;

use crate::job::JobKey;
use crate::study::Study;

/// The warning lists at most so many runs.
const LISTED: usize = 5;

/// Counts the rows of a results file whose jobs the study no longer has.
pub struct LeavingRows<'a> {
    keys: FxHashSet<&'a JobKey>,
    /// The count for each run.
    counts: BTreeMap<String, u64>,
}

impl<'a> LeavingRows<'a> {
    pub fn new(study: &'a Study) -> LeavingRows<'a> {
        LeavingRows { keys: study.jobs.iter().map(|job| &job.key).collect(), counts: BTreeMap::new() }
    }

    pub fn is_leaving(&self, key: &JobKey) -> bool {
        !self.keys.contains(key)
    }

    pub fn count(&mut self, rows: &[Row]) {
        for row in rows {
            if hex::FromHex::from_hex(&row.key).is_ok_and(|key: JobKey| self.is_leaving(&key)) {
                *self.counts.entry(row.config.clone()).or_default() += 1;
            }
        }
    }

    pub fn warn(self, path: &Path) {
        let mut runs: Vec<_> =
            self.counts.iter().take(LISTED).map(|(run, rows)| format!("{rows} of {run}")).collect();
        runs.extend((self.counts.len() > LISTED).then(|| "and others".to_owned()));
        if let rows @ 1.. = self.counts.values().sum::<u64>() {
            let text = format!(
                "{rows} rows leave this file, since the study as it is now does not have their jobs ({}); \
                 the journal keeps them for a study that does",
                runs.join(", ")
            );
            Diagnostic::warning("dropped_rows", text).at(path.display()).emit();
        }
    }
}
