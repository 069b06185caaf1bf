//! Rank 0's loop: it feeds the scheduler with reports, carries out its actions, and journals results.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use anyhow::Result;
use cacm_cli::Diagnostic;

use super::batches::BatchEncoder;
use super::message::{FromWorker, ToWorker};
use super::pool::{HALT_PATIENCE, WorkerPool};
use super::progress::{Progress, clock};
use super::scheduler::{Action, JobId, STALL, Scheduler, TICK};
use super::signals;
use crate::store::{Status, Store};
use crate::study::{Job, Study};

/// Workers have work queued ahead, so rank 0 can sleep this long whenever no report is waiting.
pub const NAP: Duration = Duration::from_millis(4);
const FAILURES_SHOWN: usize = 10;
/// How often rank 0 looks whether the results folder is still there, in seconds.
const FOLDER_CHECK: f64 = 1.0;

/// Why the loop ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Finished,
    /// By SIGUSR1 or `--stop-after`.
    Stopped,
    /// By SIGTERM or SIGINT, with a second at most before the kill.
    Terminated,
}

/// Runs jobs until all have an answer in the journal, or something stops the study.
pub fn coordinate(
    study: &Study,
    jobs: &[&Job],
    store: &mut Store,
    pool: &mut WorkerPool,
    deadline: Option<Instant>,
) -> Result<Ending> {
    let work = jobs.iter().map(|job| study.spec(job).seconds).sum();
    let mut coordinator = Coordinator {
        study,
        jobs,
        encoder: BatchEncoder::new(study, jobs, &store.folder),
        store,
        progress: Progress::new(jobs.len(), work),
        scheduler: scheduler(study, jobs, pool.size()),
        now: 0.0,
        busy: 0.0,
        failures: 0,
        terminated: false,
        next_folder_check: FOLDER_CHECK,
        changed_files: HashSet::new(),
        without_result: 0,
    };
    let start = Instant::now();
    let ending = coordinator.until_ended(pool, deadline)?;
    let seconds = start.elapsed().as_secs_f64();

    coordinator.store.journal.sync()?;
    let patience = if ending == Ending::Terminated { HALT_PATIENCE / 10 } else { HALT_PATIENCE };
    pool.halt(patience, |worker, report| coordinator.record(worker, report))?;
    coordinator.store.journal.sync()?;

    let (ran, busy) = (
        jobs.len() - coordinator.scheduler.remaining() - coordinator.without_result,
        100.0 * coordinator.busy / (seconds * pool.size() as f64),
    );
    drop(coordinator.progress);
    if ran > 0 {
        note!(
            "ran {ran} jobs in {}; the workers were busy {:.1}% of the time",
            clock(seconds),
            busy.min(100.0)
        );
    }
    Ok(ending)
}

/// A scheduler for these jobs, whose ids are their positions.
pub fn scheduler(study: &Study, jobs: &[&Job], workers: usize) -> Scheduler {
    let mut scheduler = Scheduler::new(jobs.iter().map(|job| study.spec(job).seconds).collect(), workers);
    let mut limited: HashMap<_, Vec<JobId>> = HashMap::new();
    for (job, id) in jobs.iter().zip(0..) {
        if let Some(seats) = study.spec(job).seats() {
            limited.entry(seats).or_default().push(id);
        }
    }
    limited.into_iter().for_each(|(seats, jobs)| scheduler.limit(&jobs, seats.count));
    scheduler
}

struct Coordinator<'a> {
    study: &'a Study,
    jobs: &'a [&'a Job],
    store: &'a mut Store,
    scheduler: Scheduler,
    encoder: BatchEncoder<'a>,
    progress: Progress,
    /// The scheduler's clock, in seconds.
    now: f64,
    /// The seconds that workers spent on the answers that count.
    busy: f64,
    failures: usize,
    /// Whether a worker got a signal to end.
    terminated: bool,
    next_folder_check: f64,
    /// The programs' files that workers have found changed, and how many jobs that left without a result.
    changed_files: HashSet<String>,
    without_result: usize,
}

impl Coordinator<'_> {
    fn until_ended(&mut self, pool: &mut WorkerPool, deadline: Option<Instant>) -> Result<Ending> {
        let (mut last_look, mut next_tick) = (Instant::now(), 0.0);
        loop {
            if self.scheduler.remaining() == 0 {
                return Ok(Ending::Finished);
            } else if signals::terminated() || self.terminated {
                return Ok(Ending::Terminated);
            } else if signals::warned() || deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Ok(Ending::Stopped);
            }
            // Time in which rank 0 itself stood still says nothing about the workers.
            self.now +=
                std::mem::replace(&mut last_look, Instant::now()).elapsed().as_secs_f64().min(STALL / 10.0);
            if self.now >= next_tick {
                next_tick = self.now + TICK;
                self.tick(pool)?;
            }
            match pool.poll()? {
                Some((worker, report)) => self.hear(pool, worker, report)?,
                None => {
                    self.store.flush()?;
                    std::thread::sleep(NAP);
                }
            }
        }
    }

    fn hear(&mut self, pool: &mut WorkerPool, worker: usize, report: FromWorker) -> Result<()> {
        if self.scheduler.is_stalled(worker) {
            self.progress.aside(|| note!("{} is back", pool.name(worker)));
        }
        self.record(worker, report)?;
        let actions = self.scheduler.heard(worker, self.now);
        self.act(pool, actions);
        Ok(())
    }

    fn tick(&mut self, pool: &mut WorkerPool) -> Result<()> {
        let actions = self.scheduler.tick(self.now);
        self.act(pool, actions);
        if self.scheduler.all_stalled() {
            self.progress.warn("silent_worker", "no worker answers, so rank 0 runs jobs itself");
            pool.add_threads(1)?;
            self.scheduler.add_worker(self.now);
        }
        if self.now >= self.next_folder_check {
            self.next_folder_check = self.now + FOLDER_CHECK;
            self.progress.aside(|| self.store.restore(self.study))?;
        }
        self.progress.show();
        self.store.flush()
    }

    fn act(&mut self, pool: &mut WorkerPool, actions: Vec<Action>) {
        for action in actions {
            match action {
                Action::Assign(worker, jobs) => pool.send(worker, &self.encoder.encode(worker, &jobs)),
                Action::Withdraw(worker, jobs) => pool.send(worker, &ToWorker::Withdraw(jobs)),
                Action::Stalled(worker) => {
                    pool.write_off(worker);
                    let name = pool.name(worker);
                    self.progress.warn(
                        "silent_worker",
                        format!("{name} has been silent for {STALL} s; its jobs go to others"),
                    );
                }
            }
        }
    }

    fn leave_without_result(&mut self, file: String) {
        self.without_result += 1;
        if self.changed_files.insert(file.clone()) {
            let text = "it has changed since the study started, or a node sees another version, so jobs that use \
                        it get no result; put it back, or start again to run the new version (if the program \
                        writes it and needs none of its content, name it in `outputs`)";
            self.progress.aside(|| Diagnostic::warning("changed_during_study", text).at(file).emit());
        }
    }

    fn record(&mut self, worker: usize, report: FromWorker) -> Result<()> {
        self.terminated |= report.terminated;
        for finished in report.finished {
            if !self.scheduler.finish(worker, finished.job, finished.seconds, self.now) {
                continue;
            }
            let job = self.jobs[finished.job as usize];
            let spec = self.study.spec(job);
            self.progress.advance(spec.seconds);
            // This is stored first, since the next start could not find the result's key without it.
            for written in finished.written {
                self.progress.aside(|| self.store.note_written(written))?;
            }
            if let Some(file) = finished.changed {
                self.leave_without_result(file);
                continue;
            }
            let status = if finished.error.is_none() { Status::Succeeded } else { Status::Failed };
            self.store.journal.append(&job.key, &finished.result, status)?;
            self.busy += finished.seconds;
            self.failures += usize::from(finished.error.is_some());
            if let Some(error) = finished.error.filter(|_| self.failures <= FAILURES_SHOWN) {
                let (config, instance, seed) = (&spec.config, &spec.ownership.named.name, job.seed);
                self.progress
                    .warn("failed_job", format!("{config} failed on {instance} with seed {seed}: {error}"));
            }
        }
        Ok(())
    }
}
