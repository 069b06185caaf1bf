//! From `results.parquet` back to the journal, when the journal lacks something.
//!
//! The file may have been edited, so its rows enter the journal as unchecked. A row counts once a study
//! names its job, and its plan has passed the same check as a new result.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cacm_results::{ResultsFile, Row};

use super::journal::{Journal, Status};
use crate::job::{Details, JobKey, JobResult, recheck};
use crate::study::Study;

const REFUSALS_SHOWN: usize = 5;
/// A row is of use without these columns, but they cannot be worked out from its plan.
const MEASURED: [&str; 6] = ["solutions", "seconds", "host", "rank", "trace_solutions", "trace_cost"];

/// Journals the rows that only the results file has, so that rewriting it loses none.
pub fn import(path: &Path, journal: &mut Journal) -> Result<()> {
    if !path.exists() {
        return Ok(());
    }
    let file = match ResultsFile::open(path) {
        Ok(file) => file,
        Err(error) => return set_aside(path, "unreadable-#", &format!("{error:#}")),
    };
    let mut recovered = 0;
    for batch in results(&file) {
        let batch = match batch {
            Ok(batch) => batch,
            Err(error) => {
                journal.sync()?;
                return set_aside(path, "unreadable-#", &format!("{error:#}"));
            }
        };
        for (key, result) in batch {
            let (known, status) = (journal.status(&key), Status::of(&result));
            if known.is_none() || (known != Some(Status::Succeeded) && status != Status::Failed) {
                journal.append(&key, &result.to_bytes(), status)?;
                recovered += 1;
            }
        }
        journal.flush()?;
    }
    journal.sync()?;
    if recovered > 0 {
        note!("{recovered} results that the journal lacked were taken from {}", path.display());
        for column in MEASURED.iter().filter(|column| !file.has_column(column)) {
            note!("warning: {} has no column `{column}`, so these results have none", path.display());
        }
    }
    if file.is_edited() {
        // The user's own columns and choice of rows would be lost when the file is written again.
        set_aside(path, "edited-#.parquet", &format!("{} was saved by another program", path.display()))?;
    }
    Ok(())
}

/// Checks the study's unchecked results. A job whose result does not hold runs again.
pub fn check(study: &Study, journal: &mut Journal) -> Result<()> {
    let (mut reader, mut refused) = (journal.reader(), 0);
    for jobs in study.jobs.chunk_by(|a, b| a.spec == b.spec) {
        let unchecked: Vec<_> =
            jobs.iter().filter(|job| journal.status(&job.key) == Some(Status::Unchecked)).collect();
        let Some(first) = unchecked.first() else { continue };
        let spec = study.spec(first);
        let instance = spec.ownership.instance()?;
        let pays = cacm::describe(&spec.name).is_some_and(|method| method.pays);
        for job in unchecked {
            let location = journal.locate(&job.key).expect("the job has a status");
            match recheck(&instance, pays, reader.read(location)?) {
                Ok(result) => journal.append(&job.key, &result.to_bytes(), Status::Succeeded)?,
                Err(cause) => {
                    journal.forget(&job.key);
                    refused += 1;
                    if refused <= REFUSALS_SHOWN {
                        let (config, instance, seed) = (&spec.config, &spec.ownership.named.name, job.seed);
                        note!(
                            "warning: the row of {config} on {instance} with seed {seed} is not used: {cause}"
                        );
                    }
                }
            }
        }
        journal.flush()?;
    }
    if refused > 0 {
        note!("warning: {refused} rows from a results file do not pass the check, so their jobs run again");
    }
    journal.sync()
}

/// The key and result of each row of a results file, some thousands at a time.
pub fn results(file: &ResultsFile) -> impl Iterator<Item = Result<Vec<(JobKey, JobResult)>>> {
    let of_file =
        |row| result(row).with_context(|| format!("{}: cannot be resumed from", file.path().display()));
    file.batches().map(move |rows| rows?.into_iter().map(of_file).collect())
}

fn result(row: Row) -> Result<(JobKey, JobResult)> {
    let key = hex::FromHex::from_hex(&row.key).ok().with_context(|| {
        format!("the row of {} on {} with seed {} has no valid `key`", row.config, row.instance, row.seed)
    })?;
    let error = (!row.is_ok()).then(|| row.error.unwrap_or_else(|| "the cause was not kept".to_owned()));
    let details = Details {
        agent_payments: row.agent_payments,
        exact_amounts: row.exact_amounts,
        overruled: row.overruled,
        cpu_seconds: row.cpu_seconds,
        peak_memory: row.peak_memory,
        overrun_seconds: row.overrun_seconds,
        measures: row.measures,
        notes: row.notes,
        unchecked: error.is_none(),
    };
    let result = JobResult {
        cost: row.cost.filter(|_| error.is_none()),
        error,
        solutions: row.solutions,
        agent_costs: row.agent_costs,
        seconds: row.seconds,
        host: row.host,
        rank: row.rank,
        plan: row.plan,
        trace_solutions: row.trace_solutions,
        trace_cost: row.trace_cost,
        details,
    };
    Ok((key, result))
}

/// Keeps a results file under a new extension, in which `#` stands for the first free number.
fn set_aside(path: &Path, extension: &str, cause: &str) -> Result<()> {
    let mut names = (1..).map(|number: u64| path.with_extension(extension.replace('#', &number.to_string())));
    let kept: PathBuf = names.find(|name| !name.exists()).unwrap_or_default();
    std::fs::rename(path, &kept).with_context(|| format!("{cause}, and it cannot be renamed"))?;
    note!("warning: {cause}; it is kept as {}", kept.display());
    Ok(())
}
