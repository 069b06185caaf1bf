//! Costs by instance: the layout of the paper's Tables 7 to 10, for any series.

use anyhow::Result;

use super::{UNREACHABLE, heading};
use crate::comparison::{Comparison, definitions};
use crate::layout::{Column, Entry, Table, bold_lowest, csv};
use crate::stats::{deviation, extent, mean, median};
use crate::study::{Case, Excess, Group, Series, Study, below_bound};
use crate::words::round;

/// A summary row: its key and its name.
pub const SUMMARIES: [(&str, &str); 7] = [
    ("median", "median"),
    ("mean", "mean"),
    ("std", "std. dev."),
    ("median_gap", "median gap, %"),
    ("mean_gap", "mean gap, %"),
    ("std_gap", "std. dev. of gap"),
    ("best_count", "times lowest"),
];

fn spread(values: &[f64]) -> [f64; 3] {
    [median(values), mean(values), deviation(values)]
}

/// The [`SUMMARIES`] of a series that has all these cases. A tie, to the cent, counts for each.
pub fn summaries(series: &Series, rivals: &[&Series], cases: &[usize]) -> Vec<f64> {
    let cents = |series: &Series, case: &usize| round(series.cells[case].cost, 2);
    let is_lowest = |case: &&usize| rivals.iter().all(|rival| cents(series, case) <= cents(rival, case));
    let costs: Vec<f64> = series.on(cases).map(|cell| cell.cost).collect();
    let lowest = cases.iter().filter(is_lowest).count() as f64;
    [&spread(&costs)[..], &spread(&series.gaps(cases)), &[lowest]].concat()
}

/// An instance's reference, and its cost under each series. An absent series stays blank.
pub(super) fn cost_row(
    name: Entry,
    case: &Case,
    place: Option<usize>,
    series: &[Option<&Series>],
) -> Vec<Entry> {
    let cost = |series: &Series| {
        let Some(cell) = place.and_then(|place| series.cells.get(&place)) else { return Entry::MISSING };
        Entry::figure(cell.cost)
            .marked(UNREACHABLE, !series.is_measured() && below_bound(cell.cost, 0.005, case))
            .marked_for(&Excess::of([cell]))
    };
    let mut costs: Vec<Entry> = series.iter().map(|series| series.map_or(Entry::BLANK, cost)).collect();
    bold_lowest(&mut costs);
    let reference = Entry::figure(case.reference).marked(UNREACHABLE, case.is_reference_below_bound());
    [name, reference].into_iter().chain(costs).collect()
}

/// Adds the summary rows of the series that have all these cases.
pub(super) fn summarise(table: &mut Table, group: &Group, cases: &[usize], series: &[Option<&Series>]) {
    let covers = |series: &&Series| series.gaps(cases).len() == cases.len();
    let rivals: Vec<&Series> = series.iter().flatten().copied().filter(covers).collect();
    let values: Vec<_> =
        series.iter().map(|s| s.filter(covers).map(|s| summaries(s, &rivals, cases))).collect();
    let references = spread(&cases.iter().map(|&case| group.cases[case].reference).collect::<Vec<_>>());
    let row = |place: usize| {
        let (key, words) = SUMMARIES[place];
        let column = values.iter().map(|values| values.as_ref().map(|values| values[place]));
        let mut entries: Vec<Entry> = column.clone().map(Entry::maybe).collect();
        bold_lowest(&mut entries);
        if key == "best_count" {
            let most = extent(column.clone().flatten()).filter(|_| rivals.len() > 1).map(|(_, most)| most);
            let times = |times: f64| Entry::number(times, 0).bold(Some(times) == most);
            entries = column.map(|value| value.map_or(Entry::BLANK, times)).collect();
        }
        let marked = |(entry, series): (Entry, &Option<&Series>)| match series.filter(covers) {
            Some(series) => entry.marked_for(&Excess::of(series.on(cases))),
            None => entry,
        };
        let start = [Entry::keyword(key, words), Entry::maybe(references.get(place).copied())];
        start.into_iter().chain(entries.into_iter().zip(series).map(marked)).collect()
    };
    for places in [0..3, 3..6, 6..7] {
        table.section("", places.map(row).collect());
    }
}

/// The costs of a comparison's main series on each instance of its group.
pub fn costs(study: &Study, comparison: &Comparison) -> Option<Table> {
    let (group, featured) = (comparison.group, comparison.featured(8));
    let mut columns = vec![Column::new("row", "Instance"), Column::new("reference", "Reference")];
    columns.extend(featured.iter().map(|series| heading(&series.label)));
    let title = format!("Costs: {}", comparison.name);
    let mut table = Table::new(format!("costs-{}", comparison.slug()), title, columns);
    let series: Vec<_> = featured.iter().copied().map(Some).collect();
    let row = |(place, case): (usize, &Case)| cost_row(Entry::text(&case.name), case, Some(place), &series);
    table.section("", group.cases.iter().enumerate().map(row).collect());
    summarise(&mut table, group, &comparison.cases, &series);
    let common = comparison.cases.len();
    table.note(
        common < group.cases.len(),
        format!("The summaries are over the instances that all have: {common}."),
    );
    table.note(featured.len() < comparison.series.len(), "instances.csv has the other settings.");
    table.mention_failures(featured.iter().copied());
    table.explain_labels(featured);
    let subject = format!("Cost on each instance of {}; the lowest of a row in bold.", comparison.name);
    table.captioned(&[&subject, &definitions(study, [comparison])])
}

/// Every cell of the study, one a line.
pub fn cells(study: &Study) -> Result<String> {
    let header = "group,instance,fingerprint,number,method,origin,label,runs,cost,lowest_cost,highest_cost,\
                  reference,gap,lower_bound,best_plan,status_quo,overspent_runs,overrun_runs";
    let all = study.groups.iter().flat_map(|group| group.series.iter().map(move |series| (group, series)));
    let rows = all.flat_map(|(group, series)| {
        series.cells.iter().map(move |(&place, cell)| {
            let case = &group.cases[place];
            let mut row: Vec<Entry> = [&group.name, &case.name, &case.fingerprint].map(Entry::text).into();
            row.push(Entry::maybe(case.number.map(f64::from)));
            row.extend([&series.variant.method, series.origin(), &series.label].map(Entry::text));
            row.extend([Entry::count(cell.runs.len()), Entry::figure(cell.cost)]);
            row.extend(Entry::ends(extent(cell.runs.iter().map(|run| run.cost))));
            row.extend([Some(case.reference), cell.gap, case.bound, case.record].map(Entry::maybe));
            row.push(Entry::maybe(case.status_quo.iter().copied().reduce(|a, b| a + b)));
            row.extend(
                Excess::ALL
                    .map(|excess| Entry::count(cell.runs.iter().filter(|run| excess.applies(run)).count())),
            );
            row
        })
    });
    csv::sheet(header.split(','), rows)
}
