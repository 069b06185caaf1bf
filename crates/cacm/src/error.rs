//! What can be wrong with a method's name or settings.

/// An unknown method or key, or a value that a key cannot take. The text says what would do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    /// An error with this text, for a method that finds its settings at odds with each other.
    pub fn new(message: impl Into<String>) -> Error {
        Error(message.into())
    }
}

/// A user's word for a message, cut short and with control characters escaped.
pub(crate) fn quoted(word: &str) -> String {
    let shown: String = word.chars().take(60).flat_map(char::escape_debug).collect();
    format!("`{shown}`")
}

/// Names for a message, such as "`a`, `b` and `c`".
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>, conjunction: &str) -> String {
    let names: Vec<String> = names.into_iter().map(quoted).collect();
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} {conjunction} {last}", others.join(", ")),
        _ => names.concat(),
    }
}
