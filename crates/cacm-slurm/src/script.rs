//! The two answers to slurm/full_study.sh, as shell code.

use std::fmt::Display;
use std::time::SystemTime;

use anyhow::{Context, Result};
use cacm_cli::{Exit, shell_word};
use serde::{Deserialize, Serialize};

use crate::job::Job;
use crate::launch::{Allocation, Environment, Launch, working_seconds};
use crate::placement::{Size, Style};
use crate::sizing::{Choice, Demand, choose};
use crate::slurm::Slurm;
use crate::time_limit;

const DEFAULT_MOST_CPUS: u64 = 128;

/// The counts of jobs that `status --json` prints.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Counts {
    total: u64,
    done: u64,
    failed: u64,
    remaining: u64,
}

/// What `--dry-run --json` prints.
#[derive(Serialize, Deserialize)]
struct Study {
    folder: String,
    mpi: bool,
    seconds: f64,
    #[serde(flatten)]
    counts: Counts,
}

/// What [`end`] needs to know of [`begin`]. The script carries it from one to the other.
#[derive(Serialize, Deserialize)]
struct State {
    study: Study,
    /// Whether sbatch runs the script itself, with its `#SBATCH` lines.
    is_submitted: bool,
    /// Whether the job may choose its size.
    is_free: bool,
    /// Whether it stayed small because the study looked short.
    is_trial: bool,
}

/// Decides what to do before the study. `summary` is the dry run's JSON, and `is_submitted` says whether
/// sbatch runs the script itself.
///
/// The code sets `folder`, `job`, `state`, `launcher`, `flags` and the harness's environment. It calls `requeue`
/// if the job is to grow first.
pub fn begin(
    slurm: &dyn Slurm,
    environment: &Environment,
    summary: &str,
    is_submitted: bool,
) -> Result<String> {
    let study: Study = serde_json::from_str(summary).context("the dry run's figures cannot be read")?;
    let mut code = Code::default();
    let job = read_job(
        slurm,
        environment,
        "so it cannot choose a size, and may run into its time limit",
        &mut code,
    );
    let is_free = is_submitted && job.as_ref().is_some_and(|job| !job.has_size(environment));
    code.set("folder", &study.folder);
    code.set("job", job.as_ref().map_or("", |job| &job.id));

    let mut trial = None;
    // After a restart the job grows only once it has worked. If Slurm ignores the new size, it cannot go round in circles.
    if let Some(job) = job.as_ref().filter(|job| is_free && job.text("Restarts") == "0") {
        let job = &with_next_limit(slurm, job, &mut code);
        let demand = demand(&study, study.counts, environment)?;
        if let Some((choice, size)) = larger_size(slurm, job, &demand, &mut code) {
            let [here, there] = [choice.current, size].map(|size| demand.seconds / size.workers() as f64);
            if here <= choice.wait as f64 + there {
                code.say(format!(
                    "the study should end sooner here than after a requeue's wait of {} s",
                    choice.wait
                ));
                // The estimate is rough, so the job still grows if the study takes much longer.
                trial = Some(2 * choice.wait.max(here as u64));
            } else {
                code.requeue(job, Some(&choice));
                code.warn("the job cannot be requeued, so it keeps its size; give one with -n");
            }
        }
    }

    let launch = match Allocation::new(job.as_ref(), environment) {
        None => Launch::without_slurm(environment),
        Some(mut allocation) => {
            // Slurm offers such a job a task for each CPU that it happens to hold, but threads do better.
            if is_free && allocation.nodes == 1 && on_one_node(environment) == Style::Threads {
                allocation.tasks = 1;
            }
            let Allocation { nodes, tasks, cpus, cpus_per_task } = allocation;
            code.say(format!(
                "allocation: nodes {nodes}, tasks {tasks}, CPUs {cpus}; -n asks for another number of tasks"
            ));
            if tasks > 1 && cpus_per_task > 1 {
                code.warn("each task is one worker, and only a solver of your own can use its other CPUs");
            }
            Launch::new(&allocation, job.as_ref(), environment)
        }
    };
    let seconds_left = job.as_ref().map_or_else(|| seconds_left_by_variable(environment), Job::seconds_left);
    let stops = seconds_left.map(working_seconds).into_iter().chain(trial);
    code.launch(launch, stops.min());
    code.set(
        "state",
        &serde_json::to_string(&State { study, is_submitted, is_free, is_trial: trial.is_some() })?,
    );
    Ok(code.0)
}

/// Decides what to do after the study. `state` is from [`begin`], `counts` is the JSON of `status`, which may
/// be empty, and `status` is the launcher's.
///
/// The code sets `status`, and calls `requeue` if that would help.
pub fn end(
    slurm: &dyn Slurm,
    environment: &Environment,
    state: &str,
    counts: &str,
    mut status: u8,
) -> Result<String> {
    let State { study, is_submitted, is_free, is_trial } =
        serde_json::from_str(state).context("the script's state cannot be read")?;
    let counts: Counts = serde_json::from_str(counts).unwrap_or(study.counts);
    // Open MPI's mpirun also returns 1 when it is interrupted, so the counts must bear that status out.
    if status == Exit::Failed as u8 && (counts.remaining > 0 || counts.failed == 0) {
        status = Exit::Stopped as u8;
    }
    let mut code = Code::default();
    code.set("status", &status.to_string());
    if status <= Exit::BadInput as u8 {
        return Ok(code.0);
    }
    let job = read_job(slurm, environment, "so it is not requeued; the same command resumes", &mut code);
    let Some(job) = job.filter(|job| job.text("BatchFlag") != "0") else { return Ok(code.0) };
    let job = if is_submitted { with_next_limit(slurm, &job, &mut code) } else { job };
    let had_too_little = status == Exit::Stopped as u8 && (is_trial || job.next_limit.is_some());
    if counts.done <= study.counts.done && !had_too_little {
        code.complain(
            "not requeueing, since no job was finished; see above for the cause, or ask for more --time",
        );
        return Ok(code.0);
    }
    code.say(format!("{} jobs remain; requeueing", counts.remaining));
    let larger = match is_free {
        true => larger_size(slurm, &job, &demand(&study, counts, environment)?, &mut code),
        false => None,
    };
    code.set("job", &job.id);
    code.requeue(&job, larger.as_ref().map(|(choice, _)| choice));
    code.complain("this cluster does not requeue; the same sbatch command resumes");
    Ok(code.0)
}

/// The job's record, or nothing outside Slurm. If it cannot be read, a warning gives the cause and the consequence.
fn read_job(slurm: &dyn Slurm, environment: &Environment, consequence: &str, code: &mut Code) -> Option<Job> {
    let number = environment.get("SLURM_JOB_ID")?;
    let warn =
        |error| code.warn(format!("job {number} cannot read its own record ({error:#}), {consequence}"));
    Job::read(slurm, number).map_err(warn).ok()
}

/// Slurm sets this variable from 23.02 on.
fn seconds_left_by_variable(environment: &Environment) -> Option<u64> {
    environment.get("SLURM_JOB_ID")?;
    environment.number("SLURM_JOB_END_TIME")?.checked_sub(SystemTime::UNIX_EPOCH.elapsed().ok()?.as_secs())
}

fn on_one_node(environment: &Environment) -> Style {
    if environment.get("CACM_LAUNCHER").is_some() { Style::Ranks } else { Style::Threads }
}

fn demand(study: &Study, counts: Counts, environment: &Environment) -> Result<Demand> {
    let most_cpus = environment.get("CACM_MAX_CPUS").map(|text| {
        let number = text.parse().ok().filter(|&cpus| cpus > 0);
        number.with_context(|| format!("CACM_MAX_CPUS is {text}, which is not a number of CPUs"))
    });
    let jobs = counts.total - counts.done;
    Ok(Demand {
        jobs,
        seconds: study.seconds * jobs as f64 / counts.total.max(1) as f64,
        most_cpus: most_cpus.unwrap_or(Ok(DEFAULT_MOST_CPUS))?,
        has_mpi: study.mpi,
        on_one_node: on_one_node(environment),
    })
}

/// The job, with the longer time limit that it would ask for at a requeue.
fn with_next_limit(slurm: &dyn Slurm, job: &Job, code: &mut Code) -> Job {
    let warn = |error| {
        code.warn(format!("the job keeps its short time limit, since {error:#}; give one with --time"))
    };
    Job { next_limit: time_limit::next(slurm, job).map_err(warn).unwrap_or(None), ..job.clone() }
}

/// The choice and its best size, if that is larger than what the job has. The log gets the reasons.
fn larger_size(slurm: &dyn Slurm, job: &Job, demand: &Demand, code: &mut Code) -> Option<(Choice, Size)> {
    let choice = choose(slurm, job, demand);
    let choice = choice
        .map_err(|error| code.warn(format!("the job keeps its size, since {error:#}; give one with -n")))
        .ok()?;
    choice
        .reasons
        .iter()
        .for_each(|reason| code.say(format!("the job takes fewer CPUs than it could use: {reason}")));
    choice.best().map(|size| (choice, size))
}

/// Lines of bash, in which every value is quoted.
#[derive(Default)]
struct Code(String);

impl Code {
    fn line(&mut self, line: impl Display) {
        self.0 += &format!("{line}\n");
    }

    fn set(&mut self, name: &str, value: &str) {
        self.line(format!("{name}={}", shell_word(value)));
    }

    fn set_list(&mut self, name: &str, words: &[String]) {
        self.line(format!("{name}=({})", words.iter().map(shell_word).collect::<Vec<_>>().join(" ")));
    }

    fn say(&mut self, text: impl Display) {
        self.line(format!("echo {}", shell_word(text.to_string())));
    }

    fn complain(&mut self, text: impl Display) {
        self.line(format!("echo {} >&2", shell_word(text.to_string())));
    }

    fn warn(&mut self, text: impl Display) {
        self.complain(format!("warning: {text}"));
    }

    /// Calls the script's `requeue`, with a new size or without. It returns only if Slurm refuses.
    fn requeue(&mut self, job: &Job, choice: Option<&Choice>) {
        if let Some(size) = choice.and_then(Choice::best) {
            self.say(format!("no number of tasks was given, so the job goes back to the queue for {size}; -n spares that wait"));
        }
        let update = |size: Option<Size>| size.map(|size| size.update()).unwrap_or_default();
        self.set_list("spread", &update(choice.and_then(|choice| choice.spread)));
        self.set_list("compact", &update(choice.map(|choice| choice.compact)));
        self.set("minutes", &job.next_limit.map(|minutes| minutes.to_string()).unwrap_or_default());
        self.line("requeue");
    }

    fn launch(&mut self, mut launch: Launch, seconds: Option<u64>) {
        launch.unset.iter().for_each(|name| self.line(format!("unset {}", shell_word(name))));
        launch
            .export
            .iter()
            .for_each(|(name, value)| self.line(format!("export {name}={}", shell_word(value))));
        launch.flags.extend(seconds.map(|seconds| format!("--stop-after={seconds}s")));
        self.set_list("launcher", &launch.launcher);
        self.set_list("flags", &launch.flags);
    }
}
