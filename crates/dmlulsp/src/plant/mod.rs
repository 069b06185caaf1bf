//! Plants: instances with stock on hand, open orders or resources.
//!
//! A plant keeps the paper's encoding, one bit for each item and period, but has a decoder of its own.
//! Every encoding gives a feasible plan, since time above a capacity is overtime and only costs money.
//!
//! | module | job |
//! |---|---|
//! | `supply` | stock and receipts, which everyone knows |
//! | `resources` | times and capacities, which only their owner knows |
//! | `stages` | the order in which items are decoded |
//! | `shares` | how much an item may make early without using up a component's stock |
//! | `plain` | the decoder, written for reading |
//! | `pass`, `evaluator` | the same decoder, following only what a change alters |

mod evaluator;
mod pass;
mod plain;
mod resources;
mod shares;
mod stages;
mod supply;

pub(crate) use self::evaluator::PlantEvaluator;
pub(crate) use self::plain::decode;
pub use self::resources::Resource;
pub(crate) use self::resources::Times;
pub(crate) use self::supply::Supply;
