//! `--dry-run`: what a study would do.

use std::path::Path;

use anyhow::Result;
use cacm_cli::{print, print_json};
use serde::Serialize;

use crate::commands::columns;
use crate::run::progress::clock;
use crate::store::{Store, Tally};
use crate::study::Study;

/// What `--json` prints. docs/cluster.md describes the fields.
#[derive(Serialize)]
struct Summary<'a> {
    name: &'a str,
    folder: String,
    builtin: bool,
    mpi: bool,
    #[serde(flatten)]
    tally: Tally,
    seconds: f64,
    runs: Vec<RunSummary<'a>>,
    doubts: Vec<cacm_cli::Diagnostic>,
}

#[derive(Serialize)]
struct RunSummary<'a> {
    name: &'a str,
    method: &'a str,
    instances: usize,
    jobs: u64,
}

pub fn show(study: &Study, folder: &Path, json: bool) -> Result<()> {
    let runs = study.resolved.iter().map(|run| RunSummary {
        name: run["name"].as_str().unwrap_or_default(),
        method: run["method"].as_str().unwrap_or_default(),
        instances: run["instances"].as_array().map_or(0, Vec::len),
        jobs: run["jobs"].as_u64().unwrap_or_default(),
    });
    let summary = Summary {
        name: &study.name,
        folder: folder.display().to_string(),
        builtin: study.builtin,
        mpi: cfg!(feature = "mpi"),
        tally: Store::preview(folder, study)?,
        seconds: study.jobs.iter().map(|job| study.spec(job).seconds).sum(),
        runs: runs.collect(),
        doubts: cacm_cli::diagnostics(cacm_cli::Severity::Doubt),
    };
    if json {
        return print_json(&summary);
    }
    print(&summary.sentences());
    Ok(())
}

impl Summary<'_> {
    fn sentences(&self) -> String {
        let mut rows = vec![["run", "method", "instances", "jobs"].map(str::to_owned)];
        rows.extend(self.runs.iter().map(|run| {
            [run.name.to_owned(), run.method.to_owned(), run.instances.to_string(), run.jobs.to_string()]
        }));
        let Tally { total, done, .. } = self.tally;
        format!(
            "{}\n{total} jobs, {done} already done; all of them take roughly {} on one core\n\
             results folder: {}\n",
            columns(&rows),
            clock(self.seconds),
            self.folder
        )
    }
}
