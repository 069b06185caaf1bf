//! Studies, with the time that each job took in the reference run.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cacm_harness::study::{Job, Study, StudyFile};
use cacm_results::ResultsFile;

pub struct Workload {
    pub study: Study,
    /// Each job's seconds of search. The times of the reference run's seeds repeat for later seeds.
    pub seconds: Vec<f64>,
}

impl Workload {
    pub fn full_study() -> Result<Workload> {
        Workload::of(StudyFile::read(&in_checkout("jobs/full_study.toml"))?)
    }

    /// One method on the large instances, with 1, 2 and 5 agents.
    pub fn class_l(method: &str, seeds: u64) -> Result<Workload> {
        let text =
            format!("seeds = {seeds}\n[[run]]\nmethod = '{method}'\ninstances = ['l']\nagents = [1, 2, 5]");
        Workload::of(StudyFile::parse(text, Path::new("large.toml"))?)
    }

    fn of(file: StudyFile) -> Result<Workload> {
        let mut times: HashMap<_, Vec<f64>> = HashMap::new();
        for row in ResultsFile::open(&in_checkout("results/reference/results.parquet"))?.rows()? {
            times
                .entry((row.fingerprint, row.agents as usize, row.method, row.parameters))
                .or_default()
                .push(row.seconds);
        }
        let study = Study::new(file, None, None)?;
        let measured = |job: &Job| {
            let spec = study.spec(job);
            let (fingerprint, agents) = (spec.ownership.named.fingerprint.clone(), spec.ownership.agents);
            let times = times.get(&(fingerprint, agents, spec.name.clone(), spec.parameters.clone()))?;
            Some(times[(job.seed as usize - 1) % times.len()])
        };
        let seconds = study
            .jobs
            .iter()
            .map(measured)
            .collect::<Option<_>>()
            .context("the reference run lacks a job's time")?;
        Ok(Workload { study, seconds })
    }
}

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}
