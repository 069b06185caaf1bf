//! How far a study has come. It only reads, so it works beside a running harness.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use cacm_results::ResultsFile;
use serde::Serialize;

use super::export::RESULTS_FILE;
use super::journal::Journal;
use super::recover;
use crate::job::JobKey;
use crate::study::Study;

/// The keys of the jobs of the study that last ran in a folder, after this first line.
pub(super) const JOB_LIST: (&str, &[u8]) = ("jobs.keys", b"cacm job keys 1\n");

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Tally {
    pub total: u64,
    pub done: u64,
    /// The next start tries these again.
    pub failed: u64,
    /// Neither done nor failed.
    pub remaining: u64,
}

impl Tally {
    /// Counts jobs by whether they succeeded, if they ran.
    pub fn of(jobs: impl Iterator<Item = Option<bool>>) -> Tally {
        let mut tally = Tally::default();
        for job in jobs {
            tally.total += 1;
            *match job {
                Some(true) => &mut tally.done,
                Some(false) => &mut tally.failed,
                None => &mut tally.remaining,
            } += 1;
        }
        tally
    }

    /// The state of a results folder: of `study`, or else of the study that last ran there.
    pub fn read(folder: &Path, study: Option<&Study>) -> Result<Tally> {
        let keys = match study {
            Some(study) => Some(study.jobs.iter().map(|job| job.key).collect()),
            None => read_job_list(folder)?,
        };
        let results = folder.join(RESULTS_FILE);
        let Some(keys) = keys else {
            ensure!(results.exists(), "{}: no study has run in this folder", folder.display());
            let file = ResultsFile::open(&results)?;
            let rows = successes(&file)?;
            let without_row = (rows.len() as u64..file.metadata.jobs).map(|_| None);
            return Ok(Tally::of(rows.values().copied().map(Some).chain(without_row)));
        };
        Ok(Tally::of(outcomes(folder, &keys)?.into_iter()))
    }
}

/// Whether each of these jobs succeeded, if the folder has its result.
pub(super) fn outcomes(folder: &Path, keys: &[JobKey]) -> Result<Vec<Option<bool>>> {
    let journal = Journal::open(folder)?;
    let complete = keys.iter().all(|key| journal.succeeded(key) == Some(true));
    let read = || ResultsFile::open(&folder.join(RESULTS_FILE)).and_then(|file| successes(&file));
    let rows = if complete { HashMap::new() } else { read().unwrap_or_default() };
    Ok(keys.iter().map(|key| journal.succeeded(key).max(rows.get(key).copied())).collect())
}

fn successes(file: &ResultsFile) -> Result<HashMap<JobKey, bool>> {
    let mut successes = HashMap::new();
    for rows in file.batches() {
        let results = recover::results(file, rows?)?;
        successes.extend(results.into_iter().map(|(key, result)| (key, result.error.is_none())));
    }
    Ok(successes)
}

pub(super) fn write_job_list(folder: &Path, study: &Study) -> Result<()> {
    let path = folder.join(JOB_LIST.0);
    let content: Vec<u8> =
        JOB_LIST.1.iter().chain(study.jobs.iter().flat_map(|job| &job.key)).copied().collect();
    if std::fs::read(&path).is_ok_and(|old| old == content) {
        return Ok(());
    }
    cacm_cli::write_whole(&path, |out| Ok(out.write_all(&content)?))
}

pub(super) fn read_job_list(folder: &Path) -> Result<Option<Vec<JobKey>>> {
    let path = folder.join(JOB_LIST.0);
    let content = match std::fs::read(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        content => content.with_context(|| format!("{}: cannot be read", path.display()))?,
    };
    let keys = content.strip_prefix(JOB_LIST.1).map(<[u8]>::as_chunks).filter(|(_, rest)| rest.is_empty());
    let (keys, _) = keys.with_context(|| {
        format!("{}: it is damaged; the study rewrites it when it resumes", path.display())
    })?;
    Ok(Some(keys.to_vec()))
}
