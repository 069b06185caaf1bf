//! A results folder: its lease, its journal, the list of its jobs, its copies and `results.parquet`.

mod changes;
mod copies;
mod export;
mod journal;
mod lease;
mod leaving;
mod recover;
mod segment;
mod tally;
mod ticker;

use std::path::{Path, PathBuf};

use anyhow::Result;
use cacm_cli::{DRAFT_PREFIX, Diagnostic};
use cacm_results::ResultsFile;

pub use self::changes::with_stored_keys;
use self::changes::{warn_of_changed_files, written_warning};
use self::copies::Index;
use self::export::RESULTS_FILE;
pub use self::journal::{Journal, Status};
use self::lease::Lease;
use self::leaving::LeavingRows;
pub use self::tally::Tally;
use crate::process::WrittenFile;
use crate::study::Study;

/// How the half-written files of a killed harness begin, in this release and in the first.
const DRAFT_PREFIXES: [&str; 2] = [DRAFT_PREFIX, ".results-"];

/// A results folder that this process alone may write to.
pub struct Store {
    pub journal: Journal,
    pub folder: PathBuf,
    lease: Lease,
    index: Index,
}

impl Store {
    /// The files of a folder that a study replaces or removes.
    pub fn outputs(folder: &Path) -> impl Iterator<Item = PathBuf> {
        let leases =
            folder.join("lease").read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        leases
            .chain([RESULTS_FILE, tally::JOB_LIST.0].map(|name| folder.join(name)))
            .chain([Index::path(folder)])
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
        let (journal, index) = (Journal::open(folder)?, Index::read(folder)?);
        let mut store = Store { journal, folder: folder.to_owned(), lease, index };
        store.journal.damage.iter().for_each(|damage| Diagnostic::warning("damaged_journal", damage).emit());
        let leaving = store.recover(study)?;
        let to_run = study.jobs.iter().filter(|job| store.journal.succeeded(&job.key) != Some(true));
        warn_of_changed_files(&store.index, study, to_run);
        leaving.warn(&folder.join(RESULTS_FILE));
        tally::write_job_list(folder, study)?;
        store.index.keep(folder, study)?;
        Ok(Some(store))
    }

    /// Counts a study's jobs in a folder, and warns as [`open`](Self::open) would, but writes nothing.
    pub fn preview(folder: &Path, study: &Study) -> Result<Tally> {
        let keys: Vec<_> = study.jobs.iter().map(|job| job.key).collect();
        let outcomes = tally::outcomes(folder, &keys)?;
        let to_run = study.jobs.iter().zip(&outcomes).filter(|(_, outcome)| **outcome != Some(true));
        warn_of_changed_files(&Index::read(folder)?, study, to_run.map(|(job, _)| job));

        // The list of jobs is read far more quickly than the rows, and mostly shows that none leaves.
        let (mut leaving, path) = (LeavingRows::new(study), folder.join(RESULTS_FILE));
        let listed = tally::read_job_list(folder).ok().flatten();
        if listed.is_none_or(|keys| keys.iter().any(|key| leaving.is_leaving(key)))
            && let Ok(file) = ResultsFile::open(&path)
        {
            file.batches().map_while(Result::ok).for_each(|rows| leaving.count(&rows));
        }
        leaving.warn(&path);
        Ok(Tally::of(outcomes.into_iter()))
    }

    /// Takes from the results file what the journal lacks, and returns the rows that the study does not have.
    fn recover<'a>(&mut self, study: &'a Study) -> Result<LeavingRows<'a>> {
        let mut leaving = LeavingRows::new(study);
        self.journal.reserve(study.jobs.len());
        recover::import(&self.folder.join(RESULTS_FILE), &mut self.journal, &mut leaving)?;
        recover::check(study, &mut self.journal)?;
        Ok(leaving)
    }

    /// Writes back what has been deleted from the folder while the study runs, and says so.
    pub fn restore(&mut self, study: &Study) -> Result<()> {
        let renewed = self.lease.renew();
        // Segments have names of their own, so they can be put back even beside another harness's.
        if !self.journal.is_whole() {
            let results = |journal: &Journal| {
                study.jobs.iter().filter(|job| journal.status(&job.key).is_some()).count()
            };
            let before = results(&self.journal);
            self.journal.restore(&self.folder)?;
            if renewed.is_ok() {
                self.recover(study)?;
            }
            let outcome = match before.saturating_sub(results(&self.journal)) {
                0 => format!("it has been written anew, with all {before} results of this study"),
                lost => {
                    format!("{lost} of this study's {before} results are lost, and run again when it resumes")
                }
            };
            let text = format!("the journal was deleted or cut while the study ran; {outcome}");
            Diagnostic::warning("deleted_results", text).at(self.folder.display()).emit();
        }
        if renewed? || Index::path(&self.folder).try_exists().is_ok_and(|exists| !exists) {
            tally::write_job_list(&self.folder, study)?;
            self.index.keep(&self.folder, study)?;
            let text =
                "files were deleted here while the study ran; it goes on, and copies its own files anew";
            Diagnostic::warning("deleted_results", text).at(self.folder.display()).emit();
        }
        Ok(())
    }

    /// Remembers that a program writes a file, so that its jobs keep their keys when the study resumes.
    pub fn note_written(&mut self, written: WrittenFile) -> Result<()> {
        let is_same =
            |known: &WrittenFile| (&known.program, &known.name) == (&written.program, &written.name);
        if self.index.written.iter().any(is_same) {
            return Ok(());
        }
        written_warning(&written).emit();
        self.index.written.push(written);
        self.index.write(&self.folder)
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
