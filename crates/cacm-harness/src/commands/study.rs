//! The main command: run a study, or resume it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use cacm_cli::{parse_duration, print};
use cacm_text::suggestion;

use super::columns;
use crate::run::coordinator::{Ending, coordinate};
use crate::run::pool::WorkerPool;
use crate::run::progress::clock;
use crate::run::signals;
use crate::store::{Store, Tally};
use crate::study::{Job, Study, StudyFile};
use crate::transport::launcher::Launcher;
use cacm_cli::Exit;

#[derive(clap::Args)]
pub struct Args {
    /// The study file [default: the paper's study, built in]
    #[arg(value_name = "STUDY.toml")]
    study: Option<PathBuf>,
    /// The folder for the journal and results.parquet [default: results/<study name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The benchmark's folder [default: $CACM_INSTANCES, or else where `fetch` puts it]
    #[arg(long, value_name = "DIR")]
    instances: Option<PathBuf>,
    /// Run seeds 1 to N in every run, in place of the study's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    seeds: Option<u64>,
    /// The number of workers when there is no MPI launcher [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Stop after this time, such as 90s, 15m, 2h or 01:30:00, and write what is done
    #[arg(long, value_name = "DURATION", value_parser = parse_duration)]
    stop_after: Option<Duration>,
    /// Check the study and count its jobs, but run and write nothing
    #[arg(long)]
    dry_run: bool,
}

pub fn run(args: &Args) -> Result<Exit> {
    let deadline = args.stop_after.map(|limit| Instant::now() + limit);
    let launcher = Launcher::detect();
    if args.dry_run {
        return if launcher.is_some_and(|launcher| launcher.rank > 0) {
            Ok(Exit::Done)
        } else {
            dry_run(args)
        };
    }
    signals::install()?;
    let Some(launcher) = launcher else {
        let mut pool = WorkerPool::new(None);
        let result = lead(args, &mut pool, deadline);
        pool.dismiss();
        return result;
    };
    run_rank(args, &launcher, deadline)
}

#[cfg(feature = "mpi")]
fn run_rank(args: &Args, launcher: &Launcher, deadline: Option<Instant>) -> Result<Exit> {
    let mut world = match crate::transport::mpi::World::join(launcher) {
        Ok(world) => world,
        // Rank 0 gives the message and the status. A failure here might get it killed first.
        Err(_) if launcher.rank > 0 => return Ok(Exit::Done),
        Err(error) => return Err(error),
    };
    let (rank, size) = (world.rank(), world.size());
    if rank > 0 {
        crate::run::worker::serve(&mut world, rank as u32)?;
        world.leave(Exit::Done);
        return Ok(Exit::Done);
    }
    let mut pool = WorkerPool::new(Some((&mut world, size)));
    let exit = Exit::of(lead(args, &mut pool, deadline));
    if !pool.dismiss() && !signals::terminated() {
        note!("not every rank answers, so MPI_Abort ends them; no result is lost by that");
        world.abort(exit);
    }
    world.leave(exit);
    Ok(exit)
}

#[cfg(not(feature = "mpi"))]
fn run_rank(_: &Args, launcher: &Launcher, _: Option<Instant>) -> Result<Exit> {
    if launcher.rank > 0 {
        return Ok(Exit::Done);
    }
    bail!(
        "{}, but this build has no MPI; run it without a launcher, or build it with the `mpi` feature",
        launcher.started()
    )
}

/// All that rank 0 does.
fn lead(args: &Args, pool: &mut WorkerPool, deadline: Option<Instant>) -> Result<Exit> {
    let (study, folder) = load(args)?;
    let give_up = || signals::terminated() || signals::warned();
    let Some(mut store) = Store::open(&folder, &study, give_up)? else {
        note!("stopped while waiting for {}", folder.display());
        return Ok(Exit::Stopped);
    };
    let jobs: Vec<&Job> =
        study.jobs.iter().filter(|job| store.journal.succeeded(&job.key) != Some(true)).collect();
    if pool.size() == 0 {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        (0..args.threads.map_or(cores, usize::from).min(jobs.len())).try_for_each(|_| pool.add_thread())?;
    } else if args.threads.is_some() {
        note!("warning: under a launcher each rank is one worker, and --threads has no effect");
    }
    let (name, all, workers) = (&study.name, study.jobs.len(), pool.size());
    note!(
        "study {name}: {all} jobs, {} already done, {} to run on {workers} workers",
        all - jobs.len(),
        jobs.len()
    );

    let resumable = |error: anyhow::Error| {
        anyhow::anyhow!("{error:#}; the journal keeps what was written, and the same command resumes")
    };
    let ending = coordinate(&study, &jobs, &mut store, pool, deadline).map_err(resumable)?;
    if ending != Ending::Terminated {
        print(&format!("{}\n", store.export(&study).map_err(resumable)?.display()));
    }
    let Tally { done, failed, remaining, .. } =
        Tally::of(study.jobs.iter().map(|job| store.journal.succeeded(&job.key)));
    if ending == Ending::Terminated || remaining > 0 {
        note!(
            "stopped with {done} jobs done, {failed} failed and {remaining} remaining; the same command resumes"
        );
        return Ok(Exit::Stopped);
    } else if failed > 0 {
        note!(
            "{failed} of {all} jobs failed; the `error` column has the causes, and the same command tries them again"
        );
        return Ok(Exit::Failed);
    }
    note!("done; `cacm-analysis {}` makes the report", folder.display());
    Ok(Exit::Done)
}

/// The study and its results folder.
fn load(args: &Args) -> Result<(Study, PathBuf)> {
    let file = match &args.study {
        None => StudyFile::paper()?,
        Some(path) if path.exists() => StudyFile::read(path)?,
        Some(path) => {
            let commands = crate::cli::subcommands();
            let hint = suggestion(&path.to_string_lossy(), commands.iter().map(String::as_str));
            bail!("{}: there is no such study file{hint}", path.display());
        }
    };
    let study = Study::new(file, args.instances.as_deref(), args.seeds)?;
    if study.builtin {
        note!(
            "WARNING: THE BENCHMARK WAS NOT FOUND, SO THIS STUDY RUNS ON BUILT-IN, GENERATED INSTANCES.\n\
             Its results cannot be compared with the paper. For the real study run `cacm-harness fetch`,\n\
             or name the benchmark's folder with --instances or CACM_INSTANCES."
        );
    }
    let usual =
        Path::new("results").join(format!("{}{}", study.name, if study.builtin { "-builtin" } else { "" }));
    Ok((study, args.out.clone().unwrap_or(usual)))
}

fn dry_run(args: &Args) -> Result<Exit> {
    let (study, folder) = load(args)?;
    let mut rows = vec![["run", "method", "instances", "jobs"].map(str::to_owned)];
    rows.extend(study.resolved.iter().map(|run| {
        let text = |key: &str| run[key].as_str().unwrap_or_default().to_owned();
        [
            text("name"),
            text("method"),
            run["instances"].as_array().map_or(0, Vec::len).to_string(),
            run["jobs"].to_string(),
        ]
    }));
    let Tally { total, done, .. } = Tally::read(&folder, Some(&study))?;
    let work = clock(study.jobs.iter().map(|job| study.spec(job).seconds).sum());
    print(&columns(&rows));
    print(&format!("\n{total} jobs, {done} already done; all of them take roughly {work} on one core\n"));
    print(&format!("results folder: {}\n", folder.display()));
    Ok(Exit::Done)
}
