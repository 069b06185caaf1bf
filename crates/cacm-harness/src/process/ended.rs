//! How a program ended, and what it used.

use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::ExitStatus;

use indicatif::BinaryBytes;
use serde::{Deserialize, Serialize};

use super::program::Limits;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum End {
    /// It ended by itself, with this status from `wait`.
    Exited(i32),
    /// It was still running after its time limit and grace, and got TERM.
    TimedOut,
    OutOfMemory,
    /// The harness had it killed.
    Stopped,
    /// It could not be started or supervised, for this reason.
    NotRun(String),
}

/// What a program and all its descendants used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Usage {
    /// Wall time.
    pub seconds: f64,
    /// User and system time.
    pub cpu_seconds: f64,
    /// The most bytes that they held in memory at one time.
    pub peak_memory: u64,
}

/// The supervisor's one message to the harness.
#[derive(Serialize, Deserialize)]
pub struct Report {
    pub end: End,
    pub usage: Usage,
    pub stderr_tail: String,
    /// Whether a signal that stops a study came from outside while the program ran.
    pub signalled: bool,
}

impl Report {
    pub fn failed(cause: String) -> Report {
        Report {
            end: End::NotRun(cause),
            usage: Usage::default(),
            stderr_tail: String::new(),
            signalled: false,
        }
    }
}

/// A program of which no process is left.
pub struct Ended {
    pub end: End,
    pub usage: Usage,
    /// The seconds by which it ran past its time limit, or 0.
    pub overrun: f64,
    role: String,
    limits: Limits,
    stdout_tail: String,
    stderr_tail: String,
    logs: Option<PathBuf>,
}

impl Ended {
    pub(super) fn new(
        role: &str,
        limits: Limits,
        report: Report,
        stdout_tail: String,
        logs: Option<PathBuf>,
    ) -> Ended {
        let Report { end, usage, stderr_tail, .. } = report;
        let overrun = (usage.seconds - limits.time.as_secs_f64()).max(0.0);
        Ended { end, usage, overrun, role: role.to_owned(), limits, stdout_tail, stderr_tail, logs }
    }

    /// What went wrong, unless the program ended with status 0 or the harness stopped it.
    pub fn fault(&self) -> Option<String> {
        let Ended { role, limits, usage, .. } = self;
        Some(match &self.end {
            End::Exited(0) | End::Stopped => return None,
            End::Exited(status) => format!("{role} ended with {}", ExitStatus::from_raw(*status)),
            End::TimedOut => format!("{role} timed out at its time limit of {:?}", limits.time),
            End::OutOfMemory => format!(
                "{role} used {}, which is past its memory limit of {}",
                BinaryBytes(usage.peak_memory),
                BinaryBytes(limits.memory.unwrap_or_default())
            ),
            End::NotRun(cause) => format!("{role} could not run: {cause}"),
        })
    }

    /// The cause of a failure, followed by where the logs are and the end of both streams.
    pub fn explain(&self, mut cause: String) -> String {
        if let Some(stem) = &self.logs {
            cause += &format!("; its logs are {}.stdout and .stderr", stem.display());
        }
        for (stream, tail) in [("stdout", &self.stdout_tail), ("stderr", &self.stderr_tail)] {
            if !tail.is_empty() {
                cause += &format!("; its {stream} ends: {tail}");
            }
        }
        cause
    }
}
