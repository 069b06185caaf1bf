//! What users' own programs used, and what they reported of themselves.

use std::cmp::Reverse;

use super::{average, named, naming};
use crate::layout::{Column, Entry, Table};
use crate::stats::{extent, mean, median};
use crate::study::{Measure, Series, Study};
use crate::words::list;

const MIB: f64 = 1024.0 * 1024.0;

pub fn resources(study: &Study) -> Option<Table> {
    let columns = naming([
        Column::new("runs", "Jobs"),
        Column::new("seconds", "Seconds").remark("mean"),
        Column::new("cpu_seconds", "mean").under("CPU seconds"),
        Column::new("most_cpu_seconds", "most").under("CPU seconds"),
        Column::new("peak_mib", "mean").under("Peak memory, MiB"),
        Column::new("most_peak_mib", "most").under("Peak memory, MiB"),
        Column::new("overruns", "jobs").under("Past the time limit"),
        Column::new("longest_overrun", "most seconds").under("Past the time limit"),
    ]);
    let mut table = Table::new("resources", "Time and memory", columns);
    let is_metered = |series: &&Series| !series.usage.seconds.is_empty();
    let most = |values: &[f64], decimals| {
        extent(values.iter().copied()).map_or(Entry::BLANK, |(_, most)| Entry::number(most, decimals))
    };
    for group in &study.groups {
        let row = |series: &Series| {
            let usage = &series.usage;
            let memory: Vec<f64> = usage.peak_bytes.iter().map(|bytes| bytes / MIB).collect();
            let seconds: Vec<f64> = usage.seconds.iter().copied().filter(|&seconds| seconds > 0.0).collect();
            let entries = [
                [Entry::count(usage.seconds.len()), average(&seconds, 2)],
                [average(&usage.cpu_seconds, 2), most(&usage.cpu_seconds, 2)],
                [average(&memory, 1), most(&memory, 1)],
                [Entry::count(usage.overruns.len()), most(&usage.overruns, 2)],
            ];
            named(&group.name, series, entries.concat())
        };
        table.section(&group.name, group.series.iter().filter(is_metered).map(row).collect());
    }
    table.explain_labels(study.series().filter(is_metered));
    table
        .captioned(&["What a job of each program used, with all its child processes. Failed jobs count too."])
}

pub fn measures(study: &Study) -> Option<Table> {
    let columns = naming([
        Column::new("measure", "Measure"),
        Column::new("runs", "Jobs"),
        Column::new("mean", "Mean"),
        Column::new("median", "Median"),
        Column::new("lowest", "Lowest"),
        Column::new("highest", "Highest"),
        Column::new("other_values", "Other values").remark("jobs in brackets"),
    ]);
    let mut table = Table::new("measures", "The programs' own measures", columns);
    for group in &study.groups {
        let rows = group.series.iter().flat_map(|series| {
            series
                .usage
                .measures
                .iter()
                .map(move |(name, measure)| named(&group.name, series, summary(name, measure)))
        });
        table.section(&group.name, rows.collect());
    }
    table.explain_labels(study.series().filter(|series| !series.usage.measures.is_empty()));
    table.captioned(&[
        "What each program wrote to its measures file, over all jobs that have the measure. Nothing \
                       checks these figures. The results file has each job's.",
    ])
}

fn summary(name: &str, Measure { numbers, texts }: &Measure) -> Vec<Entry> {
    let figures =
        extent(numbers.iter().copied()).map(|(low, high)| [mean(numbers), median(numbers), low, high]);
    let mut texts: Vec<(&String, &usize)> = texts.iter().collect();
    texts.sort_by_key(|(_, jobs)| Reverse(**jobs));
    let jobs = numbers.len() + texts.iter().map(|(_, jobs)| **jobs).sum::<usize>();
    let others = list(texts.iter().map(|(text, jobs)| format!("{text} ({jobs})")));
    let mut entries = vec![Entry::text(name), Entry::count(jobs)];
    entries.extend(figures.map(|figures| figures.map(Entry::any_size)).unwrap_or_default());
    entries.push(if texts.is_empty() { Entry::BLANK } else { Entry::text(others) });
    entries
}
