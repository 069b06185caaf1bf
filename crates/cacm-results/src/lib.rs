//! The result row, its Parquet file and the reference figures.
//!
//! This crate is internal to the CACM harness. Its files are a stable interface; its items are not.

mod cells;
mod columns;
mod metadata;
mod read;
#[cfg(test)]
mod round_trip;
mod row;
mod write;

pub use cacm_benchmark::published;
pub use metadata::{FORMAT_VERSION, Metadata, Missing};
pub use read::ResultsFile;
pub use row::{Row, gap};
pub use write::{write, write_groups};
