//! The figures of Buer, Homberger and Gehring (arXiv:1204.0479), and the references that they use.

use std::collections::HashMap;
use std::sync::LazyLock;

use dmlulsp::{BenchmarkEntry, Class};
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// One instance of the paper's Tables 7 to 10.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
#[allow(missing_docs)]
pub struct AppendixRow {
    /// Class and agents, such as `m2`.
    #[serde(rename = "group")]
    pub group: String,
    #[serde(rename = "number")]
    pub number: u32,
    #[serde(rename = "best_known")]
    pub best_known: f64,
    pub es: f64,
    pub sa: f64,
    pub aco: f64,
    pub cacm: f64,
}

/// The instance rows of Tables 7 to 10.
pub fn appendix() -> &'static [AppendixRow] {
    static ROWS: LazyLock<Vec<AppendixRow>> =
        LazyLock::new(|| table(include_str!("../data/appendix_rows.csv")));
    &ROWS
}

/// What the paper measures an instance's gap from, and a name for that source.
pub fn reference(entry: &BenchmarkEntry) -> Option<(f64, &'static str)> {
    static OPTIMA: LazyLock<HashMap<String, f64>> =
        LazyLock::new(|| table(include_str!("../data/small_optima.csv")).into_iter().collect());
    if entry.class == Class::Small {
        return OPTIMA.get(entry.name).map(|&optimum| (optimum, "optimum"));
    }
    let group = format!("{}2", entry.class);
    let row = appendix().iter().find(|row| row.number == entry.number && row.group == group)?;
    Some((row.best_known, "paper's best known"))
}

pub(crate) fn table<T: DeserializeOwned>(text: &str) -> Vec<T> {
    let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
    rows.collect::<Result<_, _>>().expect("the built-in tables are well formed")
}
