//! What a results file says about itself.

use serde::{Deserialize, Serialize};

/// The version of the file's format.
pub const FORMAT_VERSION: u32 = 2;

pub(crate) const METADATA_KEY: &str = "cacm";

/// What the file says about itself, as JSON under the key `cacm`.
///
/// A file that another tool has saved again may have lost it, and then has the default, with version 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Metadata {
    /// [`FORMAT_VERSION`] at the time of writing.
    pub format_version: u32,
    /// The harness's version.
    pub version: String,
    /// The commit that the harness was built from, if known.
    pub commit: Option<String>,
    /// The study's name.
    pub name: String,
    /// The study file as written.
    pub study: String,
    /// The study as resolved: each run with its instances, agents, seeds and settings.
    pub resolved: serde_json::Value,
    /// The absolute path of each instance that the study named by a path.
    pub instance_files: Vec<String>,
    /// How many jobs the study has, with or without a row.
    pub jobs: u64,
    /// The jobs without a row.
    pub missing: Vec<Missing>,
}

/// Jobs of one run, class and number of agents that have no row yet.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Missing {
    pub config: String,
    pub method: String,
    pub class: Option<String>,
    pub agents: u32,
    pub jobs: u64,
}
