//! Files that are never seen half written.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};

/// Writes a file beside its place and then moves it there. A link keeps pointing to it.
pub fn write_whole(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let write = || {
        let folder = target.parent().unwrap_or(Path::new(""));
        // Created like any other file, where the default would let only its owner read it.
        let mut draft = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        let mut out = BufWriter::new(draft.as_file_mut());
        content(&mut out)?;
        out.into_inner()?.sync_all()?;
        draft.persist(&target)?;
        io::Result::Ok(())
    };
    write().with_context(|| format!("{}: cannot be written", path.display()))
}
