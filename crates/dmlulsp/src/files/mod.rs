//! Instances and plans in files.

pub(crate) mod folder;
pub(crate) mod json;
mod json_node;
mod names;
pub(crate) mod number;
pub(crate) mod plan_csv;
pub(crate) mod req;
pub(crate) mod table;

use std::path::Path;

use cacm_text::{has_extension, read_names};

use crate::error::Place;
use crate::{Error, Instance};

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
    if path.is_dir() {
        let (builder, warnings) = folder::parse(path)?;
        let full = path.canonicalize().unwrap_or_default();
        let name = path.file_name().or(full.file_name()).unwrap_or_default().to_string_lossy().into_owned();
        return Ok(Loaded { name, instance: builder.build()?, warnings });
    }
    if has_extension(path, "csv") {
        return Err(Place::file(path).error("an instance in CSV is three files; name their folder"));
    }
    let mut warnings = Vec::new();
    let mut loaded = parse_instance(&read_names(path, &mut warnings)?, path)?;
    loaded.warnings.extend(warnings);
    Ok(loaded)
}

/// The instance in a `.req` or JSON text. It and its messages take their name from `origin`.
pub fn parse_instance(text: &str, origin: &Path) -> Result<Loaded, Error> {
    let (place, name) =
        (Place::file(origin), origin.file_stem().unwrap_or_default().to_string_lossy().into_owned());
    if has_extension(origin, "json") || text.trim_start().starts_with('{') {
        let (builder, warnings) = json::parse(text, &place)?;
        return Ok(Loaded { name, instance: builder.build()?, warnings });
    }
    let (builder, warnings) = req::parse(text, &place)?;
    Ok(Loaded { name, instance: req::with_known_lead_time(builder.build()?), warnings })
}
