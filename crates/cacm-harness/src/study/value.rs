//! TOML values that know their line.

use std::fmt::Display;
use std::path::Path;

use anyhow::{Error, Result, anyhow};
use cacm_text::suggestion;
use toml::Spanned;
use toml::de::DeValue;

/// A line of a study file, for messages.
#[derive(Clone, Debug)]
pub struct Place(String);

impl Place {
    pub fn error(&self, cause: impl Display) -> Error {
        anyhow!("{}: {cause:#}", self.0)
    }
}

/// A study file's name and the offsets of its line ends.
pub struct Document<'a> {
    path: &'a Path,
    line_ends: Vec<usize>,
}

impl<'a> Document<'a> {
    pub fn new(path: &'a Path, text: &str) -> Document<'a> {
        Document { path, line_ends: text.match_indices('\n').map(|(offset, _)| offset).collect() }
    }

    pub fn place(&self, offset: usize) -> Place {
        Place(format!(
            "{}, line {}",
            self.path.display(),
            1 + self.line_ends.partition_point(|&end| end < offset)
        ))
    }

    pub fn root(&'a self, value: &'a Spanned<DeValue<'a>>) -> Value<'a> {
        Value { key: "the study", value, document: self }
    }
}

#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
    document: &'a Document<'a>,
}

impl<'a> Value<'a> {
    pub fn place(self) -> Place {
        self.document.place(self.value.span().start)
    }

    fn must_be(self, what: &str) -> Error {
        self.place().error(format!("`{}` must be {what}", self.key))
    }

    /// A table's values, each with its key.
    pub fn entries(self) -> Result<Vec<Value<'a>>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.must_be("a table"))?;
        Ok(table.iter().map(|(key, value)| Value { key: key.get_ref(), value, ..self }).collect())
    }

    /// The values of a table's keys, in the order of `names`. Letter case does not matter.
    pub fn fields<const N: usize>(self, names: [&str; N]) -> Result<[Option<Value<'a>>; N]> {
        let mut fields = [None; N];
        for value in self.entries()? {
            let Some(index) =
                names.iter().position(|name| name.eq_ignore_ascii_case(&value.key.replace('-', "_")))
            else {
                let mut hint = suggestion(value.key, names);
                if hint.is_empty() {
                    hint = format!("; the keys here are {}", names.join(", "));
                }
                return Err(value.place().error(format!("the key `{}` is unknown{hint}", value.key)));
            };
            if fields[index].replace(value).is_some() {
                return Err(value.place().error(format!("the key `{}` is there twice", names[index])));
            }
        }
        Ok(fields)
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    /// Reads each element of a list. A single value counts as a list of one.
    pub fn each<T>(self, read: impl FnMut(Value<'a>) -> Result<T>) -> Result<Vec<T>> {
        match self.value.get_ref().as_array() {
            Some(list) if list.is_empty() => Err(self.must_be("a value, or a list that is not empty")),
            Some(list) => list.iter().map(|value| Value { value, ..self }).map(read).collect(),
            None => [self].into_iter().map(read).collect(),
        }
    }

    pub fn text(self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.must_be("text in quotes"))
    }

    /// A whole number of at least `least`.
    pub fn whole(self, least: u64) -> Result<u64> {
        let integer = self.value.get_ref().as_integer();
        let number = integer.and_then(|integer| u64::from_str_radix(integer.as_str(), integer.radix()).ok());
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
