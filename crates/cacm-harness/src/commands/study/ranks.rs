//! A study under a launcher: rank 0 leads, and the other ranks work.

use anyhow::Result;
use cacm_cli::Exit;

use crate::run::pool::WorkerPool;
use crate::transport::launcher::Launcher;

/// Plays this process's part. Only rank 0 calls `lead`.
#[cfg(feature = "mpi")]
pub fn run(launcher: &Launcher, lead: impl FnOnce(&mut WorkerPool) -> Result<Exit>) -> Result<Exit> {
    use crate::run::{signals, worker};
    use crate::transport::trial::{self, Joined};

    let mut world = match trial::join(launcher) {
        Ok(Joined::Here(world)) => world,
        Ok(Joined::InChild(exit)) => return Ok(exit),
        // Rank 0 gives the message and the status. A failure here might get it killed first.
        Err(_) if launcher.rank > 0 => return Ok(Exit::Done),
        Err(error) => return Err(error),
    };
    let (rank, size) = (world.rank(), world.size());
    if rank > 0 {
        worker::serve(&mut world, rank as u32)?;
        world.leave(Exit::Done);
        return Ok(Exit::Done);
    }
    let pulse = world.start_pulse()?;
    let mut pool = WorkerPool::new(Some((&mut world, size)));
    let exit = Exit::of(lead(&mut pool));
    drop(pulse);
    if !pool.dismiss() && !signals::terminated() {
        note!("not every rank answers, so MPI_Abort ends them; no result is lost by that");
        world.abort(exit);
    }
    world.leave(exit);
    Ok(exit)
}

/// Refuses the launcher, since each process would run the whole study.
#[cfg(not(feature = "mpi"))]
pub fn run(launcher: &Launcher, _: impl FnOnce(&mut WorkerPool) -> Result<Exit>) -> Result<Exit> {
    anyhow::ensure!(
        launcher.rank > 0,
        "{}, but this build has no MPI; run it without a launcher to use this machine's cores. For MPI, load \
         its module and build from the source: `pip install --force-reinstall .` or `make install` in a \
         checkout, or `pip install --force-reinstall git+URL` with the repository's address",
        launcher.started()
    );
    Ok(Exit::Done)
}
