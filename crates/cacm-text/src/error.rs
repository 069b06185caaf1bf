//! What is wrong with an input, and where.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::quoted;

/// A refused input. Its message names the file and line, where there is one, and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{place}{text}")]
pub struct Error {
    kind: ErrorKind,
    place: Place,
    text: String,
}

/// Why an input is refused, for a program to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be opened, or is not text.
    Unreadable,
    /// Something is missing, malformed or at odds with something else.
    Invalid,
    /// The input is past a stated limit of size.
    Limit,
    /// No plan can meet the demand.
    Infeasible,
    /// A cost or a quantity is too large, or too fine, to be counted in whole numbers.
    Overflow,
}

impl Error {
    /// An error of the kind [`Invalid`](ErrorKind::Invalid) that has no place.
    #[doc(hidden)]
    pub fn new(text: impl Into<String>) -> Error {
        Place::default().error(text)
    }

    /// The same error with another kind.
    #[doc(hidden)]
    pub fn of_kind(self, kind: ErrorKind) -> Error {
        Error { kind, ..self }
    }

    /// The same error with more text at its end.
    #[doc(hidden)]
    pub fn followed_by(self, more: &str) -> Error {
        Error { text: self.text + more, ..self }
    }

    /// Why the input is refused.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Where the fault is, such as `bom.csv, line 3`.
    pub fn place(&self) -> Option<String> {
        self.place.name()
    }

    /// The message without its place.
    pub fn text(&self) -> &str {
        &self.text
    }
}

/// The kind as one word in lower case, such as `limit`.
impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            ErrorKind::Unreadable => "unreadable",
            ErrorKind::Invalid => "invalid",
            ErrorKind::Limit => "limit",
            ErrorKind::Infeasible => "infeasible",
            ErrorKind::Overflow => "overflow",
        })
    }
}

/// A file, a sheet of it, and a line or row, as far as they are known.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Place {
    file: Option<Arc<Path>>,
    sheet: Option<Arc<str>>,
    line: Option<usize>,
}

impl Place {
    /// A whole file or folder.
    pub fn file(path: &Path) -> Place {
        Place { file: Some(path.into()), ..Place::default() }
    }

    /// A sheet of this file.
    pub fn sheet(&self, name: &str) -> Place {
        Place { sheet: Some(name.into()), ..self.clone() }
    }

    /// A line of this file, or a row of this sheet, counted from 1.
    pub fn line(&self, line: usize) -> Place {
        Place { line: Some(line), ..self.clone() }
    }

    /// The line or row, or 0 if there is none.
    pub fn line_number(&self) -> usize {
        self.line.unwrap_or(0)
    }

    /// The same place with the file's bare name.
    pub fn without_folder(&self) -> Place {
        let name = self.file.as_deref().and_then(Path::file_name);
        Place { file: name.map(|name| Path::new(name).into()), ..self.clone() }
    }

    /// The place in words, such as `bom.csv, line 3`, unless nothing of it is known.
    pub fn name(&self) -> Option<String> {
        let line = if self.sheet.is_some() { "row" } else { "line" };
        let parts = [
            self.file.as_ref().map(|file| file.display().to_string()),
            self.sheet.as_ref().map(|sheet| format!("sheet {}", quoted(sheet))),
            self.line.map(|number| format!("{line} {number}")),
        ];
        parts.into_iter().flatten().reduce(|start, part| format!("{start}, {part}"))
    }

    /// An error of the kind [`Invalid`](ErrorKind::Invalid) at this place.
    pub fn error(&self, text: impl Into<String>) -> Error {
        Error { kind: ErrorKind::Invalid, place: self.clone(), text: text.into() }
    }
}

/// The start of a message, such as `bom.csv, line 3: `.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().map_or(Ok(()), |name| write!(f, "{name}: "))
    }
}
