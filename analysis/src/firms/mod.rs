//! What firms gain by planning together, what they disclose for it, and what a cheat gains.

mod cheating;
mod pool;
mod savings;

pub use cheating::CheatEffect;
pub use pool::{Pool, Tradeoff};
pub use savings::Savings;
