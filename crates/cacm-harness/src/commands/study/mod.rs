//! The main command: run a study, or resume it.

mod dry_run;
mod ranks;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use cacm_cli::{Diagnostic, Exit, parse_duration, print, protect_inputs, shell_word};
use cacm_text::suggestion;

use crate::run::coordinator::{Ending, coordinate};
use crate::run::pool::WorkerPool;
use crate::run::signals;
use crate::store::{Store, Tally, with_stored_keys};
use crate::study::{Job, Study, StudyFile};
use crate::transport::launcher::{self, Launcher};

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
    #[arg(overrides_with = "threads")]
    threads: Option<u16>,
    /// Stop after this time, such as 90s, 15m, 2h or 01:30:00, and write what is done
    #[arg(long, value_name = "DURATION", value_parser = parse_duration)]
    stop_after: Vec<Duration>,
    /// Stop in the same way as soon as this file exists
    #[arg(long, value_name = "FILE")]
    stop_file: Option<PathBuf>,
    /// Refuse sheets that are read with a doubt
    #[arg(long)]
    strict: bool,
    /// Check the study and count its jobs, but run and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the dry run's figures as JSON
    #[arg(long, requires = "dry_run")]
    json: bool,
}

/// `subcommands` are the names to suggest when the study file's name is a misspelt one of them.
pub fn run(args: &Args, subcommands: &[&str]) -> Result<Exit> {
    let deadline = args.stop_after.iter().min().map(|&limit| Instant::now() + limit);
    let launcher = Launcher::detect();
    if args.dry_run {
        if launcher.is_none_or(|launcher| launcher.rank == 0) {
            let (study, folder) = load(args, subcommands)?;
            dry_run::show(&study, &folder, args.json)?;
        }
        return Ok(Exit::Done);
    }
    signals::install()?;
    let lead = |pool: &mut WorkerPool| {
        if let Some(path) = &args.stop_file {
            signals::watch_stop_file(path.clone())?;
        }
        let (study, folder) = load(args, subcommands)?;
        lead(&study, &folder, args.threads.map(usize::from), pool, deadline)
    };
    if let Some(launcher) = launcher {
        return ranks::run(&launcher, lead);
    }
    let mut pool = WorkerPool::new(None);
    let result = lead(&mut pool);
    pool.dismiss();
    result
}

/// All that rank 0 does.
fn lead(
    study: &Study,
    folder: &Path,
    threads: Option<usize>,
    pool: &mut WorkerPool,
    deadline: Option<Instant>,
) -> Result<Exit> {
    let Some(mut store) = Store::open(folder, study, signals::stopping)? else {
        note!("stopped while waiting for {}", folder.display());
        return Ok(Exit::Stopped);
    };
    let jobs: Vec<&Job> =
        study.jobs.iter().filter(|job| store.journal.succeeded(&job.key) != Some(true)).collect();
    if pool.size() == 0 {
        if let Some((bound, allowed)) = launcher::narrowed_cpus() {
            let text = format!(
                "the launcher binds its one rank to {bound} of {allowed} CPUs; \
                 to use them all, run the harness without a launcher, or with `--bind-to none`"
            );
            Diagnostic::warning("cpus", text).emit();
        }
        pool.add_threads(threads.unwrap_or_else(launcher::cpus).min(jobs.len()))?;
    } else if threads.is_some() {
        Diagnostic::warning(
            "threads",
            "under a launcher each rank is one worker, and --threads has no effect",
        )
        .emit();
    }
    let (name, all, workers) = (&study.name, study.jobs.len(), pool.size());
    note!(
        "study {name}: {all} jobs, {} already done, {} to run on {workers} workers",
        all - jobs.len(),
        jobs.len()
    );

    let ending = coordinate(study, &jobs, &mut store, pool, deadline);
    // The folder may have been deleted a moment ago. Even after an error, the journal is put back.
    let restored = store.restore(study);
    let export = |ending| {
        if ending != Ending::Terminated {
            print(&format!("{}\n", store.export(study)?.display()));
        }
        Ok(ending)
    };
    let ending = ending.and_then(|ending| restored.and_then(|()| export(ending))).map_err(|error| {
        if store.journal.is_whole() {
            anyhow::anyhow!("{error:#}; the journal keeps what was written, and the same command resumes")
        } else {
            anyhow::anyhow!("{error:#}; the journal was deleted, and its results are lost")
        }
    })?;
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
    note!("done; `cacm-analysis {}` makes the report", shell_word(folder));
    Ok(Exit::Done)
}

/// The study and its results folder.
fn load(args: &Args, subcommands: &[&str]) -> Result<(Study, PathBuf)> {
    let mut file = match &args.study {
        None => StudyFile::paper()?,
        Some(path) if path.exists() => StudyFile::read(path)?,
        Some(path) => {
            let hint = suggestion(&path.to_string_lossy(), subcommands.iter().copied());
            bail!("{}: there is no such study file{hint}", path.display());
        }
    };
    file.strict |= args.strict;
    let study = Study::new(file, args.instances.as_deref(), args.seeds)?;
    if study.builtin {
        let text = "THE BENCHMARK WAS NOT FOUND, SO THIS STUDY RUNS ON BUILT-IN, GENERATED INSTANCES.\n\
                    Its results cannot be compared with the paper. For the real study run `cacm-harness fetch`,\n\
                    or name the benchmark's folder with --instances or CACM_INSTANCES.";
        note!("WARNING: {text}");
        Diagnostic::warning("no_benchmark", text).record();
    }
    let usual =
        Path::new("results").join(format!("{}{}", study.name, if study.builtin { "-builtin" } else { "" }));
    let folder = args.out.clone().unwrap_or(usual);
    protect_inputs(Store::outputs(&folder), &study.inputs)?;
    Ok((with_stored_keys(study, &folder)?, folder))
}
