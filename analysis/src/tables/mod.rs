//! The report's tables. Each function gives none where the study has nothing for it.

pub mod agents;
pub mod appendix;
pub mod bounds;
pub mod firms;
pub mod holdout;
pub mod instances;
pub mod methods;
pub mod overtime;
pub mod overview;
pub mod paper;
pub mod programs;
pub mod replication;
pub mod runs;
pub mod statistics;

use std::collections::BTreeSet;

use crate::comparison::Comparison;
use crate::layout::{Column, Entry, PARTIAL, Table};
use crate::stats::mean;
use crate::study::{Excess, Marks, PAPER, Program, Series, failure_note, seeds};

/// Marks a published value that no plan can reach.
const UNREACHABLE: char = '‡';

/// The columns that name a series in a comparison, before these.
fn naming(columns: impl IntoIterator<Item = Column>) -> Vec<Column> {
    let names = ["group", "method", "origin"].map(Column::data);
    names.into_iter().chain([Column::new("label", "Method")]).chain(columns).collect()
}

/// A row for [`naming`] columns.
fn named(group: &str, series: &Series, entries: impl IntoIterator<Item = Entry>) -> Vec<Entry> {
    let names = [group, &series.variant.method, series.origin()].map(Entry::text);
    names.into_iter().chain([label(series)]).chain(entries).collect()
}

/// A series' label, marked for what any of its jobs failed or exceeded.
fn label(series: &Series) -> Entry {
    Entry::text(&series.label).marked_for(&series.marks)
}

/// The column for a series or a group. What its name has in brackets goes on a line below.
fn heading(name: &str) -> Column {
    let parts = name.strip_suffix(')').and_then(|name| name.rsplit_once(" ("));
    let (title, remark) = parts.unwrap_or((name, ""));
    Column::new(name, title).remark(remark)
}

/// An entrant's mean gap with its marks, or a dash if it failed on too many instances to have one.
fn mean_gap(comparison: &Comparison, entrant: &Series, lacks_instances: bool) -> Entry {
    let (seeds, fewest) = seeds(entrant.on(&comparison.cases));
    let gap = comparison.mean_gap(entrant).map_or(Entry::MISSING, Entry::figure);
    let marks = comparison.marks(entrant);
    // Seeds that failed have a note of their own.
    let lacks_seeds = fewest < seeds.len() && marks.failed == 0.0;
    gap.marked(PARTIAL, lacks_instances || lacks_seeds).marked_for(&marks)
}

/// The mean of values that there may be none of.
fn average(values: &[f64], decimals: u8) -> Entry {
    if values.is_empty() { Entry::BLANK } else { Entry::number(mean(values), decimals) }
}

impl Entry {
    fn marked_for(self, marks: &Marks) -> Entry {
        marks
            .excesses
            .iter()
            .fold(self.failing(marks.failed), |entry, excess| entry.marked(excess.mark(), true))
    }
}

impl Table {
    /// Says what the labels and marks of these series mean, in a table of costs or means.
    fn explain_labels<'a>(&mut self, series: impl IntoIterator<Item = &'a Series>) {
        let rule = "A cost or a mean leaves failed jobs out, and is not in bold beside a method that failed less \
                    often.";
        self.explain_labels_with(rule, series);
    }

    /// The same, with the rule that this table has for failed jobs. It explains the marks of an [`Excess`]
    /// that the rows so far have.
    fn explain_labels_with<'a>(&mut self, rule: &str, series: impl IntoIterator<Item = &'a Series>) {
        Excess::ALL.into_iter().for_each(|excess| self.explain(excess.mark(), excess.meaning()));
        let series: Vec<&Series> = series.into_iter().collect();
        self.notes.extend(failure_note(series.iter().copied()).map(|whose| format!("{whose} {rule}")));
        self.explain_kinds(&series);
    }

    /// Says what the words in the labels of these series mean.
    fn explain_kinds(&mut self, series: &[&Series]) {
        let any = |holds: fn(&Series) -> bool| series.iter().any(|series| holds(series));
        self.note(any(|one| one.variant.published), format!("Published: from {PAPER}, not measured here."));
        self.note(
            any(|one| one.variant.is_reconstruction()),
            "Reconstruction: rebuilt from the method's description. It is not its authors' program.",
        );
        self.note(
            any(|one| one.variant.program() == Some(Program::Solver)),
            "Sees all costs: an outside solver that is given every agent's costs, and has no budget. It need not \
             repeat its results.",
        );
        self.note(
            any(|one| one.variant.program() == Some(Program::Mediator)),
            "Own mediator: an outside program that is told votes and no costs. The harness counts its budget.",
        );
        self.note(any(|one| one.overrules), "Overrules: it adopted plans although an agent had said no.");
    }

    /// Adds what these series' methods say about themselves.
    fn explain_methods<'a>(&mut self, series: impl IntoIterator<Item = &'a Series>) {
        let descriptions = series.into_iter().filter_map(|series| series.variant.description());
        let mut seen = BTreeSet::new();
        let notes = descriptions.flat_map(|description| description.notes).filter(|note| seen.insert(*note));
        self.notes.extend(notes.map(|note| note.to_string()));
    }

    /// The entries of one column in these rows.
    fn column(rows: &mut [Vec<Entry>], place: usize) -> impl Iterator<Item = &mut Entry> {
        rows.iter_mut().map(move |row| &mut row[place])
    }
}
