//! Every method's gaps and run times, beside the published figures.

use std::collections::BTreeSet;

use super::holdout::mention_tuning;
use super::{PARTIAL, average, named, naming};
use crate::comparison::{Comparison, definitions};
use crate::layout::{Column, Entry, Table, bold_lowest};
use crate::stats::{interval, mean, median};
use crate::study::{Excess, Group, PUBLISHED_METHODS, SeedResult, Series, Study, printed_gap, seeds};
use crate::words::ranges;

/// The paper's mean gaps for a group of which it lists no instances.
pub fn printed_means(group: &Group) -> Vec<(Series, f64)> {
    let methods = ["cacm-ex", "cls"].into_iter().chain(PUBLISHED_METHODS);
    let methods = methods.filter(|method| group.key.is_papers() && group.published(method).is_none());
    methods
        .filter_map(|method| Some((Series::published(method), printed_gap(&group.key.short(), method)?)))
        .collect()
}

/// The lowest mean gap that the paper has for the comparison's instances.
pub fn lowest_published(comparison: &Comparison) -> Option<f64> {
    let Comparison { group, series, cases, .. } = comparison;
    let printed = printed_means(group).into_iter().filter(|_| group.is_whole(cases)).map(|(_, gap)| gap);
    let listed = series.iter().filter(|series| !series.is_measured()).map(|series| series.mean_gap(cases));
    printed.chain(listed).reduce(f64::min)
}

fn columns() -> Vec<Column> {
    naming([
        Column::new("mean_gap", "mean").under("Gap, %"),
        Column::new("median_gap", "median").under("Gap, %"),
        Column::new("interval_low", "from").under("95% interval"),
        Column::new("interval_high", "to").under("95% interval"),
        Column::new("instances", "Instances"),
        Column::new("seeds", "Seeds"),
        Column::new("seconds", "Seconds").remark("a job"),
        Column::new("failed", "Failed").remark("jobs"),
        Column::new("own_mean_gap", "mean gap").under("All its instances"),
        Column::new("own_instances", "number").under("All its instances"),
        Column::data("config"),
        Column::data("budget"),
        Column::data("parameters"),
        Column::new("overspent_runs", "jobs").under("Overspent"),
        Column::new("most_budget_used", "most").remark("times the budget").under("Overspent"),
        Column::new("overrun_runs", "Overran").remark("jobs"),
        Column::new("overruled", "Overruled").remark("plans a job"),
    ])
}

/// The place of `mean_gap` in [`columns`].
const MEAN_GAP: usize = 4;

/// `failed` is the share of failed jobs that its mean is marked for.
fn row(group: &str, series: &Series, cases: &[usize], failed: f64) -> Vec<Entry> {
    let (gaps, own, (seeds, fewest)) = (series.gaps(cases), &series.solved, seeds(series.on(cases)));
    let jobs: Vec<&SeedResult> = series.on(cases).flat_map(|cell| &cell.results).collect();
    let seconds: Vec<f64> = jobs.iter().filter_map(|job| job.seconds).collect();
    let [overspent, overran] =
        Excess::ALL.map(|excess| jobs.iter().filter(|job| excess.applies(job)).count());
    let most_used = jobs.iter().filter_map(|job| job.budget_used).fold(0.0, f64::max);
    let overruled: Vec<f64> = jobs.iter().map(|job| job.overruled as f64).collect();
    let when = |applies: bool, entry: &dyn Fn() -> Entry| if applies { entry() } else { Entry::BLANK };
    let has_more = own.len() > cases.len() && series.is_measured();
    let mut entries: Vec<Entry> = match gaps.is_empty() {
        true => vec![Entry::MISSING, Entry::BLANK],
        false => [mean(&gaps), median(&gaps)].map(Entry::figure).into(),
    };
    entries[0] = entries[0].clone().marked(PARTIAL, fewest < seeds.len()).failing(failed);
    entries.extend(Entry::ends(interval(&gaps)));
    entries.extend([
        Entry::count(cases.len()),
        when(!seeds.is_empty(), &|| Entry::text(ranges(&seeds)).marked(PARTIAL, fewest < seeds.len())),
        average(&seconds, 3),
        when(series.tally.failed > 0, &|| Entry::count(series.tally.failed)),
        when(has_more, &|| Entry::maybe(series.own_mean_gap).failing(series.marks.failed)),
        when(has_more, &|| Entry::count(own.len())),
        Entry::text(&series.config),
        when(series.budget > 0, &|| Entry::number(series.budget as f64, 0)),
        Entry::text(&series.parameters),
        when(overspent > 0, &|| Entry::count(overspent)),
        when(overspent > 0, &|| Entry::number(most_used, 2)),
        when(overran > 0, &|| Entry::count(overran)),
        when(series.overrules, &|| average(&overruled, 1)),
    ]);
    named(group, series, entries)
}

/// The comparisons are in the order of the groups.
pub fn table(study: &Study, comparisons: &[Comparison]) -> Option<Table> {
    let mut table = Table::new("methods", "Methods", columns());
    let mut printed_series = Vec::new();
    let mut comparisons_left = comparisons.iter().peekable();
    for group in &study.groups {
        let mut compared = BTreeSet::new();
        while let Some(comparison) = comparisons_left.next_if(|one| one.group.key == group.key) {
            let (name, cases) = (&comparison.name, &comparison.cases);
            let entrant = |series: &&Series| {
                let cases = if series.has_all(cases) { &cases[..] } else { &[] };
                row(name, series, cases, comparison.marks(series).failed)
            };
            // A series without any gap is listed further down.
            let solving = comparison.entrants.iter().filter(|series| !series.solved.is_empty());
            compared.extend(solving.clone().map(|series| &series.variant));
            let mut rows: Vec<_> = solving.map(entrant).collect();
            let comparable = group.is_whole(cases);
            let ranked = rows.len();
            for (series, gap) in printed_means(group).into_iter().filter(|_| comparison.is_main) {
                let mut printed = row(name, &series, &[], 0.0);
                printed[MEAN_GAP] = Entry::figure(gap);
                printed[MEAN_GAP + 4] = Entry::count(group.key.class.instances() as usize);
                rows.push(printed);
                printed_series.push(series);
            }
            let ranked = if comparable { rows.len() } else { ranked };
            bold_lowest(Table::column(&mut rows[..ranked], MEAN_GAP));
            table.section(name, rows);
        }
        let alone = |series: &Series| row(&group.name, series, &series.solved, series.marks.failed);
        let rest =
            group.series.iter().filter(|series| series.is_measured() && !compared.contains(&series.variant));
        let (cheats, rest): (Vec<&Series>, Vec<&Series>) = rest.partition(|series| series.cheat.is_some());
        for (title, series) in [("one firm cheats", cheats), ("not compared", rest)] {
            table.section(format!("{}: {title}", group.name), series.into_iter().map(alone).collect());
        }
    }
    table.explain(PARTIAL, "Some instances lack some of these seeds.");
    table.note(true, "The interval is Student's, for the mean gap, with instances as the unit.");
    table
        .note(!study.is_published(), "Seconds are the mean time of the search alone, on this study's hosts.");
    mention_tuning(&mut table, &study.groups);
    table.explain_methods(study.series());
    table.explain_labels(study.series().chain(&printed_series));
    let subject = "Gaps and run times by group, over the instances that the group's methods have in common; \
                   the lowest mean in bold.";
    table.captioned(&[subject, &definitions(study, comparisons)])
}
