//! Gaps from proven lower bounds and from our best plans, beside the paper's references.

use cacm_results::{gap, published};
use dmlulsp::{BenchmarkEntry, Class, benchmark};

use super::{UNREACHABLE, named, naming};
use crate::comparison::{Comparison, definitions};
use crate::layout::{Column, Entry, Table};
use crate::study::{Case, PAPER, Series, Source, Study};

pub fn gaps(study: &Study, comparisons: &[Comparison]) -> Option<Table> {
    let columns = naming([
        Column::new("instances", "Instances"),
        Column::new("gap_from_reference", "reference").under("Mean gap, %, from the"),
        Column::new("gap_from_best_plan", "best plan").under("Mean gap, %, from the"),
        Column::new("gap_from_lower_bound", "lower bound").under("Mean gap, %, from the"),
    ]);
    let mut table = Table::new("bounds", "Gaps from proven bounds", columns);
    let mut bounded = Vec::new();
    for comparison in comparisons {
        let all = &comparison.group.cases;
        let has_bound = |&case: &usize| all[case].bound.is_some_and(|bound| bound > 0.0);
        let cases: Vec<usize> = comparison.cases.iter().copied().filter(has_bound).collect();
        if cases.is_empty() {
            continue;
        }
        let row = |series: &&Series| {
            let from = |base: fn(&Case) -> Option<f64>| {
                let gaps = cases.iter().map(|case| gap(series.cells[case].cost, base(&all[*case])?));
                Entry::maybe(gaps.sum::<Option<f64>>().map(|sum| sum / cases.len() as f64))
            };
            let gaps = [from(|case| Some(case.reference)), from(|case| case.record), from(|case| case.bound)];
            named(&comparison.name, series, [Entry::count(cases.len())].into_iter().chain(gaps))
        };
        table.section(&comparison.name, comparison.series.iter().map(row).collect());
        bounded.push(comparison);
    }
    table.explain_labels(bounded.iter().flat_map(|comparison| comparison.entrants.iter().copied()));
    let has_plans = bounded.iter().any(|comparison| comparison.group.key.source == Source::Benchmark);
    let plans = "The gap from the optimum lies between that from the best plan of cacm-bounds and that \
                 from its bound.";
    let subject = "Mean gaps on the instances that have a proven lower bound.";
    let definitions = definitions(study, bounded).replacen("Gaps are", "Reference gaps are", 1);
    table.captioned(&[subject, if has_plans { plans } else { "" }, &definitions])
}

/// The benchmark's instances that have a best-known value and a bound, of the classes in the study.
pub fn referenced(study: &Study) -> impl Iterator<Item = &'static BenchmarkEntry> {
    let is_used = move |class: Class| {
        class != Class::Small
            && study.groups.iter().any(|g| g.key.source == Source::Benchmark && g.key.class == class)
    };
    benchmark().iter().filter(move |entry| is_used(entry.class) && published::bound(entry).is_some())
}

pub fn references(study: &Study) -> Option<Table> {
    let columns = vec![
        Column::data("class"),
        Column::new("number", "Instance"),
        Column::data("instance"),
        Column::new("best_known", "Best known").under("Published"),
        Column::new("lower_bound", "Lower bound").under("cacm-bounds"),
        Column::new("best_plan", "Best plan").under("cacm-bounds"),
        Column::new("optimal", "Optimal").under("cacm-bounds"),
        Column::new("best_known_from_bound", "Best known").remark("% above the bound"),
        Column::data("below_bound"),
    ];
    let mut table = Table::new("references", "The paper's references against proven bounds", columns);
    let flag = |holds: bool| if holds { Entry::keyword("true", "yes") } else { Entry::keyword("false", "") };
    for class in Class::ALL {
        let row = |entry: &BenchmarkEntry| {
            let (case, bound) = (Case::of(entry), published::bound(entry)?);
            Some(vec![
                Entry::text(class.to_string()),
                Entry::count(entry.number as usize),
                Entry::text(entry.name),
                Entry::figure(case.reference).marked(UNREACHABLE, case.is_reference_below_bound()),
                Entry::figure(bound.lower_bound),
                Entry::figure(bound.cost),
                flag(bound.optimal),
                gap(case.reference, bound.lower_bound).map_or(Entry::BLANK, |gap| Entry::number(gap, 3)),
                flag(case.is_reference_below_bound()),
            ])
        };
        let entries = referenced(study).filter(|entry| entry.class == class);
        table.section(format!("Class {class}"), entries.filter_map(row).collect());
    }
    table.explain(
        UNREACHABLE,
        "Below the bound by more than its rounding to whole units: no plan reaches it on this file.",
    );
    let subject = format!("The best-known values of {PAPER}, beside bounds and plans for the same files.");
    table.captioned(&[&subject])
}
