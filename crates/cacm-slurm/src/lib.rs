//! The decisions of slurm/full_study.sh: what size a job asks for, how it starts the harness, and whether
//! it is requeued.
//!
//! The script calls [`begin`] before the study and [`end`] after it, and runs the shell code that they return.
//! They read Slurm's text through the trait [`Slurm`] and change nothing, so tests can play recorded text back.
//!
//! This crate is internal to the CACM harness, and its items may change in any release.

mod cluster;
mod job;
mod launch;
mod limits;
mod placement;
mod script;
mod sizing;
mod slurm;
mod text;
mod time_limit;

pub use launch::Environment;
pub use script::{begin, end};
pub use slurm::{Commands, Slurm};
