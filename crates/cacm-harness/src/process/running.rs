//! The programs that are running, so that a study that stops can end them all.

use std::io;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How long to wait for the other half of a stop: for the programs to be gone, or for the study to stop.
const PATIENCE: Duration = Duration::from_secs(2);

struct Running {
    /// The socket to each program's supervisor.
    sockets: Vec<Arc<UnixStream>>,
    abandoned: bool,
}

static RUNNING: Mutex<Running> = Mutex::new(Running { sockets: Vec::new(), abandoned: false });
static CHANGED: Condvar = Condvar::new();

fn running() -> MutexGuard<'static, Running> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A program counts as running until this is dropped.
pub struct Registration(Arc<UnixStream>);

pub fn register(socket: &Arc<UnixStream>) -> io::Result<Registration> {
    let mut running = running();
    if running.abandoned {
        return Err(io::Error::other("the study was stopped"));
    }
    running.sockets.push(socket.clone());
    Ok(Registration(socket.clone()))
}

impl Drop for Registration {
    fn drop(&mut self) {
        running().sockets.retain(|socket| !Arc::ptr_eq(socket, &self.0));
        CHANGED.notify_all();
    }
}

/// Kills the running programs, waits until their files are gone, and starts no more.
pub fn abandon_all() {
    let mut running = running();
    running.abandoned = true;
    for socket in &running.sockets {
        let _ = socket.shutdown(Shutdown::Write);
    }
    CHANGED.notify_all();
    drop(CHANGED.wait_timeout_while(running, PATIENCE, |running| !running.sockets.is_empty()));
}

/// Holds back the result of a program that got a signal from outside, in case the study is stopping.
///
/// Slurm signals all processes of a step, in no fixed order. A solver may die of that, or print an
/// early plan, before its worker knows of the stop. The worker discards the running job before it
/// calls [`abandon_all`], so a result that waits for that call never reaches the journal.
pub fn await_stop() {
    drop(CHANGED.wait_timeout_while(running(), PATIENCE, |running| !running.abandoned));
}
