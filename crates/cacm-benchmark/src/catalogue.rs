//! The benchmark's classes and instances.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::LazyLock;

use cacm_text::{Error, quoted};

/// A size class of the benchmark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    /// `s`: 96 instances of 5 items.
    Small,
    /// `m`: 40 instances of 40 or 50 items.
    Medium,
    /// `l`: 40 instances of 500 items, with lead time 1.
    Large,
}

impl Class {
    /// The three classes, smallest first.
    pub const ALL: [Class; 3] = [Class::Small, Class::Medium, Class::Large];

    /// The class whose settings suit so many items: up to 10, up to 100, and above.
    pub fn of_size(items: usize) -> Class {
        match items {
            0..=10 => Class::Small,
            11..=100 => Class::Medium,
            _ => Class::Large,
        }
    }

    /// How many instances the class has.
    pub fn instances(self) -> u32 {
        if self == Class::Small { 96 } else { 40 }
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["s", "m", "l"][*self as usize])
    }
}

impl FromStr for Class {
    type Err = Error;

    fn from_str(word: &str) -> Result<Class, Error> {
        let class = Class::ALL.into_iter().find(|class| word.eq_ignore_ascii_case(&class.to_string()));
        class.ok_or_else(|| Error::new(format!("the class is `s`, `m` or `l`, not {}", quoted(word))))
    }
}

/// One instance of the benchmark. The project knows its files by fingerprint, and does not carry them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BenchmarkEntry {
    /// The usual name of its file, without `.req`.
    pub name: &'static str,
    /// Its class.
    pub class: Class,
    /// Its number in the class, as in the paper.
    pub number: u32,
    /// Its `Instance::fingerprint`, under its class's lead time.
    pub fingerprint: &'static str,
}

impl BenchmarkEntry {
    /// Where `cacm-harness fetch` puts its file, from the benchmark's folder.
    pub fn path(&self) -> PathBuf {
        format!("Phase{}/{}.req", self.class as usize + 1, self.name).into()
    }
}

/// The 176 instances, by class and number.
pub fn benchmark() -> &'static [BenchmarkEntry] {
    static ENTRIES: LazyLock<Vec<BenchmarkEntry>> = LazyLock::new(|| {
        let entry = |line: &'static str| {
            let [name, class, number, fingerprint] = line.split(',').collect::<Vec<_>>().try_into().ok()?;
            Some(BenchmarkEntry {
                name,
                class: class.parse().ok()?,
                number: number.parse().ok()?,
                fingerprint,
            })
        };
        let rows = include_str!("../data/catalogue.csv").lines().skip(1);
        rows.map(|line| entry(line).expect("the built-in catalogue is well formed")).collect()
    });
    &ENTRIES
}
