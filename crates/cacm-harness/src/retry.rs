//! Reading from a network file system, where a call can fail once and work the next time.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

const PAUSES_IN_MILLISECONDS: [u64; 4] = [10, 100, 1000, 3000];

/// Repeats a read that fails for a cause that may pass, such as NFS's stale file handle.
pub fn patiently<T>(mut read: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    use ErrorKind::{NotADirectory, NotFound, PermissionDenied, UnexpectedEof};
    for pause in PAUSES_IN_MILLISECONDS {
        match read() {
            Err(error)
                if !matches!(error.kind(), NotFound | NotADirectory | PermissionDenied | UnexpectedEof) =>
            {
                std::thread::sleep(Duration::from_millis(pause));
            }
            result => return result,
        }
    }
    read()
}

/// All that a folder holds. A listing that breaks off is an error, and never a shorter list.
pub fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    folder.read_dir()?.map(|entry| Ok(entry?.path())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stale_handle_is_tried_again_and_a_missing_file_is_not() {
        let read = |first: ErrorKind| {
            let mut answers = [Err(first.into()), Ok(7)].into_iter();
            patiently(|| answers.next().unwrap()).ok()
        };
        assert_eq!((read(ErrorKind::StaleNetworkFileHandle), read(ErrorKind::NotFound)), (Some(7), None));
    }
}
