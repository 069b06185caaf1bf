//! Planners' sheets, and the *reading* that makes an instance of them.
//!
//! ```text
//!  cells ──► draft ──► a layout for each table, and a horizon ──► apply ──► Data
//!              ▲                     │
//!              └──── reading file ◄──┘
//! ```
//!
//! | module | job |
//! |---|---|
//! | `cells` | rows of text, from CSV files and workbooks |
//! | `reading`, `line` | the file in which a user says how to read them, one line for each decision |
//! | `roles` | the tables of an instance, the roles of their columns, and the names that suggest these |
//! | `draft`, `periods` | guess whatever the reading leaves open, and say what is in doubt |
//! | `layout` | the complete reading of one table |
//! | `apply` | turns rows into [`Data`] as the layouts say, and guesses nothing |
//! | `inspection`, `writing` | run these stages, show what was understood, and write it down as a reading file |
//! | `number`, `outline`, `units`, `names` | single cells, as people write them |
//!
//! A new column is a `Role` in its table's `Schema`, and a line in `apply` that reads it. A new table
//! is a `Schema` and a module of `apply`. The reading file, the doubts and `inspect` follow from these.
//!
//! This crate is internal to the CACM harness, and its items may change in any release, except for
//! [`Doubt`], which `dmlulsp` offers.

mod apply;
mod cells;
mod data;
mod draft;
mod header;
mod inspection;
mod layout;
mod line;
mod names;
mod notes;
mod number;
mod outline;
mod periods;
mod reading;
mod roles;
mod units;
mod writing;

pub use cells::csv::{DELIMITERS, split_line, to_text};
pub use cells::{FORMATS, is_packed, sheets_as_csv, unguarded};
pub use data::{Arc, Data, Item, MAX_ARCS, MAX_ITEMS, MAX_PERIODS, Resource, Routing, check_size};
pub use draft::no_plan_header;
pub use header::Header;
pub use inspection::{Column, Inspection, Table};
pub use names::{Names, fold};
pub use notes::{Doubt, Notes};
pub use number::{FINEST, Numbers, ONE, ONE_COST, beyond_doubt, proven_mark};
pub use periods::{Lookup, is_calendar, is_label};
pub use roles::{ITEM, LOT, PERIOD, PLAN_ROLES, Role, SETUP};
