//! A results folder: its lease, its journal, the list of its jobs and `results.parquet`.

mod export;
mod journal;
mod lease;
mod segment;
mod tally;
mod ticker;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cacm_cli::DRAFT_PREFIX;
use cacm_results::ResultsFile;

pub use self::journal::Journal;
use self::lease::Lease;
pub use self::tally::Tally;
use crate::job::JobKey;
use crate::study::Study;

const RESULTS_FILE: &str = "results.parquet";

/// A results folder that this process alone may write to.
pub struct Store {
    pub journal: Journal,
    pub folder: PathBuf,
    lease: Lease,
}

impl Store {
    /// Takes a folder for a study, with all results that it has. None if `give_up` ends the wait for it.
    pub fn open(folder: &Path, study: &Study, give_up: impl Fn() -> bool) -> Result<Option<Store>> {
        let Some(lease) = Lease::acquire(folder, give_up)? else { return Ok(None) };
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            if entry.file_name().as_encoded_bytes().starts_with(DRAFT_PREFIX.as_bytes()) {
                let _ = std::fs::remove_file(entry.path());
            }
        }
        let mut store = Store { journal: Journal::open(folder)?, folder: folder.to_owned(), lease };
        store.journal.damage.iter().for_each(|damage| note!("warning: {damage}"));
        store.recover()?;
        tally::write_job_list(folder, study)?;
        Ok(Some(store))
    }

    /// Flushes the journal, and fails if the folder is no longer this process's.
    pub fn flush(&mut self) -> Result<()> {
        self.journal.flush().and_then(|()| self.lease.check())
    }

    /// Writes `results.parquet`, and returns its path.
    pub fn export(&mut self, study: &Study) -> Result<PathBuf> {
        let path = self.folder.join(RESULTS_FILE);
        export::write(&path, study, &mut self.journal, &self.lease)?;
        Ok(path)
    }

    /// Journals the rows that only `results.parquet` has, so that rewriting it loses none.
    fn recover(&mut self) -> Result<()> {
        let path = self.folder.join(RESULTS_FILE);
        if !path.exists() {
            return Ok(());
        }
        let file = match ResultsFile::open(&path) {
            Ok(file) => file,
            Err(error) => return set_aside(&path, &error),
        };
        let mut recovered = 0;
        for batch in export::results(&file) {
            let batch = match batch {
                Ok(batch) => batch,
                Err(error) => return self.journal.sync().and_then(|()| set_aside(&path, &error)),
            };
            for (key, result) in batch {
                if self.journal.succeeded(&key) < Some(result.error.is_none()) {
                    self.journal.append(&key, &result.to_bytes(), result.error.is_none())?;
                    recovered += 1;
                }
            }
            self.journal.flush()?;
        }
        if recovered > 0 {
            note!("{recovered} results that the journal lacked were taken from {}", path.display());
        }
        self.journal.sync()
    }
}

/// Keeps a results file that cannot be read under another name.
fn set_aside(path: &Path, error: &anyhow::Error) -> Result<()> {
    let mut names = (1..).map(|number: u64| path.with_extension(format!("unreadable-{number}")));
    let kept = names.find(|name| !name.exists()).unwrap_or_default();
    std::fs::rename(path, &kept).with_context(|| format!("{error:#}"))?;
    note!("warning: {error:#}; it is kept as {}", kept.display());
    Ok(())
}

fn parse_key(text: &str) -> Option<JobKey> {
    hex::FromHex::from_hex(text).ok()
}
