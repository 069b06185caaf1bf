//! The distributed multi-level lot-sizing problem: the paper's, and that of plants with stock and capacities.
//!
//! An [`Instance`] comes from a file ([`read`]), a [`Builder`] or [`generate`]. Its [`Structure`]
//! is the part that everyone may know; its costs are private to the agents. An [`Encoding`] holds
//! one bit an item and period, and [decodes](Instance::decode) to a [`Plan`], which [`check`] verifies and prices.
//! [`read_plan`] and [`Plan::to_csv`] read and write plans, and [`Instance::to_json`] writes an instance.
//! Items, periods and agents count from 0 in this crate, and from 1 in files and messages.
//!
//! ```
//! use dmlulsp::{Builder, Encoding, check, decode};
//!
//! let mut builder = Builder::new(3);
//! let bike = builder.item("bike", 50.0, 2.0);
//! let wheel = builder.item("wheel", 30.0, 0.5);
//! builder.demand(bike, &[10, 0, 5]).component(bike, wheel, 2);
//! let instance = builder.build()?;
//!
//! let lot_for_lot = decode(instance.structure(), &Encoding::ones(instance.structure()));
//! let verdict = check(&instance, &lot_for_lot);
//! assert!(verdict.is_feasible());
//! assert_eq!(instance.amount(verdict.total()), 160.0);
//! # Ok::<(), dmlulsp::Error>(())
//! ```

mod benchmark;
mod builder;
mod check;
mod cost;
mod digest;
mod encoding;
mod error;
mod evaluator;
mod files;
mod generate;
mod incremental;
mod instance;
mod overflow;
mod plain;
mod plan;
mod plan_bytes;
mod plant;
mod rng;
mod split;
mod structure;
mod units;
mod validation;

pub use builder::Builder;
pub use cacm_benchmark::{BenchmarkEntry, Class, benchmark};
pub use cacm_sheets::Doubt;
pub use check::{Verdict, Violation, check};
pub use cost::Cost;
pub use digest::Digest;
pub use encoding::Encoding;
pub use error::{Error, ErrorKind};
pub use evaluator::{Evaluator, ItemChange, PaperModel, evaluate};
pub use files::{Loaded, LoadedPlan, parse, read, read_plan, read_solver_output};
pub use generate::{Owners, Recipe, generate, generate_class, generate_plant, unlike_firms};
pub use incremental::Decoded;
pub use instance::Instance;
pub use plain::decode;
pub use plan::Plan;
pub use plant::Resource;
pub use rng::Rng;
pub use split::Split;
pub use structure::{Link, Structure};
