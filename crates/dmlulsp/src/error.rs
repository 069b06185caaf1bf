//! What is wrong with an input, and where.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use cacm_text::quoted;

/// A refused input. Its message names the file and line, where there is one, and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{place}{cause}")]
pub struct Error {
    place: Place,
    cause: String,
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Error {
        Place::default().error(cause)
    }
}

#[doc(hidden)]
impl From<cacm_text::Error> for Error {
    fn from(error: cacm_text::Error) -> Error {
        Error::new(error.to_string())
    }
}

/// A file, a sheet of it, and a line or row, as far as they are known.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    file: Option<Arc<Path>>,
    sheet: Option<Arc<str>>,
    line: Option<usize>,
}

impl Place {
    pub(crate) fn file(path: &Path) -> Place {
        Place { file: Some(path.into()), ..Place::default() }
    }

    pub(crate) fn sheet(&self, name: &str) -> Place {
        Place { sheet: Some(name.into()), ..self.clone() }
    }

    pub(crate) fn line(&self, line: usize) -> Place {
        Place { line: Some(line), ..self.clone() }
    }

    /// The line or row, or 0 if there is none.
    pub(crate) fn line_number(&self) -> usize {
        self.line.unwrap_or(0)
    }

    /// The same place with the file's bare name.
    pub(crate) fn without_folder(&self) -> Place {
        let name = self.file.as_deref().and_then(Path::file_name);
        Place { file: name.map(|name| Path::new(name).into()), ..self.clone() }
    }

    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        Error { place: self.clone(), cause: cause.into() }
    }
}

/// The start of a message, such as `bom.csv, line 3: `.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = if self.sheet.is_some() { "row" } else { "line" };
        let parts = [
            self.file.as_ref().map(|file| file.display().to_string()),
            self.sheet.as_ref().map(|sheet| format!("sheet {}", quoted(sheet))),
            self.line.map(|number| format!("{line} {number}")),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        if parts.is_empty() { Ok(()) } else { write!(f, "{}: ", parts.join(", ")) }
    }
}
