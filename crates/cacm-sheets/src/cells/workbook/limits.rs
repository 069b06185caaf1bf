//! Keeps a small file from unpacking into a huge one.

use std::collections::{HashMap, HashSet};
use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::hidden::Hidden;
use super::merged::Merge;
use crate::number::Kind;

const MAX_PARTS: usize = 10_000;
const MAX_SHEETS: usize = 100;
const MAX_UNPACKED_BYTES: u64 = 128 << 20;
const MAX_CELLS: u64 = 5_000_000;

pub(super) type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Checks the sizes in the archive's directory, and unpacks nothing. The zip reader later stops
/// at any part that is larger than the directory says.
pub(super) fn check_directory(archive: &Archive) -> Result<(), String> {
    if archive.len() > MAX_PARTS {
        return Err(format!("the workbook's {} parts are past the limit of {MAX_PARTS}", archive.len()));
    }
    let sizes =
        (0..archive.len()).filter_map(|part| archive.by_index_data(part).ok()).map(|part| part.size());
    match sizes.fold(0, u64::saturating_add) {
        ..=MAX_UNPACKED_BYTES => Ok(()),
        bytes => Err(format!(
            "the workbook would unpack to {} MiB, which is past the limit of {} MiB; save its sheets as CSV",
            bytes.div_ceil(1 << 20),
            MAX_UNPACKED_BYTES >> 20
        )),
    }
}

pub(super) fn check_sheets(sheets: usize) -> Result<(), String> {
    if sheets > MAX_SHEETS {
        return Err(format!("the workbook's {sheets} sheets are past the limit of {MAX_SHEETS}"));
    }
    Ok(())
}

/// The cells and text of a workbook so far. Both formats can repeat a value without spelling it
/// out again, so the unpacked size bounds neither.
#[derive(Default)]
pub(super) struct Size {
    cells: u64,
    text_bytes: u64,
}

impl Size {
    pub(super) fn add(&mut self, cells: u64, text_bytes: u64) -> Result<(), String> {
        self.cells = self.cells.saturating_add(cells);
        self.text_bytes = self.text_bytes.saturating_add(text_bytes);
        if self.cells > MAX_CELLS {
            Err(format!(
                "the workbook is past the limit of {MAX_CELLS} cells, with the empty ones between its values"
            ))
        } else if self.text_bytes > MAX_UNPACKED_BYTES {
            Err(format!("the workbook's text is past the limit of {} MiB", MAX_UNPACKED_BYTES >> 20))
        } else {
            Ok(())
        }
    }
}

/// What calamine does not tell of a sheet in an `.ods` file. Rows and columns count from 0.
#[derive(Default)]
pub(super) struct Survey {
    pub(super) merges: Vec<Merge>,
    pub(super) hidden: Hidden,
    /// The percentages and the amounts of money.
    pub(super) formats: HashMap<(u32, u32), Kind>,
    /// The formulas that have a text to show, be it empty. One that was never calculated has none.
    pub(super) calculated: HashSet<(u32, u32)>,
}

/// Measures an `.ods` file without storing any of it, since calamine holds each of its sheets as a
/// full rectangle. The empty rows and columns that pad a sheet at its end do not count.
pub(super) fn survey_ods(archive: &mut Archive) -> Result<Vec<Survey>, String> {
    let content = archive.by_name("content.xml").map_err(super::damaged)?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    reader.config_mut().expand_empty_elements = true;
    let (mut size, mut buffer) = (Size::default(), Vec::new());
    let mut sheets: Vec<Survey> = Vec::new();
    let (mut format, mut is_formula) = (None, false);
    // Where the present row and cell end, how often each is repeated, and the rectangle in use.
    let (mut row, mut column, mut rows, mut columns) = (0u64, 0u64, 1, 1);
    let (mut height, mut width, mut is_in_use) = (0u64, 0u64, false);
    loop {
        buffer.clear();
        let mut is_shown = false;
        let text_bytes = match reader.read_event_into(&mut buffer).map_err(super::damaged)? {
            Event::Eof => return Ok(sheets),
            Event::Start(tag) => match tag.name().as_ref() {
                "table:table" => {
                    (row, column, height, width) = (0, 0, 0, 0);
                    sheets.push(Survey::default());
                    check_sheets(sheets.len())?;
                    0
                }
                "table:table-column" => {
                    let start = column;
                    column = column.saturating_add(number(&tag, "table:number-columns-repeated"));
                    if let Some(sheet) = sheets.last_mut().filter(|_| is_hidden(&tag)) {
                        sheet.hidden.columns.push(start..column);
                    }
                    0
                }
                "table:table-row" => {
                    rows = number(&tag, "table:number-rows-repeated");
                    (row, column) = (row.saturating_add(rows), 0);
                    if let Some(sheet) = sheets.last_mut().filter(|_| is_hidden(&tag)) {
                        sheet.hidden.rows.push(row - rows..row);
                    }
                    0
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    columns = number(&tag, "table:number-columns-repeated");
                    let below = number(&tag, "table:number-rows-spanned") - 1;
                    if let Some(sheet) = sheets.last_mut().filter(|_| below > 0) {
                        let (first_row, last_row) = (row as usize, row.saturating_add(below) as usize);
                        sheet.merges.push(Merge { column: column as usize, first_row, last_row });
                    }
                    column = column.saturating_add(columns);
                    let attribute = |name: &str| tag.try_get_attribute(name).ok().flatten();
                    format = match attribute("office:value-type") {
                        Some(kind) if kind.value == "percentage" => Some(Kind::Percent),
                        _ => attribute("office:currency").and_then(|currency| Kind::money(&currency.value)),
                    };
                    is_formula = attribute("table:formula").is_some();
                    let mut attributes = tag.attributes();
                    let values = attributes.with_checks(false).flatten().filter(|attribute| {
                        attribute.key.as_ref().starts_with("office:")
                            || attribute.key.as_ref() == "table:formula"
                    });
                    let bytes = values.map(|attribute| 1 + attribute.value.len() as u64).sum();
                    is_in_use = bytes > 0;
                    bytes
                }
                "text:p" if std::mem::take(&mut is_formula) => {
                    is_shown = true;
                    1
                }
                "text:s" => number(&tag, "text:c"),
                _ => 1,
            },
            Event::Text(text) if is_in_use => text.len() as u64,
            Event::GeneralRef(_) if is_in_use => 4,
            Event::End(tag) if tag.name().as_ref().ends_with("table-cell") => {
                is_in_use = false;
                0
            }
            _ => 0,
        };
        if text_bytes > 0 && is_in_use {
            let before = height.saturating_mul(width);
            (height, width) = (row, width.max(column));
            let copies = rows.saturating_mul(columns);
            size.add(height.saturating_mul(width).saturating_sub(before), copies.saturating_mul(text_bytes))?;
            // The size is within the limits, so the copies are few enough to list.
            let cells = || {
                let columns = move |row| {
                    (column.saturating_sub(columns)..column).map(move |column| (row as u32, column as u32))
                };
                (row.saturating_sub(rows)..row).flat_map(columns)
            };
            match (sheets.last_mut(), format.take()) {
                (Some(sheet), Some(kind)) => sheet.formats.extend(cells().map(|cell| (cell, kind))),
                (Some(sheet), None) if is_shown => sheet.calculated.extend(cells()),
                _ => {}
            }
        }
    }
}

fn is_hidden(tag: &BytesStart) -> bool {
    tag.try_get_attribute("table:visibility").ok().flatten().is_some_and(|state| state.value != "visible")
}

/// A count that is 1 unless the tag says more.
fn number(tag: &BytesStart, attribute: &str) -> u64 {
    let value = tag.try_get_attribute(attribute).ok().flatten();
    value.map_or(1, |count| count.value.trim().parse().unwrap_or(u64::MAX).max(1))
}
