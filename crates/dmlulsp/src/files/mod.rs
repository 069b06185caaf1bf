//! Instances and plans in files.

pub(crate) mod number;
mod req;
pub(crate) mod text;

use std::path::Path;

use crate::error::Place;
use crate::{Class, Error, Instance};

/// An instance from a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The file's name without its extension, or the folder's name.
    pub name: String,
    /// The instance, with the agents that the file names, or else with one.
    pub instance: Instance,
    /// What the user should know, such as that a cost was rounded.
    pub warnings: Vec<String>,
}

/// Reads a `.req` file, a `.json` file or a folder of CSV files.
///
/// `.req` has no field for lead times: the benchmark's large instances get 1, all others 0.
pub fn read(path: impl AsRef<Path>) -> Result<Loaded, Error> {
    let path = path.as_ref();
    let (builder, warning) = req::parse(&text::read_text(path)?, &Place::file(path))?;
    let instance = with_benchmark_lead_time(builder.build()?);
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Loaded { name, instance, warnings: warning.into_iter().collect() })
}

fn with_benchmark_lead_time(instance: Instance) -> Instance {
    let is_large =
        |delayed: &Instance| delayed.benchmark_entry().is_some_and(|entry| entry.class == Class::Large);
    instance.with_lead_time(1).ok().filter(is_large).unwrap_or(instance)
}
