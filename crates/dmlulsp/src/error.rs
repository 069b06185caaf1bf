//! What is wrong with an input, and where.

pub(crate) use cacm_text::Place;
pub use cacm_text::{Error, ErrorKind};
