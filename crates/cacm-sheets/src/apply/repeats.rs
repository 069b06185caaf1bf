//! Rows about the same thing as an earlier one.

use std::collections::HashMap;
use std::hash::Hash;

use crate::cells::Row;
use crate::draft::says_total;
use crate::layout::{Layout, Repeats};
use crate::line::Line;
use crate::notes::{Notes, Refusal};

/// So many pairs of rows are searched for a column that tells them apart.
const MOST_PAIRS: usize = 1000;

/// The rows of a table by their subject, such as an item and a period.
pub(super) struct Subjects<'a, Subject> {
    layout: &'a Layout,
    first_rows: HashMap<Subject, usize>,
    /// What the first repeated row is about.
    example: Option<String>,
    /// The numbers of an earlier row and of one that is added to it.
    pairs: Vec<(usize, usize)>,
    count: usize,
}

impl<'a, Subject: Eq + Hash> Subjects<'a, Subject> {
    pub(super) fn new(layout: &'a Layout) -> Subjects<'a, Subject> {
        Subjects { layout, first_rows: HashMap::new(), example: None, pairs: Vec::new(), count: 0 }
    }

    /// Whether a row counts. `name` says what it is about.
    pub(super) fn admit(
        &mut self,
        subject: Subject,
        row: &Row,
        name: impl FnOnce() -> String,
    ) -> Result<bool, Refusal> {
        let first = *self.first_rows.entry(subject).or_insert(row.number());
        match self.layout.repeats {
            _ if first == row.number() => {}
            Some(Repeats::Add) => {}
            Some(Repeats::First) => return Ok(false),
            Some(Repeats::Refuse) => {
                return Err(Refusal::new(&row.place, format!("{} is listed twice", name()), self.lines()));
            }
            None => {
                self.example.get_or_insert_with(name);
                self.pairs.extend((self.count < MOST_PAIRS).then_some((first, row.number())));
                self.count += 1;
            }
        }
        Ok(true)
    }

    fn lines(&self) -> Vec<Line> {
        ["add", "first"].map(|rule| self.layout.line("repeats", rule)).into()
    }

    /// Doubts the sums: the rows may be versions or copies of one another, and not parts of a whole.
    pub(super) fn finish(self, notes: &mut Notes) {
        let (layout, Some(example)) = (self.layout, &self.example) else { return };
        let others = if self.count > 1 {
            format!(", here and in {} more places", self.count - 1)
        } else {
            String::new()
        };
        let mut cause = format!("{example} is listed again, and the quantities are added up{others}");
        let mut lines = self.lines();
        if let Some((column, values)) = telling_column(layout, &self.pairs) {
            cause += &format!(", though the column {} tells the rows apart", layout.header.title(column));
            match values.iter().find(|value| value.split(' ').any(says_total)) {
                Some(total) => lines.push(layout.column_line("drop", column, total)),
                None => lines.extend(values.iter().map(|value| layout.column_line("keep", column, value))),
            }
        }
        notes.doubt("repeated_rows", &layout.header.place.line(self.pairs[0].1), cause, lines);
    }
}

/// The first unused column in which the two rows of a pair differ, and their cells.
pub(super) fn telling_column(layout: &Layout, pairs: &[(usize, usize)]) -> Option<(usize, [String; 2])> {
    let mut rows: HashMap<usize, Option<Row>> =
        pairs.iter().flat_map(|&(one, other)| [(one, None), (other, None)]).collect();
    for row in layout.rows().flatten() {
        rows.entry(row.number()).and_modify(|slot| *slot = Some(row));
    }
    let cell = |row: usize, column: usize| rows[&row].as_ref().map_or("", |row| row.cell(column));
    // The row numbers that a script writes under no header differ between any two rows.
    let is_open = |&column: &usize| layout.roles[column].is_none() && !layout.header.cells[column].is_empty();
    (0..layout.roles.len()).filter(is_open).find_map(|column| {
        let values = pairs
            .iter()
            .map(|&(one, other)| [cell(one, column), cell(other, column)])
            .find(|[one, other]| one != other)?;
        Some((column, values.map(str::to_owned)))
    })
}
