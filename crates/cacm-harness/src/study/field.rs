//! The fields of a study file: TOML values that know their key and their line.

use std::fmt::Display;
use std::path::Path;

use anyhow::{Error, Result};
use cacm_cli::Diagnostic;
use cacm_text::suggestion;
use toml::Spanned;
use toml::de::DeValue;

/// A line of a study file, for messages.
#[derive(Clone, Debug)]
pub struct Place(String);

impl Place {
    pub fn error(&self, cause: impl Display) -> Error {
        Diagnostic::error("study", format!("{cause:#}")).at(&self.0).into()
    }

    /// A warning about this line.
    pub fn locate(&self, warning: Diagnostic) -> Diagnostic {
        warning.at(&self.0)
    }
}

/// Turns the byte offsets in toml's spans into lines.
pub struct Document<'a> {
    path: &'a Path,
    line_ends: Vec<usize>,
}

impl<'a> Document<'a> {
    pub fn new(path: &'a Path, text: &str) -> Document<'a> {
        Document { path, line_ends: text.match_indices('\n').map(|(offset, _)| offset).collect() }
    }

    pub fn place(&self, offset: usize) -> Place {
        let line = 1 + self.line_ends.partition_point(|&end| end < offset);
        Place(format!("{}, line {line}", self.path.display()))
    }

    pub fn root(&'a self, value: &'a Spanned<DeValue<'a>>) -> Field<'a> {
        Field { key: "the study", value, document: self }
    }
}

/// A key with its value, or with one element of its list.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
    document: &'a Document<'a>,
}

/// The fields of a table whose keys are all known.
pub struct Fields<'a> {
    /// What messages call the table, such as "the run".
    what: &'static str,
    pub place: Place,
    found: Vec<(&'static str, Field<'a>)>,
}

impl<'a> Fields<'a> {
    pub fn get(&self, key: &str) -> Option<Field<'a>> {
        self.found.iter().find(|(name, _)| *name == key).map(|&(_, field)| field)
    }

    pub fn required(&self, key: &str) -> Result<Field<'a>> {
        self.get(key).ok_or_else(|| self.place.error(format!("{} has no `{key}`", self.what)))
    }

    pub fn optional<T>(&self, key: &str, read: impl FnOnce(Field<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The values of a key that may have a list. Without the key, `default` is the only one.
    pub fn axis<T>(&self, key: &str, default: T, read: impl FnMut(Field<'a>) -> Result<T>) -> Result<Vec<T>> {
        self.get(key).map_or(Ok(vec![default]), |field| field.each(read))
    }

    /// Fails if the table has one of these keys, which go only with something that it lacks.
    pub fn refuse(&self, keys: &[&str], only_with: &str) -> Result<()> {
        match keys.iter().find_map(|key| self.get(key)) {
            Some(stray) => Err(stray.place().error(format!("`{}` goes only with {only_with}", stray.key))),
            None => Ok(()),
        }
    }
}

impl<'a> Field<'a> {
    pub fn place(self) -> Place {
        self.document.place(self.value.span().start)
    }

    fn must_be(self, what: &str) -> Error {
        self.place().error(format!("`{}` must be {what}", self.key))
    }

    /// The fields of a table with any keys.
    pub fn entries(self) -> Result<Vec<Field<'a>>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.must_be("a table"))?;
        Ok(table.iter().map(|(key, value)| Field { key: key.get_ref(), value, ..self }).collect())
    }

    /// The fields of a table that may have only these keys. Letter case does not matter.
    pub fn fields(self, what: &'static str, keys: &[&'static str]) -> Result<Fields<'a>> {
        let mut fields = Fields { what, place: self.place(), found: Vec::new() };
        for field in self.entries()? {
            let Some(key) = keys.iter().find(|key| key.eq_ignore_ascii_case(&field.key.replace('-', "_")))
            else {
                let mut hint = suggestion(field.key, keys.iter().copied());
                if hint.is_empty() {
                    hint = format!("; the keys here are {}", keys.join(", "));
                }
                return Err(field.place().error(format!("the key `{}` is unknown{hint}", field.key)));
            };
            if fields.get(key).is_some() {
                return Err(field.place().error(format!("the key `{key}` is there twice")));
            }
            fields.found.push((key, field));
        }
        Ok(fields)
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    /// Reads each element of a list. A single value counts as a list of one.
    pub fn each<T>(self, read: impl FnMut(Field<'a>) -> Result<T>) -> Result<Vec<T>> {
        match self.value.get_ref().as_array() {
            Some(list) if list.is_empty() => Err(self.must_be("a value, or a list that is not empty")),
            Some(list) => list.iter().map(|value| Field { value, ..self }).map(read).collect(),
            None => [self].into_iter().map(read).collect(),
        }
    }

    pub fn text(self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.must_be("text in quotes"))
    }

    pub fn truth(self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.must_be("true or false, without quotes"))
    }

    /// A whole number of at least `least`, with or without quotes.
    pub fn whole(self, least: u64) -> Result<u64> {
        let number = match self.value.get_ref() {
            DeValue::Integer(integer) => u64::from_str_radix(integer.as_str(), integer.radix()).ok(),
            DeValue::String(text) => text.parse().ok(),
            _ => None,
        };
        number
            .filter(|&number| number >= least)
            .ok_or_else(|| self.must_be(&format!("a whole number from {least}")))
    }

    /// A text, number or truth value, as text.
    pub fn word(self) -> Result<String> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(integer) => Ok(integer.to_string()),
            DeValue::Float(float) => Ok(float.to_string()),
            DeValue::Boolean(truth) => Ok(truth.to_string()),
            _ => Err(self.must_be("a number or text")),
        }
    }

    /// A text that `parse` reads.
    pub fn parsed<T, E: Display>(self, parse: impl FnOnce(&str) -> Result<T, E>) -> Result<T> {
        parse(&self.word()?).map_err(|error| self.place().error(error))
    }
}
