//! Runs lot-sizing studies on MPI ranks or threads.
//!
//! This crate is internal. The `cacm-harness` command is its interface; the items here serve that
//! command, its tests and its benchmarks, and may change in any release.
#![allow(missing_docs)]

#[macro_use]
extern crate cacm_cli;

mod cli;
mod commands;
pub mod job;
mod mediator;
pub mod process;
mod retry;
pub mod run;
mod solver;
pub mod store;
pub mod study;
mod thread;
pub mod transport;

pub use cli::main;

/// Short jobs and result rows spend a quarter of their time in the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// This machine's name.
fn host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}
