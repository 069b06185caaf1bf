//! One decision of a reading.

use std::fmt;

use cacm_text::{Error, Place, quoted, suggestion};
use toml_writer::{ToTomlKey, ToTomlValue, TomlKeyBuilder, TomlStringBuilder};

/// A key with its value, or with a list of values. Numbers are kept as text.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) key: Vec<String>,
    pub(crate) values: Vec<String>,
    /// Where it stands in the reading file, if it does.
    pub(crate) place: Place,
}

impl Line {
    pub(crate) fn new(key: &[&str], value: impl ToString) -> Line {
        let key = key.iter().map(|&part| part.to_owned()).collect();
        Line { key, values: vec![value.to_string()], place: Place::default() }
    }

    /// The last part of the key, which may be the name of a column, a sheet or a unit.
    pub(crate) fn subject(&self) -> &str {
        &self.key[self.key.len() - 1]
    }

    pub(crate) fn value(&self) -> Result<&str, Error> {
        match &self.values[..] {
            [value] => Ok(value),
            _ => Err(self.place.error(format!("{} takes one value, not a list", quoted(self.subject())))),
        }
    }

    /// Which of these words the value is.
    pub(crate) fn choice(&self, words: &[&str]) -> Result<usize, Error> {
        let value = self.value()?;
        let found = words
            .iter()
            .position(|word| word.eq_ignore_ascii_case(&value.replace(' ', "_")) || *word == value);
        found
            .ok_or_else(|| self.place.error(format!("{} is unknown{}", quoted(value), choices(value, words))))
    }

    /// The values as the numbers of rows.
    pub(crate) fn rows(&self) -> Result<Vec<usize>, Error> {
        let row = |value: &String| value.parse().map_err(|_| self.mistake("the number of a row"));
        self.values.iter().map(row).collect()
    }

    pub(crate) fn mistake(&self, expected: &str) -> Error {
        self.place.error(format!("{} must be {expected}", quoted(&self.key.join("."))))
    }
}

/// The end of a message about an unknown word: the one that was likely meant, or else all of them.
pub(crate) fn choices(word: &str, known: &[&str]) -> String {
    let hint = suggestion(word, known.iter().copied());
    let all: Vec<String> = known.iter().take(30).map(|word| quoted(word)).collect();
    if hint.is_empty() && !all.is_empty() { format!("; there are {}", all.join(", ")) } else { hint }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |part: &String| {
            let builder = TomlKeyBuilder::new(part);
            builder.as_unquoted().unwrap_or_else(|| builder.as_basic()).to_toml_key()
        };
        let value = |value: &String| match value.parse::<i64>() {
            Ok(number) if number.to_string() == *value => value.clone(),
            _ => TomlStringBuilder::new(value).as_basic().to_toml_value(),
        };
        let key: Vec<String> = self.key.iter().map(part).collect();
        match &self.values.iter().map(value).collect::<Vec<_>>()[..] {
            [value] => write!(f, "{} = {value}", key.join(".")),
            values => write!(f, "{} = [{}]", key.join("."), values.join(", ")),
        }
    }
}
