//! The report's folder: an earlier report's files go, and nobody else's are touched.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path};

use anyhow::{Context, Result, ensure};

/// Lists the files that the report in a folder consists of.
const LIST: &str = "report-files.txt";

/// Puts these files, by name and content, in the place of the folder's earlier report.
pub fn replace(folder: &Path, files: &[(String, String)]) -> Result<()> {
    let listed = fs::read_to_string(folder.join(LIST)).unwrap_or_default();
    let inside = |name: &&str| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
    let earlier: BTreeSet<&str> = listed.lines().filter(|name| !name.is_empty()).filter(inside).collect();
    let names: BTreeSet<&str> = files.iter().map(|(name, _)| name.as_str()).collect();
    for path in names.difference(&earlier).map(|name| folder.join(name)) {
        ensure!(
            !path.exists(),
            "{}: this file is not from an earlier report. Move it, or name another folder with --out",
            path.display()
        );
    }
    for path in earlier.iter().map(|name| folder.join(name)) {
        let removed = fs::remove_file(&path);
        let removed = removed.or_else(|e| if e.kind() == ErrorKind::NotFound { Ok(()) } else { Err(e) });
        removed.with_context(|| format!("{}: cannot be replaced", path.display()))?;
    }
    // The list comes first, so that it also covers a report that was cut short.
    write(&folder.join(LIST), &names.iter().flat_map(|name| [name, "\n"]).collect::<String>())?;
    files.iter().try_for_each(|(name, content)| write(&folder.join(name), content))
}

fn write(path: &Path, content: &str) -> Result<()> {
    let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, content));
    written.with_context(|| format!("{}: cannot be written", path.display()))
}
