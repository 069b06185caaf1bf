//! Starts threads. `std::thread::spawn` would panic where a cluster's limits allow no more.

use std::io;
use std::thread::{Builder, JoinHandle};

pub fn start_thread<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    Builder::new().spawn(work).map_err(no_thread)
}

/// Explains why a thread did not start. The system only says to try again.
pub fn no_thread(error: io::Error) -> io::Error {
    io::Error::other(format!(
        "a thread cannot be started ({error}); the limit on processes (`ulimit -u`) or memory (`ulimit -v`) is reached"
    ))
}
