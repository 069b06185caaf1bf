//! Rank 0's workers, be they MPI ranks or threads.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};

use super::message::{self, BUILD, FromWorker, LEAVE, ToWorker};
use super::{threads, worker};
use crate::transport::Port;
use crate::transport::threads::Hub;

/// How long workers get to answer [`ToWorker::Halt`].
pub const HALT_PATIENCE: Duration = Duration::from_secs(3);

/// Workers count from 0: first the other ranks, then the threads.
pub struct WorkerPool<'a> {
    ranks: Option<&'a mut dyn Port>,
    remote: usize,
    threads: Hub,
    members: Vec<Member>,
}

#[derive(Clone, Default)]
struct Member {
    /// Known once it has said hello.
    host: Option<String>,
    /// Whether it is another build, whose messages may have another form.
    foreign: bool,
    told_to_halt: bool,
    halted: bool,
    /// Stalled workers are not waited for.
    written_off: bool,
}

impl<'a> WorkerPool<'a> {
    /// The other ranks of a world of `size`, if there is one.
    pub fn new(world: Option<(&'a mut dyn Port, usize)>) -> WorkerPool<'a> {
        let (ranks, remote) = world.map_or((None, 0), |(port, size)| (Some(port), size - 1));
        WorkerPool { ranks, remote, threads: Hub::new(), members: vec![Member::default(); remote] }
    }

    pub fn size(&self) -> usize {
        self.members.len()
    }

    /// Starts workers in this process: so many, or as many as its limit on memory allows.
    pub fn add_threads(&mut self, wanted: usize) -> Result<()> {
        for started in 0..threads::affordable(wanted) {
            worker::start(self.threads.connect()).with_context(|| {
                format!("only {started} of {wanted} workers could start, so lower --threads")
            })?;
            self.members.push(Member::default());
        }
        Ok(())
    }

    /// How messages name a worker.
    pub fn name(&self, worker: usize) -> String {
        match (worker.checked_sub(self.remote), &self.members[worker].host) {
            (Some(thread), _) => format!("thread {}", thread + 1),
            (None, Some(host)) => format!("rank {} on {host}", worker + 1),
            (None, None) => format!("rank {}", worker + 1),
        }
    }

    pub fn send(&mut self, worker: usize, content: &ToWorker) {
        self.send_bytes(worker, message::encode(content));
    }

    fn send_bytes(&mut self, worker: usize, bytes: Vec<u8>) {
        match &mut self.ranks {
            Some(ranks) if worker < self.remote => ranks.send(worker + 1, bytes),
            _ => self.threads.send(worker - self.remote + 1, bytes),
        }
    }

    /// A report that has arrived. A worker's hello counts as an empty one.
    pub fn poll(&mut self) -> Result<Option<(usize, FromWorker)>> {
        let remote = self.ranks.as_mut().and_then(|ranks| ranks.poll());
        let message = remote.or_else(|| self.threads.poll().map(|(from, bytes)| (from + self.remote, bytes)));
        let Some((worker, bytes)) = message.map(|(from, bytes)| (from - 1, bytes)) else { return Ok(None) };
        if self.members[worker].host.is_none() {
            return self
                .greet(worker, &String::from_utf8_lossy(&bytes))
                .map(|()| Some((worker, FromWorker::default())));
        }
        let report: FromWorker =
            if self.members[worker].foreign { FromWorker::default() } else { message::decode(&bytes)? };
        self.members[worker].halted |= report.halted;
        self.members[worker].written_off = false;
        Ok(Some((worker, report)))
    }

    fn greet(&mut self, worker: usize, hello: &str) -> Result<()> {
        let (build, host) = hello.split_once('\n').unwrap_or(("unknown", "an unknown host"));
        self.members[worker].host = Some(host.to_owned());
        if build != *BUILD {
            (self.members[worker].foreign, self.members[worker].halted) = (true, true);
            let (worker, own) = (self.name(worker), &*BUILD);
            bail!(
                "the ranks are different builds: {worker} runs {build}, and rank 0 runs {own}; \
                 start every rank from the same binary, such as one on a shared file system"
            );
        }
        Ok(())
    }

    pub fn write_off(&mut self, worker: usize) {
        self.members[worker].written_off = true;
    }

    /// Tells all workers to halt, and hands their last reports to `take` until the time is up.
    pub fn halt(
        &mut self,
        patience: Duration,
        mut take: impl FnMut(usize, FromWorker) -> Result<()>,
    ) -> Result<()> {
        let start = Instant::now();
        while start.elapsed() < patience
            && self.members.iter().any(|member| !member.halted && !member.written_off)
        {
            // Only a worker that has said hello is known to understand the message.
            for worker in 0..self.size() {
                let member = &mut self.members[worker];
                if member.host.is_some()
                    && !member.foreign
                    && !std::mem::replace(&mut member.told_to_halt, true)
                {
                    self.send(worker, &ToWorker::Halt);
                }
            }
            while let Some((worker, report)) = self.poll()? {
                take(worker, report)?;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }

    /// Tells all workers to end. Returns whether each of them has confirmed that it halted.
    pub fn dismiss(mut self) -> bool {
        // After an error, their last messages must still be taken off the network.
        if self.members.iter().all(|member| !member.told_to_halt) {
            while self.halt(HALT_PATIENCE, |_, _| Ok(())).is_err() {}
        }
        (0..self.size()).for_each(|worker| self.send_bytes(worker, LEAVE.to_vec()));
        self.members.iter().all(|member| member.halted)
    }
}
