//! Optima, lower bounds and best plans for multi-level lot-sizing, with all costs in view.
//!
//! This crate is internal: its interface is the `cacm-bounds` command, which `docs/bounds.md` describes.
//! Start reading at `solve`, which calls the rest, and at `bound`, which explains the lower bound.
//! A plant has a search and a model of its own, in `plant`.

mod bound;
mod deadline;
mod dive;
mod exact;
mod export;
mod merge;
mod model;
mod network;
mod plant;
mod problem;
mod relaxation;
mod rounding;
mod solve;
mod wagner_whitin;

pub use export::export;
pub use solve::{Exact, SearchOptions, solve};
