//! Drives the real scheduler in a discrete-event simulation of clusters that are not at hand.
//!
//! Job times are those of `results/reference`. Rank 0 is charged the time that the real scheduler
//! and packer take, and for each message and result what this program first measures.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet, VecDeque};
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use cacm_harness::job::{JobResult, execute};
use cacm_harness::run::batches::BatchEncoder;
use cacm_harness::run::coordinator::NAP;
use cacm_harness::run::message::{self, Finished, FromWorker, ToWorker};
use cacm_harness::run::scheduler::{Action, JobId, Scheduler, TICK};
use cacm_harness::run::worker::{BUSY_NAP, HEARTBEAT, IDLE_NAP};
use cacm_harness::store::Journal;
use cacm_harness::study::{Job, Study, StudyFile};
use cacm_results::ResultsFile;

const CLASS_L: &str = "seeds = 1000\n[[run]]\ninstances = ['l']\nagents = [1, 2, 5]\n";
/// Assumed, not measured: that of Gigabit Ethernet.
const LATENCY: f64 = 50e-6;

/// Seconds, measured on a class l result, which is the largest.
struct Costs {
    /// Rank 0's share of a message over TCP, whatever its size.
    message: f64,
    byte: f64,
    /// Receiving, decoding and journalling one result.
    result: f64,
    /// A worker's check of one plan, for each item and period.
    check_cell: f64,
    /// A worker's parsing of an instance, for each item.
    parse_item: f64,
}

/// The least time of five rounds, for each call.
fn time(calls: usize, mut call: impl FnMut()) -> f64 {
    let mut round = || {
        let start = Instant::now();
        (0..calls).for_each(|_| call());
        start.elapsed().as_secs_f64() / calls as f64
    };
    (0..5).map(|_| round()).fold(f64::INFINITY, f64::min)
}

fn measure(study: &Study) -> Result<Costs> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let (mut near, mut far) = (TcpStream::connect(listener.local_addr()?)?, listener.accept()?.0);
    near.set_nodelay(true)?;
    let mut pass = |size: usize| {
        let mut bytes = vec![0; size];
        time(1000, || {
            near.write_all(&bytes).and_then(|()| far.read_exact(&mut bytes)).expect("loopback works")
        })
    };
    let (message, byte) = (pass(100), pass(32_000) / 32_000.0);

    let spec = &study.specs[0];
    let (instance, job) = (spec.ownership.instance()?, &study.jobs[0]);
    let result: JobResult = execute(&instance, &spec.method, 1, spec.budget);
    let report = FromWorker { finished: vec![Finished::new(0, 0.0, result)], ..FromWorker::default() };
    let (bytes, folder) = (message::encode(&report), tempfile::tempdir()?);
    let mut journal = Journal::open(folder.path())?;
    // A busy rank 0 flushes once a tick, which is hundreds of results.
    let mut record = || -> Result<()> {
        for _ in 0..100 {
            journal.append(&job.key, &message::decode::<FromWorker>(&bytes)?.finished[0].result, true)?;
        }
        journal.flush()
    };
    let result =
        time(20, || record().expect("the journal can be written")) / 100.0 + byte * bytes.len() as f64;

    let (structure, text) = (instance.structure(), instance.to_json());
    let plan = || dmlulsp::decode(structure, &dmlulsp::Encoding::ones(structure));
    let check = time(20, || drop((dmlulsp::check(&instance, &plan()), plan().to_bytes(structure))));
    let parse = time(20, || drop(dmlulsp::parse(&text, Path::new("instance.json"))));
    let items = structure.items() as f64;
    Ok(Costs {
        message,
        byte,
        result,
        check_cell: check / items / structure.periods() as f64,
        parse_item: parse / items,
    })
}

enum Event {
    Order(usize, Action),
    JobEnds(usize),
    /// A worker's liaison thread wakes.
    Wake(usize),
    Report(usize, Vec<(JobId, f64)>),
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
    lead: f64,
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
            self.at(LATENCY, Event::Report(worker, Vec::new()));
            self.at(HEARTBEAT.as_secs_f64(), Event::Wake(worker));
        }
        let mut now = 0.0;
        while self.scheduler.remaining() > 0 {
            let Reverse((time, index)) = self.agenda.pop().expect("rank 0 always looks again");
            now = f64::from_bits(time);
            match self.events[index].take().expect("an event happens once") {
                Event::Look => self.look(now),
                Event::Report(worker, finished) => self.inbox.push_back((worker, finished)),
                Event::Order(worker, action) => self.obey(worker, action, now),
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
            let (worker, order) = match &action {
                Action::Assign(worker, jobs) => (*worker, self.encoder.pack(*worker, jobs)),
                Action::Withdraw(worker, jobs) => (*worker, ToWorker::Withdraw(jobs.clone())),
                Action::Stalled(_) => continue,
            };
            modelled += self.costs.message + self.costs.byte * message::encode(&order).len() as f64;
            let arrives = now + modelled + start.elapsed().as_secs_f64() + LATENCY;
            let Worker { running, idle_since, .. } = &self.workers[worker];
            let nap =
                ((arrives - idle_since) / 2.0).clamp(IDLE_NAP.0.as_secs_f64(), IDLE_NAP.1.as_secs_f64());
            self.at(arrives + if running.is_some() { 0.0 } else { nap / 2.0 }, Event::Order(worker, action));
        }
        let spent = modelled + start.elapsed().as_secs_f64();
        self.lead += spent;
        self.at(now + spent, Event::Look);
    }

    fn obey(&mut self, worker: usize, action: Action, now: f64) {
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
        let structure = named.instance.structure();
        let seconds = self.seconds[job as usize]
            + self.costs.check_cell * (structure.items() * structure.periods()) as f64;
        let is_new = std::mem::replace(&mut worker.parsed, named.fingerprint.clone()) != named.fingerprint;
        let parsing = if is_new { self.costs.parse_item * structure.items() as f64 } else { 0.0 };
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
        self.at(now + LATENCY, Event::Report(worker, finished));
        self.at(now + HEARTBEAT.as_secs_f64(), Event::Wake(worker));
    }
}

fn simulate(title: &str, study: &Study, seconds: &[f64], costs: &Costs) {
    let jobs: Vec<&Job> = study.jobs.iter().collect();
    let (total, longest) = (seconds.iter().sum::<f64>(), seconds.iter().copied().fold(0.0, f64::max));
    println!("\n{title}: {} jobs, {total:.0} s of search, the longest {longest:.2} s", jobs.len());
    println!("  workers   wall time   workers busy   rank 0 busy");
    for workers in [64, 1024, 10_000] {
        let mut simulation = Simulation {
            study,
            seconds,
            costs,
            scheduler: Scheduler::new(jobs.iter().map(|job| study.spec(job).seconds).collect(), workers),
            encoder: BatchEncoder::new(study, &jobs),
            workers: vec![Worker::default(); workers],
            agenda: BinaryHeap::new(),
            events: Vec::new(),
            inbox: VecDeque::new(),
            next_tick: 0.0,
            useful: 0.0,
            lead: 0.0,
        };
        let wall = simulation.run();
        let (busy, lead) =
            (100.0 * simulation.useful / wall / workers as f64, 100.0 * simulation.lead / wall);
        println!("  {workers:7} {wall:9.1} s {busy:13.1}% {lead:12.1}%");
    }
}

fn main() -> Result<()> {
    if cacm_testing::benchmark_folder().is_none() {
        println!("skipped: the simulation needs the benchmark; set CACM_INSTANCES");
        return Ok(());
    }
    let checkout = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut times: HashMap<(String, u32, String, String), Vec<f64>> = HashMap::new();
    for row in ResultsFile::open(&checkout.join("results/reference/results.parquet"))?.rows()? {
        times.entry((row.fingerprint, row.agents, row.method, row.parameters)).or_default().push(row.seconds);
    }
    let seconds = |study: &Study| {
        let measured = |job: &Job| {
            let spec = study.spec(job);
            let key = (
                spec.ownership.named.fingerprint.clone(),
                spec.ownership.agents as u32,
                spec.name.clone(),
                spec.parameters.clone(),
            );
            times.get(&key).map(|times| times[(job.seed as usize - 1) % times.len()])
        };
        study
            .jobs
            .iter()
            .map(measured)
            .collect::<Option<Vec<f64>>>()
            .context("the reference run lacks a job's time")
    };
    let full = Study::new(StudyFile::read(&checkout.join("jobs/full_study.toml"))?, None, None)?;
    let large = |method: &str| {
        Study::new(
            StudyFile::parse(format!("{CLASS_L}method = '{method}'"), Path::new("large.toml"))?,
            None,
            None,
        )
    };
    let (cacm, accord) = (large("cacm")?, large("accord")?);
    let costs = measure(&cacm)?;
    let Costs { message, byte, result, .. } = costs;
    println!(
        "rank 0 pays {:.1} µs a message, {:.2} ns a byte and {:.1} µs a result",
        message * 1e6,
        byte * 1e9,
        result * 1e6
    );
    simulate("jobs/full_study.toml", &full, &seconds(&full)?, &costs);
    simulate("cacm on class l with 1,000 seeds", &cacm, &seconds(&cacm)?, &costs);
    simulate("accord on class l with 1,000 seeds", &accord, &seconds(&accord)?, &costs);
    Ok(())
}
