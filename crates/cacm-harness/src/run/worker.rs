//! A worker: one thread runs jobs, and another keeps in touch with rank 0.
//!
//! The second sleeps nearly always. Thanks to it a result never waits behind a long job, a long
//! job can be abandoned, and silence means that the worker has stalled.

use std::collections::{HashMap, VecDeque};
use std::path::Path;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use anyhow::Result;
use dmlulsp::Instance;

use super::message::{self, Finished, FromWorker, JobGroup, LEAVE, ToWorker};
use super::scheduler::JobId;
use super::signals;
use crate::job::{JobResult, execute};
use crate::process;
use crate::transport::Port;

pub const HEARTBEAT: Duration = Duration::from_secs(2);
/// How long a result may wait, and an order go unseen, while there is work.
pub const BUSY_NAP: Duration = Duration::from_millis(50);
pub const IDLE_NAP: (Duration, Duration) = (Duration::from_micros(200), Duration::from_millis(20));
const STACK_BYTES: usize = 64 << 20;

struct Task {
    job: JobId,
    seed: u64,
    group: Arc<JobGroup>,
    /// The instance as JSON, which takes a fraction of the memory of the parsed one.
    text: Arc<str>,
    ends_batch: bool,
}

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
pub(crate) fn serve(port: &mut dyn Port, rank: u32) -> Result<()> {
    let shared = Arc::new(Shared::default());
    let (for_jobs, this_thread) = (shared.clone(), thread::current());
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || work(&for_jobs, &this_thread, rank))?;
    port.send(0, message::hello());

    let mut instances: HashMap<u32, Arc<str>> = HashMap::new();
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
            report.halted |= obey(message::decode(&bytes)?, &shared, &mut instances);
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

/// Returns whether the order is to halt.
fn obey(order: ToWorker, shared: &Shared, known: &mut HashMap<u32, Arc<str>>) -> bool {
    match order {
        ToWorker::Halt => return true,
        ToWorker::Withdraw(mut jobs) => {
            jobs.sort_unstable();
            shared.queue().tasks.retain(|task| jobs.binary_search(&task.job).is_err());
        }
        ToWorker::Work { instances, groups } => {
            known.extend(instances.into_iter().map(|(number, text)| (number, text.into())));
            let mut queue = shared.queue();
            for group in groups.into_iter().map(Arc::new) {
                let text = &known[&group.instance];
                let task = |&(job, seed)| Task {
                    job,
                    seed,
                    group: group.clone(),
                    text: text.clone(),
                    ends_batch: false,
                };
                queue.tasks.extend(group.seeds.iter().map(task));
            }
            if let Some(last) = queue.tasks.back_mut() {
                last.ends_batch = true;
            }
            shared.changed.notify_one();
        }
    }
    false
}

/// Runs tasks until the desk is closed.
fn work(shared: &Shared, liaison: &Thread, rank: u32) {
    let (host, mut cache) = (crate::host(), Cache::default());
    loop {
        let queue =
            shared.changed.wait_while(shared.queue(), |queue| queue.tasks.is_empty() && !queue.closed);
        let mut queue = queue.unwrap_or_else(PoisonError::into_inner);
        let Some(task) = queue.tasks.pop_front().filter(|_| !queue.closed) else { return };
        drop(queue);

        let start = Instant::now();
        let result = match cache.instance(&task) {
            Ok(instance) => execute(instance, &task.group.method, task.seed, task.group.budget),
            Err(error) => JobResult { error: Some(error.to_string()), ..JobResult::default() },
        };
        // The signal that stops the study may have killed a solver, which is no failure of its own.
        let cut_short = result.error.is_some() && signals::terminated();
        let result = JobResult { host: host.clone(), rank, ..result };

        let mut queue = shared.queue();
        if !queue.closed && !cut_short {
            queue.finished.push(Finished::new(task.job, start.elapsed().as_secs_f64(), result));
        }
        if task.ends_batch || queue.tasks.is_empty() {
            liaison.unpark();
        }
    }
}

/// The last instance that was parsed, and the last that was dealt to agents.
#[derive(Default)]
struct Cache {
    parsed: Option<(u32, Instance)>,
    owned: Option<(Arc<JobGroup>, Instance)>,
}

impl Cache {
    fn instance(&mut self, task: &Task) -> Result<&Instance, dmlulsp::Error> {
        let group = &task.group;
        let parsed = match self.parsed.take() {
            Some((number, instance)) if number == group.instance => instance,
            _ => dmlulsp::parse(&task.text, Path::new("instance.json"))?.instance,
        };
        let (_, parsed) = self.parsed.insert((group.instance, parsed));
        let same = |old: &JobGroup| {
            (old.instance, old.agents, &old.split) == (group.instance, group.agents, &group.split)
        };
        let owned = match self.owned.take() {
            Some((old, instance)) if same(&old) => instance,
            _ => parsed.with_agents(group.agents, group.split.parse()?)?,
        };
        Ok(&self.owned.insert((group.clone(), owned)).1)
    }
}
