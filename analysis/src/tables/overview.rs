//! The table that opens the report: a row for each method, and a column for each group.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use dmlulsp::Split;

use super::holdout::mention_tuning;
use super::methods::printed_means;
use super::{PARTIAL, heading, mean_gap};
use crate::comparison::{Comparison, Overview, definitions};
use crate::layout::{Column, Entry, Table, bold_lowest};
use crate::study::{LATER_WORK, Series, Source, Study, split_phrase};
use crate::words::count;

/// The entries before a row's gaps.
const NAMES: usize = 3;

/// With more methods than this, it has only so many groups. Its size would be the product of the two.
const MOST_BOTH_WAYS: usize = 100;

pub fn table(study: &Study, overview: &Overview, name: &str) -> Option<Table> {
    let variants: BTreeSet<_> =
        overview.comparisons.iter().flat_map(|one| &one.entrants).map(|one| &one.variant).collect();
    let room = if variants.len() > MOST_BOTH_WAYS { MOST_BOTH_WAYS } else { usize::MAX };
    let (comparisons, left_out) = overview.comparisons.split_at(room.min(overview.comparisons.len()));
    // The paper's groups have one column for both splits, and a block of rows for each.
    let column_of =
        |one: &Comparison| if overview.is_papers { one.group.key.short() } else { one.name.clone() };
    let mut ordered: Vec<&Comparison> = comparisons.iter().collect();
    if overview.is_papers {
        ordered.sort_by_key(|one| (one.group.key.class, one.group.key.agents));
    }
    let mut names: Vec<String> = ordered.into_iter().map(column_of).collect();
    names.dedup();
    let mut columns = vec![Column::data("split"), Column::data("origin"), Column::new("label", "Method")];
    columns.extend(names.iter().map(|name| heading(name).under("Mean gap, %")));
    let title = if name == "overview" { "Overview" } else { "Overview of the other instances" };
    let mut table = Table::grid(name, title, columns);
    let places: HashMap<&String, usize> = names.iter().zip(NAMES..).collect();

    let splits = if overview.is_papers { vec![Some(Split::Equal), Some(Split::File)] } else { vec![None] };
    for split in splits {
        let mut rows: BTreeMap<_, (bool, Vec<Entry>)> = BTreeMap::new();
        for comparison in
            comparisons.iter().filter(|one| split.is_none_or(|split| one.group.key.split == split))
        {
            let place = places[&column_of(comparison)];
            let printed = printed_means(comparison.group);
            for (series, gap) in gaps(comparison, &printed) {
                let blank = || {
                    let split = split.map_or(String::new(), |split| split.to_string());
                    let mut row: Vec<Entry> =
                        [&split, series.origin(), &series.label].map(Entry::text).into();
                    row.resize(NAMES + names.len(), Entry::BLANK);
                    (series.is_measured(), row)
                };
                rows.entry(series.variant.order()).or_insert_with(blank).1[place] = gap;
            }
        }
        let measured = split.map_or(String::new(), |split| format!("Measured, {}", split_phrase(split)));
        for (is_measured, title) in [(true, measured), (false, "Published".into())] {
            let rows = rows.values().filter(|row| row.0 == is_measured);
            table.section(title, rows.map(|row| row.1.clone()).collect());
        }
    }
    table.explain(
        PARTIAL,
        "It lacks instances or seeds. The means of one column and split are over the same instances.",
    );
    table.note(
        !left_out.is_empty(),
        format!("The table of methods has {}.", count(left_out.len(), "more group")),
    );
    mention_tuning(&mut table, comparisons.iter().map(|one| one.group));
    let printed: Vec<Series> =
        comparisons.iter().flat_map(|one| printed_means(one.group)).map(|(s, _)| s).collect();
    let series = || comparisons.iter().flat_map(|one| one.entrants.iter().copied()).chain(&printed);
    table.explain_labels(series());
    table.note(series().any(|series| !series.is_measured()), LATER_WORK);
    let is_builtin = comparisons.iter().all(|one| one.group.key.source == Source::Builtin);
    let builtin = if is_builtin { "Jobs are on built-in, generated instances." } else { "" };
    let subject = format!(
        "Mean gap of each method, at its default settings and budget unless its name says otherwise; {} in bold.",
        if overview.is_papers { "for each split, the lowest" } else { "the lowest" }
    );
    table.captioned(&[&subject, builtin, &definitions(study, comparisons)])
}

/// One column's mean gaps. The paper's printed means stand only beside those of a whole class.
fn gaps<'a>(comparison: &Comparison<'a>, printed: &'a [(Series, f64)]) -> Vec<(&'a Series, Entry)> {
    let is_whole = comparison.is_whole();
    let own = comparison.entrants.iter().map(|&series| (series, mean_gap(comparison, series, !is_whole)));
    let printed = printed.iter().filter(|_| is_whole).map(|(series, gap)| (series, Entry::figure(*gap)));
    let mut gaps: Vec<_> = own.chain(printed).collect();
    bold_lowest(gaps.iter_mut().map(|(_, gap)| gap));
    gaps
}
