//! Output files: they are never seen half written, and never replace an input.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail};

/// A file that is being written has this prefix until it is whole.
pub const DRAFT_PREFIX: &str = ".cacm-draft-";

/// Writes a file beside its place, makes it durable, and then moves it there in one step.
///
/// A missing folder is made first. A symbolic link keeps pointing to the file, and a file that is
/// replaced keeps its permissions. A device or pipe, such as `/dev/stdout`, is written directly.
pub fn write_whole(path: &Path, content: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let fill = |file: &File| -> Result<()> {
        let mut out = BufWriter::new(file);
        content(&mut out)?;
        Ok(out.flush()?)
    };
    let write = || -> Result<()> {
        let old = path.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return fill(&File::options().append(true).open(path)?);
        }
        let target = resolve(path);
        let folder = target.parent().unwrap_or(&target);
        std::fs::create_dir_all(folder)?;
        // It is created like any other file; by default only its owner could read it.
        let draft =
            tempfile::Builder::new().prefix(DRAFT_PREFIX).make_in(folder, |path| File::create_new(path))?;
        if let Some(old) = old {
            // Some file systems have no permissions to set.
            let _ = draft.as_file().set_permissions(old.permissions());
        }
        fill(draft.as_file())?;
        draft.as_file().sync_all()?;
        draft.persist(&target)?;
        Ok(())
    };
    write().with_context(|| format!("{}: cannot be written", path.display()))
}

/// Fails if one of the files that a command is about to write is one that it reads, or if two of
/// them are the same. Symbolic and hard links are seen through.
///
/// An input that is a folder stands for the files directly in it.
pub fn protect_inputs(
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let mut files = std::collections::HashMap::new();
    for input in inputs {
        let input = input.as_ref();
        let inside = input.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        files.extend(inside.chain([input.to_owned()]).filter_map(|path| Some((identity(&path)?, path))));
    }
    let mut targets = std::collections::HashSet::new();
    for output in outputs {
        let (name, target) = (output.as_ref().display(), resolve(output.as_ref()));
        if let Some(input) = identity(&target).and_then(|file| files.get(&file)) {
            bail!("{name}: writing it would replace the input {}; choose another name", input.display());
        }
        let is_stream = output.as_ref().metadata().is_ok_and(|old| !old.is_file());
        if !targets.insert(target) && !is_stream {
            bail!("{name}: two outputs would be written to this one file; choose another name");
        }
    }
    Ok(())
}

/// The device and inode of a regular file.
fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
}

/// The absolute path without links at which a file is, or would be once its folders are made.
fn resolve(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        if part == Component::ParentDir {
            resolved.pop();
            continue;
        }
        resolved.push(part);
        // A link to a file that does not exist yet cannot be made canonical, so it is read instead.
        let dangling = |_| resolved.read_link().map(|target| resolved.with_file_name("").join(target));
        resolved = resolved.canonicalize().or_else(dangling).unwrap_or(resolved);
    }
    resolved
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn no_spelling_of_an_input_passes_as_an_output() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        fs::create_dir(path("bike")).unwrap();
        fs::write(path("bike/demand.csv"), "kept").unwrap();
        symlink("bike/demand.csv", path("soft.csv")).unwrap();
        symlink("bike", path("cycle")).unwrap();
        fs::hard_link(path("bike/demand.csv"), path("hard.csv")).unwrap();
        for output in
            ["bike/demand.csv", "soft.csv", "hard.csv", "cycle/demand.csv", "new/../bike/demand.csv"]
        {
            for input in ["bike", "cycle", "soft.csv"] {
                assert!(protect_inputs([path(output)], [path(input)]).is_err(), "{output} for {input}");
            }
        }
        assert!(protect_inputs([path("bike/plan.csv"), path("cycle/plan.csv")], [path("bike")]).is_err());
        protect_inputs([path("bike/plan.csv"), path("plan.svg")], [path("bike")]).unwrap();
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_a_link_stays_a_link() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("deep/file"), folder.path().join("link"));
        symlink("deep/file", &link).unwrap();
        write_whole(&link, |out| Ok(out.write_all(b"old")?)).unwrap();
        write_whole(&link, |out| out.write_all(b"new").map_or(Ok(()), |()| bail!("the disk is full")))
            .unwrap_err();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&file).unwrap(), b"old");
        assert_eq!(file.parent().unwrap().read_dir().unwrap().count(), 1);
    }
}
