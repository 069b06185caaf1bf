//! A finding, and the words that several share.

use crate::comparison::Comparison;
use crate::study::{Excess, Marks};
use crate::words::{count, list};

/// A sentence names at most so many groups or methods, and counts them if there are more.
pub const MOST_NAMED: usize = 3;

pub struct Finding {
    pub heading: &'static str,
    pub sentences: Vec<String>,
}

pub fn headed(all: impl IntoIterator<Item = (&'static str, Vec<String>)>) -> Vec<Finding> {
    let all = all.into_iter().filter(|(_, sentences)| !sentences.is_empty());
    all.map(|(heading, sentences)| Finding { heading, sentences }).collect()
}

/// `on s2 and m2` where the names are few and short, and else `in 7 of 9 groups` or `in all 9 groups`.
pub fn in_groups(names: &[impl ToString], all: usize) -> String {
    let named = list(names.iter().map(ToString::to_string));
    match names.len() {
        few if few == 1 || few <= MOST_NAMED && named.len() <= 50 => format!("on {named}"),
        2 if all == 2 => "in both groups".into(),
        many if many == all => format!("in all {}", count(all, "group")),
        many => format!("in {many} of {}", count(all, "group")),
    }
}

/// The comparison's name, and how many instances it has if not all.
pub fn place(comparison: &Comparison) -> String {
    let Comparison { name, cases, .. } = comparison;
    if comparison.is_whole() { name.clone() } else { format!("{name} ({})", count(cases.len(), "instance")) }
}

/// A method as the subject of a sentence, with the gravest thing that its figures are marked for.
pub fn subject(label: &str, marks: &Marks) -> String {
    match marks.excesses[..] {
        _ if marks.failed > 0.0 => format!("{label}, without its failed jobs,"),
        [] => label.to_owned(),
        [Excess::Budget, ..] => format!("{label}, past its budget,"),
        [Excess::Time, ..] => format!("{label}, past its time limit,"),
    }
}
