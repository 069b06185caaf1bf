//! Runs lot-sizing studies on MPI ranks or threads.
//!
//! This crate is internal. The `cacm-harness` command is its interface; the items here serve that
//! command, its tests and its benchmarks, and may change in any release.
#![allow(missing_docs)]

/// Writes a line to stderr, and carries on if it cannot: the log may be on the disk that is full.
macro_rules! note {
    ($($arguments:tt)*) => {{
        use std::io::Write as _;
        let _ = std::io::stderr().write_all((format!($($arguments)*) + "\n").as_bytes());
    }};
}

mod cli;
mod commands;
pub mod job;
pub mod run;
mod solver;
pub mod store;
pub mod study;
mod transport;

pub use cli::main;

/// How the command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    /// A job failed, or a plan is infeasible.
    Failed = 1,
    BadInput = 2,
    /// Work is left, and the same command resumes it.
    Stopped = 75,
}

impl Exit {
    /// Reports an error, if there is one.
    fn of(outcome: anyhow::Result<Exit>) -> Exit {
        outcome.unwrap_or_else(|error| {
            note!("error: {error:#}");
            Exit::BadInput
        })
    }
}

/// This machine's name.
fn host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}
