//! The results files, joined into one sequence of rows in which each job comes once.
//!
//! The files are read twice. The first reading keeps a few numbers of each row, from which
//! [`survey`] decides which rows count. The second hands the rows on, so they are never all in memory.

mod files;
mod join;
mod namesakes;
mod owners;
mod paths;
mod survey;

pub use files::{Conflict, InputFile, Inputs, results_file};
pub use join::Join;
pub use namesakes::Namesake;
pub use survey::Reported;
