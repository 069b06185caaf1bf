//! The instance as far as it has been read, and what the rows of all three tables have in common.

use std::collections::HashMap;

use cacm_text::quoted;

use crate::error::Place;
use crate::files::names::Names;
use crate::files::number::{Numbers, Word};
use crate::files::signs::{counted_in, is_unit, lists, measure, split_sign};
use crate::files::table::fields::{UNIT, words};
use crate::files::table::{Header, InputTable, Row, unguarded};
use crate::files::warnings::Warnings;
use crate::{Builder, Error};

pub(super) struct Draft {
    pub(super) builder: Builder,
    pub(super) names: Names,
    /// The first unit, such as `kg` or pieces, in which an item was counted.
    measures: HashMap<usize, String>,
}

/// Where a table tells the unit of its amounts: in a column, or in their header, as in `Qty (kg)`.
pub(super) struct Units {
    pub(super) column: Option<usize>,
    of_header: Option<String>,
}

impl Units {
    pub(super) fn find(header: &Header, amounts: Option<usize>) -> Units {
        let words = words(amounts.map_or("", |column| &header.cells[column]));
        let of_header = words.iter().find_map(|word| measure(word));
        Units { column: header.column(&UNIT).unwrap_or(None), of_header }
    }

    fn of(&self, row: &Row) -> Option<String> {
        match row.cell(self.column) {
            "" => self.of_header.clone(),
            cell => counted_in(cell),
        }
    }
}

impl Draft {
    /// Starts from the items, their table's column of names, and the units of their holding costs.
    pub(super) fn new(builder: Builder, items: &InputTable, name: Option<usize>, units: &Units) -> Draft {
        let names = Names::new(builder.items.iter().map(|item| &item.name));
        let unit_of = |row: Row| Some((units.of(&row)?, names.get(row.name(name).ok()?)?));
        let measures = items.rows().flatten().filter_map(unit_of).map(|(unit, item)| (item, unit)).collect();
        Draft { builder, names, measures }
    }

    /// The item that a cell names.
    pub(super) fn item(&self, row: &Row, column: Option<usize>) -> Result<usize, Error> {
        self.names.find(row.name(column)?, &row.place)
    }

    /// Whether a row sums up others: in place of an item it has `Total`, `Grand total`,
    /// `Shelf Total` or pandas' `All`, and no item has that name.
    pub(super) fn is_total(&self, row: &Row, column: Option<usize>) -> bool {
        let first = caption(row, column);
        let is_item = |name: &str| self.names.get(name).is_some();
        let subtotal = |pair: Option<(&str, &str)>| {
            pair.is_some_and(|(one, other)| {
                says_total(one) && is_item(other) || is_item(one) && says_total(other)
            })
        };
        !is_item(first)
            && (says_total(first)
                || first == "All"
                || subtotal(first.split_once(' '))
                || subtotal(first.rsplit_once(' ')))
    }

    /// A quantity of an item. Its unit may follow it, or stand where the table has its units.
    pub(super) fn quantity(
        &mut self,
        item: usize,
        row: &Row,
        (column, units): (Option<usize>, &Units),
        what: &str,
        numbers: &mut Numbers,
    ) -> Result<i128, Error> {
        let word = row.word(column);
        let (number, sign) = split_sign(word.text);
        let word = if sign.is_empty() || is_unit(sign) { Word { text: number, ..word } } else { word };
        for own in
            Some(sign).filter(|sign| !sign.is_empty()).and_then(counted_in).into_iter().chain(units.of(row))
        {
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
    const TOTALS: &str = "total totals subtotal sum summe gesamt gesamtsumme gesamtergebnis ergebnis \
                          zwischensumme totale totaal totalt summa suma";
    const FILLERS: &str = "grand sub overall of per period week month items demand quantity qty cost costs result \
         general général generale geral";
    let words = words(cell);
    words.iter().any(|word| lists(TOTALS, word))
        && words.iter().all(|word| lists(TOTALS, word) || lists(FILLERS, word))
}

/// Counts the rows that repeat an earlier one, for a single warning.
pub(super) struct Repeats {
    first: Option<(Place, String)>,
    count: usize,
    /// A column that may tell apart rows which are not meant to add up.
    variants: Option<String>,
}

impl Repeats {
    pub(super) fn new(header: &Header) -> Repeats {
        const VARIANTS: &str = "rev revision version alt alternative alternate variant scenario figure \
                                measure type status valid effective";
        let is_variant = |cell: &&String| words(cell).iter().any(|word| lists(VARIANTS, word));
        Repeats {
            first: None,
            count: 0,
            variants: header.cells.iter().find(is_variant).map(|cell| quoted(cell)),
        }
    }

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
            let text = format!("{subject} is listed again, and the quantities are added up{others}");
            match self.variants {
                Some(column) => warnings.caveat(
                    &place,
                    format!("{text}, whatever the column {column} says; keep only the rows that count"),
                ),
                None => warnings.warn(&place, text),
            }
        }
    }
}
