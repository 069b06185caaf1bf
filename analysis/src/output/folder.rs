//! The report's folder: an earlier report's files go, and nobody else's are touched.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cacm_cli::{DRAFT_PREFIX, protect_inputs, write_whole};

/// Lists the files that the report in a folder consists of.
const LIST: &str = "report-files.txt";

/// Puts these files, by name and content, in the place of the folder's earlier report.
pub fn replace(folder: &Path, files: &[(String, String)], inputs: &[PathBuf]) -> Result<()> {
    let listed = fs::read_to_string(folder.join(LIST)).unwrap_or_default();
    let inside = |name: &&str| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
    let drafts = drafts(folder);
    let earlier = listed.lines().filter(|name| !name.is_empty()).filter(inside);
    let earlier: BTreeSet<&str> = earlier.chain(drafts.iter().map(String::as_str)).collect();
    let names: BTreeSet<&str> = files.iter().map(|(name, _)| name.as_str()).collect();
    let touched: BTreeSet<&str> = names.union(&earlier).copied().chain([LIST]).collect();
    protect_inputs(touched.iter().map(|name| folder.join(name)), inputs)?;

    // The list is always ours, unless it is a link that leads to somebody else's file.
    let linked_list = Some(&LIST).filter(|_| folder.join(LIST).is_symlink());
    for path in names.difference(&earlier).chain(linked_list).map(|name| folder.join(name)) {
        ensure!(
            path.symlink_metadata().is_err(),
            "{}: this file is not from an earlier report. Move it, or name another folder with --out",
            path.display()
        );
    }
    for path in earlier.iter().map(|name| folder.join(name)) {
        let removed = fs::remove_file(&path);
        let removed = removed.or_else(|e| if e.kind() == ErrorKind::NotFound { Ok(()) } else { Err(e) });
        removed.with_context(|| format!("{}: cannot be replaced", path.display()))?;
    }
    let write =
        |name: &str, text: &str| write_whole(&folder.join(name), |out| Ok(out.write_all(text.as_bytes())?));
    // The list comes first, so that it also covers a report that was cut short.
    write(LIST, &names.iter().flat_map(|name| [name, "\n"]).collect::<String>())?;
    files.iter().try_for_each(|(name, content)| write(name, content))
}

/// The half-written files that a killed report has left, by their names in the report's folder.
fn drafts(folder: &Path) -> Vec<String> {
    // In a study's own folder a draft may be that of a running harness, which clears that folder itself.
    let is_studys = folder.join("lease").is_dir();
    let within = |part: &'static str| {
        let entries = folder.join(part).read_dir().into_iter().flatten().flatten();
        let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()));
        let names = files.filter_map(|entry| entry.file_name().into_string().ok());
        names.filter(|name| name.starts_with(DRAFT_PREFIX)).map(move |name| format!("{part}{name}"))
    };
    within("").filter(|_| !is_studys).chain(within("figures/")).collect()
}
