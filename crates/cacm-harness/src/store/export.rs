//! From the journal to `results.parquet`, and back when the journal lacks something.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use cacm_results::{Metadata, Missing, ResultsFile, Row};

use super::journal::Journal;
use super::lease::Lease;
use super::{Key, parse_key};
use crate::job::Outcome;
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
        jobs: study.jobs.len() as u64,
        missing: missing(study, journal),
    };
    let rows = study.jobs.iter().filter_map(|job| {
        let outcome = journal.read(&job.key).transpose()?;
        Some(outcome.map(|outcome| study.row(job, outcome)))
    });
    // An owner that stood still, and was replaced meanwhile, must not replace the file.
    let last_check = std::iter::once_with(|| lease.verify().err().map(Err)).flatten();
    cacm_results::write(path, &metadata, rows.chain(last_check))
}

fn missing(study: &Study, journal: &Journal) -> Vec<Missing> {
    let mut counts = BTreeMap::new();
    for job in study.jobs.iter().filter(|job| journal.succeeded(&job.key).is_none()) {
        let setup = study.setup(job);
        let class = setup.deal.subject.class.map(|(class, _)| class);
        *counts.entry((&*setup.config, setup.name.as_str(), class, setup.deal.agents)).or_insert(0) += 1;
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
pub fn outcomes(file: &ResultsFile) -> impl Iterator<Item = Result<Vec<(Key, Outcome)>>> {
    file.batches().map(|rows| rows?.into_iter().map(outcome).collect())
}

fn outcome(row: Row) -> Result<(Key, Outcome)> {
    let key = parse_key(&row.key).context("a row of the results file has no valid key")?;
    let Row {
        error,
        solutions,
        cost,
        agent_costs,
        seconds,
        host,
        rank,
        plan,
        trace_solutions,
        trace_cost,
        ..
    } = row;
    Ok((
        key,
        Outcome {
            error,
            solutions,
            cost,
            agent_costs,
            seconds,
            host,
            rank,
            plan,
            trace_solutions,
            trace_cost,
        },
    ))
}
