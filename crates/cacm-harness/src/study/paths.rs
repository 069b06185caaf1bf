//! The files that a path or glob in a study file stands for.

use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Where a results folder keeps its copies of the study's files, and the file there that lists them.
pub const COPIES_FOLDER: &str = "copies";
pub const COPIES_INDEX: &str = "index.json";

/// The file of this name in a folder, or else those that it matches as a glob.
pub fn matches(pattern: &str, folder: &Path) -> Result<Vec<PathBuf>> {
    ensure!(!pattern.trim().is_empty(), "an empty name matches no file");
    let literal = folder.join(pattern);
    if literal.exists() {
        return Ok(vec![literal]);
    }
    let rooted = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let paths = glob::glob_with(&rooted.to_string_lossy(), options)
        .with_context(|| format!("`{pattern}` is no glob"))?;
    let mut paths: Vec<PathBuf> = paths.collect::<Result<_, _>>()?;
    // `**/*.py` must match the same files once a results folder beside them has their copies.
    paths.retain(|path| {
        pattern.contains(COPIES_FOLDER) || !is_copy(path.strip_prefix(folder).unwrap_or(path), folder)
    });
    ensure!(!paths.is_empty(), "no file matches `{}`", literal.display());
    Ok(paths)
}

fn is_copy(path: &Path, folder: &Path) -> bool {
    path.ancestors()
        .any(|above| above.ends_with(COPIES_FOLDER) && folder.join(above).join(COPIES_INDEX).is_file())
}

/// An absolute path without `..`. Links are not followed, since their names are those that the user knows.
pub fn lexical(path: &Path) -> PathBuf {
    let mut lexical = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        if part == Component::ParentDir { _ = lexical.pop() } else { lexical.push(part) }
    }
    lexical
}
