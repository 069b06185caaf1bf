//! A worker: one thread runs jobs, and another keeps in touch with rank 0.
//!
//! The second sleeps nearly always. Thanks to it a result never waits behind a long job, a long
//! job can be abandoned, and silence means that the worker has stalled.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::message::{self, Finished, FromWorker, GroupMember, LEAVE, PackedInstance, ToWorker};
use super::signals;
use super::task::{Executor, Task};
use crate::job::{Execution, JobResult};
use crate::process;
use crate::thread::{no_thread, start_thread};
use crate::transport::Port;

pub const HEARTBEAT: Duration = Duration::from_secs(2);
/// How long a result may wait, and a message go unseen, while there is work.
pub const BUSY_NAP: Duration = Duration::from_millis(50);
pub const IDLE_NAP: (Duration, Duration) = (Duration::from_micros(200), Duration::from_millis(20));
pub const STACK_BYTES: usize = 64 << 20;

#[derive(Default)]
struct JobQueue {
    tasks: VecDeque<Task>,
    finished: Vec<Finished>,
    closed: bool,
}

#[derive(Default)]
struct Shared {
    queue: Mutex<JobQueue>,
    changed: Condvar,
    /// The thread that talks to rank 0.
    messenger: OnceLock<Thread>,
}

impl Shared {
    fn queue(&self) -> MutexGuard<'_, JobQueue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts no more jobs, and drops the result of the one that is running.
    fn close(&self) {
        self.queue().closed = true;
        self.changed.notify_one();
    }
}

/// Works for rank 0 until it says to leave.
#[cfg(feature = "mpi")]
pub(crate) fn serve(port: &mut dyn Port, rank: u32) -> Result<()> {
    let mut executor = Executor::default();
    serve_with(port, rank, move |task| executor.run(task))
}

/// Like `serve`, with another way to run a job. A benchmark sleeps in its place.
pub fn serve_with(
    port: &mut dyn Port,
    rank: u32,
    run: impl FnMut(&Task) -> Execution + Send + 'static,
) -> Result<()> {
    let shared = start_jobs(rank, run)?;
    keep_in_touch(port, &shared)
}

/// Starts a worker within rank 0. Both its threads start here, so that the caller hears if one cannot.
pub(crate) fn start(mut port: impl Port + Send + 'static) -> io::Result<()> {
    let mut executor = Executor::default();
    let shared = start_jobs(0, move |task| executor.run(task))?;
    let for_messenger = shared.clone();
    let talk = move || {
        keep_in_touch(&mut port, &for_messenger).expect("threads of one process understand each other")
    };
    start_thread(talk).map(drop).inspect_err(|_| shared.close())
}

fn start_jobs(rank: u32, run: impl FnMut(&Task) -> Execution + Send + 'static) -> io::Result<Arc<Shared>> {
    let shared = Arc::new(Shared::default());
    let for_jobs = shared.clone();
    thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || work(&for_jobs, rank, run))
        .map_err(no_thread)?;
    Ok(shared)
}

fn keep_in_touch(port: &mut dyn Port, shared: &Shared) -> Result<()> {
    shared.messenger.get_or_init(thread::current);
    port.send(0, message::hello());

    let mut instances = HashMap::new();
    let (mut last_report, mut last_news, mut terminated) = (Instant::now(), Instant::now(), false);
    loop {
        let mut report =
            FromWorker { terminated: signals::terminated() && !terminated, ..FromWorker::default() };
        terminated |= report.terminated;
        while let Some((_, bytes)) = port.poll() {
            last_news = Instant::now();
            if bytes == LEAVE {
                shared.close();
                process::abandon_all();
                return Ok(());
            }
            report.halted |= handle(message::decode(&bytes)?, shared, &mut instances);
        }
        if report.halted || report.terminated {
            shared.close();
            process::abandon_all();
        }
        let mut queue = shared.queue();
        report.finished = std::mem::take(&mut queue.finished);
        let (supplied, closed) = (!queue.tasks.is_empty() && !queue.closed, queue.closed);
        drop(queue);

        let news = !report.finished.is_empty() || report.halted || report.terminated;
        if news || (!closed && last_report.elapsed() > HEARTBEAT) {
            port.send(0, message::encode(&report));
            last_report = Instant::now();
            last_news = if news { last_report } else { last_news };
        }
        let nap = (last_news.elapsed() / 2).clamp(IDLE_NAP.0, IDLE_NAP.1);
        thread::park_timeout(if supplied && !port.is_busy() { BUSY_NAP } else { nap });
    }
}

/// Acts on a message. Returns whether it says to halt.
fn handle(message: ToWorker, shared: &Shared, known: &mut HashMap<u32, Arc<PackedInstance>>) -> bool {
    match message {
        ToWorker::Halt => return true,
        ToWorker::Withdraw(mut jobs) => {
            jobs.sort_unstable();
            shared.queue().tasks.retain(|task| jobs.binary_search(&task.job).is_err());
        }
        ToWorker::Work { instances, groups } => {
            known.extend(instances.into_iter().map(|instance| (instance.number, instance)));
            let mut queue = shared.queue();
            for (group, members) in groups {
                let (instance, group) = (&known[&group.instance], Arc::new(group));
                queue.tasks.extend(members.into_iter().map(|GroupMember { job, seed, logs }| Task {
                    job,
                    seed,
                    logs: logs.map(Into::into),
                    group: group.clone(),
                    instance: instance.clone(),
                    ends_batch: false,
                }));
            }
            if let Some(last) = queue.tasks.back_mut() {
                last.ends_batch = true;
            }
            shared.changed.notify_one();
        }
    }
    false
}

/// Runs tasks until the queue is closed.
fn work(shared: &Shared, rank: u32, mut run: impl FnMut(&Task) -> Execution) {
    let host = crate::host();
    loop {
        let queue =
            shared.changed.wait_while(shared.queue(), |queue| queue.tasks.is_empty() && !queue.closed);
        let mut queue = queue.unwrap_or_else(PoisonError::into_inner);
        let Some(task) = queue.tasks.pop_front().filter(|_| !queue.closed) else { return };
        drop(queue);

        let start = Instant::now();
        let Execution { result, written } = run(&task);
        let changed = result.as_ref().err().cloned();
        let result = result.unwrap_or_default();
        // The signal that stops the study may have killed a solver, which is no failure of its own.
        let cut_short = result.error.is_some() && signals::stopping();
        let result = JobResult { host: host.clone(), rank, ..result };

        let mut queue = shared.queue();
        if !queue.closed && !cut_short {
            let finished = Finished::new(task.job, start.elapsed().as_secs_f64(), result);
            queue.finished.push(Finished { changed, written, ..finished });
        }
        if task.ends_batch || queue.tasks.is_empty() {
            shared.messenger.get().inspect(|messenger| messenger.unpark());
        }
    }
}
