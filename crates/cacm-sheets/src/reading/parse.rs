//! Reads a reading file, and checks its keys. Each value is checked where it is used.

use std::path::Path;

use cacm_text::{Error, Place, decode_names, quoted, read_bytes_within};
use toml::de::{DeTable, DeValue};

use super::Reading;
use crate::data::past_limit;
use crate::line::{Line, choices};
use crate::notes::Notes;
use crate::roles::{PLANT_TABLES, TABLES};

const MAX_BYTES: u64 = 1 << 20;
/// Each key that repeats takes another pass over the text.
const MAX_REPEATS: usize = 200;
const TABLE_KEYS: [&str; 11] = [
    "sheet",
    "header",
    "delimiter",
    "decimal",
    "form",
    "repeats",
    "skip",
    "read",
    "hidden",
    "other_columns",
    "unknown_items",
];
const BOM_KEYS: [&str; 2] = ["end_item", "quantities"];
/// These are followed by a column's name.
const COLUMN_KEYS: [&str; 5] = ["columns", "keep", "drop", "fill", "scale"];
const CALENDAR_KEYS: [&str; 6] = ["period", "first", "last", "dates", "order", "year_starts"];

impl Reading {
    pub(crate) fn read(path: &Path, notes: &mut Notes) -> Result<Reading, Error> {
        let text = decode_names(&read_bytes_within(path, MAX_BYTES)?, path, &mut notes.warnings)?;
        let line_ends: Vec<usize> = text.match_indices('\n').map(|(end, _)| end).collect();
        let file = Place::file(path);
        let (mut lines, mut start, mut repeats) = (Vec::new(), 0, 0);
        while start < text.len() {
            let place = |offset: usize| file.line(1 + line_ends.partition_point(|&end| end < start + offset));
            if repeats > MAX_REPEATS {
                return Err(past_limit(
                    &place(0),
                    format!("the keys that repeat are past the limit of {MAX_REPEATS}; use lists"),
                ));
            }
            repeats += 1;
            let (table, length) = first_document(&text[start..]).map_err(|(offset, cause)| {
                place(offset).error(format!(
                    "this is not TOML: {cause}; text, and a name with spaces or signs, needs \"straight quotes\""
                ))
            })?;
            gather(&table, &[], &place, &mut lines)?;
            start += length;
        }
        lines.sort_by_key(|line| line.place.line_number());
        Ok(Reading { lines })
    }
}

/// TOML allows a key only once, but a line that is added must overrule an earlier one. So a new
/// document starts at a key that repeats. Returns the first and its length, or a fault and its offset.
fn first_document(text: &str) -> Result<(DeTable<'_>, usize), (usize, String)> {
    let error = match DeTable::parse(text) {
        Ok(table) => return Ok((table.into_inner(), text.len())),
        Err(error) => error,
    };
    let offset = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
    let end = text[..offset].rfind('\n').filter(|_| error.message().contains("duplicate key"));
    let before = end.and_then(|end| Some((DeTable::parse(&text[..=end]).ok()?.into_inner(), end + 1)));
    before.ok_or_else(|| (offset, error.message().to_owned()))
}

/// Adds a line for each value in a table, and in the tables within it.
fn gather(
    table: &DeTable,
    above: &[String],
    place: &dyn Fn(usize) -> Place,
    lines: &mut Vec<Line>,
) -> Result<(), Error> {
    for (name, value) in table {
        let (key, here) = ([above, &[name.get_ref().to_string()]].concat(), place(value.span().start));
        let values = match value.get_ref() {
            DeValue::Table(inner) => {
                gather(inner, &key, place, lines)?;
                continue;
            }
            DeValue::Array(list) => list.iter().map(|value| word(value.get_ref())).collect(),
            value => word(value).map(|word| vec![word]),
        };
        let values = values.filter(|values: &Vec<String>| !values.is_empty());
        let values = values.ok_or_else(|| here.error("a value is text, a number, or a list of them"))?;
        // A whole key that is added below a `[section]` has that section's name in front.
        let start = (0..key.len()).find(|&start| fault(&key[start..]).is_none());
        let start = start.ok_or_else(|| here.error(fault(&key).unwrap_or_default()))?;
        lines.push(Line { key: key[start..].to_vec(), values, place: here });
    }
    Ok(())
}

fn word(value: &DeValue) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) => Some(number.to_string()),
        DeValue::Float(number) => Some(number.to_string()),
        DeValue::Boolean(truth) => Some(truth.to_string()),
        DeValue::Datetime(date) => Some(date.to_string()),
        DeValue::Array(_) | DeValue::Table(_) => None,
    }
}

/// What is wrong with a key, if anything.
fn fault(key: &[String]) -> Option<String> {
    let key: Vec<&str> = key.iter().map(String::as_str).collect();
    let unknown =
        |word, known: &[&str]| Some(format!("the key {} is unknown{}", quoted(word), choices(word, known)));
    let own_keys = match key[0] {
        "bom" => &BOM_KEYS[..],
        "resources" => &["overtime_cost"],
        _ => &[],
    };
    let table_keys = [&TABLE_KEYS[..], own_keys, &COLUMN_KEYS].concat();
    let tables = TABLES.into_iter().chain(PLANT_TABLES).map(|schema| schema.name);
    let sections: Vec<&str> = tables.chain(["calendar", "sheets", "units"]).collect();
    let form = match key[..] {
        [section, ..] if !sections.contains(&section) => return unknown(section, &sections),
        ["sheets" | "units", _] => return None,
        ["sheets" | "units", ..] => format!("{}.\"NAME\"", key[0]),
        ["calendar", word, ..] if !CALENDAR_KEYS.contains(&word) => return unknown(word, &CALENDAR_KEYS),
        ["calendar", _] => return None,
        [table, word, ..] if table != "calendar" && !table_keys.contains(&word) => {
            return unknown(word, &table_keys);
        }
        [_, word, _] if COLUMN_KEYS.contains(&word) => return None,
        [table, word, ..] if COLUMN_KEYS.contains(&word) => format!("{table}.{word}.\"HEADER\""),
        [_, _] => return None,
        _ => format!("{}.KEY", key[0]),
    };
    Some(format!("the key {} must have the form {form}", quoted(&key.join("."))))
}
