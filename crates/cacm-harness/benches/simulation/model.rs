//! Drives the real scheduler in a discrete-event simulation.
//!
//! Rank 0 is charged the time that the real scheduler and encoder take, and its [`Costs`] for each
//! message and result.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet, VecDeque};
use std::path::Path;
use std::time::Instant;

use cacm_harness::run::batches::BatchEncoder;
use cacm_harness::run::coordinator::{NAP, scheduler};
use cacm_harness::run::message::{self, ToWorker};
use cacm_harness::run::scheduler::{Action, JobId, Scheduler, TICK};
use cacm_harness::run::worker::{BUSY_NAP, HEARTBEAT, IDLE_NAP};
use cacm_harness::study::{Job, Study};

use crate::costs::Costs;
use crate::workload::Workload;

/// Assumed, not measured: that of Gigabit Ethernet.
const LATENCY: f64 = 50e-6;

/// The seconds until the last answer is journalled, and the shares of them that were spent working.
pub struct Figures {
    pub wall: f64,
    pub workers_busy: f64,
    pub rank_0_busy: f64,
}

pub fn simulate(Workload { study, seconds }: &Workload, costs: &Costs, workers: usize) -> Figures {
    let jobs: Vec<&Job> = study.jobs.iter().collect();
    let mut simulation = Simulation {
        study,
        seconds,
        costs,
        scheduler: scheduler(study, &jobs, workers),
        encoder: BatchEncoder::new(study, &jobs, Path::new("results")),
        workers: vec![Worker::default(); workers],
        agenda: BinaryHeap::new(),
        events: Vec::new(),
        inbox: VecDeque::new(),
        next_tick: 0.0,
        useful: 0.0,
        rank_0: 0.0,
    };
    let wall = simulation.run();
    Figures {
        wall,
        workers_busy: simulation.useful / wall / workers as f64,
        rank_0_busy: simulation.rank_0 / wall,
    }
}

enum Event {
    ToWorker(usize, Action),
    JobEnds(usize),
    /// A worker's messenger thread wakes.
    Wake(usize),
    FromWorker(usize, Vec<(JobId, f64)>),
    /// Rank 0 looks for work.
    Look,
}

#[derive(Clone, Default)]
struct Worker {
    /// Each job with whether it ends a batch.
    queue: VecDeque<(JobId, bool)>,
    running: Option<(JobId, bool, f64)>,
    finished: Vec<(JobId, f64)>,
    parsed: String,
    idle_since: f64,
    last_report: f64,
}

struct Simulation<'a> {
    study: &'a Study,
    seconds: &'a [f64],
    costs: &'a Costs,
    scheduler: Scheduler,
    encoder: BatchEncoder<'a>,
    workers: Vec<Worker>,
    agenda: BinaryHeap<Reverse<(u64, usize)>>,
    events: Vec<Option<Event>>,
    inbox: VecDeque<(usize, Vec<(JobId, f64)>)>,
    next_tick: f64,
    /// The seconds of search in the answers that count, and rank 0's seconds of work.
    useful: f64,
    rank_0: f64,
}

impl Simulation<'_> {
    fn at(&mut self, time: f64, event: Event) {
        // The bits of a float that is not negative sort as it does.
        self.agenda.push(Reverse((time.to_bits(), self.events.len())));
        self.events.push(Some(event));
    }

    /// Returns the time at which the last answer is journalled.
    fn run(&mut self) -> f64 {
        self.at(0.0, Event::Look);
        for worker in 0..self.workers.len() {
            self.at(LATENCY, Event::FromWorker(worker, Vec::new()));
            self.at(HEARTBEAT.as_secs_f64(), Event::Wake(worker));
        }
        let mut now = 0.0;
        while self.scheduler.remaining() > 0 {
            let Reverse((time, index)) = self.agenda.pop().expect("rank 0 always looks again");
            now = f64::from_bits(time);
            match self.events[index].take().expect("an event happens once") {
                Event::Look => self.look(now),
                Event::FromWorker(worker, finished) => self.inbox.push_back((worker, finished)),
                Event::ToWorker(worker, action) => self.handle(worker, action, now),
                Event::JobEnds(worker) => self.end_job(worker, now),
                Event::Wake(worker) => self.wake(worker, now),
            }
        }
        now
    }

    fn look(&mut self, now: f64) {
        let (start, mut modelled) = (Instant::now(), 0.0);
        let actions = if now >= self.next_tick {
            self.next_tick = now + TICK;
            self.scheduler.tick(now)
        } else if let Some((worker, finished)) = self.inbox.pop_front() {
            modelled += self.costs.message + self.costs.result * finished.len() as f64;
            for (job, seconds) in finished {
                if self.scheduler.finish(worker, job, seconds, now) {
                    self.useful += seconds;
                }
            }
            self.scheduler.heard(worker, now)
        } else {
            return self.at(now + NAP.as_secs_f64(), Event::Look);
        };
        for action in actions {
            let (worker, sent) = match &action {
                Action::Assign(worker, jobs) => (*worker, self.encoder.encode(*worker, jobs)),
                Action::Withdraw(worker, jobs) => (*worker, ToWorker::Withdraw(jobs.clone())),
                Action::Stalled(_) => continue,
            };
            modelled += self.costs.message + self.costs.byte * message::encode(&sent).len() as f64;
            let arrives = now + modelled + start.elapsed().as_secs_f64() + LATENCY;
            let Worker { running, idle_since, .. } = &self.workers[worker];
            let nap =
                ((arrives - idle_since) / 2.0).clamp(IDLE_NAP.0.as_secs_f64(), IDLE_NAP.1.as_secs_f64());
            self.at(
                arrives + if running.is_some() { 0.0 } else { nap / 2.0 },
                Event::ToWorker(worker, action),
            );
        }
        let spent = modelled + start.elapsed().as_secs_f64();
        self.rank_0 += spent;
        self.at(now + spent, Event::Look);
    }

    fn handle(&mut self, worker: usize, action: Action, now: f64) {
        let queue = &mut self.workers[worker].queue;
        match action {
            Action::Assign(_, jobs) => queue.extend(jobs.iter().map(|job| (*job, Some(job) == jobs.last()))),
            Action::Withdraw(_, jobs) => {
                let jobs: HashSet<JobId> = jobs.into_iter().collect();
                queue.retain(|(job, _)| !jobs.contains(job));
            }
            Action::Stalled(_) => {}
        }
        self.start_job(worker, now);
    }

    fn start_job(&mut self, index: usize, now: f64) {
        let worker = &mut self.workers[index];
        if worker.running.is_some() {
            return;
        }
        let Some((job, ends_batch)) = worker.queue.pop_front() else { return worker.idle_since = now };
        let named = &self.study.spec(&self.study.jobs[job as usize]).ownership.named;
        let (check, unpack) = self.costs.check_and_unpack(self.study, job as usize);
        let seconds = self.seconds[job as usize] + check;
        let is_new = std::mem::replace(&mut worker.parsed, named.fingerprint.clone()) != named.fingerprint;
        let parsing = if is_new { unpack } else { 0.0 };
        worker.running = Some((job, ends_batch, seconds));
        self.at(now + parsing + seconds, Event::JobEnds(index));
    }

    fn end_job(&mut self, index: usize, now: f64) {
        let worker = &mut self.workers[index];
        let (job, ends_batch, seconds) = worker.running.take().expect("a job was running");
        worker.finished.push((job, seconds));
        let (first, nap) = (worker.finished.len() == 1, BUSY_NAP.as_secs_f64());
        let next_wake = now + nap - (now - worker.last_report) % nap;
        if ends_batch || worker.queue.is_empty() {
            self.report(index, now);
        } else if first {
            self.at(next_wake, Event::Wake(index));
        }
        self.start_job(index, now);
    }

    fn wake(&mut self, worker: usize, now: f64) {
        let Worker { finished, last_report, .. } = &self.workers[worker];
        if !finished.is_empty() || now >= last_report + HEARTBEAT.as_secs_f64() {
            self.report(worker, now);
        }
    }

    fn report(&mut self, worker: usize, now: f64) {
        let finished = std::mem::take(&mut self.workers[worker].finished);
        self.workers[worker].last_report = now;
        self.at(now + LATENCY, Event::FromWorker(worker, finished));
        self.at(now + HEARTBEAT.as_secs_f64(), Event::Wake(worker));
    }
}
