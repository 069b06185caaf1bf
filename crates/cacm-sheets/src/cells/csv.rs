//! CSV as spreadsheets save it.

use csv::{QuoteStyle, ReaderBuilder, StringRecord, Trim, WriterBuilder};

/// What may stand between cells.
pub const DELIMITERS: [u8; 5] = *b",;\t| ";

/// The records of a text. Each comes with the line on which it starts and the byte at which it ends.
pub(super) fn records(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, StringRecord, usize)> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).trim(Trim::All).delimiter(delimiter);
    let mut reader = builder.from_reader(text.as_bytes());
    std::iter::from_fn(move || {
        let (start, mut cells) = (reader.position().clone(), StringRecord::new());
        // The text is valid UTF-8 and rows may differ in length, so reading cannot fail.
        reader.read_record(&mut cells).ok().filter(|&found| found)?;
        // The reader skips empty lines before a record.
        let empty =
            text.as_bytes()[start.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count();
        if delimiter == b' ' {
            cells = cells.iter().filter(|cell| !cell.is_empty()).collect();
        }
        Some((start.line() as usize + empty, cells, reader.position().byte() as usize))
    })
}

/// The cells of a single line. A reader for the whole text would not do for a log, where one
/// stray quote would swallow all the lines after it.
pub fn split_line(line: &str, delimiter: u8) -> Vec<String> {
    let (mut cells, mut cell, mut is_quoted) = (Vec::new(), String::new(), false);
    let mut chars = line.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '"' if is_quoted && chars.next_if_eq(&'"').is_some() => cell.push('"'),
            '"' if is_quoted || cell.is_empty() => is_quoted = !is_quoted,
            _ if c == char::from(delimiter) && !is_quoted => cells.push(std::mem::take(&mut cell)),
            _ if c.is_whitespace() && cell.is_empty() => {}
            _ => cell.push(c),
        }
    }
    cells.push(cell);
    cells.iter_mut().for_each(|cell| cell.truncate(cell.trim_end().len()));
    cells.retain(|cell| delimiter != b' ' || !cell.is_empty());
    cells
}

/// Rows as CSV text.
pub fn to_text(rows: &[Vec<String>]) -> String {
    // A program that guesses the delimiter would cut a cell with a semicolon or a tab in two.
    let is_risky = rows.iter().flatten().any(|cell| cell.contains([';', '\t']));
    let quoting = if is_risky { QuoteStyle::NonNumeric } else { QuoteStyle::Necessary };
    let mut writer = WriterBuilder::new().flexible(true).quote_style(quoting).from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.write_record(row)).expect("memory takes any row");
    String::from_utf8(writer.into_inner().expect("memory takes any row")).expect("the cells are text")
}
