//! The sheets of an `.xlsx` or `.ods` workbook, as rows of text.

mod hidden;
mod limits;
mod merged;

use std::collections::HashMap;
use std::fmt::Display;
use std::io::{Cursor, Read};

use cacm_text::{Error, Place};
use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Style, Xlsx};
use csv::StringRecord;
use hidden::Hidden;
use limits::{Archive, Size, Survey};
use merged::Merge;

use super::FORMATS;
use super::row::Row;
use crate::number::Kind;
use crate::units::{TIME_CELL, is_currency, rounded};

pub(super) struct Worksheet {
    pub(super) name: String,
    pub(super) is_hidden: bool,
    /// Those that are not empty.
    pub(super) rows: Vec<Row>,
}

pub(super) fn read(bytes: &[u8], file: &Place) -> Result<Vec<Worksheet>, Error> {
    let read = || {
        let mut archive = Archive::new(Cursor::new(bytes)).map_err(damaged)?;
        limits::check_directory(&archive)?;
        let mut cells =
            Cells { file, sheets: Vec::new(), row: None, size: Size::default(), merging: Size::default() };
        if archive.index_for_name("content.xml").is_some() {
            read_ods(bytes, &limits::survey_ods(&mut archive)?, &mut cells)?;
        } else if archive.file_names().flatten().any(|name| name.to_lowercase().ends_with("workbook.xml")) {
            read_xlsx(bytes, &mut archive, &mut cells)?;
        } else {
            return Err(format!("this zip archive is no .xlsx or .ods workbook; {FORMATS}"));
        }
        Ok(cells.sheets)
    };
    read().map_err(|cause| file.error(cause))
}

fn damaged(error: impl Display) -> String {
    format!("the workbook cannot be read: {error}; open it in a spreadsheet, and save it again")
}

/// Libraries that write formulas cannot calculate them. They save 0 or nothing as the value, and
/// set a flag that asks the next spreadsheet to calculate all of them.
fn asks_for_calculation(archive: &mut Archive) -> bool {
    let mut text = String::new();
    archive.by_name("xl/workbook.xml").is_ok_and(|mut part| part.read_to_string(&mut text).is_ok())
        && ["1", "true"].iter().any(|yes| text.contains(&format!("fullCalcOnLoad=\"{yes}\"")))
}

fn read_xlsx(bytes: &[u8], archive: &mut Archive, cells: &mut Cells) -> Result<(), String> {
    let (is_uncalculated, parts) = (asks_for_calculation(archive), hidden::xlsx_parts(archive));
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().to_vec();
    limits::check_sheets(sheets.len())?;
    for (index, sheet) in
        sheets.into_iter().enumerate().filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet)
    {
        cells.start_sheet(&sheet);
        let formats = xlsx_formats(&mut workbook, &sheet.name)?;
        let merges = workbook.merge_cells_by_sheet_name(&sheet.name).map_err(damaged)?;
        let mut reader = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let value = Data::from(cell.value);
            let is_missing = value == Data::Empty || (is_uncalculated && value == Data::Float(0.0));
            let is_uncalculated = cell.formula.is_some() && is_missing;
            cells.push(cell.pos, as_text(&value, is_uncalculated, formats.get(&cell.pos)))?;
        }
        cells.merge(merges.iter().map(|merge| Merge {
            column: merge.start.1 as usize,
            first_row: merge.start.0 as usize + 1,
            last_row: merge.end.0 as usize + 1,
        }))?;
        cells.hide(&parts.get(index).map(|part| Hidden::in_xlsx(archive, part)).unwrap_or_default());
    }
    Ok(())
}

/// The cells whose format shows a percentage or a currency.
fn xlsx_formats(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    sheet: &str,
) -> Result<HashMap<(u32, u32), Kind>, String> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let kind = |style: &Style| format_kind(&style.number_format.as_ref()?.format_code);
    let styles: Vec<Option<Kind>> = reader.styles().iter().map(kind).collect();
    let mut cells = HashMap::new();
    if styles.iter().any(Option::is_some) {
        while let Some((row, column, style)) = reader.next_style_id().map_err(damaged)? {
            cells.extend(styles[style].map(|kind| ((row, column), kind)));
        }
    }
    Ok(cells)
}

/// What a format such as `0.0%`, `#,##0 "€"` or `[$¥-411]0` says of its number.
fn format_kind(code: &str) -> Option<Kind> {
    // A `%` in quotes or after a backslash is only shown, and divides nothing.
    if code.replace("\\%", "").split('"').step_by(2).any(|part| part.contains('%')) {
        return Some(Kind::Percent);
    }
    // The `$` after a bracket only starts a currency and its country.
    let code = code.replace("[$", "[");
    let mut pieces = code.split(|c: char| c.is_ascii_digit() || "#,.;_*()[]-\"\\ ".contains(c));
    pieces.find(|piece| is_currency(piece)).and_then(Kind::money)
}

fn read_ods(bytes: &[u8], surveys: &[Survey], cells: &mut Cells) -> Result<(), String> {
    let mut workbook = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
    for (sheet, survey) in workbook.sheets_metadata().to_vec().iter().zip(surveys) {
        cells.start_sheet(sheet);
        let values = workbook.worksheet_range(&sheet.name).map_err(damaged)?;
        let formulas = workbook.worksheet_formula(&sheet.name).map_err(damaged)?;
        let from = |start: Option<(u32, u32)>, row: usize, column: usize| {
            let (top, left) = start.unwrap_or_default();
            (top + row as u32, left + column as u32)
        };
        let mut used: Vec<(u32, u32)> =
            values.used_cells().map(|(r, c, _)| from(values.start(), r, c)).collect();
        used.extend(formulas.used_cells().map(|(r, c, _)| from(formulas.start(), r, c)));
        used.sort_unstable();
        used.dedup();
        for position in used {
            let value = values.get_value(position).unwrap_or(&Data::Empty);
            let is_uncalculated = *value == Data::Empty && !survey.calculated.contains(&position);
            cells.push(position, as_text(value, is_uncalculated, survey.formats.get(&position)))?;
        }
        cells.merge(survey.merges.iter().copied())?;
        cells.hide(&survey.hidden);
    }
    Ok(())
}

/// Gathers cells, which come row by row, into sheets.
struct Cells<'a> {
    file: &'a Place,
    sheets: Vec<Worksheet>,
    /// The number of the last sheet's last row.
    row: Option<u32>,
    size: Size,
    /// What filling the merged cells has taken.
    merging: Size,
}

impl Cells<'_> {
    fn start_sheet(&mut self, sheet: &calamine::Sheet) {
        let is_hidden = sheet.visible != SheetVisible::Visible;
        self.sheets.push(Worksheet { name: sheet.name.clone(), is_hidden, rows: Vec::new() });
        self.row = None;
    }

    fn merge(&mut self, mut merges: impl Iterator<Item = Merge>) -> Result<(), String> {
        let Some(Worksheet { rows, .. }) = self.sheets.last_mut() else { return Ok(()) };
        merges.try_for_each(|merge| merged::fill_down(rows, merge, &mut self.merging))
    }

    fn hide(&mut self, hidden: &Hidden) {
        if let Some(sheet) = self.sheets.last_mut() {
            hidden.mark(&mut sheet.rows);
        }
    }

    fn push(&mut self, (row, column): (u32, u32), (text, kind): (String, Kind)) -> Result<(), String> {
        let Some(Worksheet { name, rows, .. }) = self.sheets.last_mut().filter(|_| !text.is_empty()) else {
            return Ok(());
        };
        if self.row.replace(row) != Some(row) {
            let sheet = rows.first().map_or_else(|| self.file.sheet(name), |first| first.place.clone());
            rows.push(Row::new(StringRecord::new(), sheet.line(row as usize + 1)));
        }
        let last = rows.len() - 1;
        let Row { cells, kinds, .. } = &mut rows[last];
        let empty = (column as usize)
            .checked_sub(cells.len())
            .ok_or_else(|| damaged("its cells are out of order"))?;
        self.size.add(empty as u64 + 1, text.len() as u64)?;
        cells.extend(std::iter::repeat_n("", empty).chain([text.as_str()]));
        kinds.extend(std::iter::repeat_n(Kind::Text, empty).chain([kind]));
        Ok(())
    }
}

/// A date becomes `2027-01-04`, and a number gets the digits that a spreadsheet shows.
fn as_text(value: &Data, is_uncalculated: bool, format: Option<&Kind>) -> (String, Kind) {
    let kind = format.copied().unwrap_or(Kind::Number);
    match value {
        _ if is_uncalculated => ("=...".to_owned(), Kind::Formula),
        // Adding 0 turns -0 into 0.
        Data::Float(number) if number.fract() == 0.0 => ((number + 0.0).to_string(), kind),
        Data::Float(number) => (rounded(*number).to_string(), kind),
        Data::Int(number) => (number.to_string(), kind),
        Data::Error(error) => (error.to_string(), Kind::Error),
        Data::DateTime(time) if time.is_datetime() && (1.0..3e6).contains(&time.as_f64()) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            (format!("{year}-{month:02}-{day:02}"), Kind::Text)
        }
        Data::DateTime(time) => (format!("{TIME_CELL}{} days", time.as_f64()), Kind::Text),
        Data::DateTimeIso(time) => (time.split('T').next().unwrap_or_default().to_owned(), Kind::Text),
        other => (other.to_string().trim().replace("\r\n", "\n"), Kind::Text),
    }
}
