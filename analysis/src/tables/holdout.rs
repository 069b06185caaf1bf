//! A method that was tuned on the benchmark's odd-numbered instances is tested on the even-numbered ones.

use std::collections::BTreeSet;

use super::{named, naming};
use crate::comparison::{Comparison, definitions};
use crate::layout::{Column, Entry, Table};
use crate::stats::{interval, mean};
use crate::study::{Group, PAPERS_METHOD, Series, Source, Study, method_name};
use crate::words::list;

/// The group's series of tuned methods at their defaults, each with the caveat that it gives.
fn tuned(group: &Group) -> impl Iterator<Item = (&Series, &'static str)> {
    let methods = cacm::methods().filter(|_| group.key.source == Source::Benchmark);
    methods
        .filter_map(|method| Some((cacm::describe(method)?.held_out?, method)))
        .filter_map(|(caveat, method)| Some((group.find(method, &[])?, caveat)))
}

/// The tuned methods' names as possessives: `a's and b's`.
fn whose<'a>(groups: impl IntoIterator<Item = &'a Group>) -> String {
    let methods = groups.into_iter().flat_map(tuned).map(|(series, _)| method_name(&series.variant.method));
    list(methods.collect::<BTreeSet<_>>().into_iter().map(|name| format!("{name}'s")))
}

pub(super) fn mention_tuning<'a>(table: &mut Table, groups: impl IntoIterator<Item = &'a Group>) {
    let whose = whose(groups);
    table.note(
        !whose.is_empty(),
        format!("{whose} defaults were tuned on the odd-numbered instances; the held-out table has each half apart."),
    );
}

pub fn table(study: &Study) -> Option<Table> {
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
    for group in study.groups.iter().filter(|group| tuned(group).next().is_some()) {
        let untuned = [group.find(PAPERS_METHOD, &[]), group.published(PAPERS_METHOD)];
        let series = tuned(group).map(|(series, _)| series).chain(untuned.into_iter().flatten());
        let Some(comparison) = Comparison::of(group, series) else { continue };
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
    let subject = format!(
        "Mean gap with its 95% interval, on the odd-numbered instances, which {} defaults were tuned on, and on \
         the even-numbered ones. {} shows how hard each half is.",
        whose(&study.groups),
        method_name(PAPERS_METHOD),
    );
    let caveats: BTreeSet<&str> = study.groups.iter().flat_map(tuned).map(|(_, caveat)| caveat).collect();
    table.captioned(&[&subject, &Vec::from_iter(caveats).join(" "), &definitions(study, &comparisons)])
}
