//! Instances and plans in files.
//!
//! | module | reads and writes |
//! |---|---|
//! | `req`, `json` | an instance in one text file |
//! | `sheets` | an instance in three tables: items, bill of materials and demand |
//! | `plan` | a plan, in a file or amid a solver's log |
//! | `table`, `workbook` | rows and headers, from CSV or from `.xlsx` and `.ods` |
//! | `number`, `signs`, `periods`, `names` | single cells, as people write them |

mod format;
mod json;
mod json_node;
pub(crate) mod names;
pub(crate) mod number;
mod periods;
mod plan;
mod req;
mod sheets;
mod signs;
mod table;
mod warnings;
mod workbook;

use std::path::{Path, PathBuf};

use cacm_text::{decode_names, has_extension, read_bytes};
pub use plan::{LoadedPlan, read_plan, read_solver_output};
use warnings::Warnings;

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
    /// Those warnings that bear on the results, such as a capacity that the model ignores.
    /// They name no folder, so they can be stored with the results.
    pub caveats: Vec<String>,
    /// The files that were read.
    pub files: Vec<PathBuf>,
}

impl Loaded {
    fn new(path: &Path, instance: Instance, warnings: Warnings) -> Loaded {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Loaded { name, instance, warnings: warnings.all, caveats: warnings.caveats, files: Vec::new() }
    }
}

/// Reads a `.req` file, a `.json` file, an `.xlsx` or `.ods` workbook, or a folder of CSV files.
///
/// `.req` has no field for lead times: the benchmark's large instances get 1, all others 0.
pub fn read(path: impl AsRef<Path>) -> Result<Loaded, Error> {
    let (path, mut warnings) = (path.as_ref(), Warnings::default());
    if path.is_dir() {
        let (builder, files) = sheets::read_folder(path, &mut warnings)?;
        let full = path.canonicalize().unwrap_or_default();
        let name = path.file_name().or(full.file_name()).unwrap_or_default().to_string_lossy().into_owned();
        return Ok(Loaded { name, files, ..Loaded::new(path, builder.build()?, warnings) });
    }
    let (place, bytes) = (Place::file(path), read_bytes(path)?);
    let instance = if workbook::is_packed(&bytes) {
        sheets::read_workbook(&bytes, &place, &mut warnings)?.build()?
    } else {
        format::refuse_others(&bytes, path)?;
        from_text(&decode_names(&bytes, path, &mut warnings.all)?, path, &mut warnings)?
    };
    Ok(Loaded { files: vec![path.to_owned()], ..Loaded::new(path, instance, warnings) })
}

/// The instance in a `.req` or JSON text. It and its messages take their name from `origin`.
///
/// ```
/// let instance = dmlulsp::generate(5, 12, 1)?;
/// let loaded = dmlulsp::parse(&instance.to_json(), "plant.json".as_ref())?;
/// assert_eq!((loaded.name.as_str(), loaded.instance), ("plant", instance));
/// # Ok::<(), dmlulsp::Error>(())
/// ```
pub fn parse(text: &str, origin: &Path) -> Result<Loaded, Error> {
    let mut warnings = Warnings::default();
    let instance = from_text(text, origin, &mut warnings)?;
    Ok(Loaded::new(origin, instance, warnings))
}

fn from_text(text: &str, origin: &Path, warnings: &mut Warnings) -> Result<Instance, Error> {
    let place = Place::file(origin);
    if has_extension(origin, "json") || text.trim_start().starts_with('{') {
        json::parse(text, &place, warnings)?.build()
    } else {
        Ok(req::parse(text, &place, warnings)?.build()?.with_benchmark_lead_time())
    }
}
