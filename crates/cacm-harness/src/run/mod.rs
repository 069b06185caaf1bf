//! Running a study's jobs: rank 0's side and the workers'.

pub mod batches;
pub mod coordinator;
pub mod message;
pub mod pool;
pub(crate) mod progress;
pub mod scheduler;
pub(crate) mod signals;
mod seats;
pub mod task;
pub mod worker;
