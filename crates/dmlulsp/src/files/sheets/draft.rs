//! The instance as far as it has been read, and what the rows of all three tables have in common.

use std::collections::HashMap;

use cacm_text::quoted;

use crate::error::Place;
use crate::files::names::Names;
use crate::files::number::{Numbers, Word};
use crate::files::signs::{is_unit, lists, measure, split_sign};
use crate::files::table::fields::words;
use crate::files::table::{InputTable, Row, unguarded};
use crate::files::warnings::Warnings;
use crate::{Builder, Error};

pub(super) struct Draft {
    pub(super) builder: Builder,
    pub(super) names: Names,
    /// The first measure, such as `kg`, in which an item was counted.
    measures: HashMap<usize, String>,
}

impl Draft {
    /// Starts from the items, and their table's column of units.
    pub(super) fn new(
        builder: Builder,
        items: &InputTable,
        columns: (Option<usize>, Option<usize>),
    ) -> Draft {
        let names = Names::new(builder.items.iter().map(|item| &item.name));
        let (name, unit) = columns;
        let rows = unit.into_iter().flat_map(|_| items.rows().flatten());
        let measures = rows
            .filter_map(|row| Some((names.get(row.name(name).ok()?)?, measure(row.cell(unit))?)))
            .collect();
        Draft { builder, names, measures }
    }

    /// The item that a cell names.
    pub(super) fn item(&self, row: &Row, column: Option<usize>) -> Result<usize, Error> {
        self.names.find(row.name(column)?, &row.place)
    }

    /// Whether a row sums up others: in place of an item it has `Total`, `Grand total` or
    /// `Shelf Total`, and no item has that name.
    pub(super) fn is_total(&self, row: &Row, column: Option<usize>) -> bool {
        let first = caption(row, column);
        let is_item = |name: &str| self.names.get(name).is_some();
        let subtotal = |pair: Option<(&str, &str)>| {
            pair.is_some_and(|(one, other)| {
                says_total(one) && is_item(other) || is_item(one) && says_total(other)
            })
        };
        !is_item(first)
            && (says_total(first) || subtotal(first.split_once(' ')) || subtotal(first.rsplit_once(' ')))
    }

    /// A quantity of an item. Its unit may follow it, or stand in another cell of the row.
    pub(super) fn quantity(
        &mut self,
        item: usize,
        row: &Row,
        (column, unit): (Option<usize>, Option<usize>),
        what: &str,
        numbers: &mut Numbers,
    ) -> Result<i128, Error> {
        let word = row.word(column);
        let (number, sign) = split_sign(word.text);
        let word = if sign.is_empty() || is_unit(sign) { Word { text: number, ..word } } else { word };
        for own in [sign, row.cell(unit)].into_iter().filter(|sign| !sign.is_empty()).filter_map(measure) {
            let first = self.measures.entry(item).or_insert_with(|| own.clone());
            if *first != own {
                let name = quoted(&self.builder.items[item].name);
                return Err(row.place.error(format!(
                    "item {name} is counted in {own} here, but in {first} elsewhere; use one unit"
                )));
            }
        }
        numbers.quantity(word, what, &row.place)
    }
}

/// The name in a row's column of items, or else the first thing in the row.
pub(super) fn caption(row: &Row, column: Option<usize>) -> &str {
    unguarded(
        [row.cell(column)].into_iter().chain(&row.cells).find(|cell| !cell.is_empty()).unwrap_or_default(),
    )
}

/// Whether a cell is a word for a total, and little else.
pub(super) fn says_total(cell: &str) -> bool {
    const TOTALS: &str = "total totals subtotal sum summe gesamt gesamtsumme gesamtergebnis ergebnis";
    const FILLERS: &str =
        "grand sub overall of per period week month items demand quantity qty cost costs result";
    let words = words(cell);
    words.iter().any(|word| lists(TOTALS, word))
        && words.iter().all(|word| lists(TOTALS, word) || lists(FILLERS, word))
}

/// Counts the rows that repeat an earlier one, for a single warning.
#[derive(Default)]
pub(super) struct Repeats {
    first: Option<(Place, String)>,
    count: usize,
}

impl Repeats {
    pub(super) fn note(&mut self, place: &Place, subject: impl FnOnce() -> String) {
        self.first.get_or_insert_with(|| (place.clone(), subject()));
        self.count += 1;
    }

    pub(super) fn finish(self, warnings: &mut Warnings) {
        if let Some((place, subject)) = self.first {
            let others = if self.count > 1 {
                format!(", here and in {} more places", self.count - 1)
            } else {
                String::new()
            };
            warnings
                .warn(&place, format!("{subject} is listed again, and the quantities are added up{others}"));
        }
    }
}
