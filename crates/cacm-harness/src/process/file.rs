//! The files of a user's program, and their hashes.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// The SHA-256 of a file's content.
pub type FileHash = [u8; 32];

/// A file that a program's command leads to, as it was when the study started.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProgramFile {
    /// Its path, which starts at the program's folder unless it is absolute.
    pub name: OsString,
    pub kind: FileKind,
    /// None if there was no such file. Any argument may become one.
    pub hash: Option<FileHash>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FileKind {
    /// The command's first word, if it is the user's own program.
    Executable,
    /// The command's first word, if it is an interpreter or came with the system. Nodes may differ in it.
    Tool,
    /// An argument that is code.
    Script,
    /// Any other argument. It is taken for an input until the program is seen to write it.
    Argument,
    /// An argument that the program writes, such as its log.
    Output,
    /// A file that the run's `files` names.
    Listed,
    /// Code that the command leads to without having it as an argument, such as an imported module.
    Implied,
}

/// A file that a program was seen to write.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WrittenFile {
    /// The program's [name](super::Program::name).
    pub program: String,
    pub name: String,
    /// The hash with which the file stands in the keys of the program's jobs, if it does.
    pub hash: Option<FileHash>,
}

impl ProgramFile {
    /// Whether a result holds only for this content of the file.
    pub fn is_input(&self) -> bool {
        self.hash.is_some() && !matches!(self.kind, FileKind::Tool | FileKind::Output)
    }
}

pub fn hash_file(path: &Path) -> io::Result<FileHash> {
    hash_content(File::open(path)?)
}

pub fn hash_content(mut content: impl Read) -> io::Result<FileHash> {
    let mut hash = Sha256::new();
    io::copy(&mut content, &mut hash)?;
    Ok(hash.finalize().into())
}
