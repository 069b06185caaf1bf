//! Running a study's jobs: rank 0's side and the workers'.

pub mod coordinator;
pub(crate) mod crew;
pub mod message;
pub mod packer;
pub(crate) mod progress;
pub mod scheduler;
pub(crate) mod signals;
pub mod worker;
