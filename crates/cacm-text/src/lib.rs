//! Text as people save and type it: encodings, mistyped words, and cells that stay text.
//!
//! This crate is internal to the CACM harness, and its items may change in any release.

mod decode;
mod spreadsheet;
mod words;

pub use decode::{
    Error, decode_log, decode_names, decode_text, has_extension, read_bytes, read_names, read_text,
};
pub use spreadsheet::{needs_guard, spreadsheet_text};
pub use words::{quoted, suggestion};
