//! What a program prints: its end is kept for messages, and all of it may be kept in a log file.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// A message shows at most so much of a stream.
const TAIL_BYTES: usize = 1000;
const TAIL_LINES: usize = 10;
/// A log shares its disk with the journal, which a program that floods must not fill.
const MAX_LOG_BYTES: u64 = 1 << 30;

/// Where a job's logs go in a results folder: `logs/<run>/<instance>-seed<seed>-<start of the key>`.
pub fn log_stem(results: &Path, run: &str, instance: &str, seed: u64, key: &str) -> PathBuf {
    let file_name = |name: &str| -> String {
        let name = name[..name.floor_char_boundary(100)].chars();
        name.map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect()
    };
    let results = std::path::absolute(results).unwrap_or_else(|_| results.to_owned());
    results.join("logs").join(file_name(run)).join(format!("{}-seed{seed}-{key:.8}", file_name(instance)))
}

/// Creates the log file of the stream `stdout` or `stderr`.
pub fn log_file(stem: &Path, stream: &str) -> io::Result<File> {
    let path = stem.with_added_extension(stream);
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    let file = folder.and_then(|()| File::create(&path));
    file.map_err(|error| io::Error::other(format!("the log {} cannot be written: {error}", path.display())))
}

/// The last bytes that were read from a stream.
#[derive(Clone, Default)]
pub struct Tail(Arc<Mutex<Vec<u8>>>);

impl Tail {
    fn push(&self, bytes: &[u8]) {
        let mut tail = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        tail.extend(&bytes[bytes.len().saturating_sub(TAIL_BYTES)..]);
        let excess = tail.len().saturating_sub(TAIL_BYTES);
        tail.drain(..excess);
    }

    /// The last lines, as text that is safe to show in a terminal.
    pub fn text(&self) -> String {
        let tail = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let text = String::from_utf8_lossy(&tail).replace("\r\n", "\n");
        let text = text.replace(|c: char| c.is_control() && c != '\n', " ");
        let lines: Vec<&str> = text.trim().lines().collect();
        lines[lines.len().saturating_sub(TAIL_LINES)..].join("\n")
    }
}

/// A stream that records what is read from it.
pub struct Recorded<R> {
    stream: R,
    tail: Tail,
    log: Option<File>,
    logged_bytes: u64,
}

impl<R> Recorded<R> {
    pub(super) fn new(stream: R, log: Option<File>) -> Recorded<R> {
        Recorded { stream, tail: Tail::default(), log, logged_bytes: 0 }
    }

    pub(super) fn tail(&self) -> Tail {
        self.tail.clone()
    }

    /// A log that cannot be written is no reason to lose the job's result.
    fn write_log(&mut self, bytes: &[u8]) {
        let Some(log) = &mut self.log else { return };
        self.logged_bytes += bytes.len() as u64;
        if self.logged_bytes > MAX_LOG_BYTES {
            let _ = writeln!(log, "\n[the log is cut off at its limit of {} GiB]", MAX_LOG_BYTES >> 30);
            self.log = None;
        } else if let Err(error) = log.write_all(bytes) {
            let text = format!("a program's log is cut off, since it cannot be written: {error}");
            cacm_cli::Diagnostic::warning("log", text).emit();
            self.log = None;
        }
    }
}

impl<R: Read> Read for Recorded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.stream.read(buffer)?;
        self.tail.push(&buffer[..length]);
        self.write_log(&buffer[..length]);
        Ok(length)
    }
}
