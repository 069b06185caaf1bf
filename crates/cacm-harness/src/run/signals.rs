//! The signals that stop a study.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::flag::register;

static TERMINATED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static WARNED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub fn install() -> std::io::Result<()> {
    register(SIGTERM, TERMINATED.clone())?;
    register(SIGINT, TERMINATED.clone())?;
    register(SIGUSR1, WARNED.clone())?;
    // With a handler, a write past the file size limit is an error that can be reported.
    register(SIGXFSZ, Arc::default())?;
    Ok(())
}

/// Takes a file's appearance for SIGUSR1, which not every launcher passes on or survives.
pub fn watch_stop_file(path: PathBuf) -> std::io::Result<()> {
    WARNED.fetch_or(path.exists(), Ordering::SeqCst);
    // A thread of its own, since a look at a shared file system can take long.
    crate::thread::start_thread(move || {
        while !path.exists() {
            std::thread::sleep(Duration::from_millis(500));
        }
        WARNED.store(true, Ordering::SeqCst);
    })?;
    Ok(())
}

/// Whether this process has been asked to stop, in either way.
pub fn stopping() -> bool {
    terminated() || warned()
}

/// SIGTERM or SIGINT: the process may be killed within a second.
pub fn terminated() -> bool {
    TERMINATED.load(Ordering::SeqCst)
}

/// SIGUSR1 or the stop file: the time limit is near.
pub fn warned() -> bool {
    WARNED.load(Ordering::SeqCst)
}
