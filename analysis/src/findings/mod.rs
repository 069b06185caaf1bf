//! What the data show, in a sentence each. The tables have the figures that a sentence sums up.

mod firms;
mod methods;
mod paper;
mod warnings;

use crate::comparison::Comparison;
use crate::significance::Tests;
use crate::study::Study;
use crate::words::{count, list};
pub use firms::for_managers;
use methods::Leaders;
pub use warnings::warnings;

/// A sentence names at most so many groups or methods, and counts them if there are more.
const MOST_NAMED: usize = 3;

pub struct Finding {
    pub heading: &'static str,
    pub sentences: Vec<String>,
}

/// The findings that open the report.
pub fn of(study: &Study, comparisons: &[Comparison], tests: &[Tests]) -> Vec<Finding> {
    let leaders: Vec<Leaders> = comparisons.iter().filter_map(|one| Leaders::of(study, one)).collect();
    headed([
        ("Lowest gaps", methods::lowest(&leaders)),
        ("Significance", methods::significance(tests)),
        ("Against the published figures", paper::against_published(comparisons)),
        ("Replication", paper::replication(study)),
        ("Who pays", methods::who_pays(study, &leaders)),
        ("References", paper::references(study)),
    ])
}

fn headed(all: impl IntoIterator<Item = (&'static str, Vec<String>)>) -> Vec<Finding> {
    let all = all.into_iter().filter(|(_, sentences)| !sentences.is_empty());
    all.map(|(heading, sentences)| Finding { heading, sentences }).collect()
}

/// `on s2 and m2` where the names are few and short, and else `in 7 of 9 groups` or `in all 9 groups`.
fn in_groups(names: &[impl ToString], all: usize) -> String {
    let named = list(names.iter().map(ToString::to_string));
    match names.len() {
        few if few == 1 || few <= MOST_NAMED && named.len() <= 50 => format!("on {named}"),
        2 if all == 2 => "in both groups".into(),
        many if many == all => format!("in all {}", count(all, "group")),
        many => format!("in {many} of {}", count(all, "group")),
    }
}

/// The comparison's name, and how many instances it has if not all.
fn place(comparison: &Comparison) -> String {
    let Comparison { name, cases, .. } = comparison;
    if comparison.is_whole() { name.clone() } else { format!("{name} ({})", count(cases.len(), "instance")) }
}
