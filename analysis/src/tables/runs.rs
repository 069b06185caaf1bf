//! What ran, what failed and what is still missing.

use crate::study::Study;
use crate::table::{Column, Entry, Table};
use crate::words::ranges;

fn columns(rest: &[(&str, &str)]) -> Vec<Column> {
    [("config", "Run"), ("method", "Method")]
        .iter()
        .chain(rest)
        .map(|&(key, title)| Column::new(key, title))
        .collect()
}

fn row(config: &str, method: &str, rest: impl IntoIterator<Item = Entry>) -> Vec<Entry> {
    let variant = crate::study::Variant { method: method.into(), ..Default::default() };
    [Entry::text(config), Entry::text(variant.label(method, &[]))].into_iter().chain(rest).collect()
}

pub fn tallies(study: &Study) -> Option<Table> {
    let rest = [
        ("done", "Done"),
        ("failed", "Failed"),
        ("missing", "Missing"),
        ("core_hours", "Core-hours"),
        ("seeds", "Seeds"),
    ];
    let mut table = Table::new("runs", "Runs", columns(&rest));
    let rows = study.ledger.tallies.iter().map(|((config, method), tally)| {
        let counts = [tally.done, tally.failed, tally.missing].map(Entry::count);
        let rest = [Entry::number(tally.seconds / 3600.0, 3), Entry::text(ranges(&tally.seeds))];
        row(config, method, counts.into_iter().chain(rest))
    });
    table.section("", rows.collect());
    table.captioned(&["Jobs by the run of the study file that names them. A job named twice counts once."])
}

pub fn failures(study: &Study) -> Option<Table> {
    let rest = [
        ("runs", "Runs"),
        ("instance", "First on"),
        ("agents", "Agents"),
        ("seed", "Seed"),
        ("error", "Cause"),
    ];
    let mut table = Table::new("failures", "Failed runs", columns(&rest));
    let rows = study.ledger.failures.iter().map(|((config, method, cause), failure)| {
        let (runs, agents) = (Entry::count(failure.runs), Entry::count(failure.agents as usize));
        let seed = Entry::text(failure.seed.to_string());
        row(config, method, [runs, Entry::text(&failure.instance), agents, seed, Entry::text(cause)])
    });
    table.section("", rows.collect());
    table.captioned(&["Failed runs by cause. They have no part in any figure."])
}

pub fn missing(study: &Study) -> Option<Table> {
    let rest = [("class", "Class"), ("agents", "Agents"), ("jobs", "Jobs")];
    let mut table = Table::new("missing", "Missing runs", columns(&rest));
    let rows = study.metadata.as_ref()?.missing.iter().map(|missing| {
        let class = missing.class.as_ref().map_or(Entry::BLANK, Entry::text);
        let counts = [missing.agents as usize, missing.jobs as usize].map(Entry::count);
        row(&missing.config, &missing.method, [class].into_iter().chain(counts))
    });
    table.section("", rows.collect());
    table.captioned(&[
        "Jobs of the study that have no result yet. The command that started the study resumes it.",
    ])
}
