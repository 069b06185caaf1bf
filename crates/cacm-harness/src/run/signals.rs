//! The signals that stop a study.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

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

/// SIGTERM or SIGINT: the process may be killed within a second.
pub fn terminated() -> bool {
    TERMINATED.load(Ordering::SeqCst)
}

/// SIGUSR1: the time limit is near.
pub fn warned() -> bool {
    WARNED.load(Ordering::SeqCst)
}
