//! The report's figures, as SVG. Each function gives none where the study has nothing for it.

mod axis;
mod bars;
mod boxes;
mod canvas;
mod convergence;
mod figure;
mod overview;
mod privacy;
mod profile;
mod scatter;

pub use boxes::boxes;
pub use convergence::{convergence, figure3};
pub use figure::Figure;
pub use overview::overview;
pub use privacy::privacy;
pub use profile::profile;
pub use scatter::scatter;
