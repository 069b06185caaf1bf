//! The findings as a planner checks them.

use super::findings::{Column, Findings, Item, OnPlant, Periods, Resource, Table};
use crate::commands::columns;

/// So many lines of the tree, and so many items, are shown. JSON has all.
const MOST_LINES: usize = 200;

pub fn describe(findings: &Findings) -> String {
    let mut parts: Vec<String> = findings.tables.iter().map(table).collect();
    if let Some(Periods { count, first, last, length }) = &findings.periods {
        let length = length.as_ref().map_or(String::new(), |length| format!(" (period: {length})"));
        parts.push(format!("periods: {count}, from {first} to {last}{length}\n"));
        parts.push(format!("bill of materials, for one of each parent:\n{}", tree(&findings.items)));
        parts.push(items(&findings.items));
        parts.extend(plant_items(&findings.items));
        parts.extend(resources(&findings.resources));
    }
    let reading = findings.reading.as_ref().map_or(String::new(), |file| format!("reading: {file}\n"));
    if !findings.tables.is_empty() {
        parts.push(format!("{reading}doubts: {}\n", findings.doubts.len()));
    }
    parts.join("\n")
}

fn table(table: &Table) -> String {
    let mut text =
        format!("{}: {} rows below {} (form: {})\n", table.name, table.rows, table.place, table.form);
    text.extend(
        table.titles.iter().take(5).map(|title| format!("  above the header: {}\n", one_line(title, 80))),
    );
    // The periods or items that head the columns of a table are shown as one line.
    let runs = table
        .columns
        .chunk_by(|one, other| one.role == other.role && ["quantity", "capacity"].contains(&one.role));
    let line = |run: &[Column]| match run {
        [first, .., last] => [
            format!("{} ... {} ({})", one_line(&first.header, 20), one_line(&last.header, 20), run.len()),
            first.role.to_owned(),
            first.example.clone(),
        ],
        _ => [one_line(&run[0].header, 40), run[0].role.to_owned(), run[0].example.clone()],
    };
    let heading = ["column", "role", "first row"].map(str::to_owned);
    let lines: Vec<[String; 3]> = [heading].into_iter().chain(runs.take(MOST_LINES).map(line)).collect();
    let width = lines.iter().map(|line| line[0].chars().count()).max().unwrap_or(0);
    for [header, role, example] in &lines {
        text += format!("  {header:width$}  {role:14}  {}", one_line(example, 40)).trim_end();
        text.push('\n');
    }
    if !table.skipped_rows.is_empty() {
        let rows: Vec<String> = table.skipped_rows.iter().take(10).map(usize::to_string).collect();
        let more = table.skipped_rows.len() - rows.len();
        let more = if more > 0 { format!(" and {more} more") } else { String::new() };
        text += &format!("  rows left out: {}{more}\n", rows.join(", "));
    }
    text
}

/// Each end item with all that goes into it. An assembly's components are shown only once.
fn tree(items: &[Item]) -> String {
    let (mut is_component, mut is_shown) = (vec![false; items.len()], vec![false; items.len()]);
    items.iter().flat_map(|item| &item.components).for_each(|component| is_component[component.item] = true);
    // An item, the start of its line, and the start of the lines below it.
    let tops = (0..items.len()).rev().filter(|&item| !is_component[item]);
    let mut stack: Vec<_> = tops.map(|item| (item, "  ".to_owned(), "  ".to_owned())).collect();
    let mut text = String::new();
    for _ in 0..MOST_LINES {
        let Some((item, start, indent)) = stack.pop() else { break };
        let components = &items[item].components;
        let is_repeated = std::mem::replace(&mut is_shown[item], true) && !components.is_empty();
        text += &format!(
            "{start}{}{}\n",
            one_line(&items[item].name, 60),
            if is_repeated { " (as above)" } else { "" }
        );
        for (k, component) in components.iter().rev().enumerate().filter(|_| !is_repeated) {
            let (branch, below) = if k == 0 { ("└─", "   ") } else { ("├─", "│  ") };
            stack.push((
                component.item,
                format!("{indent}{branch} {} × ", component.quantity),
                format!("{indent}{below}"),
            ));
        }
    }
    if stack.is_empty() { text } else { text + "  and more, which --json lists\n" }
}

fn items(items: &[Item]) -> String {
    let heading = ["item", "agent", "setup cost", "holding cost", "lead time", "demand", "total need"];
    let row = |item: &Item| {
        let [setup, holding, demand, need] =
            [item.setup_cost, item.holding_cost, item.demand, item.total_need]
                .map(|number| number.to_string());
        let agent = one_line(item.agent.as_deref().unwrap_or("-"), 30);
        [one_line(&item.name, 60), agent, setup, holding, item.lead_time.to_string(), demand, need]
    };
    listing(heading, items.iter().map(row))
}

fn plant_items(items: &[Item]) -> Option<String> {
    let row = |item: &Item| {
        let OnPlant { stock, receipts, resource, unit_time, setup_time } = item.plant.as_ref()?;
        let [stock, receipts, unit, setup] = [stock, receipts, unit_time, setup_time].map(f64::to_string);
        Some([
            one_line(&item.name, 60),
            one_line(resource.as_deref().unwrap_or("-"), 30),
            unit,
            setup,
            stock,
            receipts,
        ])
    };
    let rows: Vec<_> = items.iter().map(row).collect::<Option<_>>()?;
    Some(listing(["item", "resource", "unit time", "setup time", "stock", "receipts"], rows.into_iter()))
}

fn resources(resources: &[Resource]) -> Option<String> {
    let row = |Resource { name, capacity, load, overtime_cost }: &Resource| {
        [one_line(name, 30), capacity.to_string(), load.to_string(), overtime_cost.to_string()]
    };
    let heading = ["resource", "total capacity", "lot-for-lot needs", "overtime cost"];
    (!resources.is_empty()).then(|| listing(heading, resources.iter().map(row)))
}

fn listing<const N: usize>(heading: [&str; N], rows: impl ExactSizeIterator<Item = [String; N]>) -> String {
    let more = rows.len().saturating_sub(MOST_LINES);
    let rows: Vec<_> = [heading.map(str::to_owned)].into_iter().chain(rows.take(MOST_LINES)).collect();
    match more {
        0 => columns(&rows),
        more => format!("{}and {more} more, which --json lists\n", columns(&rows)),
    }
}

/// A user's text must not break its line, or give orders to the terminal.
fn one_line(text: &str, letters: usize) -> String {
    let shown: String = text.chars().take(letters).collect();
    shown.replace(char::is_control, " ") + if shown.len() < text.len() { "…" } else { "" }
}
