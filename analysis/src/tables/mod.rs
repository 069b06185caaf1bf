//! The report's tables. Each function gives none where the study has nothing for it.

pub mod agents;
pub mod appendix;
pub mod bounds;
pub mod instances;
pub mod methods;
pub mod paper;
pub mod replication;
pub mod runs;
pub mod statistics;

use crate::comparison::Comparison;
use crate::study::{Group, Series, Study};
use crate::table::{Column, Entry, Table};
use crate::words::PAPER;

/// Marks a figure that lacks some instances or runs.
const PARTIAL: char = '†';

/// Marks a published value that no plan can reach.
const UNREACHABLE: char = '‡';

/// The sentences that say what the gaps in these comparisons are.
pub fn definitions<'a>(study: &Study, comparisons: impl IntoIterator<Item = &'a Comparison<'a>>) -> String {
    let comparisons: Vec<&Comparison> = comparisons.into_iter().collect();
    let basis = Group::basis(comparisons.iter().map(|comparison| comparison.group));
    let cells = study.pick.describe(comparisons.iter().flat_map(|comparison| comparison.cells()));
    format!("{basis} {cells}").trim().to_owned()
}

/// The columns that name a series in a comparison, before these.
fn naming(columns: impl IntoIterator<Item = Column>) -> Vec<Column> {
    let names = ["group", "method", "origin"].map(Column::data);
    names.into_iter().chain([Column::new("label", "Method")]).chain(columns).collect()
}

/// A row for [`naming`] columns.
fn named(group: &str, series: &Series, entries: impl IntoIterator<Item = Entry>) -> Vec<Entry> {
    let names = [group, &series.variant.method, series.origin(), &series.label].map(Entry::text);
    names.into_iter().chain(entries).collect()
}

impl Table {
    /// Says what the labels of these series mean.
    fn explain_labels<'a>(&mut self, series: impl IntoIterator<Item = &'a Series>) {
        let variants: Vec<_> = series.into_iter().map(|series| &series.variant).collect();
        self.note(
            variants.iter().any(|variant| variant.published),
            format!("Published: from {PAPER}, not measured here."),
        );
        self.note(
            variants.iter().any(|variant| variant.is_reconstruction()),
            "Reconstruction: rebuilt from the method's description. It is not its authors' program.",
        );
        self.note(
            variants.iter().any(|variant| variant.is_command()),
            "Sees all costs: an outside solver that is given every agent's costs, and has no budget.",
        );
    }

    /// Says so if runs of these series failed.
    fn mention_failures<'a>(&mut self, series: impl IntoIterator<Item = &'a Series>) {
        let failed: usize = series.into_iter().map(|series| series.failed).sum();
        self.note(failed > 0, format!("Left out: {}.", crate::words::count(failed, "failed run")));
    }

    /// The entries of one column in these rows.
    fn column(rows: &mut [Vec<Entry>], place: usize) -> impl Iterator<Item = &mut Entry> {
        rows.iter_mut().map(move |row| &mut row[place])
    }
}
