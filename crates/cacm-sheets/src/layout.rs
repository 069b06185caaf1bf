//! The complete reading of one table: what the reading file says, and a guess for all else.

use std::collections::{HashMap, HashSet};

use crate::cells::{Grid, Row};
use crate::header::Header;
use crate::line::Line;
use crate::names::fold;
use crate::notes::Refusal;
use crate::number::{Kind, Numbers};
use crate::roles::{Form, Role, Schema};

pub(crate) struct Layout {
    pub(crate) schema: &'static Schema,
    pub(crate) sheet: String,
    pub(crate) grid: Grid,
    pub(crate) header: Header,
    pub(crate) form: Form,
    /// The role of each column that is read.
    pub(crate) roles: Vec<Option<&'static Role>>,
    pub(crate) numbers: Numbers,
    /// The rows that hold no data, such as totals.
    pub(crate) skipped: HashSet<usize>,
    /// The rows that the reading says are data, whatever they look like.
    pub(crate) confirmed: HashSet<usize>,
    /// Whether the reading says that hidden rows and columns count.
    pub(crate) reads_hidden: bool,
    pub(crate) filters: Vec<Filter>,
    /// What stands for a column's missing cells: a text, or else the cell above.
    pub(crate) fills: Vec<(usize, Option<String>)>,
    /// What a column's numbers are multiplied by.
    pub(crate) scales: HashMap<usize, Scale>,
    /// Unless the reading says, repeated rows add up with a doubt.
    pub(crate) repeats: Option<Repeats>,
    pub(crate) drops_unknown_items: bool,
}

/// Keeps only the rows with one of some values in a column, or only the others.
pub(crate) struct Filter {
    pub(crate) column: usize,
    pub(crate) folded_values: HashSet<String>,
    pub(crate) keeps: bool,
}

/// A number, times some of the row's cells and divided by others.
pub(crate) struct Scale {
    pub(crate) factor: f64,
    pub(crate) times: Vec<usize>,
    pub(crate) over: Vec<usize>,
}

/// What becomes of a row about the same thing as an earlier one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repeats {
    Add,
    First,
    Refuse,
}

impl Layout {
    /// The columns that have a role, in rising order.
    pub(crate) fn columns(&self, role: &Role) -> Vec<usize> {
        (0..self.roles.len()).filter(|&column| self.roles[column] == Some(role)).collect()
    }

    pub(crate) fn column(&self, role: &Role) -> Option<usize> {
        self.roles.iter().position(|&own| own == Some(role))
    }

    /// Whether the amounts stand in many columns, whose headers are periods or items.
    pub(crate) fn is_across(&self) -> bool {
        matches!(self.form, Form::PeriodsAcross | Form::ItemsAcross)
    }

    /// What a column without a role is for, if it is for anything.
    pub(crate) fn side_use(&self, column: usize) -> Option<&'static str> {
        let is_factor = |scale: &Scale| scale.times.contains(&column) || scale.over.contains(&column);
        let filter = self.filters.iter().any(|filter| filter.column == column).then_some("filter");
        filter.or_else(|| self.scales.values().any(is_factor).then_some("factor"))
    }

    /// A line of the reading about this table.
    pub(crate) fn line(&self, key: &str, value: impl ToString) -> Line {
        Line::new(&[self.schema.name, key], value)
    }

    /// A line of the reading about one of its columns.
    pub(crate) fn column_line(&self, key: &str, column: usize, value: impl ToString) -> Line {
        Line::new(&[self.schema.name, key, &self.header.key(column)], value)
    }

    /// A line of the reading about all the columns that have a role.
    pub(crate) fn role_line(&self, key: &str, role: &Role, value: impl ToString) -> Line {
        Line::new(&[self.schema.name, key, role.name], value)
    }

    /// The line that scales a column, and with it the other periods' columns.
    pub(crate) fn scale_line(&self, column: usize, factor: impl ToString) -> Line {
        match self.roles[column].filter(|role| self.columns(role).len() > 1) {
            Some(role) => self.role_line("scale", role, factor),
            None => self.column_line("scale", column, factor),
        }
    }

    /// The lines that state its decimal mark, the present one first.
    pub(crate) fn decimal_lines(&self) -> Vec<Line> {
        let marks = if self.numbers.mark == '.' { ['.', ','] } else { [',', '.'] };
        marks.map(|mark| self.line("decimal", mark)).into()
    }

    /// Works on a row. A refusal that offers nothing better offers to skip it.
    pub(crate) fn with_advice<T>(
        &self,
        row: Result<Row, Refusal>,
        work: impl FnOnce(&Row) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let row = row?;
        work(&row).map_err(|refusal| refusal.or_say(|| vec![self.line("skip", row.number())]))
    }

    /// The rows that count, with their missing cells filled.
    pub(crate) fn rows(&self) -> impl Iterator<Item = Result<Row, Refusal>> + '_ {
        let mut above: Option<Row> = None;
        self.grid.rows().filter(|row| !self.skipped.contains(&row.number())).filter_map(move |mut row| {
            for (column, text) in &self.fills {
                let own = row.word(*column);
                let fill = text.as_deref().map(Into::into).or_else(|| Some(above.as_ref()?.word(*column)));
                if let Some(fill) =
                    fill.filter(|_| own.text.is_empty() || own.is_error() || own.kind == Kind::Merged)
                {
                    row.set(*column, fill);
                }
            }
            if !self.fills.is_empty() {
                above = Some(row.clone());
            }
            if row.cells.iter().skip(self.roles.len()).any(|cell| !cell.is_empty()) {
                let cause =
                    "the row has more cells than the header; a cell that holds the delimiter needs quotes";
                return Some(Err(Refusal::new(&row.place, cause, vec![self.line("skip", row.number())])));
            }
            let passes = |filter: &Filter| {
                filter.folded_values.contains(&fold(row.cell(filter.column))) == filter.keeps
            };
            self.filters.iter().all(passes).then_some(Ok(row))
        })
    }
}
