//! The files that a path or glob in a study file stands for.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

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
    let paths: Vec<PathBuf> = paths.collect::<Result<_, _>>()?;
    ensure!(!paths.is_empty(), "no file matches `{}`", literal.display());
    Ok(paths)
}
