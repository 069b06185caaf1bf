//! Costs by instance: the layout of the paper's Tables 7 to 10, for any series.

use std::collections::BTreeSet;

use anyhow::Result;

use super::{UNREACHABLE, heading};
use crate::comparison::{Comparison, definitions};
use crate::layout::{Column, Entry, Table, bold_highest, bold_lowest, csv};
use crate::stats::{deviation, extent, mean, median};
use crate::study::{Case, Excess, Marks, Series, Study, below_bound};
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
/// A cost is not the lowest beside a rival that failed less often on its instance.
pub fn summaries(series: &Series, rivals: &[&Series], cases: &[usize]) -> Vec<f64> {
    let cents =
        |series: &Series, case: &usize| (series.standing(*case).failed, round(series.cells[case].cost, 2));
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
        let failed = place.map_or(0.0, |place| series.standing(place).failed);
        let Some(cell) = place.and_then(|place| series.cells.get(&place)) else {
            return Entry::MISSING.failing(failed);
        };
        Entry::figure(cell.cost)
            .marked(UNREACHABLE, !series.is_measured() && below_bound(cell.cost, 0.005, case))
            .marked_for(&Marks { failed, excesses: Excess::of([cell]) })
    };
    let mut costs: Vec<Entry> = series.iter().map(|series| series.map_or(Entry::BLANK, cost)).collect();
    bold_lowest(&mut costs);
    let reference = if case.basis.is_empty() { Entry::MISSING } else { Entry::figure(case.reference) };
    let reference = reference.marked(UNREACHABLE, case.is_reference_below_bound());
    [name, reference].into_iter().chain(costs).collect()
}

/// Adds the summary rows of the series that have all the comparison's cases.
pub(super) fn summarise(table: &mut Table, comparison: &Comparison, series: &[Option<&Series>]) {
    let Comparison { group, cases, .. } = comparison;
    let covers = |series: &&Series| series.has_all(cases);
    let rivals: Vec<&Series> = series.iter().flatten().copied().filter(covers).collect();
    let values: Vec<_> =
        series.iter().map(|s| s.filter(covers).map(|s| summaries(s, &rivals, cases))).collect();
    let references = spread(&cases.iter().map(|&case| group.cases[case].reference).collect::<Vec<_>>());
    let marks: Vec<Marks> =
        series.iter().map(|one| one.map(|one| comparison.marks(one)).unwrap_or_default()).collect();
    let row = |place: usize| {
        let (key, words) = SUMMARIES[place];
        let is_count = key == "best_count";
        let entry = |(values, marks): (&Option<Vec<f64>>, &Marks)| match values {
            Some(values) => Entry::number(values[place], if is_count { 0 } else { 2 }).marked_for(marks),
            None if marks.failed > 0.0 => Entry::MISSING.failing(marks.failed),
            None => Entry::BLANK,
        };
        let mut entries: Vec<Entry> = values.iter().zip(&marks).map(entry).collect();
        match is_count {
            // Beside a method that failed more, one that was never the lowest could be the only candidate.
            true if marks.iter().any(|marks| marks.failed > 0.0) => {}
            true => bold_highest(&mut entries),
            false => bold_lowest(&mut entries),
        }
        let start = [Entry::keyword(key, words), Entry::maybe(references.get(place).copied())];
        start.into_iter().chain(entries).collect()
    };
    for places in [0..3, 3..6, 6..7] {
        table.section("", places.map(row).collect());
    }
}

/// The costs of a comparison's main series, on each of its instances.
pub fn costs(study: &Study, comparison: &Comparison) -> Option<Table> {
    let (group, featured) = (comparison.group, comparison.featured(&comparison.entrants, 8));
    let mut columns = vec![Column::new("row", "Instance"), Column::new("reference", "Reference")];
    columns.extend(featured.iter().map(|series| heading(&series.label)));
    let title = format!("Costs: {}", comparison.name);
    let mut table = Table::grid(format!("costs-{}", comparison.slug()), title, columns);
    let series: Vec<_> = featured.iter().copied().map(Some).collect();
    // The main table also has the instances that only some of its series have. A subset's would repeat those.
    let others = featured
        .iter()
        .filter(|_| comparison.is_main)
        .flat_map(|one| one.cells.keys().chain(one.failures.keys()));
    let places: BTreeSet<usize> = comparison.tried.iter().chain(others).copied().collect();
    let row = |&place: &usize| {
        cost_row(Entry::text(&group.cases[place].name), &group.cases[place], Some(place), &series)
    };
    table.section("", places.iter().map(row).collect());
    summarise(&mut table, comparison, &series);
    let common = comparison.cases.len();
    table.note(
        common < places.len(),
        format!("The summaries are over the instances that all have: {common}."),
    );
    table.note(featured.len() < comparison.entrants.len(), "instances.csv has the other settings.");
    table.explain_labels(featured);
    let subject = format!("Cost on each instance of {}; the lowest of a row in bold.", comparison.name);
    table.captioned(&[&subject, &definitions(study, [comparison])])
}

/// Every cell of the study, one a line.
pub fn cells(study: &Study) -> Result<String> {
    let header = "group,instance,fingerprint,number,method,origin,label,runs,cost,lowest_cost,highest_cost,\
                  reference,gap,lower_bound,best_plan,status_quo,overspent_runs,overrun_runs,failed_jobs";
    let all = study.groups.iter().flat_map(|group| group.series.iter().map(move |series| (group, series)));
    let rows = all.flat_map(|(group, series)| {
        series.cells.iter().map(move |(&place, cell)| {
            let case = &group.cases[place];
            let mut row: Vec<Entry> = [&group.name, &case.name, &case.fingerprint].map(Entry::text).into();
            row.push(Entry::maybe(case.number.map(f64::from)));
            row.extend([&series.variant.method, series.origin(), &series.label].map(Entry::text));
            row.extend([Entry::count(cell.results.len()), Entry::figure(cell.cost)]);
            row.extend(Entry::ends(extent(cell.results.iter().map(|job| job.cost))));
            row.extend([Some(case.reference), cell.gap, case.bound, case.record].map(Entry::maybe));
            row.push(Entry::maybe(case.status_quo.iter().copied().reduce(|a, b| a + b)));
            row.extend(
                Excess::ALL.map(|excess| {
                    Entry::count(cell.results.iter().filter(|job| excess.applies(job)).count())
                }),
            );
            row.push(Entry::count(series.tally_on(&[place]).failed));
            row
        })
    });
    csv::sheet(header.split(','), rows)
}
