//! A study's results, sorted so that unlike jobs never share a cell.
//!
//! A [`Study`] has a [`Group`] for each kind of instance and number of agents. A group is a grid: its
//! rows are [`Case`]s, its columns are [`Series`], and where they meet is a [`Cell`] with a result
//! for each seed.

mod builder;
mod case;
mod cell;
mod contents;
mod departures;
mod group;
mod jobs;
mod labels;
mod marks;
mod paper;
mod programs;
mod released;
mod row;
mod series;
mod variant;

pub use case::Case;
pub use cell::{Cell, Pick, SeedResult, seeds};
pub use contents::{Remarks, Study};
pub use group::{Group, GroupKey, Source, split_phrase};
pub use jobs::Messages;
pub use marks::{Excess, Marks, Tally};
pub use paper::{APPENDIX, LATER_WORK, PAPER, PUBLISHED_METHODS, below_bound, printed_gap};
pub use programs::{Measure, Program};
pub use series::{Openness, Series, Standing, failure_note};
pub use variant::{PAPERS_METHOD, Variant, method_name};
