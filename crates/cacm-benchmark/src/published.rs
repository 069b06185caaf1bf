//! The figures of Buer, Homberger and Gehring (arXiv:1204.0479), and the references that they use.

use std::sync::LazyLock;

use serde::Deserialize;

pub use crate::bounds::{Bound, bound};
use crate::{BenchmarkEntry, Class, table};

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

impl AppendixRow {
    /// The costs of ES, SA, ACO and CACM.
    pub fn costs(&self) -> [f64; 4] {
        [self.es, self.sa, self.aco, self.cacm]
    }
}

/// One figure of the paper's Tables 4 to 6.
#[derive(Clone, Debug, Deserialize)]
#[allow(missing_docs)]
pub struct MeanGap {
    pub table: u32,
    /// Class and agents, such as `s2`.
    pub group: String,
    /// As the paper names it, such as `CACM-ex`.
    pub method: String,
    /// Only Table 4 has a voting rule and a ballot size.
    pub voting: Option<String>,
    pub ballot: Option<u32>,
    pub mean_gap: f64,
}

/// The figures of Tables 4 to 6.
pub fn mean_gaps() -> &'static [MeanGap] {
    static ROWS: LazyLock<Vec<MeanGap>> = LazyLock::new(|| table(include_str!("../data/summary_tables.csv")));
    &ROWS
}

/// How often ES, SA, ACO and CACM have the lowest cost in a group, as Tables 7 to 10 print it.
pub fn best_counts(group: &str) -> Option<[f64; 4]> {
    let rows: Vec<(String, String, Option<f64>, [f64; 4])> =
        table(include_str!("../data/appendix_summaries.csv"));
    rows.into_iter().find(|row| row.0 == group && row.1 == "best_count").map(|row| row.3)
}

/// The instance rows of Tables 7 to 10.
pub fn appendix() -> &'static [AppendixRow] {
    static ROWS: LazyLock<Vec<AppendixRow>> =
        LazyLock::new(|| table(include_str!("../data/appendix_rows.csv")));
    &ROWS
}

/// What the paper measures an instance's gap from, and a name for that source.
pub fn reference(entry: &BenchmarkEntry) -> Option<(f64, &'static str)> {
    if entry.class == Class::Small {
        return bound(entry).filter(|bound| bound.optimal).map(|bound| (bound.cost, "optimum"));
    }
    let group = format!("{}2", entry.class);
    let row = appendix().iter().find(|row| row.number == entry.number && row.group == group)?;
    Some((row.best_known, "paper's best known"))
}
