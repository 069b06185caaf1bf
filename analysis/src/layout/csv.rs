//! Tables for programs and spreadsheets: one header, plain numbers, no formulas.

use anyhow::Result;
use cacm_text::spreadsheet_text;

use super::{Content, Entry, Table};
use crate::words::round;

pub fn render(table: &Table) -> Result<String> {
    sheet(table.columns.iter().map(|column| column.key.as_str()), table.rows())
}

pub fn sheet<'a>(
    header: impl IntoIterator<Item = &'a str>,
    rows: impl IntoIterator<Item = impl AsRef<[Entry]>>,
) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header.into_iter().map(spreadsheet_text))?;
    for row in rows {
        writer.write_record(row.as_ref().iter().map(field))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

fn field(entry: &Entry) -> String {
    match &entry.content {
        Content::Blank | Content::Missing => String::new(),
        Content::Text(text) => spreadsheet_text(text),
        Content::Keyword(key, _) => key.to_string(),
        Content::Number(value, _) if value.abs() < 1e4 => round(*value, 9).to_string(),
        Content::Number(value, _) if value.abs() < 1e8 => round(*value, 6).to_string(),
        Content::Number(value, _) => value.to_string(),
        Content::AnySize(value) => format!("{value:?}"),
        Content::Probability(p) => format!("{p:.6e}"),
    }
}
