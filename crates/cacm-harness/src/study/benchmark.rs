//! Finds the benchmark's files, by content.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use cacm_text::has_extension;
use dmlulsp::{Class, Loaded, benchmark};

const SEARCH_DEPTH: usize = 4;

/// Where `fetch` puts the benchmark unless told.
pub fn default_folder() -> Option<PathBuf> {
    let data = variable("XDG_DATA_HOME").or_else(|| Some(variable("HOME")?.join(".local/share")))?;
    Some(data.join("cacm/benchmark"))
}

/// The folder to look in: the one named, then `CACM_INSTANCES`, then the fetched copy if it exists.
pub fn folder(named: Option<&Path>) -> Option<PathBuf> {
    let named = named.map(Path::to_owned).or_else(|| variable("CACM_INSTANCES"));
    named.or_else(|| default_folder().filter(|folder| folder.exists()))
}

pub fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Every `.req` file in and below a folder, in a fixed order.
pub fn req_files(folder: &Path) -> Result<Vec<PathBuf>> {
    files_below(folder, "req", SEARCH_DEPTH)
}

/// The files with an extension in so many levels of folders, in a fixed order.
pub fn files_below(folder: &Path, extension: &str, depth: usize) -> Result<Vec<PathBuf>> {
    ensure!(folder.is_dir(), "{}: there is no such folder", folder.display());
    let (mut files, mut level) = (Vec::new(), vec![folder.to_owned()]);
    folder.read_dir().with_context(|| format!("{}: cannot be read", folder.display()))?;
    for _ in 0..depth {
        let entries = level.iter().filter_map(|folder| folder.read_dir().ok()).flatten().flatten();
        let (folders, others): (Vec<_>, Vec<_>) =
            entries.map(|entry| entry.path()).partition(|path| path.is_dir());
        files.extend(others.into_iter().filter(|path| has_extension(path, extension)));
        level = folders;
    }
    files.sort();
    Ok(files)
}

/// A class's instances in the order of their numbers, whatever their files are called.
pub fn load(folder: &Path, class: Class) -> Result<Vec<Loaded>> {
    let wanted: Vec<_> = benchmark().iter().filter(|entry| entry.class == class).collect();
    let usual_name =
        |path: &Path| wanted.iter().position(|entry| path.file_stem().is_some_and(|stem| stem == entry.name));
    let mut files = req_files(folder)?;
    files.sort_by_cached_key(|path| usual_name(path).is_none());

    let (mut found, mut faults) = (HashMap::new(), HashMap::new());
    for path in files {
        let fault = match dmlulsp::read(&path) {
            Err(error) => error.to_string(),
            Ok(loaded) => {
                if let Some(entry) = loaded.instance.benchmark_entry().filter(|entry| entry.class == class) {
                    found.entry(entry.number).or_insert(loaded);
                }
                format!("{}: its content is not the benchmark's", path.display())
            }
        };
        faults.insert(usual_name(&path), fault);
        if found.len() == wanted.len() {
            break;
        }
    }
    if let Some(index) = wanted.iter().position(|entry| !found.contains_key(&entry.number)) {
        let cause =
            faults.remove(&Some(index)).unwrap_or_else(|| format!("no file holds {}", wanted[index].name));
        let (folder, missing, all) = (folder.display(), wanted.len() - found.len(), wanted.len());
        bail!(
            "{folder} lacks {missing} of the benchmark's {all} instances of class {class} ({cause}); `cacm-harness fetch` gets them"
        );
    }
    Ok(wanted.iter().filter_map(|entry| found.remove(&entry.number)).collect())
}
