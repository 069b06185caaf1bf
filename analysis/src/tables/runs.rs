//! What ran, what failed, what is still missing, and what else the reader should know of the rows.

use crate::input::{Conflict, Namesake, Reported};
use crate::layout::{Column, Entry, Table};
use crate::study::{Messages, Remarks, Study, Variant};
use crate::words::{natural, ranges};

fn columns(rest: &[(&str, &str)]) -> Vec<Column> {
    let all = [("config", "Run"), ("method", "Method")].iter().chain(rest);
    all.map(|&(key, title)| Column::new(key, title)).collect()
}

fn row(config: &str, method: &str, rest: impl IntoIterator<Item = Entry>) -> Vec<Entry> {
    let variant = Variant { method: method.into(), ..Variant::default() };
    [Entry::text(config), Entry::text(variant.label(method, false))].into_iter().chain(rest).collect()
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
    let table = messages("failures", "Failed jobs", ("error", "Cause"), &study.jobs.failures);
    table.captioned(&["Failed jobs by cause. They have no part in any cost, and count as losses in tests, ranks and profiles."])
}

pub fn notes(study: &Study) -> Option<Table> {
    let table = messages("run_notes", "Notes on jobs", ("note", "Note"), &study.jobs.notes);
    table.captioned(&["What the harness noted about jobs, such as how it read a plan."])
}

fn messages(name: &str, title: &str, text_column: (&str, &str), messages: &Messages) -> Table {
    let rest =
        [("runs", "Jobs"), ("instance", "First on"), ("agents", "Agents"), ("seed", "Seed"), text_column];
    let mut table = Table::new(name, title, columns(&rest));
    let rows = messages.iter().map(|((config, method, text), first)| {
        let (jobs, agents) = (Entry::count(first.jobs), Entry::count(first.agents as usize));
        let seed = Entry::text(first.seed.to_string());
        row(config, method, [jobs, Entry::text(&first.instance), agents, seed, Entry::text(text)])
    });
    table.section("", rows.collect());
    table
}

pub fn missing(study: &Study) -> Option<Table> {
    let rest = [("class", "Class"), ("agents", "Agents"), ("jobs", "Jobs")];
    let mut table = Table::new("missing", "Missing jobs", columns(&rest));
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
        "A dash: the job failed. A built-in method gives the same result everywhere, so there a difference means \
         an edited row or a fault. An outside program need not repeat itself, least of all under a time limit.",
    );
    table.captioned(&["Of a job's rows, the first that has a plan counts, in the order of the inputs."])
}

pub fn instance_warnings(study: &Study) -> Option<Table> {
    let table = remarks(
        "instance_warnings",
        "Warnings about the instances",
        ("warning", "Warning"),
        &study.instance_warnings,
    );
    table.captioned(&["What the instances' files hold that the model ignores."])
}

pub fn instance_doubts(study: &Study) -> Option<Table> {
    let table =
        remarks("instance_doubts", "Doubts about the instances", ("doubt", "Doubt"), &study.instance_doubts);
    table.captioned(&[
        "Where an instance's sheets may have been misread. Its results are those of that reading.",
    ])
}

fn remarks(name: &str, title: &str, (key, heading): (&str, &str), remarks: &Remarks) -> Table {
    let columns = vec![Column::new("instance", "Instance"), Column::new(key, heading).prose()];
    let mut table = Table::new(name, title, columns);
    let pairs =
        remarks.iter().flat_map(|(text, instances)| instances.iter().map(move |instance| [instance, text]));
    let mut pairs: Vec<_> = pairs.collect();
    pairs.sort_by_cached_key(|[instance, _]| natural(instance));
    table.section("", pairs.into_iter().map(|pair| pair.map(Entry::text).into()).collect());
    table
}

pub fn namesakes(study: &Study) -> Option<Table> {
    let columns = vec![
        Column::new("label", "Instance"),
        Column::data("instance"),
        Column::new("path", "Read from").prose(),
        Column::new("items", "Items"),
        Column::new("periods", "Periods"),
        Column::new("fingerprint_start", "Fingerprint").remark("its start"),
        Column::data("fingerprint"),
        Column::new("file", "file").under("First in"),
        Column::new("row", "row").under("First in"),
    ];
    let mut table = Table::new("namesakes", "Instances with one name", columns);
    let inputs = &study.inputs;
    let row = |one: &Namesake| {
        // The path of a single input is left out, so that a file gives the same report wherever it is.
        let file = Some(inputs.files[one.file].path.display().to_string()).filter(|_| inputs.files.len() > 1);
        vec![
            Entry::text(&one.label),
            Entry::text(&one.name),
            one.path.as_ref().map_or(Entry::MISSING, Entry::text),
            Entry::count(one.items as usize),
            Entry::count(one.periods as usize),
            Entry::text(one.fingerprint.chars().take(12).collect::<String>()),
            Entry::text(&one.fingerprint),
            file.map_or(Entry::BLANK, Entry::text),
            Entry::count(one.row),
        ]
    };
    table.section("", inputs.namesakes.iter().map(row).collect());
    table.note(
        inputs.namesakes.iter().any(|one| one.path.is_none()),
        "A dash: the results file does not tell the path.",
    );
    table.captioned(&[
        "Different instances that the results have under one name, numbered in the order of their rows.",
    ])
}
