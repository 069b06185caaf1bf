//! Joins the MPI world where the attempt may end the process.
//!
//! Open MPI 4 starts under an `srun` without PMIx only if it was built for Slurm's own PMI. There is
//! no way to ask it, and if it was not, `MPI_Init` exits with status 1, which would mean a failed
//! job. So in that one case a child process plays the rank, and its parent gives the status.

use std::os::unix::process::parent_id;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};
use cacm_cli::Exit;
use rustix::process::{Signal, getppid, kill_process};

use super::launcher::Launcher;
use super::mpi::{World, library, remedy};

/// The variable that holds the parent's process id, by which the child knows its part.
const PARENT: &str = "CACM_TRIAL_PARENT";
/// The child's sign that MPI has started.
const STARTED: Signal = Signal::USR2;

pub enum Joined {
    Here(World),
    /// A child has played the rank to its end.
    InChild(Exit),
}

pub fn join(launcher: &Launcher) -> Result<Joined> {
    let is_child = std::env::var(PARENT).is_ok_and(|parent| parent == parent_id().to_string());
    if !is_child && launcher.is_srun_without_pmix() && library().contains("Open MPI") {
        return run_child().map(Joined::InChild);
    }
    let world = World::join(launcher);
    if let Some(parent) = getppid().filter(|_| is_child) {
        kill_process(parent, STARTED)?;
    }
    world.map(Joined::Here)
}

/// Slurm signals every process of a step, so there is no signal to pass on.
fn run_child() -> Result<Exit> {
    let started = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register(STARTED.as_raw(), started.clone())?;
    let status = Command::new(std::env::current_exe()?)
        .args(std::env::args_os().skip(1))
        .env(PARENT, std::process::id().to_string())
        .status()
        .context("the harness cannot start itself")?;
    ensure!(started.load(Ordering::SeqCst), "srun offers no PMIx, and MPI did not start; {}", remedy());
    let mut exits = [Exit::Done, Exit::Failed, Exit::BadInput].into_iter();
    // A rank that was killed leaves work that the same command resumes.
    Ok(exits.find(|&exit| status.code() == Some(exit as i32)).unwrap_or(Exit::Stopped))
}
