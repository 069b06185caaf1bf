//! One row of a sheet.

use cacm_text::{Error, Place, needs_guard, quoted};
use csv::StringRecord;

use crate::number::{Kind, UNCALCULATED, Word};

#[derive(Clone)]
pub(crate) struct Row {
    pub(crate) cells: StringRecord,
    /// Empty in CSV, where every cell is text.
    pub(crate) kinds: Vec<Kind>,
    pub(crate) place: Place,
    /// Whether a workbook hides it, by hand or by a filter.
    pub(crate) is_hidden: bool,
    pub(crate) hidden_columns: Box<[usize]>,
}

impl Row {
    pub(crate) fn new(cells: StringRecord, place: Place) -> Row {
        Row { cells, kinds: Vec::new(), place, is_hidden: false, hidden_columns: Box::default() }
    }

    /// The number that a spreadsheet shows beside it.
    pub(crate) fn number(&self) -> usize {
        self.place.line_number()
    }

    /// A cell, which is empty where the row or the table lacks it.
    pub(crate) fn cell(&self, column: impl Into<Option<usize>>) -> &str {
        column.into().and_then(|column| self.cells.get(column)).unwrap_or_default()
    }

    /// A cell that should hold a number.
    pub(crate) fn word(&self, column: impl Into<Option<usize>>) -> Word<'_> {
        let column = column.into();
        let kind = column.and_then(|column| self.kinds.get(column)).copied().unwrap_or_default();
        Word { text: self.cell(column), kind }
    }

    /// A cell that holds a name or a label.
    pub(crate) fn name(&self, column: impl Into<Option<usize>>) -> Result<&str, Error> {
        let word = self.word(column);
        let fault = match word.kind {
            Kind::Formula => UNCALCULATED,
            _ if word.is_error() => "is the error of a formula, and not a name",
            _ => return Ok(unguarded(word.text)),
        };
        Err(self.place.error(format!("{} {fault}", quoted(word.text))))
    }

    pub(crate) fn set(&mut self, column: usize, word: Word) {
        let width = self.cells.len().max(column + 1);
        self.cells =
            (0..width).map(|other| if other == column { word.text } else { self.cell(other) }).collect();
        self.kinds.resize(width, Kind::Text);
        self.kinds[column] = word.kind;
    }
}

/// A name without the `'` that [`cacm_text::spreadsheet_text`] puts in front.
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|name| needs_guard(name)).map_or(cell, str::trim)
}
