//! Finds the plants of Tempelmeier and Derstroff, by content.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use cacm_benchmark::{PlantClass, plant_entry};
use dmlulsp::Loaded;

use super::benchmark::{self, files_below, variable};

/// The source repository has its deepest files seven folders down.
const SEARCH_DEPTH: usize = 8;

const REMEDY: &str = "`cacm-harness fetch --plants` gets them";

/// Where `fetch` puts the set unless told. The paper's benchmark counts as present once its folder
/// exists, so this one lies beside it.
pub fn default_folder() -> Option<PathBuf> {
    Some(benchmark::default_folder()?.with_file_name("tempelmeier-derstroff"))
}

/// A class's instances in the order of their numbers, under their usual names. They come from the first
/// folder that has any `.TMP` file: the one named, `CACM_PLANTS`, `CACM_INSTANCES`, or the fetched copy.
pub fn load(named: Option<&Path>, class: PlantClass) -> Result<Vec<Loaded>> {
    let folders =
        [named.map(Path::to_owned), variable("CACM_PLANTS"), variable("CACM_INSTANCES"), default_folder()];
    let has_files = |folder: &PathBuf| main_files(folder).is_ok_and(|files| !files.is_empty());
    let folder = folders.into_iter().flatten().find(has_files).with_context(|| {
        format!(
            "the instances of class {class} were not found; {REMEDY}, or name their folder with --instances or CACM_PLANTS"
        )
    })?;
    load_from(&folder, class).map_err(|error| anyhow::anyhow!("{} {error}; {REMEDY}", folder.display()))
}

/// The same from one folder. The error is the rest of a sentence about that folder.
pub fn load_from(folder: &Path, class: PlantClass) -> Result<Vec<Loaded>> {
    let wanted: HashMap<&str, u32> = class.entries().map(|entry| (entry.name, entry.number)).collect();
    let usual_name = |path: &Path| wanted.get(path.file_stem()?.to_ascii_uppercase().to_str()?).copied();
    let mut files = main_files(folder)?;
    files.sort_by_cached_key(|path| usual_name(path).is_none());

    let (mut found, mut faults) = (HashMap::new(), HashMap::new());
    for path in files {
        let fault = match dmlulsp::read(&path) {
            Err(error) => error.to_string(),
            Ok(mut loaded) => {
                if let Some(entry) =
                    plant_entry(&loaded.instance.fingerprint()).filter(|entry| entry.class == class)
                {
                    entry.name.clone_into(&mut loaded.name);
                    found.entry(entry.number).or_insert(loaded);
                }
                format!("{}: its content is not the set's", path.display())
            }
        };
        faults.insert(usual_name(&path), fault);
        if found.len() == wanted.len() {
            break;
        }
    }
    if let Some(entry) = class.entries().find(|entry| !found.contains_key(&entry.number)) {
        let cause =
            faults.remove(&Some(entry.number)).unwrap_or_else(|| format!("no file holds {}", entry.name));
        bail!(
            "lacks {} of the {} instances of class {class} ({cause})",
            wanted.len() - found.len(),
            wanted.len()
        );
    }
    Ok(class.entries().filter_map(|entry| found.remove(&entry.number)).collect())
}

/// Every `.TMP` file in and below a folder, in a fixed order.
pub fn main_files(folder: &Path) -> Result<Vec<PathBuf>> {
    files_below(folder, "tmp", SEARCH_DEPTH)
}
