//! Warnings, doubts and errors, as text for people and as data for programs.
//!
//! A [`Diagnostic`] that is emitted goes three ways:
//!
//! - to stderr, as `warning: bom.csv, line 3: ...`;
//! - into the command's `--json` output, which [`print_json`] writes;
//! - as a line of JSON to the file that the variable `CACM_DIAGNOSTICS` names, if it is set. The Python
//!   package reads that file, so it also hears of commands that have no `--json`.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Serialize;

use crate::{note, print};

/// The variable that names a file to which each diagnostic is appended.
pub const DIAGNOSTICS_VARIABLE: &str = "CACM_DIAGNOSTICS";

/// How much a diagnostic weighs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// The command goes on, but the user should know this.
    Warning,
    /// A warning that an instance may have been misread. `--strict` refuses it.
    Doubt,
    /// The command or its job has failed.
    Error,
}

/// Something that a command has to tell the user beside its result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Diagnostic {
    /// How much it weighs.
    pub severity: Severity,
    /// A word that a program can test for, such as `budget`. It stays the same when the text changes.
    pub kind: String,
    /// What it is about, such as `bom.csv, line 3`. It is empty if the text says so, or if there is no one place.
    pub place: String,
    /// The cause, for people.
    pub text: String,
}

impl Diagnostic {
    /// A diagnostic without a place.
    pub fn new(severity: Severity, kind: impl Display, text: impl Display) -> Diagnostic {
        Diagnostic { severity, kind: kind.to_string(), place: String::new(), text: text.to_string() }
    }

    /// A warning of this kind.
    pub fn warning(kind: &str, text: impl Display) -> Diagnostic {
        Diagnostic::new(Severity::Warning, kind, text)
    }

    /// An error of this kind. A command may return it as its `Err`, and it then keeps its kind and place.
    pub fn error(kind: &str, text: impl Display) -> Diagnostic {
        Diagnostic::new(Severity::Error, kind, text)
    }

    /// The same diagnostic, about this place.
    pub fn at(self, place: impl Display) -> Diagnostic {
        Diagnostic { place: place.to_string(), ..self }
    }

    /// Tells both people and programs.
    pub fn emit(self) {
        let label = if self.severity == Severity::Error { "error" } else { "warning" };
        note!("{label}: {self}");
        self.record();
    }

    /// Tells programs alone, for a caller that shows it to people in its own way.
    pub fn record(self) {
        let mut recorded = recorded();
        if let Some(path) = std::env::var_os(DIAGNOSTICS_VARIABLE) {
            let line = serde_json::to_string(&self).expect("a diagnostic has only text") + "\n";
            // As with stderr, a file that cannot be written is no reason to lose the command's work.
            let file = File::options().append(true).create(true).open(path);
            let _ = file.and_then(|mut file| file.write_all(line.as_bytes()));
        }
        recorded.push(self);
    }
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.place.is_empty() {
            f.write_str(&self.text)
        } else {
            write!(f, "{}: {}", self.place, self.text)
        }
    }
}

impl std::error::Error for Diagnostic {}

/// Emits a warning of the kind `other`. One that a program may want to tell apart gets a kind of its
/// own from [`Diagnostic::warning`].
pub fn warn(text: impl Display) {
    Diagnostic::warning("other", text).emit();
}

fn recorded() -> MutexGuard<'static, Vec<Diagnostic>> {
    static RECORDED: Mutex<Vec<Diagnostic>> = Mutex::new(Vec::new());
    RECORDED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The diagnostics of this severity that the process has had so far, in their order.
pub fn diagnostics(severity: Severity) -> Vec<Diagnostic> {
    recorded().iter().filter(|diagnostic| diagnostic.severity == severity).cloned().collect()
}

/// Prints a command's result as one line of JSON: the fields of `result`, which is a struct or a map,
/// then the `warnings` so far, and then the `errors` if there are any.
pub fn print_json(result: &impl Serialize) -> anyhow::Result<()> {
    #[derive(Serialize)]
    struct Output<T> {
        #[serde(flatten)]
        result: T,
        warnings: Vec<Diagnostic>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        errors: Vec<Diagnostic>,
    }
    let output =
        Output { result, warnings: diagnostics(Severity::Warning), errors: diagnostics(Severity::Error) };
    print(&(serde_json::to_string(&output)? + "\n"));
    Ok(())
}
