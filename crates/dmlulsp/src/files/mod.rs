//! Instances and plans in files.
//!
//! | module | job |
//! |---|---|
//! | `req`, `json` | read and write an instance in one text file |
//! | `tempelmeier` | reads the three files of an instance of Tempelmeier and Derstroff |
//! | `csv` | writes it as three tables, which the crate `cacm-sheets` reads |
//! | `rounding` | shortens numbers that are too fine to count exactly |
//! | `plan` | reads and writes a plan, in a file or amid a solver's log |

mod csv;
mod format;
mod json;
mod json_node;
mod plan;
mod req;
mod rounding;
mod tempelmeier;

use std::path::{Path, PathBuf};

use cacm_sheets::{Data, Doubt, Inspection, Notes, is_packed};
use cacm_text::{decode_names, has_extension, quoted, read_bytes};
pub use plan::{LoadedPlan, read_plan, read_solver_output};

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
    /// Those caveats that a reading file can settle: whatever could change the meaning of a sheet.
    pub doubts: Vec<Doubt>,
    /// The files that were read, the reading file included.
    pub files: Vec<PathBuf>,
}

impl Loaded {
    fn new(path: &Path, instance: Instance, notes: Notes) -> Loaded {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let Notes { warnings, caveats, doubts, .. } = notes;
        Loaded { name, instance, warnings, caveats, doubts, files: Vec::new() }
    }
}

/// Reads a `.req` file, a `.json` file, an `.xlsx` or `.ods` workbook, a folder of CSV files, or a `.TMP`
/// file of Tempelmeier and Derstroff with the two files beside it that it needs.
///
/// Sheets are read as their reading file says: `reading.toml` in a folder, or `NAME.reading.toml`
/// beside a workbook. Workbooks need the feature `workbooks`, which is on by default.
///
/// `.req` has no field for lead times: the benchmark's large instances get 1, all others 0.
pub fn read(path: impl AsRef<Path>) -> Result<Loaded, Error> {
    let path = path.as_ref();
    if path.is_dir() {
        let full = path.canonicalize().unwrap_or_default();
        let name = path.file_name().or(full.file_name()).unwrap_or_default().to_string_lossy().into_owned();
        return Ok(Loaded { name, ..from_sheets(Inspection::of_folder(path), path)? });
    }
    let (bytes, mut notes) = (read_bytes(path)?, Notes::default());
    if is_packed(&bytes) {
        return from_sheets(Inspection::of_workbook(path, &bytes), path);
    }
    format::refuse_others(&bytes, path)?;
    if tempelmeier::is_main_file(path, &bytes) {
        let (data, files) = tempelmeier::read(path, &bytes)?;
        let instance = from_data(&data, &mut notes)?;
        return Ok(Loaded { files, ..Loaded::new(path, instance, notes) });
    }
    let instance = from_text(&decode_names(&bytes, path, &mut notes.warnings)?, path, &mut notes)?;
    Ok(Loaded { files: vec![path.to_owned()], ..Loaded::new(path, instance, notes) })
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
    let mut notes = Notes::default();
    let instance = from_text(text, origin, &mut notes)?;
    Ok(Loaded::new(origin, instance, notes))
}

fn from_sheets(Inspection { data, mut notes, files, .. }: Inspection, path: &Path) -> Result<Loaded, Error> {
    let instance = from_data(&data?, &mut notes).map_err(|error| {
        // The stock that is missing may well stand in a column or sheet that was not read.
        let offers_stock = |line: &String| line.ends_with("= \"stock\"") || line.starts_with("stock.");
        let unread = notes.doubts.iter().find(|doubt| doubt.lines().iter().any(offers_stock));
        match unread.filter(|_| error.kind() == crate::ErrorKind::Infeasible) {
            Some(doubt) => error.followed_by(&format!(". Note that in {}", doubt.without_folder())),
            None => error,
        }
    })?;
    Ok(Loaded { files, ..Loaded::new(path, instance, notes) })
}

fn from_text(text: &str, origin: &Path, notes: &mut Notes) -> Result<Instance, Error> {
    let place = Place::file(origin);
    if has_extension(origin, "json") || text.trim_start().starts_with('{') {
        from_data(&json::parse(text, &place, notes)?, notes)
    } else {
        Ok(from_data(&req::parse(text, &place, notes)?, notes)?.with_benchmark_lead_time())
    }
}

fn from_data(data: &Data, notes: &mut Notes) -> Result<Instance, Error> {
    let instance = rounding::instance(data, notes)?;
    let mut is_component = vec![false; data.items.len()];
    data.arcs.iter().for_each(|arc| is_component[arc.component] = true);
    if let Some((item, _)) =
        data.items.iter().zip(is_component).find(|(item, is_component)| item.lead_time > 0 && !is_component)
    {
        let name = quoted(&item.name);
        notes.caveat(&item.place, format!("the lead time of item {name} has no effect, since a lead time only counts from the lot of a parent"));
    }
    Ok(instance)
}
