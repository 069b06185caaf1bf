//! Finds the columns and rows that the lines of a reading file speak of.

use cacm_text::{Error, quoted};

use crate::header::Header;
use crate::layout::{Filter, Layout, Repeats, Scale};
use crate::line::{Line, choices};
use crate::names::fold;
use crate::reading::Reading;
use crate::roles::{IGNORE, Match, Schema};

/// Gives the columns their stated roles, and returns for each line whether that went well.
pub(super) fn add_roles(header: &mut Header, schema: &Schema, reading: &Reading) -> Vec<Result<(), Error>> {
    let roles = [schema.roles, &[&IGNORE]].concat();
    let names: Vec<&str> = roles.iter().map(|role| role.name).collect();
    let add = |line: &Line| {
        let column = column(header, line.subject(), line)?;
        header.named[column] = Some((roles[line.choice(&names)?], Match::Stated));
        Ok(())
    };
    reading.all(&[schema.name, "columns"]).into_iter().map(add).collect()
}

fn column(header: &Header, key: &str, line: &Line) -> Result<usize, Error> {
    header.find(key).ok_or_else(|| {
        let names: Vec<&str> =
            header.cells.iter().map(String::as_str).filter(|name| !name.is_empty()).collect();
        let place = header.place.without_folder().name().unwrap_or_default();
        line.place.error(format!(
            "the header in {place} has no column {}{}",
            quoted(key),
            choices(key, &names)
        ))
    })
}

/// Enters all else that the reading says of a table's rows and cells.
pub(super) fn add_rules(layout: &mut Layout, reading: &Reading) -> Result<(), Error> {
    let table = layout.schema.name;
    if let Some(line) = reading.get(table, "hidden") {
        layout.reads_hidden = line.choice(&["read", "skip"])? == 0;
        let skipped = layout.grid.rows().filter(|row| row.is_hidden && !layout.reads_hidden);
        layout.skipped.extend(skipped.map(|row| row.number()));
    }
    for line in reading.all(&[table]) {
        let subject = || column(&layout.header, line.subject(), line);
        match line.key[1].as_str() {
            "skip" => layout.skipped.extend(line.rows()?),
            "read" => layout.confirmed.extend(line.rows()?),
            "repeats" if table == "items" => {
                layout.repeats = Some([Repeats::First, Repeats::Refuse][line.choice(&["first", "refuse"])?])
            }
            "repeats" => {
                layout.repeats = Some(
                    [Repeats::Add, Repeats::First, Repeats::Refuse]
                        [line.choice(&["add", "first", "refuse"])?],
                )
            }
            "unknown_items" => layout.drops_unknown_items = line.choice(&["ignore", "refuse"])? == 0,
            "fill" => {
                let (column, text) = (subject()?, line.value()?);
                layout.fills.retain(|&(other, _)| other != column);
                layout.fills.push((column, (text != "above").then(|| text.to_owned())));
            }
            "keep" | "drop" => {
                let (column, keeps) = (subject()?, line.key[1] == "keep");
                layout.filters.retain(|other| !(keeps && other.keeps && other.column == column));
                layout.filters.push(Filter {
                    column,
                    folded_values: line.values.iter().map(|value| fold(value)).collect(),
                    keeps,
                });
                check_kept_values(layout, column, line)?;
            }
            "scale" => {
                for column in scaled_columns(layout, line)? {
                    layout.scales.insert(column, scale(&layout.header, line)?);
                }
            }
            _ => {}
        }
    }
    Ok(())
}

/// A mistyped value would leave out rows without a word.
fn check_kept_values(layout: &Layout, column: usize, line: &Line) -> Result<(), Error> {
    let is_absent = |value: &&String| {
        let folded = fold(value);
        !layout.grid.rows().any(|row| fold(row.cell(column)) == folded)
    };
    let Some(value) = line.values.iter().filter(|_| line.key[1] == "keep").find(is_absent) else {
        return Ok(());
    };
    let mut cells: Vec<String> =
        layout.grid.rows().take(1000).map(|row| row.cell(column).to_owned()).collect();
    cells.sort();
    cells.dedup();
    let hint = choices(value, &cells.iter().map(String::as_str).collect::<Vec<_>>());
    Err(line.place.error(format!(
        "no row has {} in the column {}{hint}",
        quoted(value),
        layout.header.title(column)
    )))
}

/// A scale names its column, or a role, which many columns may have.
fn scaled_columns(layout: &Layout, line: &Line) -> Result<Vec<usize>, Error> {
    let role = layout.schema.roles.iter().find(|role| role.name == line.subject());
    let columns = match role.map(|role| layout.columns(role)).filter(|columns| !columns.is_empty()) {
        Some(columns) => columns,
        None => vec![column(&layout.header, line.subject(), line)?],
    };
    match layout.roles[columns[0]] {
        Some(role) if role.amount.is_some() => Ok(columns),
        _ => Err(line.place.error(format!(
            "{} is not read as a cost, a quantity or a time, so it has no scale",
            quoted(line.subject())
        ))),
    }
}

/// Each value is a factor: a number, a column, or one of these over another, as in `1/52`.
fn scale(header: &Header, line: &Line) -> Result<Scale, Error> {
    let mut scale = Scale { factor: 1.0, times: Vec::new(), over: Vec::new() };
    for value in &line.values {
        let fraction = value.split_once('/').filter(|_| header.find(value).is_none());
        let (above, below) = fraction.unwrap_or((value, "1"));
        for (part, is_above) in [(above.trim(), true), (below.trim(), false)] {
            match (part.parse::<f64>(), is_above) {
                (Ok(number), true) => scale.factor *= number,
                (Ok(number), false) => scale.factor /= number,
                (Err(_), true) => scale.times.push(column(header, part, line)?),
                (Err(_), false) => scale.over.push(column(header, part, line)?),
            }
        }
    }
    if scale.factor.is_normal() { Ok(scale) } else { Err(line.mistake("a number other than 0")) }
}
