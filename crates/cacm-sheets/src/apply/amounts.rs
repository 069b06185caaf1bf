//! The numbers of one table, with their scales and units.

use std::collections::BTreeMap;

use cacm_text::{Error, Place, quoted};

use super::catalogue::Catalogue;
use crate::cells::Row;
use crate::layout::Layout;
use crate::line::Line;
use crate::names::words;
use crate::notes::{Notes, Refusal};
use crate::number::{Kind, Numbers, Word};
use crate::roles::{LEAD_TIME, Role, UNIT};
use crate::units::{duration, is_any_unit, is_currency, is_measure, is_unit, rounded, split_sign};

pub(super) struct Amounts<'a> {
    layout: &'a Layout,
    pub(super) numbers: Numbers,
    unit_column: Option<usize>,
    /// The unit in a header such as `Qty (kg)`.
    header_unit: Option<String>,
    /// The first percentage in each column that has no scale.
    percentages: BTreeMap<usize, Place>,
}

impl<'a> Amounts<'a> {
    /// `role` is that of the amounts which are in an item's unit.
    pub(super) fn new(layout: &'a Layout, role: &Role) -> Amounts<'a> {
        let column =
            layout.column(role).filter(|column| !layout.is_across() && !layout.scales.contains_key(column));
        let header = words(column.map_or("", |column| &layout.header.cells[column]));
        Amounts {
            layout,
            numbers: layout.numbers.clone(),
            unit_column: layout.column(&UNIT),
            header_unit: header.into_iter().find(|word| is_measure(word)),
            percentages: BTreeMap::new(),
        }
    }

    /// The unit that a row, or else the header, tells.
    pub(super) fn unit(&self, row: &Row) -> Result<Option<String>, Error> {
        let own = Some(row.name(self.unit_column)?).filter(|unit| !unit.is_empty());
        Ok(own.map(str::to_owned).or_else(|| self.header_unit.clone()))
    }

    /// A quantity of an item, in billionths of the item's own unit, times a factor.
    pub(super) fn quantity(
        &mut self,
        item: usize,
        (row, column): (&Row, usize),
        factor: f64,
        what: &str,
        catalogue: &mut Catalogue,
    ) -> Result<i128, Refusal> {
        let (mut word, mut size) = (row.word(column), 1.0);
        if let Some(unit) = self.unit(row)? {
            size = catalogue.factor(item, &unit, &row.place)?;
        }
        let (number, sign) = split_sign(word.text);
        if sign.is_empty() || is_unit(sign) || catalogue.conversions.has(sign) {
            word.text = number;
            if !sign.is_empty() && !is_any_unit(sign) {
                size = catalogue.factor(item, sign, &row.place)?;
            }
        }
        self.read(word, (row, column), factor * size, what, |numbers, word| {
            numbers.quantity(word, what, &row.place)
        })
    }

    /// A time on a resource, in billionths. One that shows its unit counts in hours, once a scale has
    /// said what an hour is in the plant's unit.
    pub(super) fn time(&mut self, (row, column): (&Row, usize), what: &str) -> Result<i128, Refusal> {
        let (mut word, mut factor) = (row.word(column), 1.0);
        if let Some((number, hours)) = duration(word.text) {
            if !self.layout.scales.contains_key(&column) {
                let cause = format!(
                    "the {what} {} needs a scale that says how many of the plant's units make an hour",
                    quoted(word.text)
                );
                let lines = [1, 60].map(|factor| self.layout.scale_line(column, factor));
                return Err(Refusal::new(&row.place, cause, lines.into()));
            }
            (word.text, factor) = (number, hours);
        }
        self.read(word, (row, column), factor, what, |numbers, word| numbers.quantity(word, what, &row.place))
    }

    /// Parses a cell's number, after multiplying it by a factor and by its column's scale.
    pub(super) fn read<T>(
        &mut self,
        word: Word,
        (row, column): (&Row, usize),
        factor: f64,
        what: &str,
        parse: impl FnOnce(&mut Numbers, Word) -> Result<T, Error>,
    ) -> Result<T, Refusal> {
        let scale = self.layout.scales.get(&column);
        if scale.is_none() && word.kind == Kind::Percent {
            self.percentages.entry(column).or_insert_with(|| row.place.clone());
        }
        let parsed = if scale.is_none() && factor == 1.0 {
            parse(&mut self.numbers, word)
        } else {
            self.product(word, (row, column), what).and_then(|product| {
                // Adding 0 turns -0 into 0.
                let text = (rounded(product * factor) + 0.0).to_string();
                parse(&mut self.numbers, Word { text: &text, kind: Kind::Number })
            })
        };
        parsed.map_err(|error| Refusal::from(error).or_say(|| self.advice(word, row, column)))
    }

    fn product(&self, word: Word, (row, column): (&Row, usize), what: &str) -> Result<f64, Error> {
        let Some(scale) = self.layout.scales.get(&column) else {
            return self.numbers.real(word, what, &row.place);
        };
        let real = |word: Word, what: &str| {
            let (text, divisor) =
                word.text.strip_suffix('%').map_or((word.text, 1.0), |text| (text.trim_end(), 100.0));
            // Some programs put the minus sign last.
            let negated = text.strip_prefix('-').or(text.strip_suffix('-')).filter(|rest| !rest.is_empty());
            let (number, sign) = split_sign(negated.unwrap_or(text));
            let text = if sign.is_empty() || is_currency(sign) { number } else { text };
            let size = self.numbers.real(Word { text, ..word }, what, &row.place)? / divisor;
            Ok::<_, Error>(if negated.is_some() { -size } else { size })
        };
        let product = |columns: &[usize]| {
            columns.iter().map(|&other| real(row.word(other), "factor")).product::<Result<f64, _>>()
        };
        match product(&scale.over)? {
            0.0 => Err(row.place.error(format!("the {what} cannot be scaled, since that divides by 0"))),
            divisor => Ok(real(word, what)? * scale.factor * product(&scale.times)? / divisor),
        }
    }

    /// The lines that may make a number of a cell that was refused.
    fn advice(&self, word: Word, row: &Row, column: usize) -> Vec<Line> {
        let (layout, sign) = (self.layout, split_sign(word.text).1);
        let skip = layout.line("skip", row.number());
        if word.text.ends_with('%') {
            self.percent_lines(column)
        } else if word.text.is_empty() || word.is_error() {
            vec![layout.column_line("fill", column, 0), skip]
        } else if word.kind == Kind::Merged {
            vec![layout.column_line("fill", column, "above"), layout.column_line("fill", column, 0)]
        } else if word.text.starts_with('-') || word.text.ends_with('-') {
            vec![skip, layout.column_line("scale", column, -1)]
        } else if word.text.contains(['.', ',']) && sign.is_empty() && self.numbers.own_mark().is_none() {
            layout.decimal_lines()
        } else if word.text.contains(['.', ',']) && layout.roles[column] == Some(&LEAD_TIME) {
            vec![layout.column_line("scale", column, 1)]
        } else {
            vec![skip]
        }
    }

    /// A percentage is of 1, or of a column such as the unit's price.
    fn percent_lines(&self, column: usize) -> Vec<Line> {
        let layout = self.layout;
        let first = layout.rows().flatten().next();
        let has_number = |&other: &usize| {
            let cell = first.as_ref().map_or("", |row| split_sign(row.cell(other)).0);
            layout.roles[other].is_none() && cell.starts_with(|c: char| c.is_ascii_digit())
        };
        let others = (0..layout.roles.len()).filter(has_number).take(3).map(|other| layout.header.key(other));
        ["1".to_owned()]
            .into_iter()
            .chain(others)
            .map(|factor| layout.column_line("scale", column, factor))
            .collect()
    }

    pub(super) fn finish(self, notes: &mut Notes) {
        for (&column, place) in self.percentages.iter().take(3) {
            let title = quoted(&self.layout.header.cells[column]);
            let cause =
                format!("the column {title} shows percentages, which are read as plain numbers: 2% as 0.02");
            notes.doubt("percentage", place, cause, self.percent_lines(column));
        }
        if let Some((place, number)) = &self.numbers.by_lent_mark {
            let cause =
                format!("the {number} is read as a fraction, as in the other files, and not as thousands");
            notes.doubt("decimal_mark", place, cause, self.layout.decimal_lines());
        }
        self.numbers.finish(notes);
    }
}
