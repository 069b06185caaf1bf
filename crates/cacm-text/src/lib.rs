//! Text as people save and type it: encodings, mistyped words, cells that stay text, and what is
//! wrong with an input.
//!
//! This crate is internal to the CACM harness, and its items may change in any release, except for
//! [`Error`] and [`ErrorKind`], which `dmlulsp` offers.

mod decode;
mod error;
mod spreadsheet;
mod words;

pub use decode::{
    MAX_FILE_BYTES, decode_log, decode_names, decode_text, has_extension, read_bytes, read_bytes_within,
    read_names, read_text,
};
pub use error::{Error, ErrorKind, Place};
pub use spreadsheet::{needs_guard, spreadsheet_text};
pub use words::{quoted, suggestion};
