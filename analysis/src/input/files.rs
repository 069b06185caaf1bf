//! What is known of the results files, apart from their rows.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use cacm_results::{Metadata, Missing, Row};

use super::namesakes::Namesake;
use super::survey::Reported;

#[derive(Default)]
pub struct Inputs {
    pub files: Vec<InputFile>,
    /// How many rows only repeat another.
    pub repeats: usize,
    pub conflicts: Vec<Conflict>,
    /// Names of instances that are taken for one, though nothing proves that their owners agree.
    pub presumed_alike: Vec<Vec<String>>,
    /// Instances that the files have under one name.
    pub namesakes: Vec<Namesake>,
}

pub struct InputFile {
    pub path: PathBuf,
    pub metadata: Metadata,
    /// Whether another tool has saved it again, so that it may have other rows than its metadata says.
    pub is_edited: bool,
    pub rows: usize,
    /// Whether it is of a format with payments, and has lost that column.
    pub has_lost_payments: bool,
    /// The jobs that it lacks; none where another input of the same study is more complete.
    pub missing: Vec<Missing>,
}

/// A row that is left out because an earlier row has another result for its job.
pub struct Conflict {
    pub instance: String,
    pub agents: u32,
    pub config: String,
    pub method: String,
    pub seed: u64,
    pub key: String,
    /// The first column in which the two differ.
    pub column: &'static str,
    pub counted: Reported,
    pub left_out: Reported,
}

/// The Parquet file that an argument names: itself, or the one in a results folder.
pub fn results_file(path: &Path) -> Result<PathBuf> {
    let file = if path.is_dir() { path.join("results.parquet") } else { path.to_owned() };
    ensure!(
        file.is_file(),
        "{}: there is no such file. Name the folder that cacm-harness wrote its results to",
        file.display()
    );
    Ok(file)
}

impl Inputs {
    /// Several inputs may be parts of one study, which lacks nothing if they have all its jobs
    /// between them. Otherwise it lacks at most what its most complete part does.
    pub(super) fn find_missing(&mut self, jobs_in: impl Fn(&[usize]) -> usize) {
        for parts in self.studies() {
            let metadata = |place: usize| &self.files[place].metadata;
            let lacks =
                |&place: &usize| metadata(place).missing.iter().map(|m| u128::from(m.jobs)).sum::<u128>();
            let fullest = parts.iter().copied().min_by_key(lacks).unwrap_or(parts[0]);
            if parts.len() == 1 || (jobs_in(&parts) as u64) < metadata(fullest).jobs {
                self.files[fullest].missing = metadata(fullest).missing.clone();
            }
        }
    }

    /// The places of the files, gathered by the study that they come from.
    pub fn studies(&self) -> Vec<Vec<usize>> {
        let study = |place: usize| {
            let about = &self.files[place].metadata;
            (&about.name, &about.study, about.jobs, &about.resolved)
        };
        let mut studies: Vec<Vec<usize>> = Vec::new();
        for place in 0..self.files.len() {
            match studies.iter_mut().find(|parts| study(parts[0]) == study(place)) {
                Some(parts) => parts.push(place),
                None => studies.push(vec![place]),
            }
        }
        studies
    }

    /// Whether a row without payments may be of a method that makes them.
    pub fn have_lost_payments(&self) -> bool {
        self.files.iter().any(|file| file.has_lost_payments)
    }

    pub fn missing(&self) -> impl Iterator<Item = &Missing> {
        self.files.iter().flat_map(|file| &file.missing)
    }
}

impl InputFile {
    /// Its study's name or, if the metadata is lost, its own.
    pub fn name(&self) -> String {
        match self.metadata.name.as_str() {
            "" => self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            name => name.to_owned(),
        }
    }
}

impl Conflict {
    pub(super) fn of(row: &Row, column: &'static str, counted: Reported, left_out: Reported) -> Conflict {
        Conflict {
            instance: row.instance.clone(),
            agents: row.agents,
            config: row.config.clone(),
            method: row.method.clone(),
            seed: row.seed,
            key: row.key.clone(),
            column,
            counted,
            left_out,
        }
    }
}
