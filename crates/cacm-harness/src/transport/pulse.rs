//! Lets workers notice that rank 0 has died.
//!
//! Most launchers end all ranks when one dies, but `srun --mpi=pmi2` does not. So rank 0 sends each
//! worker one byte every few seconds, and a worker that hears nothing for long ends the run. The
//! pulse has a thread of its own, so that it goes on while rank 0 waits for a disk.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination};

/// Marks a beat. All other messages have the tag 0.
pub const TAG: mpi::Tag = 1;
/// How long a worker waits for a sign of rank 0.
pub const SILENCE: Duration = Duration::from_secs(30);
const BEAT: Duration = Duration::from_secs(5);
/// How often the thread calls MPI, which moves a message only during a call.
const STEP: Duration = Duration::from_millis(100);

/// The right to call MPI, which only one thread may have at a time.
pub fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Rank 0's side. It beats until it is dropped.
pub struct Pulse {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Pulse {
    pub fn start(ranks: usize) -> std::io::Result<Pulse> {
        let (stop, stopped) = channel();
        let thread = crate::thread::start_thread(move || {
            let mut beats = Beats((1..ranks).map(|_| None).collect());
            let mut last = Instant::now();
            while stopped.recv_timeout(STEP) == Err(RecvTimeoutError::Timeout) {
                beats.all_arrived();
                if last.elapsed() >= BEAT {
                    beats.send();
                    last = Instant::now();
                }
            }
            beats.finish();
        })?;
        Ok(Pulse { stop, thread: Some(thread) })
    }
}

impl Drop for Pulse {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// For each worker, the beat that it has not taken yet. A worker gets no second one before it has
/// taken the first, so none pile up for one that is frozen.
struct Beats(Vec<Option<Request<'static, u8>>>);

impl Beats {
    fn send(&mut self) {
        for (beat, rank) in self.0.iter_mut().zip(1..).filter(|(beat, _)| beat.is_none()) {
            let (_turn, world) = (turn(), SimpleCommunicator::world());
            *beat =
                Some(world.process_at_rank(rank).immediate_synchronous_send_with_tag(StaticScope, &0, TAG));
        }
    }

    fn all_arrived(&mut self) -> bool {
        for beat in self.0.iter_mut().filter(|beat| beat.is_some()) {
            let _turn = turn();
            *beat = beat.take().and_then(|request| request.test().err());
        }
        self.0.iter().all(Option::is_none)
    }

    /// Gives the last beats a moment to arrive.
    fn finish(mut self) {
        let start = Instant::now();
        while !self.all_arrived() && start.elapsed() < 2 * STEP {
            std::thread::sleep(Duration::from_millis(1));
        }
        // Dropping a request that is still open would panic.
        self.0.into_iter().for_each(std::mem::forget);
    }
}

/// A worker's side: the time since rank 0 was last heard.
pub struct Silence {
    length: Duration,
    last_look: Instant,
}

impl Silence {
    pub fn new() -> Silence {
        Silence { length: Duration::ZERO, last_look: Instant::now() }
    }

    pub fn is_too_long(&mut self) -> bool {
        // Time in which this worker stood still, as in a suspended job, says nothing about rank 0.
        self.length += std::mem::replace(&mut self.last_look, Instant::now()).elapsed().min(BEAT);
        self.length > SILENCE
    }
}
