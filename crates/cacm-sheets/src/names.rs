//! Names and words as people type them.

use std::collections::HashMap;

use cacm_text::{Error, Place, quoted, suggestion};
use unicode_normalization::UnicodeNormalization;

/// The items of an instance by name.
#[derive(Default)]
pub struct Names {
    exact: HashMap<String, usize>,
    /// By [`fold`]ed name; `None` where two items share one.
    folded: HashMap<String, Option<usize>>,
    names: Vec<String>,
}

impl Names {
    /// Numbers the names in their order.
    pub fn new<'a>(names: impl Iterator<Item = &'a String>) -> Names {
        let names: Vec<String> = names.cloned().collect();
        let mut folded = HashMap::new();
        for (item, name) in names.iter().enumerate() {
            folded.entry(fold(name)).and_modify(|shared| *shared = None).or_insert(Some(item));
        }
        Names { exact: names.iter().cloned().zip(0..).collect(), folded, names }
    }

    pub(crate) fn name(&self, item: usize) -> &str {
        &self.names[item]
    }

    /// The item of this name, or the only one that differs from it in letter case or spacing alone.
    pub fn get(&self, name: &str) -> Option<usize> {
        self.exact.get(name.trim()).copied().or_else(|| *self.folded.get(&fold(name))?)
    }

    /// The same, with an error that offers the nearest name.
    pub fn find(&self, name: &str, place: &Place) -> Result<usize, Error> {
        let name = name.trim();
        self.get(name).ok_or_else(|| {
            if name.is_empty() {
                return place.error("an item's name is missing; every row needs it");
            }
            let hint = suggestion(name, self.names.iter().map(String::as_str));
            place.error(format!("item {} is unknown{hint}", quoted(name)))
        })
    }
}

/// A name without its letter case and spacing, and with one way to write an accent.
pub fn fold(name: &str) -> String {
    name.nfkc().collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// A text's words in lower case. A sign such as `%` is kept, since a rate is not an amount.
pub(crate) fn words(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"%‰¢".contains(c));
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Whether a list of words, with spaces between them, has this one.
pub(crate) fn lists(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}
