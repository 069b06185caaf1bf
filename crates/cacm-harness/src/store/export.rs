//! From the journal to `results.parquet`.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use cacm_results::{Metadata, Missing, Row};

use super::journal::{Journal, Location};
use super::lease::Lease;
use crate::job::Method;
use crate::study::{Job, Study};

pub const RESULTS_FILE: &str = "results.parquet";
/// A row group ends at so many rows, or at about so many bytes of their plans.
const GROUP_ROWS: usize = 8192;
const GROUP_BYTES: usize = 8 << 20;

/// Writes a row for each job of the study that has a record.
pub fn write(path: &Path, study: &Study, journal: &Journal, lease: &Lease) -> Result<()> {
    let metadata = Metadata {
        format_version: cacm_results::FORMAT_VERSION,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        commit: option_env!("CACM_COMMIT").map(str::to_owned),
        name: study.name.clone(),
        study: study.text.clone(),
        resolved: study.resolved.clone().into(),
        instance_files: study.instance_files.clone(),
        jobs: study.jobs.len() as u64,
        missing: missing(study, journal),
    };
    let mut records = study.jobs.iter().filter_map(|job| Some((job, journal.locate(&job.key)?))).peekable();
    let groups = std::iter::from_fn(|| {
        let group = next_group(study, &mut records)?;
        let is_last = records.peek().is_none();
        Some(move || {
            let mut reader = journal.reader();
            let rows = group.into_iter().map(|(job, location)| Ok(study.row(job, reader.read(location)?)));
            let rows: Result<Vec<Row>> = rows.collect();
            if is_last { lease.verify().and(rows) } else { rows }
        })
    });
    // An owner that stood still, and was replaced meanwhile, must not replace the file. So the lease
    // is verified now, and again with the last rows.
    lease.verify()?;
    cacm_results::write_groups(path, &metadata, groups)
}

fn next_group<'a>(
    study: &Study,
    records: impl Iterator<Item = (&'a Job, Location)>,
) -> Option<Vec<(&'a Job, Location)>> {
    let (mut group, mut bytes) = (Vec::new(), 0);
    for (job, location) in records.take(GROUP_ROWS) {
        group.push((job, location));
        // A solver's plan may list its lots, in 8 bytes each. Any other has a bit for each setup.
        let spec = study.spec(job);
        let bits = if matches!(*spec.method, Method::Command(_)) { 64 } else { 1 };
        let structure = spec.ownership.named.instance.structure();
        bytes += structure.items() * structure.periods() * bits / 8;
        if bytes >= GROUP_BYTES {
            break;
        }
    }
    Some(group).filter(|group| !group.is_empty())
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
