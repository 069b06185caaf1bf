//! Finds the period of a label in a plan, which a spreadsheet may have spelled anew.

use std::collections::HashMap;

use chrono::Datelike;

use super::label::{Label, Span, date, span_of};
use crate::names::fold;

/// A label's span and position under one of its patterns.
type Time = (Option<Span>, i32);

/// The periods of an instance by label.
pub struct Lookup {
    by_text: HashMap<String, usize>,
    /// `None` where two labels can be read as the same time.
    by_time: HashMap<Time, Option<usize>>,
}

impl Lookup {
    /// Numbers the labels in their order.
    pub fn new(labels: &[String]) -> Lookup {
        let mut by_time = HashMap::new();
        for (period, label) in labels.iter().enumerate() {
            for time in times(label) {
                let known = by_time.entry(time).or_insert(Some(period));
                *known = known.filter(|&known| known == period);
            }
        }
        Lookup { by_text: labels.iter().map(|label| fold(label)).zip(0..).collect(), by_time }
    }

    /// The period that a text names, if it names only one.
    pub fn get(&self, text: &str) -> Option<usize> {
        if self.by_text.is_empty() {
            return None;
        }
        self.by_text.get(&fold(text)).copied().or_else(|| {
            // A bare number is not `W07`, but may count the periods from 1.
            let times = if text.len() < 5 && text.parse::<u32>().is_ok() { Vec::new() } else { times(text) };
            // A spreadsheet turns the month `2027-01` into its first day.
            let months = times.iter().filter(|&&(span, day)| span == Some(Span::Day) && date(day).day() == 1);
            let months = months
                .map(|&(_, day)| (Some(Span::Month), 12 * date(day).year() + date(day).month0() as i32));
            let mut found =
                times.iter().copied().chain(months).filter_map(|time| self.by_time.get(&time).copied());
            let first = found.next()?;
            first.filter(|_| found.all(|other| other == first))
        })
    }
}

fn times(text: &str) -> Vec<Time> {
    let Some(label) = Label::parse(text, None) else { return Vec::new() };
    label.patterns().iter().filter_map(|pattern| Some((span_of(pattern), label.position(pattern)?))).collect()
}
