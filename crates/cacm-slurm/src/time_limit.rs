//! The time limit of a job that was given none.
//!
//! Slurm lets a job wait for ever if it asks for more time than its partition or QOS allows. Under a budget of
//! CPU-minutes it may do the same to a job that asks for no time. And `--time-min` would let it cut the user's
//! own `--time`. So the script asks for a few minutes, and for more at its first requeue.

use anyhow::Result;

use crate::cluster::{self, Settings};
use crate::job::Job;
use crate::limits::{self, Unit, tightest};
use crate::slurm::Slurm;

/// The minutes in the script's `#SBATCH` line. The number is odd enough to tell it from a user's own.
const FIRST: u64 = 9;
const USUAL: u64 = 60;

/// The minutes to ask for at a requeue, if the job still has the script's limit and may have more.
pub fn next(slurm: &dyn Slurm, job: &Job) -> Result<Option<u64>> {
    if job.minutes() != FIRST {
        return Ok(None);
    }
    let (settings, partition) = (Settings::read(slurm)?, cluster::read_partition(slurm, job)?);
    let now = limits::read(slurm, job, &partition, &settings)?;
    let minutes = tightest(&now, Unit::Minutes).min(USUAL);
    // Under a limit in CPU-minutes, more time means fewer CPUs. The job must keep those that it has.
    let then = limits::read(slurm, &Job { next_limit: Some(minutes), ..job.clone() }, &partition, &settings)?;
    let keeps = |unit, held: u64| tightest(&then, unit) >= held.min(tightest(&now, unit));
    Ok((minutes > FIRST && keeps(Unit::Cpus, job.cpus) && keeps(Unit::Nodes, job.nodes)).then_some(minutes))
}
