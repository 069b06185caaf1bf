//! What is wrong with an input, and where.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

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

/// A file and a line in it, as far as they are known.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    file: Option<Arc<Path>>,
    line: Option<usize>,
}

impl Place {
    pub(crate) fn file(path: &Path) -> Place {
        Place { file: Some(path.into()), line: None }
    }

    pub(crate) fn line(&self, line: usize) -> Place {
        Place { file: self.file.clone(), line: Some(line) }
    }

    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        Error { place: self.clone(), cause: cause.into() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}, line {line}: ", file.display()),
            (Some(file), None) => write!(f, "{}: ", file.display()),
            (None, Some(line)) => write!(f, "line {line}: "),
            (None, None) => Ok(()),
        }
    }
}
