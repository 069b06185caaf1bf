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

/// A user's word for a message: quoted, and cut where it is long.
pub(crate) fn quoted(word: &str) -> String {
    let shown: String = word.chars().take(60).map(|c| if c.is_control() { '?' } else { c }).collect();
    let cut = if word.chars().nth(60).is_some() { "..." } else { "" };
    format!("`{shown}{cut}`")
}

/// The end of a message that offers the known word nearest to a mistyped one, or nothing.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let word: String = word.to_lowercase().chars().take(60).collect();
    let likeness = |other: &str| strsim::normalized_damerau_levenshtein(&word, &other.to_lowercase());
    known
        .into_iter()
        .map(|other| (likeness(other), other))
        .filter(|(likeness, _)| *likeness >= 0.55)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or_else(String::new, |(_, other)| format!("; did you mean `{other}`?"))
}
