//! The temporary folder that a program has for one job.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// Holds the files that the harness and the program exchange, and the program's TMPDIR. Dropping it
/// removes it.
pub struct JobFolder(PathBuf);

impl JobFolder {
    pub fn new() -> io::Result<JobFolder> {
        let private = Permissions::from_mode(0o700);
        let folder = tempfile::Builder::new().prefix("cacm-").permissions(private).tempdir()?;
        let folder = JobFolder(folder.keep());
        fs::create_dir(tmpdir(&folder.0))?;
        Ok(folder)
    }

    /// The path of a file in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub(super) fn root(&self) -> &Path {
        &self.0
    }
}

impl Drop for JobFolder {
    fn drop(&mut self) {
        remove(&self.0);
    }
}

/// The program's TMPDIR within a job's folder.
pub fn tmpdir(folder: &Path) -> PathBuf {
    folder.join("tmp")
}

/// Removes a folder, even if the program has made folders in it read-only.
pub fn remove(folder: &Path) {
    if fs::remove_dir_all(folder).is_ok() {
        return;
    }
    let mut pending = vec![folder.to_owned()];
    while let Some(folder) = pending.pop() {
        let _ = fs::set_permissions(&folder, Permissions::from_mode(0o700));
        let entries = folder.read_dir().into_iter().flatten().flatten();
        let folders = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        pending.extend(folders.map(|entry| entry.path()));
    }
    let _ = fs::remove_dir_all(folder);
}
