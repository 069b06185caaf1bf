//! Finds items by the names that people type.

use std::collections::HashMap;

use crate::Error;
use crate::error::{Place, quoted, suggestion};

pub(super) struct Names {
    exact: HashMap<String, usize>,
    /// By lower-case name; `None` where two items share one.
    folded: HashMap<String, Option<usize>>,
    names: Vec<String>,
}

impl Names {
    pub(super) fn new<'a>(names: impl Iterator<Item = &'a String>) -> Names {
        let names: Vec<String> = names.cloned().collect();
        let mut folded = HashMap::new();
        for (item, name) in names.iter().enumerate() {
            folded.entry(name.to_lowercase()).and_modify(|shared| *shared = None).or_insert(Some(item));
        }
        Names { exact: names.iter().cloned().zip(0..).collect(), folded, names }
    }

    /// The item of this name, or the only one that differs from it in letter case alone.
    pub(super) fn find(&self, name: &str, place: &Place) -> Result<usize, Error> {
        let name = name.trim();
        let found = self.exact.get(name).copied().or_else(|| *self.folded.get(&name.to_lowercase())?);
        found.ok_or_else(|| {
            let hint = suggestion(name, self.names.iter().map(String::as_str));
            place.error(format!("item {} is unknown{hint}", quoted(name)))
        })
    }
}
