//! The supervisor's watch over a running program: it measures, enforces the limits and collects the dead.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use rustix::process::{self as os, Pid, Signal, WaitOptions};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1};

use super::ended::{End, Report, Usage};
use super::program::Limits;
use super::tree;

pub const STOP_SIGNALS: [i32; 4] = [SIGTERM, SIGINT, SIGUSR1, SIGHUP];
/// How long descendants may outlive the program, so that a `tee` behind it can pass on its last lines.
const LINGER: Duration = Duration::from_millis(500);
/// The shortest and longest time between two measurements of memory.
const SAMPLING: (Duration, Duration) = (Duration::from_millis(20), Duration::from_millis(250));

pub enum Event {
    Signal(i32),
    /// The harness wants the program killed, unless it ends within this time.
    KillAfter(Duration),
}

/// What is known of a running program. All times count from its start.
pub struct Watch {
    program: Pid,
    limits: Limits,
    start: Instant,
    /// The first cause that ended the program, or is about to.
    end: Option<End>,
    /// When the program ended, if it did so by itself.
    exit_time: Option<Duration>,
    /// When all that is left gets KILL.
    kill_time: Duration,
    peak_memory: u64,
    signalled: bool,
}

impl Watch {
    pub fn new(program: Pid, limits: Limits, start: Instant) -> Watch {
        let kill_time = Duration::MAX;
        Watch {
            program,
            limits,
            start,
            end: None,
            exit_time: None,
            kill_time,
            peak_memory: 0,
            signalled: false,
        }
    }

    pub fn until_all_have_ended(&mut self, events: &Receiver<Event>) {
        let mut pause = SAMPLING.0;
        loop {
            // The end of a child is a signal, so it cuts the pause short.
            let heard = events.recv_timeout(pause).into_iter().chain(events.try_iter());
            heard.for_each(|event| self.hear(event));
            if !self.reap() {
                return;
            }
            let measuring = Instant::now();
            self.peak_memory = tree::peak_memory(self.peak_memory);
            // Measuring should take about a hundredth of a core.
            pause = (measuring.elapsed() * 100).clamp(SAMPLING.0, SAMPLING.1);
            self.enforce_limits();
        }
    }

    fn enforce_limits(&mut self) {
        let now = self.start.elapsed();
        if now >= self.kill_time || self.is_out_of_memory() {
            self.end.get_or_insert(End::Stopped);
            tree::signal_descendants(Signal::KILL);
        } else if now >= self.limits.term_after() && self.end.is_none() {
            self.end = Some(End::TimedOut);
            tree::signal_descendants(Signal::TERM);
            self.kill_after(self.limits.kill_delay());
        }
    }

    fn hear(&mut self, event: Event) {
        match event {
            Event::Signal(signal) => self.signalled |= STOP_SIGNALS.contains(&signal),
            Event::KillAfter(patience) => self.kill_after(patience),
        }
    }

    fn kill_after(&mut self, delay: Duration) {
        self.kill_time = self.kill_time.min(self.start.elapsed().saturating_add(delay));
    }

    /// Collects the children that have ended, and returns whether any is left.
    fn reap(&mut self) -> bool {
        loop {
            match os::wait(WaitOptions::NOHANG) {
                Ok(Some((pid, status))) if pid == self.program && self.end.is_none() => {
                    self.end = Some(End::Exited(status.as_raw()));
                    self.exit_time = Some(self.start.elapsed());
                    self.signalled |= is_death_by_stop_signal(ExitStatus::from_raw(status.as_raw()));
                    self.kill_after(LINGER);
                }
                Ok(Some(_)) => {}
                Ok(None) => return true,
                Err(_) => return false,
            }
        }
    }

    fn is_out_of_memory(&self) -> bool {
        self.limits.memory.is_some_and(|limit| self.peak_memory > limit)
    }

    pub fn report(mut self, stderr_tail: String) -> Report {
        let seconds = self.exit_time.unwrap_or(self.start.elapsed()).as_secs_f64();
        // The kernel knows a single process's peak, even one that came and went between two measurements.
        let (cpu_seconds, largest_process) = usage_of_children();
        self.peak_memory = self.peak_memory.max(largest_process);
        let end = if self.is_out_of_memory() { End::OutOfMemory } else { self.end.unwrap_or(End::Stopped) };
        let usage = Usage { seconds, cpu_seconds, peak_memory: self.peak_memory };
        Report { end, usage, stderr_tail, signalled: self.signalled }
    }
}

/// Shells and the JVM pass on a fatal signal as the exit code 128 plus its number.
fn is_death_by_stop_signal(status: ExitStatus) -> bool {
    let signal = status.signal().or(status.code().map(|code| code - 128));
    signal.is_some_and(|signal| STOP_SIGNALS.contains(&signal))
}

/// The CPU seconds of all descendants that have ended, and the peak memory of the largest one.
fn usage_of_children() -> (f64, u64) {
    // SAFETY: `rusage` is plain numbers, and the call only fills it in.
    #[allow(unsafe_code)]
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    (seconds(usage.ru_utime) + seconds(usage.ru_stime), 1024 * usage.ru_maxrss as u64)
}
