//! Reads an instance for a command, and passes on what its reader has to say.

use std::collections::HashSet;
use std::path::Path;

use dmlulsp::{Doubt, Error, Loaded};

use crate::{Diagnostic, Severity};

/// Reads a file, workbook or folder, and emits its warnings and doubts. `strict` refuses any doubt.
pub fn read_instance(path: &Path, strict: bool) -> Result<Loaded, Diagnostic> {
    let loaded = dmlulsp::read(path).map_err(|error| refusal(&error))?;
    emit_notes(&loaded.warnings, &loaded.doubts);
    refuse_doubts(path, &loaded, strict)?;
    Ok(loaded)
}

/// Fails if `strict` is set and the instance has doubts.
pub fn refuse_doubts(path: &Path, loaded: &Loaded, strict: bool) -> Result<(), Diagnostic> {
    let count = match loaded.doubts.len() {
        count if count == 0 || !strict => return Ok(()),
        1 => "1 doubt".to_owned(),
        count => format!("{count} doubts"),
    };
    let text = format!("it has {count}, which `strict` refuses; each says how to settle it");
    Err(Diagnostic::error("doubt", text).at(path.display()))
}

/// A reader's error with its kind and place.
pub fn refusal(error: &Error) -> Diagnostic {
    Diagnostic::new(Severity::Error, error.kind(), error.text()).at(error.place().unwrap_or_default())
}

/// Emits a reader's warnings. These include its doubts, which are emitted as such, and last.
pub fn emit_notes(warnings: &[String], doubts: &[Doubt]) {
    let doubted: HashSet<String> = doubts.iter().map(Doubt::to_string).collect();
    for warning in warnings.iter().filter(|warning| !doubted.contains(*warning)) {
        Diagnostic::warning("instance", warning).emit();
    }
    for doubt in doubts {
        Diagnostic::new(Severity::Doubt, doubt.kind(), doubt.text()).at(doubt.place()).emit();
    }
}
