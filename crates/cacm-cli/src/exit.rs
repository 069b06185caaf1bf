//! The exit status.

use serde_json::json;

use crate::{Diagnostic, Severity, diagnostics, print_json};

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// All went well.
    Done = 0,
    /// A job failed, or a plan is infeasible.
    Failed = 1,
    /// The input or the usage is wrong, or a file cannot be written.
    BadInput = 2,
    /// Work is left, and the same command resumes it.
    Stopped = 75,
}

impl Exit {
    /// The status of a command that has ended. Its error, if it has one, is reported here.
    pub fn of(ending: anyhow::Result<Exit>) -> Exit {
        ending.unwrap_or_else(|error| {
            diagnostic_of(&error).emit();
            Exit::BadInput
        })
    }

    /// Like [`Exit::of`], for a command with the flag `--json`. If that was given, an error is also
    /// printed as JSON, in place of the result.
    pub fn of_json(ending: anyhow::Result<Exit>, json: bool) -> Exit {
        let has_result = ending.is_ok();
        let exit = Exit::of(ending);
        if json && !has_result {
            print_json(&json!({ "doubts": diagnostics(Severity::Doubt) }))
                .expect("diagnostics have only text");
        }
        exit
    }
}

/// An error that was made as a diagnostic, or by a reader, keeps its kind and place. Any other is of the kind `input`.
fn diagnostic_of(error: &anyhow::Error) -> Diagnostic {
    let whole = format!("{error:#}");
    let of_input = |input: &cacm_text::Error| {
        Diagnostic::new(Severity::Error, input.kind(), input.text()).at(input.place().unwrap_or_default())
    };
    match error.downcast_ref::<Diagnostic>().cloned().or_else(|| error.downcast_ref().map(of_input)) {
        Some(typed) if typed.to_string() == whole => typed,
        // A context stands before the place, so both stay in the text.
        Some(typed) => Diagnostic::error(&typed.kind, whole),
        None => Diagnostic::error("input", whole),
    }
}

#[cfg(test)]
mod tests {
    use anyhow::anyhow;

    use super::*;

    #[test]
    fn an_error_keeps_its_kind_and_all_its_words() {
        let typed = Diagnostic::error("instance", "no such item").at("bom.csv, line 3");
        let cases = [
            (anyhow!(typed.clone()), typed.clone()),
            (
                anyhow!(typed).context("run 2"),
                Diagnostic::error("instance", "run 2: bom.csv, line 3: no such item"),
            ),
            (
                anyhow!(cacm_text::Place::file("bom.csv".as_ref()).line(3).error("no such item")),
                Diagnostic::error("invalid", "no such item").at("bom.csv, line 3"),
            ),
            (anyhow!("too many seeds").context("run 2"), Diagnostic::error("input", "run 2: too many seeds")),
        ];
        for (error, expected) in cases {
            assert_eq!(diagnostic_of(&error), expected);
        }
    }
}
