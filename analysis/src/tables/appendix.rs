//! The paper's Tables 7 to 10: the cost on each instance of classes m and l.

use cacm_results::published;
use dmlulsp::{Class, Split};

use super::UNREACHABLE;
use super::instances::{cost_row, summaries, summarise};
use super::paper::origin;
use crate::comparison::{Comparison, definitions};
use crate::layout::{Column, Entry, Table};
use crate::study::{Group, PAPER, PUBLISHED_METHODS, Series, Source, Study, method_name};
use crate::words::list;

pub fn table(study: &Study, (number, class, agents): (u32, Class, u32)) -> Option<Table> {
    let group = study.group(class, agents, Split::Equal)?;
    let builtin = group.key.source == Source::Builtin;
    let cacm = if study.is_published() { group.published("cacm") } else { group.find("cacm", &[]) };
    let mut series: Vec<Option<&Series>> = ["es", "sa", "aco"].map(|method| group.published(method)).into();
    series.push(cacm);
    let mut columns = vec![Column::new("row", "Instance")];
    columns.push(match builtin {
        true => Column::new("best_known", "Best seen"),
        false => Column::new("best_known", "Best known").under("Published"),
    });
    columns.extend(PUBLISHED_METHODS.map(method_name).map(|name| {
        let measured = name == "CACM" && !study.is_published();
        Column::new(name, name).under(if measured { "Measured" } else { "Published" })
    }));
    // Reconstructions never take the published columns' place or name.
    for rival in
        ["es", "sa", "aco"].into_iter().filter(|_| builtin).filter_map(|method| group.find(method, &[]))
    {
        let name = method_name(&rival.variant.method);
        columns.push(
            Column::new(format!("{name}_reconstruction"), name).under("Measured").remark("reconstruction"),
        );
        series.push(Some(rival));
    }
    let comparison =
        Comparison::of(group, series.iter().flatten().copied()).filter(|_| builtin || cacm.is_some())?;

    let title = format!("Table {number}: class {class}, {agents} agents");
    let mut table = Table::new(format!("table{number}"), title, columns);
    table.section("", instance_rows(group, &series));
    summarise(&mut table, &comparison, &series);
    let (common, all) = (comparison.cases.len(), class.instances());
    table.note(
        !group.is_whole(&comparison.cases),
        format!("A dash: no result. Every column's summaries are over the same {common} of {all} instances."),
    );
    table.explain(
        UNREACHABLE,
        "Below a proven lower bound on this instance's file by more than its rounding.",
    );
    table.note(true, "Standard deviations divide by n. A tie for the lowest cost counts for each method.");
    table.notes.extend(erratum(group).filter(|_| study.is_published()));
    table.explain_labels(comparison.entrants.iter().copied().filter(|_| !study.is_published()));
    let subject =
        format!("Cost on each instance of class {class} with {agents} agents; the best of a row in bold.");
    table.captioned(&[&subject, &origin(study), &definitions(study, [&comparison])])
}

/// A row for every instance of the class, with or without results.
fn instance_rows(group: &Group, series: &[Option<&Series>]) -> Vec<Vec<Entry>> {
    let paper = Study::published();
    let printed = paper.groups.iter().find(|printed| printed.key == group.key);
    let row = |number: u32| {
        let name = Entry::count(number as usize);
        let place = |group: &Group| group.cases.iter().position(|case| case.number == Some(number));
        if let Some(place) = place(group) {
            return cost_row(name, &group.cases[place], Some(place), series);
        }
        let mut row = vec![name.clone(), Entry::MISSING];
        if let Some((printed, place)) = printed.and_then(|printed| Some((printed, place(printed)?))) {
            let rivals = ["es", "sa", "aco"].map(|method| printed.published(method));
            row = cost_row(name, &printed.cases[place], Some(place), &rivals);
        }
        row.extend(
            series[row.len() - 2..].iter().map(|series| series.map_or(Entry::BLANK, |_| Entry::MISSING)),
        );
        row
    };
    (1..=group.key.class.instances()).map(row).collect()
}

/// Where the counts that the paper prints differ from those that its rows give.
pub(super) fn erratum(group: &Group) -> Option<String> {
    let short = group.key.short();
    let printed = published::best_counts(&short)?;
    let series: Vec<&Series> =
        PUBLISHED_METHODS.iter().filter_map(|method| group.published(method)).collect();
    let cases = Some(series.first()?.solved.clone()).filter(|cases| group.is_whole(cases))?;
    let differences = series.iter().zip(printed).filter_map(|(one, printed)| {
        let counted = *summaries(one, &series, &cases).last()?;
        (counted != printed).then(|| format!("{printed} for {}", method_name(&one.variant.method)))
    });
    let differences = list(differences);
    let note = format!(
        "For {short}, {PAPER} print the counts {differences}. The counts here follow from their rows."
    );
    (!differences.is_empty()).then_some(note)
}
