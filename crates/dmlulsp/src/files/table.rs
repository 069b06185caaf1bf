//! CSV as spreadsheets save it.

use csv::{ReaderBuilder, StringRecord, Trim};

use super::number::Numbers;
use crate::Error;
use crate::error::Place;
use cacm_text::{needs_guard, quoted, suggestion};

/// Titles and notes may stand above the header, on at most this many lines.
const TITLE_LINES: usize = 50;
const MAX_LINE_BYTES: usize = 1 << 20;

/// A CSV text whose header has been found.
pub(super) struct Table<'a> {
    /// The header's cells, in the form of [`key`].
    pub(super) columns: Vec<String>,
    /// The header's line.
    pub(super) place: Place,
    header_line: usize,
    delimiter: u8,
    body: &'a str,
}

/// One row of a table.
pub(super) struct Record {
    cells: StringRecord,
    pub(super) place: Place,
}

impl<'a> Table<'a> {
    /// Finds the first line that has all the `required` columns, under any usual delimiter.
    pub(super) fn find(text: &'a str, required: &[&str], file: &Place) -> Result<Table<'a>, Error> {
        if let Some(index) = text.lines().position(|line| line.len() > MAX_LINE_BYTES) {
            return Err(file.line(index + 1).error("the line is past the limit of 1 MiB"));
        }
        let mut nearest: Option<(usize, Table)> = None;
        let mut body = text;
        for (line, header_line) in text.split_inclusive('\n').zip(1..).take(TITLE_LINES) {
            body = &body[line.len()..];
            for delimiter in *b",;\t| " {
                let cells = records(line, delimiter).next().unwrap_or_default().1;
                let columns: Vec<String> = cells.iter().map(key).collect();
                let table = Table { columns, place: file.line(header_line), header_line, delimiter, body };
                let found = required.iter().filter(|name| table.column(name).is_some()).count();
                if found == required.len() {
                    return table.without_repeats();
                }
                if found > nearest.as_ref().map_or(0, |(most, _)| *most) {
                    nearest = Some((found, table));
                }
            }
        }
        let wanted = required.join(",");
        let Some((_, table)) = nearest else {
            return Err(file.line(1).error(format!("no header was found; it needs the columns {wanted}")));
        };
        let missing = required.iter().find(|name| table.column(name).is_none()).unwrap_or(&"");
        Err(table.place.error(format!("the header lacks the column `{missing}`; it needs {wanted}")))
    }

    fn without_repeats(self) -> Result<Table<'a>, Error> {
        let mut seen = std::collections::HashSet::new();
        match self.columns.iter().find(|name| !name.is_empty() && !seen.insert(*name)) {
            Some(name) => Err(self.place.error(format!("the column {} is there twice", quoted(name)))),
            None => Ok(self),
        }
    }

    pub(super) fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column == name)
    }

    /// A warning for each column that is not read. One that looks mistyped is refused.
    pub(super) fn unread(&self, known: &[&str], also: impl Fn(&str) -> bool) -> Result<Vec<String>, Error> {
        let unknown = self
            .columns
            .iter()
            .filter(|name| !(name.is_empty() || known.contains(&name.as_str()) || also(name)));
        let warn = |name: &String| {
            let hint = suggestion(name, known.iter().copied().filter(|known| self.column(known).is_none()));
            if hint.is_empty() {
                return Ok(format!("{}the column {} is not used", self.place, quoted(name)));
            }
            Err(self.place.error(format!("the column {} is unknown{hint}", quoted(name))))
        };
        unknown.map(warn).collect()
    }

    /// The rows that are not empty.
    pub(super) fn rows(&self) -> impl Iterator<Item = Result<Record, Error>> {
        let rows =
            records(self.body, self.delimiter).filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()));
        let width = self.columns.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        rows.map(move |(line, cells)| {
            let place = self.place.line(self.header_line + line);
            if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
                let cause =
                    "the row has more cells than the header; a cell that holds the delimiter needs quotes";
                return Err(place.error(cause));
            }
            Ok(Record { cells, place })
        })
    }

    /// The reader for the numbers in the columns that `numeric` picks from each table.
    pub(super) fn numbers(tables: &[&Table], numeric: impl Fn(&str) -> bool + Copy) -> Numbers {
        let words = tables.iter().flat_map(|table| {
            let columns: Vec<usize> =
                (0..table.columns.len()).filter(|&k| numeric(&table.columns[k])).collect();
            table.rows().flatten().flat_map(move |row| {
                columns.iter().map(|&column| row.cell(Some(column)).to_owned()).collect::<Vec<_>>()
            })
        });
        let numbers = Numbers::detect(words);
        if tables.iter().any(|table| table.delimiter == b';') { numbers.with_semicolons() } else { numbers }
    }
}

impl Record {
    /// A cell, which is empty where the row or the table lacks it.
    pub(super) fn cell(&self, column: Option<usize>) -> &str {
        column.and_then(|column| self.cells.get(column)).unwrap_or_default()
    }

    /// A cell that holds a name, without the guard of [`spreadsheet_text`].
    pub(super) fn name(&self, column: Option<usize>) -> &str {
        let cell = self.cell(column);
        cell.strip_prefix('\'').filter(|name| needs_guard(name)).unwrap_or(cell)
    }
}

/// The records of a text, each with the line on which it starts.
fn records(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let mut reader = ReaderBuilder::new();
    reader.has_headers(false).flexible(true).trim(Trim::All).delimiter(delimiter);
    // The text is valid UTF-8 and rows may differ in length, so reading cannot fail.
    reader.from_reader(text.as_bytes()).into_records().flatten().map(move |cells| {
        // A record's position lies before the empty lines that the reader skipped.
        let (line, byte) = cells.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let line = line + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        (line, if delimiter == b' ' { cells.iter().filter(|cell| !cell.is_empty()).collect() } else { cells })
    })
}

/// A column's or field's name in one spelling: `Setup Cost` and `setup-cost` are `setup_cost`.
/// A whole number loses its formatting: `2.0` is `2`.
pub(super) fn key(name: &str) -> String {
    if let Ok(number) = Numbers::detect([name]).whole(name, "", &Place::default()) {
        return number.to_string();
    }
    let words = name.split(|c: char| c.is_whitespace() || c == '-' || c == '_' || c == '"');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_lowercase()
}

/// Rows as CSV text.
pub(super) fn to_text(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    // Any cell that could be cut in two by a reader that guesses the delimiter is quoted.
    let cell = |text: &String| match text.contains([',', ';', '\t', '"', '\n', '\r']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text.clone(),
    };
    rows.into_iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(",") + "\n").collect()
}

/// A header row for [`to_text`].
pub(super) fn header(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}
