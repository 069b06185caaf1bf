//! Running a study's jobs: rank 0's side and the workers'.

pub mod batches;
pub mod coordinator;
pub mod message;
pub mod pool;
pub(crate) mod progress;
pub mod scheduler;
mod seats;
pub(crate) mod signals;
pub mod task;
mod threads;
pub mod worker;
