//! Whole-program tests of the real binary, and scripted tests of the scheduler.

mod commands;
mod fetch;
mod files;
mod firms;
mod formats;
#[cfg(feature = "mpi")]
mod kills;
mod mediator;
mod old_cpu;
mod pins;
mod plant_sets;
mod plants;
#[cfg(feature = "mpi")]
mod ranks;
mod resume;
mod scheduler;
mod sheets;
mod solve;
mod solver;
mod stopping;
mod studies;
mod support;
