//! Decides which worker runs which job. It is a state machine: events in, actions out, no I/O.
//!
//! Jobs leave longest first, in batches that shrink with the work that is left. A worker is topped
//! up before it runs dry. At the end, idle workers take over what others have not started.
//!
//! A job that needs a seat goes alone to an idle worker, and is never moved or copied.

use std::collections::VecDeque;

use super::seats::{Seat, Seating};

/// An index into the list of estimates.
pub type JobId = u32;

/// Seconds between calls of [`Scheduler::tick`].
pub const TICK: f64 = 0.02;
/// A worker that is silent for so many seconds has stalled. A sound one reports every two.
pub const STALL: f64 = 10.0;

/// The shortest and the longest batch.
const BATCH_SECONDS: (f64, f64) = (0.002, 0.5);
/// The longest batch until the first answer shows how good the estimates are.
const FIRST_BATCH_SECONDS: f64 = 0.15;
/// About what rank 0 spends on sending a batch and hearing of it. A batch must last this long for each
/// worker there is, or else the workers would ask for batches faster than rank 0 can send them.
const ROUND_TRIP: f64 = 30e-6;
/// The most work that a worker keeps in reserve once the batches shrink, so that all end together.
const LAST_RESERVE: f64 = 0.07;
const BATCH_JOBS: usize = 1024;
/// A lone job gets its successor when about this many seconds of it are left. Sooner would tie a
/// long job to a worker that is not free for a long time.
const LEAD: f64 = 0.25;
/// Work that its holder will reach sooner than this is not worth moving.
const WORTH_MOVING: f64 = 0.04;

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// Add these jobs to the worker's queue.
    Assign(usize, Vec<JobId>),
    /// Drop these jobs from the worker's queue, unless they have started.
    Withdraw(usize, Vec<JobId>),
    /// The worker has stalled, and its jobs go to others.
    Stalled(usize),
}

#[derive(Clone, Debug, Default)]
struct Worker {
    /// Its jobs in the order in which it runs them.
    held: VecDeque<JobId>,
    /// The sum of their estimates.
    load: f64,
    /// When it was last heard.
    heard: f64,
    /// When its first job started.
    started: f64,
    /// Whether another worker has a copy of its first job.
    backed_up: bool,
    /// The seat of the one job that it holds, if that needs one.
    seat: Option<Seat>,
    present: bool,
    stalled: bool,
}

pub struct Scheduler {
    estimates: Vec<f64>,
    done: Vec<bool>,
    remaining: usize,
    queue: VecDeque<JobId>,
    /// The sum of the queue's estimates.
    queued: f64,
    seating: Seating,
    workers: Vec<Worker>,
    /// Measured and estimated seconds of recent jobs.
    recent: (f64, f64),
    actions: Vec<Action>,
}

impl Scheduler {
    /// For jobs of about so many seconds each. A worker gets none before its first report.
    pub fn new(estimates: Vec<f64>, workers: usize) -> Scheduler {
        let mut order: Vec<JobId> = (0..estimates.len() as JobId).collect();
        order.sort_by(|&a, &b| estimates[b as usize].total_cmp(&estimates[a as usize]));
        Scheduler {
            done: vec![false; estimates.len()],
            remaining: estimates.len(),
            queue: order.into(),
            queued: estimates.iter().sum(),
            estimates,
            seating: Seating::default(),
            workers: vec![Worker::default(); workers],
            recent: (0.0, 0.0),
            actions: Vec::new(),
        }
    }

    /// Lets only so many of these jobs run at once. Their ids must ascend.
    pub fn limit(&mut self, jobs: &[JobId], seats: usize) {
        let (limited, others): (Vec<_>, Vec<_>) =
            self.queue.iter().partition(|job| jobs.binary_search(job).is_ok());
        (self.queued, self.queue) = (self.sum(&others), others.into());
        self.seating.add_line(limited, seats);
    }

    /// The jobs without an answer.
    pub fn remaining(&self) -> usize {
        self.remaining
    }

    pub fn is_stalled(&self, worker: usize) -> bool {
        self.workers[worker].stalled
    }

    pub fn all_stalled(&self) -> bool {
        self.workers.iter().all(|worker| worker.stalled)
    }

    /// Makes room for one more worker.
    pub fn add_worker(&mut self, now: f64) {
        self.workers.push(Worker { heard: now, ..Worker::default() });
    }

    /// A worker has answered a job. Returns whether this is the first answer, the one that counts.
    pub fn finish(&mut self, worker: usize, job: JobId, seconds: f64, now: f64) -> bool {
        let estimate = self.estimates[job as usize];
        let worker = &mut self.workers[worker];
        if let Some(position) = worker.held.iter().position(|&held| held == job) {
            worker.held.remove(position);
            worker.load = if worker.held.is_empty() { 0.0 } else { worker.load - estimate };
        }
        if let Some(seat) = worker.seat.take_if(|seat| seat.job == job) {
            self.seating.leave(seat);
        }
        (worker.started, worker.backed_up) = (now, false);
        self.recent = (0.99 * self.recent.0 + seconds, 0.99 * self.recent.1 + estimate);
        let first = !std::mem::replace(&mut self.done[job as usize], true);
        self.remaining -= usize::from(first);
        first
    }

    /// A worker has reported, with or without answers.
    pub fn heard(&mut self, worker: usize, now: f64) -> Vec<Action> {
        let state = &mut self.workers[worker];
        (state.heard, state.present, state.stalled) = (now, true, false);
        self.top_up(worker, now);
        std::mem::take(&mut self.actions)
    }

    /// Time has passed.
    pub fn tick(&mut self, now: f64) -> Vec<Action> {
        for worker in 0..self.workers.len() {
            if !self.workers[worker].stalled && now - self.workers[worker].heard > STALL {
                self.give_up_on(worker);
            }
            self.top_up(worker, now);
        }
        if self.queue.is_empty() {
            self.share_out(now);
        }
        std::mem::take(&mut self.actions)
    }

    /// Measured seconds for each estimated one.
    fn pace(&self) -> f64 {
        if self.recent.0 > 0.0 { self.recent.0 / self.recent.1 } else { 1.0 }
    }

    /// The seconds of work that a worker probably has left.
    fn ahead(&self, worker: usize, now: f64) -> f64 {
        let Worker { held, load, started, .. } = &self.workers[worker];
        let running = held.front().map_or(0.0, |&job| self.estimates[job as usize]);
        load * self.pace() - (now - started).min(running * self.pace())
    }

    fn top_up(&mut self, worker: usize, now: f64) {
        if !self.workers[worker].present || self.workers[worker].stalled {
            return;
        }
        if self.workers[worker].held.is_empty()
            && let Some(seat) = self.seating.take(&self.done)
        {
            self.workers[worker].seat = Some(seat);
            self.assign(worker, vec![seat.job], now);
        }
        while !self.queue.is_empty() && self.workers[worker].seat.is_none() {
            let (batch, held) = (self.batch_seconds(), self.workers[worker].held.len());
            let reserve = match held {
                ..2 => LEAD,
                _ if batch == BATCH_SECONDS.1 => batch,
                _ => LAST_RESERVE.min(0.75 * batch),
            };
            if self.ahead(worker, now) >= reserve || held >= 3 * BATCH_JOBS {
                return;
            }
            let jobs = self.take(batch / self.pace());
            self.assign(worker, jobs, now);
        }
    }

    /// The length of the next batch: half of a worker's share of the queue, within the limits.
    fn batch_seconds(&self) -> f64 {
        let workers = self.workers.len() as f64;
        let longest = if self.recent.0 > 0.0 { BATCH_SECONDS.1 } else { FIRST_BATCH_SECONDS };
        (self.queued * self.pace() / (2.0 * workers))
            .max(BATCH_SECONDS.0)
            .max(ROUND_TRIP * workers)
            .min(longest)
    }

    /// Jobs from the queue, until their estimates reach `wanted`.
    fn take(&mut self, mut wanted: f64) -> Vec<JobId> {
        let mut jobs = Vec::new();
        while wanted > 0.0 && jobs.len() < BATCH_JOBS {
            let Some(job) = self.queue.pop_front() else { break };
            self.queued -= self.estimates[job as usize];
            if !self.done[job as usize] {
                wanted -= self.estimates[job as usize];
                jobs.push(job);
            }
        }
        jobs
    }

    fn assign(&mut self, index: usize, jobs: Vec<JobId>, now: f64) {
        if jobs.is_empty() {
            return;
        }
        let load = self.sum(&jobs);
        let worker = &mut self.workers[index];
        if worker.held.is_empty() {
            worker.started = now;
        }
        worker.held.extend(&jobs);
        worker.load += load;
        self.actions.push(Action::Assign(index, jobs));
    }

    /// Takes back a worker's jobs from a position in its queue on.
    fn withdraw(&mut self, worker: usize, from: usize) -> Vec<JobId> {
        let mut jobs: Vec<JobId> = self.workers[worker].held.split_off(from).into();
        self.workers[worker].load = self.sum(&self.workers[worker].held);
        if !jobs.is_empty() {
            self.actions.push(Action::Withdraw(worker, jobs.clone()));
        }
        jobs.retain(|&job| !self.done[job as usize]);
        jobs
    }

    fn give_up_on(&mut self, worker: usize) {
        self.workers[worker].stalled = true;
        self.actions.push(Action::Stalled(worker));
        let jobs = self.withdraw(worker, 0);
        if let Some(seat) = self.workers[worker].seat.take() {
            return self.seating.put_back(seat);
        }
        self.queued += self.sum(&jobs);
        jobs.into_iter().rev().for_each(|job| self.queue.push_front(job));
    }

    /// Gives each idle worker half of a busy one's waiting jobs, or a copy of a job that is overdue.
    fn share_out(&mut self, now: f64) {
        let live = (0..self.workers.len())
            .filter(|&index| self.workers[index].present && !self.workers[index].stalled);
        let (mut idle, mut busy): (Vec<usize>, Vec<usize>) =
            live.partition(|&index| self.workers[index].held.is_empty());
        if idle.is_empty() {
            return;
        }
        busy.retain(|&index| self.workers[index].seat.is_none());
        busy.sort_by(|&a, &b| self.ahead(b, now).total_cmp(&self.ahead(a, now)));
        for donor in busy {
            let Some(&taker) = idle.last() else { return };
            let Worker { held, started, backed_up, .. } = &self.workers[donor];
            let (running, elapsed) = (held[0], now - started);
            let expected = self.estimates[running as usize] * self.pace().max(1.0);
            let jobs = if held.len() > 1 && self.ahead(donor, now).max(elapsed) > WORTH_MOVING {
                self.withdraw(donor, held.len().div_ceil(2))
            } else if elapsed > STALL + 4.0 * expected && !backed_up && !self.done[running as usize] {
                self.workers[donor].backed_up = true;
                vec![running]
            } else {
                continue;
            };
            self.assign(taker, jobs, now);
            idle.pop();
        }
    }

    fn sum<'a>(&self, jobs: impl IntoIterator<Item = &'a JobId>) -> f64 {
        jobs.into_iter().map(|&job| self.estimates[job as usize]).sum()
    }

    /// Panics unless every job without an answer is in the queue or with a worker that has not stalled.
    pub fn assert_sound(&self) {
        let mut covered = self.done.clone();
        assert_eq!(self.remaining, covered.iter().filter(|&&done| !done).count());
        for worker in &self.workers {
            assert!(worker.held.is_empty() || (worker.present && !worker.stalled));
            assert!((worker.load - self.sum(&worker.held)).abs() < 1e-6);
        }
        for &job in self
            .workers
            .iter()
            .flat_map(|worker| &worker.held)
            .chain(&self.queue)
            .chain(self.seating.waiting())
        {
            covered[job as usize] = true;
        }
        assert_eq!(covered.iter().position(|&covered| !covered), None, "a job is lost");
    }
}
