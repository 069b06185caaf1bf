//! What ran, what failed, what is still missing, and what else the reader should know of the rows.

use crate::input::{Conflict, Reported};
use crate::layout::{Column, Entry, Table};
use crate::study::{Messages, Study, Variant};
use crate::words::{natural, ranges};

fn columns(rest: &[(&str, &str)]) -> Vec<Column> {
    let all = [("config", "Run"), ("method", "Method")].iter().chain(rest);
    all.map(|&(key, title)| Column::new(key, title)).collect()
}

fn row(config: &str, method: &str, rest: impl IntoIterator<Item = Entry>) -> Vec<Entry> {
    let variant = Variant { method: method.into(), ..Variant::default() };
    [Entry::text(config), Entry::text(variant.label(method, &[], false))].into_iter().chain(rest).collect()
}

pub fn counts(study: &Study) -> Option<Table> {
    let rest = [
        ("done", "Done"),
        ("failed", "Failed"),
        ("missing", "Missing"),
        ("core_hours", "Core-hours"),
        ("seeds", "Seeds"),
    ];
    let mut table = Table::new("runs", "Runs", columns(&rest));
    let rows = study.jobs.by_config.iter().map(|((config, method), counts)| {
        let hours =
            study.jobs.core_hours().map_or(Entry::BLANK, |_| Entry::number(counts.seconds / 3600.0, 3));
        let jobs = [counts.done, counts.failed, counts.missing].map(Entry::count);
        row(config, method, jobs.into_iter().chain([hours, Entry::text(ranges(&counts.seeds))]))
    });
    table.section("", rows.collect());
    table.captioned(&["Jobs by the run of the study file that names them. A job named twice counts once."])
}

pub fn failures(study: &Study) -> Option<Table> {
    let table = messages("failures", "Failed runs", ("error", "Cause"), &study.jobs.failures);
    table.captioned(&["Failed runs by cause. They have no part in any cost or gap."])
}

pub fn notes(study: &Study) -> Option<Table> {
    let table = messages("run_notes", "Notes on runs", ("note", "Note"), &study.jobs.notes);
    table.captioned(&["What the harness noted about runs, such as how it read a plan."])
}

fn messages(name: &str, title: &str, text_column: (&str, &str), messages: &Messages) -> Table {
    let rest =
        [("runs", "Runs"), ("instance", "First on"), ("agents", "Agents"), ("seed", "Seed"), text_column];
    let mut table = Table::new(name, title, columns(&rest));
    let rows = messages.iter().map(|((config, method, text), first)| {
        let (runs, agents) = (Entry::count(first.runs), Entry::count(first.agents as usize));
        let seed = Entry::text(first.seed.to_string());
        row(config, method, [runs, Entry::text(&first.instance), agents, seed, Entry::text(text)])
    });
    table.section("", rows.collect());
    table
}

pub fn missing(study: &Study) -> Option<Table> {
    let rest = [("class", "Class"), ("agents", "Agents"), ("jobs", "Jobs")];
    let mut table = Table::new("missing", "Missing runs", columns(&rest));
    let rows = study.inputs.missing().map(|missing| {
        let class = missing.class.as_ref().map_or(Entry::BLANK, Entry::text);
        let counts = [missing.agents as usize, missing.jobs as usize].map(Entry::count);
        row(&missing.config, &missing.method, [class].into_iter().chain(counts))
    });
    table.section("", rows.collect());
    table.note(
        study.inputs.files.len() > 1,
        "These are as one input counts them. Another may have some of them.",
    );
    table.captioned(&[
        "Jobs of the study that have no result yet. The command that started the study resumes it.",
    ])
}

pub fn conflicts(study: &Study) -> Option<Table> {
    let mut columns = columns(&[
        ("instance", "Instance"),
        ("agents", "Agents"),
        ("seed", "Seed"),
        ("column", "Differs in"),
    ]);
    for (side, span) in [("counted", "Counted"), ("left_out", "Left out")] {
        columns.extend(
            ["file", "row", "cost"].map(|part| Column::new(format!("{side}_{part}"), part).under(span)),
        );
    }
    columns.push(Column::data("key"));
    let mut table = Table::new("conflicts", "Jobs with two different results", columns);
    let side = |Reported { file, row, cost }: Reported| {
        let path = study.inputs.files[file].path.display().to_string();
        [Entry::text(path), Entry::count(row), cost.map_or(Entry::MISSING, Entry::figure)]
    };
    let entries = |conflict: &Conflict| {
        let mut entries = vec![Entry::text(&conflict.instance), Entry::count(conflict.agents as usize)];
        entries.extend([Entry::text(conflict.seed.to_string()), Entry::text(conflict.column)]);
        entries.extend([side(conflict.counted), side(conflict.left_out)].concat());
        entries.push(Entry::text(&conflict.key));
        row(&conflict.config, &conflict.method, entries)
    };
    table.section("", study.inputs.conflicts.iter().map(entries).collect());
    table.note(
        true,
        "A dash: the run failed. A built-in method gives the same result everywhere, so there a difference means \
         an edited row or a fault. An outside program need not repeat itself, least of all under a time limit.",
    );
    table.captioned(&["Of a job's rows, the first that has a plan counts, in the order of the inputs."])
}

pub fn instance_warnings(study: &Study) -> Option<Table> {
    let columns = vec![Column::new("instance", "Instance"), Column::new("warning", "Warning").prose()];
    let mut table = Table::new("instance_warnings", "Warnings about the instances", columns);
    let mut instances: Vec<_> = study.instance_warnings.iter().collect();
    instances.sort_by_cached_key(|(name, _)| natural(name));
    let rows = instances.into_iter().flat_map(|(name, warnings)| {
        warnings.iter().map(move |warning| vec![Entry::text(name), Entry::text(warning)])
    });
    table.section("", rows.collect());
    table.captioned(&[
        "What the instances' files hold that the model ignores, and where their reading was in doubt.",
    ])
}
