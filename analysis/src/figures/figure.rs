//! A figure, and the words that the titles and captions of several share.

use crate::comparison::Comparison;
use crate::study::{Excess, Series, failure_note};
use crate::words::count;

/// Further settings of a method fill a figure up to so many lines.
pub const LINES: usize = 6;

pub struct Figure {
    /// Its path in the report's folder.
    pub file: String,
    pub caption: String,
    pub svg: String,
}

pub fn title(comparison: &Comparison, instances: usize) -> String {
    format!("{}: {}", comparison.name, count(instances, "instance"))
}

/// Says so if a figure leaves out some of `all` the series that it could show.
pub fn selection(shown: usize, all: usize) -> String {
    let part = format!(" Shown are {shown} of {all}: each method, then the best of the other settings.");
    if shown < all { part } else { String::new() }
}

/// A sentence for each mark that these series have.
pub fn notes_on(series: &[&Series]) -> String {
    let failures = failure_note(series.iter().copied()).map(|note| format!(" {note}"));
    failures.unwrap_or_default()
        + &excess_notes(series.iter().flat_map(|one| one.marks.excesses.clone()).collect())
}

pub fn excess_notes(excesses: Vec<Excess>) -> String {
    let used = Excess::ALL.into_iter().filter(|excess| excesses.contains(excess));
    used.map(|excess| format!(" {} {}", excess.mark(), excess.meaning())).collect()
}
