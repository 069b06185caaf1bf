//! The plants of Tempelmeier and Derstroff (1996), and our optima of the small ones.
//!
//! The optima are for whole lots and an overtime cost of 10,000. They are the `cost` that
//! `cacm-bounds PROBA/*.TMP PROBB/*/*.TMP --rounds 1 --json` proves, and none is a published value.

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use cacm_text::{Error, quoted};

/// The table keeps so many hexadecimal digits of each fingerprint.
const DIGITS: usize = 16;

/// One of the classes `td-a` to `td-e`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlantClass(char);

impl PlantClass {
    /// The five classes, smallest first.
    pub const ALL: [PlantClass; 5] =
        [PlantClass('a'), PlantClass('b'), PlantClass('c'), PlantClass('d'), PlantClass('e')];

    /// Its instances, by number.
    pub fn entries(self) -> impl Iterator<Item = &'static PlantEntry> {
        plants().iter().filter(move |entry| entry.class == self)
    }
}

impl fmt::Display for PlantClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "td-{}", self.0)
    }
}

impl FromStr for PlantClass {
    type Err = Error;

    fn from_str(word: &str) -> Result<PlantClass, Error> {
        let class = PlantClass::ALL.into_iter().find(|class| word.eq_ignore_ascii_case(&class.to_string()));
        class.ok_or_else(|| Error::new(format!("the class is `td-a` to `td-e`, not {}", quoted(word))))
    }
}

/// One instance of the set.
#[derive(Clone, Debug, PartialEq)]
pub struct PlantEntry {
    /// The name of its file, without `.TMP`. No two instances have the same.
    pub name: &'static str,
    /// Its class.
    pub class: PlantClass,
    /// Its number in the class, in the order of the names.
    pub number: u32,
    /// The least cost with whole lots, in classes A and B.
    pub optimum: Option<f64>,
    fingerprint: &'static str,
}

/// The 3,450 instances, by class and number.
pub fn plants() -> &'static [PlantEntry] {
    static ENTRIES: LazyLock<Vec<PlantEntry>> = LazyLock::new(|| {
        let mut counts = HashMap::new();
        let mut entry = |line: &'static str| {
            let [name, class, fingerprint, optimum] = line.split(',').collect::<Vec<_>>().try_into().ok()?;
            let class = PlantClass(class.parse().ok()?);
            let number = *counts.entry(class).and_modify(|count| *count += 1).or_insert(1);
            let optimum = if optimum.is_empty() { None } else { Some(optimum.parse().ok()?) };
            Some(PlantEntry { name, class, number, optimum, fingerprint })
        };
        let rows = include_str!("../data/tempelmeier_derstroff.csv").lines().skip(1);
        rows.map(|line| entry(line).expect("the built-in table is well formed")).collect()
    });
    &ENTRIES
}

/// The instance of the set that has this `Instance::fingerprint`.
pub fn plant_entry(fingerprint: &str) -> Option<&'static PlantEntry> {
    static INDEX: LazyLock<HashMap<&str, &PlantEntry>> =
        LazyLock::new(|| plants().iter().map(|entry| (entry.fingerprint, entry)).collect());
    INDEX.get(fingerprint.get(..DIGITS)?).copied()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn each_plant_has_a_name_and_fingerprint_of_its_own_and_each_small_one_an_optimum() {
        assert_eq!(PlantClass::ALL.map(|class| class.entries().count()), [1500, 600, 600, 600, 150]);
        assert_eq!(plants().iter().map(|entry| entry.name).collect::<HashSet<_>>().len(), 3450);
        for entry in plants() {
            assert_eq!(plant_entry(entry.fingerprint), Some(entry));
            assert_eq!(entry.optimum.is_some(), entry.class <= PlantClass('b'), "{}", entry.name);
        }
    }
}
