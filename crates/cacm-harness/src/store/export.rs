//! From the journal to `results.parquet`, and back when the journal lacks something.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use cacm_results::{Metadata, Missing, ResultsFile, Row};

use super::journal::Journal;
use super::lease::Lease;
use super::parse_key;
use crate::job::{Details, JobKey, JobResult};
use crate::study::Study;

/// Writes a row for each job of the study that has a record.
pub fn write(path: &Path, study: &Study, journal: &mut Journal, lease: &Lease) -> Result<()> {
    let metadata = Metadata {
        format_version: cacm_results::FORMAT_VERSION,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        commit: option_env!("CACM_COMMIT").map(str::to_owned),
        name: study.name.clone(),
        study: study.text.clone(),
        resolved: study.resolved.clone().into(),
        instance_files: Vec::new(),
        jobs: study.jobs.len() as u64,
        missing: missing(study, journal),
    };
    let rows = study.jobs.iter().filter_map(|job| {
        let result = journal.read(&job.key).transpose()?;
        Some(result.map(|result| study.row(job, result)))
    });
    // An owner that stood still, and was replaced meanwhile, must not replace the file.
    let last_check = std::iter::once_with(|| lease.verify().err().map(Err)).flatten();
    cacm_results::write(path, &metadata, rows.chain(last_check))
}

fn missing(study: &Study, journal: &Journal) -> Vec<Missing> {
    let mut counts = BTreeMap::new();
    for job in study.jobs.iter().filter(|job| journal.succeeded(&job.key).is_none()) {
        let spec = study.spec(job);
        let class = spec.ownership.named.class.map(|(class, _)| class);
        *counts.entry((&*spec.config, spec.name.as_str(), class, spec.ownership.agents)).or_insert(0) += 1;
    }
    let entries = counts.into_iter().map(|((config, method, class, agents), jobs)| Missing {
        config: config.to_owned(),
        method: method.to_owned(),
        class: class.map(|class| class.to_string()),
        agents: agents as u32,
        jobs,
    });
    entries.collect()
}

/// The key and outcome of each row of a results file, some thousands at a time.
pub fn results(file: &ResultsFile) -> impl Iterator<Item = Result<Vec<(JobKey, JobResult)>>> {
    file.batches().map(|rows| rows?.into_iter().map(result).collect())
}

fn result(row: Row) -> Result<(JobKey, JobResult)> {
    let key = parse_key(&row.key).context("a row of the results file has no valid key")?;
    let details = Details {
        agent_payments: row.agent_payments,
        overruled: row.overruled.unwrap_or(0),
        cpu_seconds: row.cpu_seconds,
        peak_memory: row.peak_memory,
        overrun_seconds: row.overrun_seconds,
        measures: row.measures,
        notes: row.notes,
        unchecked: true,
    };
    let result = JobResult {
        error: row.error,
        solutions: row.solutions,
        cost: row.cost,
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
