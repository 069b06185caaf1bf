//! The result row, its Parquet file and the reference figures.
//!
//! This crate is internal to the CACM harness. Its files are a stable interface; its items are not.

mod columns;
mod file;
pub mod published;
mod row;

pub use file::{FORMAT_VERSION, Metadata, Missing, ResultsFile, write};
pub use row::{Row, gap};
