//! The exit status.

use crate::note;

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// All went well.
    Done = 0,
    /// A job failed, or a plan is infeasible.
    Failed = 1,
    /// The input or the usage is wrong, or a file cannot be written.
    BadInput = 2,
    /// Work is left, and the same command resumes it.
    Stopped = 75,
}

impl Exit {
    /// The status of a command that has ended. Its error, if it has one, is reported here.
    pub fn of(ending: anyhow::Result<Exit>) -> Exit {
        ending.unwrap_or_else(|error| {
            note!("error: {error:#}");
            Exit::BadInput
        })
    }
}
