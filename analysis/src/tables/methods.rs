//! Every method's gaps and run times, beside the published figures.

use std::collections::BTreeMap;

use super::{PARTIAL, definitions, named, naming};
use crate::comparison::Comparison;
use crate::pick::seeds;
use crate::stats::{interval, mean, median};
use crate::study::{Group, PUBLISHED_METHODS, Series, Source, Split, Study, Variant, printed_gap};
use crate::table::{Column, Entry, Table, bold_lowest};
use crate::words::ranges;

/// The paper's mean gaps for a group of which it lists no instances.
pub fn printed_means(group: &Group) -> Vec<(Series, f64)> {
    let methods = ["cacm-ex", "cls"].into_iter().chain(PUBLISHED_METHODS);
    let methods = methods.filter(|method| group.key.is_papers() && group.published(method).is_none());
    methods
        .filter_map(|method| Some((Series::published(method), printed_gap(&group.key.short(), method)?)))
        .collect()
}

fn columns() -> Vec<Column> {
    naming([
        Column::new("mean_gap", "mean").under("Gap, %"),
        Column::new("median_gap", "median").under("Gap, %"),
        Column::new("interval_low", "from").under("95% interval"),
        Column::new("interval_high", "to").under("95% interval"),
        Column::new("instances", "Instances"),
        Column::new("seeds", "Seeds"),
        Column::new("seconds", "Seconds").remark("a run"),
        Column::new("failed", "Failed").remark("runs"),
        Column::new("own_mean_gap", "mean gap").under("All its instances"),
        Column::new("own_instances", "number").under("All its instances"),
        Column::data("config"),
        Column::data("budget"),
        Column::data("parameters"),
    ])
}

/// The place of `mean_gap` in [`columns`].
const MEAN_GAP: usize = 4;

fn row(group: &str, series: &Series, cases: &[usize]) -> Vec<Entry> {
    let (gaps, own, (seeds, fewest)) = (series.gaps(cases), series.cases(), seeds(series.on(cases)));
    let seconds: Vec<f64> = series.on(cases).flat_map(|cell| &cell.runs).map(|run| run.seconds).collect();
    let when = |applies: bool, entry: &dyn Fn() -> Entry| if applies { entry() } else { Entry::BLANK };
    let has_more = own.len() > cases.len() && series.is_measured();
    let mut entries: Vec<Entry> = match gaps.is_empty() {
        true => vec![Entry::MISSING, Entry::BLANK],
        false => [mean(&gaps), median(&gaps)].map(Entry::figure).into(),
    };
    entries.extend(Entry::ends(interval(&gaps)));
    entries.extend([
        Entry::count(cases.len()),
        when(!seeds.is_empty(), &|| Entry::text(ranges(&seeds)).marked(PARTIAL, fewest < seeds.len())),
        when(!seconds.is_empty(), &|| Entry::number(mean(&seconds), 3)),
        when(series.failed > 0, &|| Entry::count(series.failed)),
        when(has_more, &|| Entry::figure(series.mean_gap(&own))),
        when(has_more, &|| Entry::count(own.len())),
        Entry::text(&series.config),
        when(series.budget > 0, &|| Entry::number(series.budget as f64, 0)),
        Entry::text(&series.parameters),
    ]);
    named(group, series, entries)
}

pub fn table(study: &Study, comparisons: &[Comparison]) -> Option<Table> {
    let mut table = Table::new("methods", "Methods", columns());
    let mut printed_series = Vec::new();
    for group in &study.groups {
        for comparison in comparisons.iter().filter(|comparison| comparison.group.key == group.key) {
            let (name, cases) = (&comparison.name, &comparison.cases);
            let mut rows: Vec<_> = comparison.series.iter().map(|series| row(name, series, cases)).collect();
            let comparable = group.is_whole(cases);
            let ranked = rows.len();
            for (series, gap) in printed_means(group).into_iter().filter(|_| comparison.is_main) {
                let mut printed = row(name, &series, &[]);
                printed[MEAN_GAP] = Entry::figure(gap);
                printed[MEAN_GAP + 4] = Entry::count(group.key.class.instances() as usize);
                rows.push(printed);
                printed_series.push(series);
            }
            let ranked = if comparable { rows.len() } else { ranked };
            bold_lowest(Table::column(&mut rows[..ranked], MEAN_GAP));
            table.section(name, rows);
        }
        let barren = group.series.iter().filter(|series| series.is_measured() && series.cases().is_empty());
        let rows = barren.map(|series| row(&group.name, series, &[])).collect();
        table.section(format!("{}: without results", group.name), rows);
    }
    table.explain(PARTIAL, "Some instances lack some of these seeds.");
    table.note(true, "The interval is Student's, for the mean gap, with instances as the unit.");
    table
        .note(!study.is_published(), "Seconds are the mean time of the search alone, on this study's hosts.");
    mention_tuning(&mut table, study);
    table.explain_labels(study.groups.iter().flat_map(|group| &group.series).chain(&printed_series));
    let subject = "Gaps and run times by group, over the instances that the group's methods have in common; \
                   the lowest mean in bold.";
    table.captioned(&[subject, &definitions(study, comparisons)])
}

/// The mean gap of each method at its defaults, with a column for each of the paper's groups.
pub fn overview(study: &Study) -> Option<Table> {
    let source = study.paper_source()?;
    let groups = study.groups.iter().filter(|group| group.key.source == source && group.key.is_standard());
    let plain = |group| Comparison::of(group, Group::plain(group)).filter(|c| c.measured().count() > 0);
    let comparisons: Vec<Comparison> = groups.filter_map(plain).collect();
    let mut names: Vec<_> = comparisons.iter().map(|c| (c.group.key.class, c.group.key.agents)).collect();
    names.sort_unstable();
    names.dedup();
    let names: Vec<String> = names.into_iter().map(|(class, agents)| format!("{class}{agents}")).collect();
    let mut columns = vec![Column::data("split"), Column::data("origin"), Column::new("label", "Method")];
    columns.extend(names.iter().map(|name| Column::new(name, name).under("Mean gap, %")));
    let mut table = Table::new("overview", "Overview", columns);

    for split in [Split::Equal, Split::File] {
        let mut rows: BTreeMap<_, (bool, Vec<Entry>)> = BTreeMap::new();
        for comparison in comparisons.iter().filter(|comparison| comparison.group.key.split == split) {
            let (group, cases) = (comparison.group, &comparison.cases);
            let is_whole = group.is_whole(cases);
            let printed = printed_means(group);
            let figures = comparison.series.iter().map(|&series| (series, series.mean_gap(cases)));
            let figures: Vec<_> =
                figures.chain(printed.iter().filter(|_| is_whole).map(|(s, gap)| (s, *gap))).collect();
            let mut gaps: Vec<_> =
                figures.iter().map(|(_, gap)| Entry::figure(*gap).marked(PARTIAL, !is_whole)).collect();
            bold_lowest(&mut gaps);
            let place = 3 + names.iter().position(|name| *name == group.key.short())?;
            for ((series, _), gap) in figures.into_iter().zip(gaps) {
                let mut blank: Vec<Entry> =
                    [split.word(), series.origin(), &series.label].map(Entry::text).into();
                blank.resize(3 + names.len(), Entry::BLANK);
                rows.entry(Variant::order(&series.variant)).or_insert((series.is_measured(), blank)).1
                    [place] = gap;
            }
        }
        for (measured, title) in
            [(true, format!("Measured, {}", split.phrase())), (false, "Published".into())]
        {
            table.section(
                title,
                rows.values().filter(|row| row.0 == measured).map(|row| row.1.clone()).collect(),
            );
        }
    }
    table.explain(
        PARTIAL,
        "Not over all instances, but over the same ones as the rest of its column and split.",
    );
    let printed: Vec<Series> =
        comparisons.iter().flat_map(|c| printed_means(c.group)).map(|(s, _)| s).collect();
    mention_tuning(&mut table, study);
    table.mention_failures(comparisons.iter().flat_map(|comparison| comparison.measured()));
    table.explain_labels(comparisons.iter().flat_map(|c| c.series.iter().copied()).chain(&printed));
    let builtin = if source == Source::Builtin { "Runs are on built-in, generated instances." } else { "" };
    let subject =
        "Mean gap of each method at its default settings and budget; for each split, the lowest in bold.";
    table.captioned(&[subject, builtin, &definitions(study, &comparisons)])
}

fn mention_tuning(table: &mut Table, study: &Study) {
    let is_tuned =
        |group: &Group| group.key.source == Source::Benchmark && group.find("accord", &[]).is_some();
    let note =
        "accord's defaults were tuned on the odd-numbered instances; the held-out table has each half apart.";
    table.note(study.groups.iter().any(is_tuned), note);
}

/// accord was tuned on the benchmark's odd-numbered instances, so the even-numbered ones test it.
pub fn holdout(study: &Study) -> Option<Table> {
    let halves = [("odd", "Odd-numbered (tuning)"), ("even", "Even-numbered (held out)")];
    let columns = [
        ("mean_gap", "mean gap"),
        ("interval_low", "from"),
        ("interval_high", "to"),
        ("instances", "instances"),
    ];
    let columns = halves.iter().flat_map(|(half, span)| {
        columns.map(|(key, title)| Column::new(format!("{half}_{key}"), title).under(*span))
    });
    let mut table = Table::new("holdout", "Held-out instances", naming(columns));
    let mut comparisons = Vec::new();
    for group in study.groups.iter().filter(|group| group.key.source == Source::Benchmark) {
        let Some(accord) = group.find("accord", &[]) else { continue };
        let series = [Some(accord), group.find("cacm", &[]), group.published("cacm")];
        let Some(comparison) = Comparison::of(group, series.into_iter().flatten()) else { continue };
        let half = |series: &Series, parity: u32| {
            let is_in = |case: &usize| group.cases[*case].number.is_some_and(|number| number % 2 == parity);
            let gaps = series.gaps(&comparison.cases.iter().copied().filter(is_in).collect::<Vec<_>>());
            let [low, high] = Entry::ends(interval(&gaps));
            let mean = if gaps.is_empty() { Entry::MISSING } else { Entry::figure(mean(&gaps)) };
            [mean, low, high, Entry::count(gaps.len())]
        };
        let row = |series: &&Series| named(&group.name, series, [half(series, 1), half(series, 0)].concat());
        table.section(&group.name, comparison.series.iter().map(row).collect());
        comparisons.push(comparison);
    }
    table.explain_labels(comparisons.iter().flat_map(|comparison| comparison.series.iter().copied()));
    let subject = "accord's mean gap with its 95% interval, on the odd-numbered instances, which its \
                   defaults were tuned on, and on the even-numbered ones. CACM shows how hard each half is. \
                   On class s the even half is no clean test: one formula was chosen again after a first run on it.";
    table.captioned(&[subject, &definitions(study, &comparisons)])
}
