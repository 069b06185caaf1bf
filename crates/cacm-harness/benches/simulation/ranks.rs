//! The parts of this benchmark that run on real MPI ranks. It starts itself under mpirun for them.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use cacm_cli::Exit;
use cacm_harness::job::JobResult;
use cacm_harness::run::coordinator::coordinate;
use cacm_harness::run::message;
use cacm_harness::run::pool::WorkerPool;
use cacm_harness::run::worker::serve_with;
use cacm_harness::store::Store;
use cacm_harness::transport::launcher::Launcher;
use cacm_harness::transport::mpi::World;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};

use crate::costs::{Costs, first_result};
use crate::workload::Workload;

pub const FLAG: &str = "--as-rank";
pub const ROUND_TRIPS: &str = "round-trips";
pub const SLEEPING: &str = "sleeping";
pub const SLEEPERS: usize = 63;

/// Runs a part on so many ranks, and returns the seconds that it measured.
pub fn launch(ranks: usize, part: &str) -> Result<f64> {
    let mut mpirun = Command::new("mpirun");
    mpirun.args(["-n", &ranks.to_string()]).arg(std::env::current_exe()?).args([FLAG, part]);
    let output = mpirun.stderr(Stdio::inherit()).output().context("mpirun cannot be started")?;
    ensure!(output.status.success(), "mpirun ended with {}", output.status);
    Ok(String::from_utf8(output.stdout)?.trim().parse()?)
}

/// What each rank does. Rank 0 prints the seconds.
pub fn play(part: &str) -> Result<()> {
    if part == ROUND_TRIPS { round_trips() } else { sleep_through_jobs() }
}

/// The limit of a dispatcher that sends each job alone and waits for its answer.
fn round_trips() -> Result<()> {
    const TRIPS: u32 = 20_000;
    let universe = mpi::initialize().context("MPI cannot be started")?;
    let world = universe.world();
    let other = world.process_at_rank(1 - world.rank());
    let mut bytes = [0u8; 128];
    let mut round = || {
        let start = Instant::now();
        for _ in 0..TRIPS {
            if world.rank() == 0 {
                other.send(&bytes[..]);
                other.receive_into(&mut bytes[..]);
            } else {
                other.receive_into(&mut bytes[..]);
                other.send(&bytes[..]);
            }
        }
        (start.elapsed() / TRIPS).as_secs_f64()
    };
    let least = (0..5).map(|_| round()).fold(f64::INFINITY, f64::min);
    if world.rank() == 0 {
        println!("{least}");
    }
    Ok(())
}

pub fn sleeping_workload() -> Result<Workload> {
    Workload::class_l("cacm", 200)
}

/// The real coordinator, journal and workers, on jobs that sleep as long as they would compute.
/// So 64 ranks need no 64 cores.
fn sleep_through_jobs() -> Result<()> {
    let mut world = World::join(&Launcher::detect().context("there is no launcher")?)?;
    let (rank, size) = (world.rank(), world.size());
    if rank > 0 {
        let (naps, result): (Vec<(f64, f64)>, Vec<u8>) = message::decode(&broadcast(Vec::new()))?;
        let result = JobResult::from_bytes(&result).context("the result is garbled")?;
        let mut last_instance = None;
        serve_with(&mut world, rank as u32, move |task| {
            let (job, unpack) = naps[task.job as usize];
            let is_new = last_instance.replace(task.group.instance) != Some(task.group.instance);
            std::thread::sleep(Duration::from_secs_f64(if is_new { job + unpack } else { job }));
            result.clone().into()
        })?;
    } else {
        let Workload { study, seconds } = sleeping_workload()?;
        let costs = Costs::measure(&study)?;
        let nap = |(job, search): (usize, &f64)| {
            let (check, unpack) = costs.check_and_unpack(&study, job);
            (search + check, unpack)
        };
        let naps: Vec<(f64, f64)> = seconds.iter().enumerate().map(nap).collect();
        let folder = tempfile::tempdir()?;
        let mut store = Store::open(folder.path(), &study, || false)?.context("the folder is in use")?;
        broadcast(message::encode(&(naps, first_result(&study)?.to_bytes())));

        let mut pool = WorkerPool::new(Some((&mut world, size)));
        let start = Instant::now();
        coordinate(&study, &study.jobs.iter().collect::<Vec<_>>(), &mut store, &mut pool, None)?;
        println!("{}", start.elapsed().as_secs_f64());
        pool.dismiss();
    }
    world.leave(Exit::Done);
    Ok(())
}

/// Rank 0's bytes, on every rank. All ranks return at the same time.
fn broadcast(mut bytes: Vec<u8>) -> Vec<u8> {
    let world = mpi::topology::SimpleCommunicator::world();
    let (root, mut length) = (world.process_at_rank(0), bytes.len());
    // A blocking call would spin on the cores that rank 0 needs meanwhile.
    let mut ready = world.immediate_barrier();
    while let Err(waiting) = ready.test() {
        ready = waiting;
        std::thread::sleep(Duration::from_millis(20));
    }
    root.broadcast_into(&mut length);
    bytes.resize(length, 0);
    root.broadcast_into(&mut bytes[..]);
    world.barrier();
    bytes
}
