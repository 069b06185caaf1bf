//! The plants of Tempelmeier and Derstroff among the files of a source.

use std::collections::{BTreeMap, HashMap};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use cacm_benchmark::PlantClass;
use cacm_text::read_bytes;

use super::MAX_FILE_BYTES;
use crate::study::plants::load_from;

/// These are far above the set's 3,601 files.
const MAX_FILES: usize = 100_000;
const MAX_BYTES: usize = 256 << 20;

/// The files of an archive that may belong to the set, by their folder and name in it.
#[derive(Default)]
pub struct PlantFiles {
    folders: HashMap<PathBuf, Vec<(String, Vec<u8>)>>,
    files: usize,
    bytes: usize,
}

impl PlantFiles {
    /// Keeps a file if it has a name such as `G0041111.TMP`, `G0______.DAT` or `G_041___.DT1`.
    pub fn consider(&mut self, path: &Path, file: impl Read) -> Result<()> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_uppercase();
        let is_plain = |part: &str| part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let fits = name.split_once('.').is_some_and(|(stem, extension)| {
            let is_known = ["TMP", "DAT"].contains(&extension) || extension.starts_with("DT");
            (stem.len(), extension.len()) == (8, 3) && is_plain(stem) && is_plain(extension) && is_known
        });
        if fits {
            let mut bytes = Vec::new();
            self.bytes += file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
            self.files += 1;
            ensure!(
                self.files <= MAX_FILES && self.bytes <= MAX_BYTES,
                "it has far more files of plants than the set"
            );
            self.folders.entry(path.with_file_name("")).or_default().push((name, bytes));
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.files == 0
    }

    /// As [`verified`]. An instance is three files of one folder, so they are read from a temporary copy,
    /// whose folders are numbered: an archive's own paths are never written to.
    pub fn verified(&self) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
        let copy = tempfile::tempdir().context("no temporary folder can be made")?;
        for (number, files) in self.folders.values().enumerate() {
            let folder = copy.path().join(number.to_string());
            std::fs::create_dir(&folder)?;
            files.iter().try_for_each(|(name, bytes)| std::fs::write(folder.join(name), bytes))?;
        }
        verified(copy.path())
    }
}

/// The files of all instances, each with its place in the fetched folder. Fails if one lacks its fingerprint.
pub fn verified(folder: &Path) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
    let mut files = BTreeMap::new();
    for class in PlantClass::ALL {
        for loaded in load_from(folder, class).map_err(|error| anyhow!("it {error}"))? {
            // A class has several .DAT files of one name, which the instance's third letter tells apart.
            let place = Path::new(&class.to_string()).join(&loaded.name[..3]);
            files.insert(place.join(format!("{}.TMP", loaded.name)), read_bytes(&loaded.files[0])?);
            for file in &loaded.files[1..] {
                let name = file.file_name().unwrap_or_default().to_ascii_uppercase();
                files.insert(place.join(name), read_bytes(file)?);
            }
        }
    }
    Ok(files)
}
