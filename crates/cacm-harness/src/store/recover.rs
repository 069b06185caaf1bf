//! From `results.parquet` back to the journal, when the journal lacks something.
//!
//! The file may have been edited, so its rows enter the journal as unchecked. A row counts once a study
//! names its job, and its plan has passed the same check as a new result.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cacm_cli::Diagnostic;
use cacm_results::{ResultsFile, Row};

use super::journal::{Journal, Status};
use super::leaving::LeavingRows;
use crate::job::{Details, JobKey, JobResult, recheck};
use crate::study::Study;

const REFUSALS_SHOWN: usize = 5;
/// A row is of use without these columns, but they cannot be worked out from its plan.
const MEASURED: [&str; 6] = ["solutions", "seconds", "host", "rank", "trace_solutions", "trace_cost"];

/// Journals the rows that only the results file has, so that rewriting it loses none.
/// It shows all rows to `leaving`.
pub fn import(path: &Path, journal: &mut Journal, leaving: &mut LeavingRows) -> Result<()> {
    if !path.exists() {
        return Ok(());
    }
    let file = match ResultsFile::open(path) {
        Ok(file) => file,
        Err(error) => return set_aside(path, "unreadable-#", &format!("{error:#}")),
    };
    let mut recovered = 0;
    for rows in file.batches() {
        let batch = match rows.inspect(|rows| leaving.count(rows)).and_then(|rows| results(&file, rows)) {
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
            warn(
                "results_file",
                format!("{} has no column `{column}`, so these results have none", path.display()),
            );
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
                        warn(
                            "refused_row",
                            format!(
                                "the row of {config} on {instance} with seed {seed} is not used: {cause}"
                            ),
                        );
                    }
                }
            }
        }
        journal.flush()?;
    }
    if refused > 0 {
        warn(
            "refused_row",
            format!("{refused} rows from a results file do not pass the check, so their jobs run again"),
        );
    }
    journal.sync()
}

/// The key and result of each of these rows of a results file.
pub fn results(file: &ResultsFile, rows: Vec<Row>) -> Result<Vec<(JobKey, JobResult)>> {
    let results: Result<_> = rows.into_iter().map(result).collect();
    results.with_context(|| format!("{}: cannot be resumed from", file.path().display()))
}

fn warn(kind: &str, text: String) {
    Diagnostic::warning(kind, text).emit();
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
        overtime: row.overtime,
        overtime_cost: row.overtime_cost,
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
    warn("results_file", format!("{cause}; it is kept as {}", kept.display()));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::StudyFile;

    /// No field has a default here, so a new one must join the test.
    #[test]
    fn a_result_with_every_field_set_survives_the_journal_and_the_results_file() {
        let details = Details {
            agent_payments: vec![1.0 / 3.0, -1.0 / 3.0],
            exact_amounts: Some(r#"{"cost":9007199254740993}"#.to_owned()),
            overruled: Some(u64::MAX),
            overtime: Some(1.0 / 9.0),
            overtime_cost: Some(2.0 / 9.0),
            cpu_seconds: Some(0.1 + 0.2),
            peak_memory: Some(u64::MAX - 1),
            overrun_seconds: Some(1e-300),
            measures: Some(r#"{"Größe":"\n"}"#.to_owned()),
            notes: vec!["one".to_owned(), String::new()],
            unchecked: true,
        };
        let success = JobResult {
            error: None,
            solutions: u64::MAX - 2,
            cost: Some(2.0 / 7.0),
            agent_costs: vec![1.0 / 7.0, 1e17],
            seconds: 5e-324,
            host: "node".to_owned(),
            rank: u32::MAX,
            plan: Some(vec![1; 600]),
            trace_solutions: vec![0, u64::MAX - 3],
            trace_cost: vec![3.0, 2.0 / 7.0],
            details: details.clone(),
        };
        let details = Details { unchecked: false, ..details };
        let failure = JobResult { error: Some("why".to_owned()), cost: None, details, ..success.clone() };

        let text = "seeds = 2\n[[run]]\nmethod = 'mrp'\ninstances = [{ items = 2, periods = 2 }]";
        let study =
            Study::new(StudyFile::parse(text.to_owned(), Path::new("")).unwrap(), None, None).unwrap();
        let (folder, results) = (tempfile::tempdir().unwrap(), [success, failure]);
        let path = folder.path().join("results.parquet");
        let rows = study.jobs.iter().zip(&results).map(|(job, result)| Ok(study.row(job, result.clone())));
        cacm_results::write(&path, &Default::default(), rows).unwrap();
        import(&path, &mut Journal::open(folder.path()).unwrap(), &mut LeavingRows::new(&study)).unwrap();

        let journal = Journal::open(folder.path()).unwrap();
        for (job, result) in study.jobs.iter().zip(results) {
            assert_eq!(journal.reader().read(journal.locate(&job.key).unwrap()).unwrap(), result);
        }
    }
}
