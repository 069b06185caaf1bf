//! Tables as people keep them: a header somewhere near the top, and rows below it.

pub(super) mod csv;
pub(super) mod fields;
mod header;

use std::collections::HashSet;

use ::csv::StringRecord;
use cacm_text::{needs_guard, quoted};
use fields::Field;
pub(super) use header::Header;

use super::number::{Kind, UNCALCULATED, Word, proven_mark};
use crate::Error;
use crate::error::Place;

/// Titles and notes may stand above the header, on at most this many lines.
const TITLE_LINES: usize = 50;
const MAX_LINE_BYTES: usize = 1 << 20;

/// The merit of a header that no later line can beat.
pub(super) const PERFECT: usize = usize::MAX;

/// A CSV file, or a sheet of a workbook.
pub(super) struct Sheet {
    pub(super) content: Content,
    pub(super) place: Place,
}

pub(super) enum Content {
    Csv(String),
    /// The rows that are not empty.
    Rows(Vec<Row>),
}

#[derive(Clone)]
pub(super) struct Row {
    pub(super) cells: StringRecord,
    /// Empty in CSV, where every cell is text.
    pub(super) kinds: Vec<Kind>,
    pub(super) place: Place,
}

/// The header that a table should have.
pub(super) struct Layout {
    /// The fields to look for. A cell that could name two of them names the first.
    pub(super) fields: &'static [&'static Field],
    /// Those of the usual form, for the message that one is missing.
    pub(super) required: &'static [&'static Field],
    /// The end of that message, on other forms.
    pub(super) otherwise: &'static str,
    /// How well a row would do as the header, if at all.
    pub(super) merit: fn(&Header) -> Option<usize>,
}

/// A sheet whose header has been found.
pub(super) struct InputTable<'a> {
    pub(super) header: Header,
    body: Body<'a>,
    /// The lines whose rows are passed over.
    skipped: HashSet<usize>,
}

#[derive(Clone, Copy)]
enum Body<'a> {
    Csv { text: &'a str, delimiter: u8, lines_before: usize },
    Rows { header: &'a Row, rows: &'a [Row] },
}

impl<'a> InputTable<'a> {
    /// Finds the line, and the delimiter, that make the best header; of equals, the first.
    pub(super) fn find(sheet: &'a Sheet, layout: &Layout) -> Result<InputTable<'a>, Error> {
        let (mut best, mut best_rank) = (None, (false, false, 0));
        for table in InputTable::candidates(sheet, layout)? {
            let header = &table.header;
            let found = layout.required.iter().filter(|field| header.has(field)).count();
            let merit = (layout.merit)(header);
            // A title such as "Quantity by item and week" has the words of a header among others.
            let is_sentence = table.delimiter() == Some(b' ')
                && (header.cells.iter().zip(0..)).any(|(cell, column)| {
                    !header.is_known(column) && !cell.contains(|c: char| c.is_ascii_digit())
                });
            let rank = (merit.is_some(), !is_sentence, merit.unwrap_or(found));
            if merit.is_none() && found <= usize::from(is_sentence) {
                continue;
            }
            if rank > best_rank {
                (best, best_rank) = (Some(table), rank);
            }
            if rank == (true, true, PERFECT) {
                break;
            }
        }
        let names: Vec<&str> = layout.required.iter().map(|field| field.name).collect();
        let wanted = names.join(",") + layout.otherwise;
        match best {
            Some(table) if best_rank.0 => table.without_formulas(),
            Some(table) => {
                let header = table.without_formulas()?.header;
                let missing = layout.required.iter().find(|field| !header.has(field));
                let missing = missing.map_or("", |field| field.name);
                Err(header.place.error(format!("the header lacks the column `{missing}`; it needs {wanted}")))
            }
            None => {
                Err(sheet.place.line(1).error(format!("no header was found; it needs the columns {wanted}")))
            }
        }
    }

    /// Every way to take one of the first lines as the header.
    fn candidates(
        sheet: &'a Sheet,
        layout: &Layout,
    ) -> Result<Box<dyn Iterator<Item = InputTable<'a>> + 'a>, Error> {
        let fields = layout.fields;
        let header = move |cells: &StringRecord, place| {
            Header::new(cells.iter().map(str::to_owned).collect(), fields, place)
        };
        let text = match &sheet.content {
            Content::Csv(text) => text.as_str(),
            Content::Rows(rows) => {
                return Ok(Box::new(rows.iter().zip(1..=TITLE_LINES).map(move |(row, next)| InputTable {
                    header: header(&row.cells, row.place.clone()),
                    body: Body::Rows { header: row, rows: &rows[next..] },
                    skipped: HashSet::new(),
                })));
            }
        };
        if let Some(index) = text.lines().position(|line| line.len() > MAX_LINE_BYTES) {
            return Err(sheet.place.line(index + 1).error("the line is past the limit of 1 MiB"));
        }
        let lines = text
            .split_inclusive('\n')
            .scan(0, |end, line| Some((line, std::mem::replace(end, *end + line.len()))));
        let lines =
            lines.zip(0..).take(TITLE_LINES).filter(|((line, _), _)| line.contains(char::is_alphabetic));
        Ok(Box::new(lines.flat_map(move |((line, start), above)| {
            // A quoted cell may go on over several lines.
            let rest = &text[start..text.floor_char_boundary(start + MAX_LINE_BYTES + 1)];
            let delimiters = csv::DELIMITERS
                .into_iter()
                .filter(move |&delimiter| delimiter == b',' || line.contains([char::from(delimiter), '"']));
            delimiters.filter_map(move |delimiter| {
                let (_, cells, end) = csv::records(rest, delimiter).next()?;
                let lines_before = above + rest[..end].lines().count();
                let body = Body::Csv { text: &text[start + end..], delimiter, lines_before };
                Some(InputTable {
                    header: header(&cells, sheet.place.line(above + 1)),
                    body,
                    skipped: HashSet::new(),
                })
            })
        })))
    }

    fn without_formulas(self) -> Result<InputTable<'a>, Error> {
        if let Body::Rows { header, .. } = self.body
            && let Some(column) = header.kinds.iter().position(|&kind| kind == Kind::Formula)
        {
            return Err(header.place.error(format!("{} {UNCALCULATED}", quoted(&header.cells[column]))));
        }
        Ok(self)
    }

    /// None in a workbook.
    pub(super) fn delimiter(&self) -> Option<u8> {
        if let Body::Csv { delimiter, .. } = self.body { Some(delimiter) } else { None }
    }

    pub(super) fn without_lines(&self, skipped: HashSet<usize>) -> InputTable<'a> {
        InputTable { header: self.header.clone(), body: self.body, skipped }
    }

    /// The rows that are not empty.
    pub(super) fn rows(&self) -> impl Iterator<Item = Result<Row, Error>> + '_ {
        self.all_rows()
            .filter(|row| !row.as_ref().is_ok_and(|row| self.skipped.contains(&row.place.line_number())))
    }

    fn all_rows(&self) -> Box<dyn Iterator<Item = Result<Row, Error>> + '_> {
        let (text, delimiter, lines_before) = match self.body {
            Body::Rows { rows, .. } => return Box::new(rows.iter().cloned().map(Ok)),
            Body::Csv { text, delimiter, lines_before } => (text, delimiter, lines_before),
        };
        let records = csv::records(text, delimiter).filter(|(_, cells, _)| !cells.as_slice().is_empty());
        Box::new(records.map(move |(line, cells, _)| {
            let place = self.header.place.line(lines_before + line);
            if cells.iter().skip(self.header.cells.len()).any(|cell| !cell.is_empty()) {
                let cause =
                    "the row has more cells than the header; a cell that holds the delimiter needs quotes";
                return Err(place.error(cause));
            }
            Ok(Row { cells, kinds: Vec::new(), place })
        }))
    }

    /// The decimal mark that some text in these columns proves. They must be in rising order.
    pub(super) fn proven_mark(&self, columns: &[usize]) -> Option<char> {
        self.rows().flatten().find_map(|row| {
            let words = columns
                .iter()
                .take_while(|&&column| column < row.cells.len())
                .map(|&column| row.word(Some(column)));
            words
                .filter(|word| word.kind == Kind::Text && word.text.contains(['.', ',']))
                .find_map(|word| proven_mark(word.text))
        })
    }
}

impl Row {
    /// A cell, which is empty where the row or the table lacks it.
    pub(super) fn cell(&self, column: Option<usize>) -> &str {
        column.and_then(|column| self.cells.get(column)).unwrap_or_default()
    }

    /// A cell that should hold a number.
    pub(super) fn word(&self, column: Option<usize>) -> Word<'_> {
        let kind = column.and_then(|column| self.kinds.get(column)).copied().unwrap_or_default();
        Word { text: self.cell(column), kind }
    }

    /// A cell that holds a name or a label.
    pub(super) fn name(&self, column: Option<usize>) -> Result<&str, Error> {
        match self.word(column) {
            Word { text, kind: Kind::Formula } => {
                Err(self.place.error(format!("{} {UNCALCULATED}", quoted(text))))
            }
            Word { text, .. } => Ok(unguarded(text)),
        }
    }
}

/// A name without the `'` that [`cacm_text::spreadsheet_text`] puts in front.
pub(super) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|name| needs_guard(name)).unwrap_or(cell)
}
