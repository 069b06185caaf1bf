//! A results folder: its lease, its journal, the list of its jobs and `results.parquet`.

mod export;
mod journal;
mod lease;
mod recover;
mod retry;
mod segment;
mod tally;
mod ticker;

use std::path::{Path, PathBuf};

use anyhow::Result;
use cacm_cli::DRAFT_PREFIX;

pub use self::journal::{Journal, Status};
use self::lease::Lease;
pub use self::tally::Tally;
use crate::study::Study;

const RESULTS_FILE: &str = "results.parquet";
/// How the half-written files of a killed harness begin, in this release and in the first.
const DRAFT_PREFIXES: [&str; 2] = [DRAFT_PREFIX, ".results-"];

/// A results folder that this process alone may write to.
pub struct Store {
    pub journal: Journal,
    pub folder: PathBuf,
    lease: Lease,
}

impl Store {
    /// The files of a folder that a study replaces or removes.
    pub fn outputs(folder: &Path) -> impl Iterator<Item = PathBuf> {
        let leases =
            folder.join("lease").read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        leases.chain([RESULTS_FILE, tally::JOB_LIST.0].map(|name| folder.join(name)))
    }

    /// Takes a folder for a study, with all results that it has. None if `give_up` ends the wait for it.
    pub fn open(folder: &Path, study: &Study, give_up: impl Fn() -> bool) -> Result<Option<Store>> {
        let Some(lease) = Lease::acquire(folder, give_up)? else { return Ok(None) };
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name();
            if DRAFT_PREFIXES.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
                let _ = std::fs::remove_file(entry.path());
            }
        }
        let mut store = Store { journal: Journal::open(folder)?, folder: folder.to_owned(), lease };
        store.journal.damage.iter().for_each(|damage| note!("warning: {damage}"));
        store.journal.reserve(study.jobs.len());
        recover::import(&folder.join(RESULTS_FILE), &mut store.journal)?;
        recover::check(study, &mut store.journal)?;
        tally::write_job_list(folder, study)?;
        Ok(Some(store))
    }

    /// Flushes the journal, and fails if the folder is no longer this process's.
    pub fn flush(&mut self) -> Result<()> {
        self.journal.flush().and_then(|()| self.lease.check())
    }

    /// Writes `results.parquet`, and returns its path.
    pub fn export(&self, study: &Study) -> Result<PathBuf> {
        let path = self.folder.join(RESULTS_FILE);
        export::write(&path, study, &self.journal, &self.lease)?;
        Ok(path)
    }
}
