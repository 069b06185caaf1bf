//! The rows and columns that a sheet hides, which calamine does not tell.

use std::collections::HashMap;
use std::io::BufReader;
use std::ops::Range;

use quick_xml::events::{BytesStart, Event};

use super::limits::Archive;
use crate::cells::row::Row;

/// Rows and columns count from 0, and both formats list them in rising order.
#[derive(Default)]
pub(super) struct Hidden {
    pub(super) rows: Vec<Range<u64>>,
    pub(super) columns: Vec<Range<u64>>,
}

impl Hidden {
    pub(super) fn mark(&self, rows: &mut [Row]) {
        let has = |ranges: &[Range<u64>], at: usize| {
            let at = at as u64;
            ranges.get(ranges.partition_point(|range| range.end <= at)).is_some_and(|range| range.start <= at)
        };
        for row in rows {
            row.is_hidden = has(&self.rows, row.number() - 1);
            row.hidden_columns = (0..row.cells.len()).filter(|&column| has(&self.columns, column)).collect();
        }
    }

    /// What the sheet in this part of an `.xlsx` file hides.
    pub(super) fn in_xlsx(archive: &mut Archive, part: &str) -> Hidden {
        let (mut hidden, mut row) = (Hidden::default(), 0u64);
        each_tag(archive, part, |tag| {
            let number = |name| attribute(tag, name)?.parse::<u64>().ok();
            let is_hidden = || attribute(tag, "hidden").is_some_and(|value| value == "1" || value == "true");
            match tag.local_name().as_ref() {
                "row" => {
                    row = number("r").unwrap_or(row.saturating_add(1));
                    hidden.rows.extend(is_hidden().then(|| row.saturating_sub(1)..row));
                }
                "col" if is_hidden() => {
                    let ends = number("min").zip(number("max"));
                    hidden.columns.extend(ends.map(|(first, last)| first.saturating_sub(1)..last));
                }
                _ => {}
            }
        });
        hidden
    }
}

/// The part of an `.xlsx` file that holds each sheet, in the sheets' order.
pub(super) fn xlsx_parts(archive: &mut Archive) -> Vec<String> {
    let (mut targets, mut parts) = (HashMap::new(), Vec::new());
    each_tag(archive, "xl/_rels/workbook.xml.rels", |tag| {
        targets.extend(attribute(tag, "Id").zip(attribute(tag, "Target")));
    });
    each_tag(archive, "xl/workbook.xml", |tag| {
        if tag.local_name().as_ref() == "sheet" {
            let target = attribute(tag, "id").and_then(|id| targets.remove(&id)).unwrap_or_default();
            parts.push(target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned));
        }
    });
    parts
}

/// It stops at any damage, which is reported when the cells are read.
fn each_tag(archive: &mut Archive, part: &str, mut visit: impl FnMut(&BytesStart)) {
    let Ok(part) = archive.by_name(part) else { return };
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(part)), Vec::new());
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) => visit(&tag),
            Ok(Event::Eof) | Err(_) => return,
            Ok(_) => {}
        }
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let found = attributes.with_checks(false).flatten().find(|own| own.key.local_name().as_ref() == name);
    Some(found?.value.to_string())
}
