//! From the user's text to a method's parameters.

use std::collections::BTreeMap;
use std::ops::{Bound, RangeBounds, RangeInclusive};

use cacm_text::suggestion;

use crate::Error;
use crate::error::{listed, quoted};

/// The user's settings, as a method reads them.
///
/// Each key that the method reads becomes one of its recorded parameters. A key that it does not
/// read is reported as unknown. Keys and words are named in lower case.
#[derive(Debug)]
pub struct Settings<'a> {
    method: &'static str,
    given: &'a [(String, String)],
    /// Each key that was read, with its value as JSON. An optional key that is not set has none.
    resolved: BTreeMap<&'static str, Option<String>>,
}

impl<'a> Settings<'a> {
    pub(crate) fn new(method: &'static str, given: &'a [(String, String)]) -> Result<Settings<'a>, Error> {
        for (index, (key, _)) in given.iter().enumerate() {
            if given[..index].iter().any(|(other, _)| same(key, other)) {
                return Err(Error::new(format!("the key {} is set twice", quoted(key))));
            }
        }
        Ok(Settings { method, given, resolved: BTreeMap::new() })
    }

    /// A finite number in a range, such as `0.0..=1.0` or `(Excluded(0.0), Unbounded)`.
    pub fn number(
        &mut self,
        key: &'static str,
        default: f64,
        range: impl RangeBounds<f64>,
    ) -> Result<f64, Error> {
        let value = match self.text(key) {
            None => default,
            Some(text) => parse(text)
                .filter(|value| range.contains(value))
                .ok_or_else(|| refusal(key, &format!("a number{}", describe(&range)), text, ""))?,
        };
        self.resolved.insert(key, Some(value.to_string()));
        Ok(value)
    }

    /// A whole number in a range.
    pub fn count(
        &mut self,
        key: &'static str,
        default: usize,
        range: RangeInclusive<usize>,
    ) -> Result<usize, Error> {
        let whole = |value: f64| (value == value as usize as f64).then_some(value as usize);
        let value = match self.text(key) {
            None => default,
            Some(text) => {
                parse(text).and_then(whole).filter(|value| range.contains(value)).ok_or_else(|| {
                    refusal(
                        key,
                        &format!("a whole number from {} to {}", range.start(), range.end()),
                        text,
                        "",
                    )
                })?
            }
        };
        self.resolved.insert(key, Some(value.to_string()));
        Ok(value)
    }

    /// One of several words, each with its meaning. The first is the default.
    ///
    /// # Panics
    /// If there are no choices.
    pub fn word<T: Copy>(&mut self, key: &'static str, choices: &[(&str, T)]) -> Result<T, Error> {
        let words = || choices.iter().map(|choice| choice.0);
        let &(word, meaning) = match self.text(key) {
            None => &choices[0],
            Some(text) => choices
                .iter()
                .find(|choice| same(choice.0, text))
                .ok_or_else(|| refusal(key, &listed(words(), "or"), text, &suggestion(text, words())))?,
        };
        self.resolved.insert(key, Some(serde_json::Value::from(word).to_string()));
        Ok(meaning)
    }

    /// Whether the user has set an optional key. Asking makes the key known, but no parameter.
    ///
    /// A key that a method gains later is read only if it is set. The jobs that do not set it then
    /// keep their parameters, and a resumed study does not run them again.
    pub fn is_set(&mut self, key: &'static str) -> bool {
        self.resolved.entry(key).or_default();
        self.text(key).is_some()
    }

    /// The parameters as JSON, unless a key was given that the method did not read.
    pub(crate) fn finish(self) -> Result<String, Error> {
        let keys = || self.resolved.keys().copied();
        if let Some((key, _)) = self.given.iter().find(|(key, _)| !keys().any(|known| same(key, known))) {
            let known = match self.resolved.len() {
                0 => "it has no keys".to_owned(),
                _ => format!("it has {}", listed(keys(), "and")),
            };
            let (method, hint) = (self.method, suggestion(key, keys()));
            return Err(Error::new(format!("`{method}` has no key {} ({known}){hint}", quoted(key))));
        }
        let pairs: Vec<String> = self
            .resolved
            .iter()
            .filter_map(|(key, value)| Some(format!("\"{key}\":{}", value.as_ref()?)))
            .collect();
        Ok(format!("{{{}}}", pairs.join(",")))
    }

    fn text(&self, key: &str) -> Option<&'a str> {
        self.given.iter().find(|(other, _)| same(key, other)).map(|(_, value)| value.trim())
    }
}

pub(crate) fn same(word: &str, other: &str) -> bool {
    word.trim().eq_ignore_ascii_case(other.trim())
}

fn parse(text: &str) -> Option<f64> {
    // Adding 0 turns -0 into 0, so that both are recorded alike.
    text.parse().ok().filter(|value: &f64| value.is_finite()).map(|value| value + 0.0)
}

fn describe(range: &impl RangeBounds<f64>) -> String {
    let limit = |bound: Bound<&f64>, included: &str, excluded: &str| match bound {
        Bound::Included(limit) => Some(format!(" {included} {limit}")),
        Bound::Excluded(limit) => Some(format!(" {excluded} {limit}")),
        Bound::Unbounded => None,
    };
    let limits =
        [limit(range.start_bound(), "at least", "above"), limit(range.end_bound(), "at most", "below")];
    limits.into_iter().flatten().collect::<Vec<_>>().join(" and")
}

fn refusal(key: &str, expected: &str, text: &str, hint: &str) -> Error {
    Error::new(format!("`{key}` must be {expected}, not {}{hint}", quoted(text)))
}
