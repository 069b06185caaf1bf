//! What the data show, in a sentence each. The tables have the figures that a sentence sums up.

mod firms;
mod methods;
mod opening;
mod paper;
mod phrases;
mod warnings;

pub use firms::for_managers;
pub use opening::of;
pub use phrases::Finding;
pub use warnings::warnings;
