//! Optima, lower bounds and best plans for multi-level lot-sizing, with all costs in view.
//!
//! This crate is internal: its interface is the `cacm-bounds` command, which `docs/bounds.md` describes.

mod bound;
mod deadline;
mod dive;
mod exact;
mod export;
mod game;
mod lanes;
mod merge;
mod model;
mod network;
mod problem;
mod records;
mod rounding;
mod solve;
mod table;
mod wagner_whitin;

pub use export::export;
pub use records::Records;
pub use solve::{Exact, Outcome, Settings, solve};
pub use write::write_whole;
