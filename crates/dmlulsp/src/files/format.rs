//! Knows other formats well enough to refuse them by name.

use std::path::Path;

use cacm_sheets::FORMATS;
use cacm_text::{decode_log, has_extension};

use crate::Error;
use crate::error::Place;

/// How files start, and what that makes them.
const SIGNATURES: [(&[u8], &str); 5] = [
    (b"\xd0\xcf\x11\xe0", "an .xls workbook, or one with a password,"),
    (b"%PDF", "PDF"),
    (b"PAR1", "Parquet"),
    (b"SQLite format", "SQLite"),
    (b"\x1f\x8b", "a compressed file"),
];

/// Fails if a file that is no workbook is plainly neither `.req` nor JSON.
pub(super) fn refuse_others(bytes: &[u8], path: &Path) -> Result<(), Error> {
    let has_any = |extensions: &[&str]| extensions.iter().any(|extension| has_extension(path, extension));
    let start = decode_log(&bytes[..bytes.len().min(512)]);
    let is_markup = start.trim_start().starts_with('<') && (start.contains("<?xml") || !has_any(&["req"]));
    let cause = if let Some((_, name)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        format!("{name} is not read")
    } else if is_markup {
        "XML or HTML is not read".to_owned()
    } else if has_any(&["csv", "tsv"]) {
        "an instance in CSV is three files; name their folder".to_owned()
    } else if has_any(&["xlsx", "xlsm", "ods"]) {
        "this is no workbook, despite its name".to_owned()
    } else {
        return Ok(());
    };
    Err(Place::file(path).error(format!("{cause}; {FORMATS}")))
}
