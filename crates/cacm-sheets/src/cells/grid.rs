//! A sheet, cut below one of its rows into a header and a body.

use std::rc::Rc;

use cacm_text::{Error, Place};

use super::csv::{DELIMITERS, records};
use super::row::Row;
use crate::data::past_limit;

/// Titles and notes may stand above the header, on at most this many lines.
const TITLE_LINES: usize = 50;
const MAX_LINE_BYTES: usize = 1 << 20;

/// CSV stays text, and is cut into cells anew for each pass, since its cells take far more memory.
#[derive(Clone)]
pub(crate) enum Content {
    Csv(Rc<str>, Place),
    Rows(Rc<[Row]>),
}

#[derive(Clone)]
pub(crate) struct Grid {
    pub(crate) header: Row,
    /// None in a workbook.
    pub(crate) delimiter: Option<u8>,
    content: Content,
    /// The byte or the row at which the body starts, and the number of lines before that.
    body: (usize, usize),
}

impl Content {
    pub(crate) fn csv(text: String, file: &Place) -> Result<Content, Error> {
        if let Some(index) = text.lines().position(|line| line.len() > MAX_LINE_BYTES) {
            return Err(past_limit(&file.line(index + 1), "the line is past the limit of 1 MiB"));
        }
        Ok(Content::Csv(text.into(), file.clone()))
    }

    /// Every way to take the row of this number as the header, or else one of the first rows.
    pub(crate) fn grids(&self, header: Option<usize>) -> Box<dyn Iterator<Item = Grid> + '_> {
        let is_wanted = move |number: usize| header.is_none_or(|header| header == number);
        let (text, file) = match self {
            Content::Csv(text, file) => (&**text, file),
            Content::Rows(rows) => {
                let wanted = rows.iter().zip(1..).filter(move |(row, _)| is_wanted(row.number()));
                return Box::new(wanted.take(TITLE_LINES).map(|(row, next)| Grid {
                    header: row.clone(),
                    delimiter: None,
                    content: self.clone(),
                    body: (next, 0),
                }));
            }
        };
        let lines = text
            .split_inclusive('\n')
            .scan(0, |end, line| Some((line, std::mem::replace(end, *end + line.len()))));
        let lines = lines.zip(1..).filter(move |&(_, number)| is_wanted(number)).take(TITLE_LINES);
        Box::new(lines.filter(|((line, _), _)| !line.trim().is_empty()).flat_map(
            move |((line, start), number)| {
                // A quoted cell may go on over several lines.
                let rest = &text[start..text.floor_char_boundary(start + MAX_LINE_BYTES + 1)];
                let is_possible =
                    move |&delimiter: &u8| delimiter == b',' || line.contains([char::from(delimiter), '"']);
                DELIMITERS.into_iter().filter(is_possible).filter_map(move |delimiter| {
                    let (_, cells, end) = records(rest, delimiter).next()?;
                    Some(Grid {
                        header: Row::new(cells, file.line(number)),
                        delimiter: Some(delimiter),
                        content: self.clone(),
                        body: (start + end, number - 1 + rest[..end].lines().count()),
                    })
                })
            },
        ))
    }
}

impl Grid {
    /// The same sheet as a body alone, whose columns have no names.
    pub(crate) fn without_header(self) -> Grid {
        let cells = self.header.cells.iter().map(|_| "").collect();
        Grid { header: Row { cells, kinds: Vec::new(), ..self.header }, body: (0, 0), ..self }
    }

    /// The rows below the header that are not empty.
    pub(crate) fn rows(&self) -> Box<dyn Iterator<Item = Row> + '_> {
        self.rows_from(self.body)
    }

    /// Those above it.
    pub(crate) fn titles(&self) -> impl Iterator<Item = Row> + '_ {
        self.rows_from((0, 0)).take_while(|row| row.number() < self.header.number())
    }

    fn rows_from(&self, (start, lines_before): (usize, usize)) -> Box<dyn Iterator<Item = Row> + '_> {
        match &self.content {
            Content::Rows(rows) => Box::new(rows[start..].iter().cloned()),
            Content::Csv(text, file) => {
                let records = records(&text[start..], self.delimiter.unwrap_or(b','));
                Box::new(
                    records
                        .filter(|(_, cells, _)| !cells.as_slice().is_empty())
                        .map(move |(line, cells, _)| Row::new(cells, file.line(lines_before + line))),
                )
            }
        }
    }
}
