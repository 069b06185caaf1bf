//! Rows that hold no data: totals, and a header that goes on or comes again.
//!
//! An item or a customer may be called `Total` too. So a row with a name that could be one is
//! skipped only if it is the sum of the others.

use std::collections::{BTreeSet, HashMap};

use crate::cells::{Row, unguarded};
use crate::layout::Layout;
use crate::names::{Names, fold, lists, words};
use crate::notes::Notes;
use crate::number::{Kind, Word};
use crate::periods::is_label;
use crate::roles::{COMPONENT, Form, HOLDING_COST, ITEM, PERIOD, QUANTITY, RESOURCE, SETUP_COST, YEAR};
use crate::units::split_sign;

/// Whether a cell is a word for a total, and little else.
pub(crate) fn says_total(cell: &str) -> bool {
    const TOTALS: &str = "total totals subtotal sum summe gesamt gesamtsumme gesamtergebnis ergebnis \
                          zwischensumme totale totaal totalt summa suma";
    const FILLERS: &str = "grand sub overall of per period week month items demand quantity qty cost costs \
                           result general général generale geral";
    if !cell.contains(char::is_alphabetic) {
        return false;
    }
    let words = words(cell);
    words.iter().any(|word| lists(TOTALS, word))
        && words.iter().all(|word| lists(TOTALS, word) || lists(FILLERS, word))
}

/// The name in a row's column of items, or else the first thing in the row.
fn caption(row: &Row, column: Option<usize>) -> &str {
    unguarded(
        [row.cell(column)].into_iter().chain(&row.cells).find(|cell| !cell.is_empty()).unwrap_or_default(),
    )
}

/// Skips the rows for which this holds, and the repeated headers and ruled lines of a printed list.
fn skip(layout: &mut Layout, mut is_skipped: impl FnMut(&Layout, &Row) -> bool) {
    let rows = layout.rows().flatten().filter(|row| !layout.confirmed.contains(&row.number()));
    let is_ruled = |text: &str| text.contains("---") && text.chars().all(|c| "-+:|".contains(c));
    let rows: Vec<usize> = rows
        .filter(|row| {
            is_ruled(row.cells.as_slice()) || is_skipped(layout, row) || row.cells == layout.grid.header.cells
        })
        .map(|row| row.number())
        .collect();
    layout.skipped.extend(rows);
}

/// Among the items, a row is a total if it lacks a cost, or if its setup cost is the sum of those above.
pub(super) fn skip_among_items(layout: &mut Layout, notes: &mut Notes) {
    let [item, setup, holding] = [&ITEM, &SETUP_COST, &HOLDING_COST].map(|role| layout.column(role));
    let (mut numbers, mut above) = (layout.numbers.clone(), Vec::new());
    skip(layout, |layout, row| {
        let cost = numbers.cost(row.word(setup), "", &row.place).ok();
        if says_total(caption(row, item)) {
            // A subtotal sums only the last of them.
            let sums = above.iter().rev().scan(0i128, |sum, &cost| {
                *sum = sum.saturating_add(cost);
                Some(*sum)
            });
            let lacks_cost = [setup, holding]
                .iter()
                .any(|&column| row.cell(column).is_empty() || row.word(column).kind == Kind::Formula);
            if lacks_cost || sums.skip(usize::from(above.len() > 1)).any(|sum| Some(sum) == cost) {
                return true;
            }
            doubt(layout, row, "an item", notes);
        }
        above.extend(cost);
        false
    });
}

/// In the bill of materials and the tables of a plant, a total is known by its caption.
pub(super) fn skip_by_caption(layout: &mut Layout, names: &Names) {
    let column = [&COMPONENT, &ITEM, &RESOURCE].into_iter().find_map(|role| layout.column(role));
    skip(layout, |_, row| is_total(caption(row, column), names));
}

pub(super) fn skip_in_demand(layout: &mut Layout, names: &Names, notes: &mut Notes) {
    let (item, period, amounts) = (layout.column(&ITEM), layout.column(&PERIOD), layout.columns(&QUANTITY));
    let mut is_first = true;
    skip(layout, |layout, row| {
        // Weeks may have their dates below them, in a second row of the header.
        let is_header = std::mem::take(&mut is_first)
            && layout.form == Form::PeriodsAcross
            && names.get(unguarded(row.cell(item))).is_none()
            && amounts
                .iter()
                .all(|&column| is_label(row.cell(column)) && row.cell(column).parse::<f64>().is_err());
        is_header || says_total(row.cell(period)) || is_total(caption(row, item.or(period)), names)
    });
    skip_subtotals(layout, notes);
}

/// Whether a caption is `Total`, `Grand total`, `Shelf Total` or pandas' `All`, and no item's name.
fn is_total(caption: &str, names: &Names) -> bool {
    let is_item = |name: &str| names.get(name).is_some();
    let is_subtotal = |pair: Option<(&str, &str)>| {
        pair.is_some_and(|(one, other)| {
            says_total(one) && is_item(other) || is_item(one) && says_total(other)
        })
    };
    !is_item(caption)
        && (says_total(caption)
            || caption == "All"
            || is_subtotal(caption.split_once(' '))
            || is_subtotal(caption.rsplit_once(' ')))
}

/// A pivot table sums an item's rows under a customer called `Total`, in each period or over all.
fn skip_subtotals(layout: &mut Layout, notes: &mut Notes) {
    let subject = [&ITEM, &PERIOD, &YEAR].map(|role| layout.column(role));
    let is_marked = |row: &Row| {
        let mut others = row.cells.iter().enumerate().filter(|&(column, _)| !subject.contains(&Some(column)));
        others.any(|(_, cell)| cell.starts_with(char::is_alphabetic) && says_total(cell))
    };
    if !layout.rows().flatten().any(|row| is_marked(&row)) {
        return;
    }
    let (amounts, mut numbers) = (layout.columns(&QUANTITY), layout.numbers.clone());
    // A cell that is no number is refused when its row is read.
    let mut amount_of = |row: &Row| {
        let words =
            amounts.iter().take_while(|&&column| column < row.cells.len()).map(|&column| row.word(column));
        let bare = words.map(|word| Word { text: split_sign(word.text).0, ..word });
        bare.filter_map(|word| numbers.quantity(word, "", &row.place).ok()).fold(0, i128::saturating_add)
    };
    let subject_of = |row: &Row| subject.map(|column| fold(row.cell(column)));
    let mut sums: HashMap<[String; 3], i128> = HashMap::new();
    for row in layout.rows().flatten().filter(|row| !is_marked(row)) {
        let (own, amount) = (subject_of(&row), amount_of(&row));
        for subject in BTreeSet::from([[own[0].clone(), String::new(), String::new()], own]) {
            let sum = sums.entry(subject).or_default();
            *sum = sum.saturating_add(amount);
        }
    }
    let mut is_first_doubt = true;
    skip(layout, |layout, row| {
        let sum = sums.get(&subject_of(row)).filter(|_| is_marked(row));
        let is_sum = sum.is_some_and(|&sum| sum == amount_of(row));
        if sum.is_some() && !is_sum && std::mem::take(&mut is_first_doubt) {
            doubt(layout, row, "demand", notes);
        }
        is_sum
    });
}

fn doubt(layout: &Layout, row: &Row, what: &str, notes: &mut Notes) {
    let cause =
        format!("the row looks like a total, but counts as {what}, since it is not the sum of the others");
    notes.doubt(
        "total",
        &row.place,
        cause,
        ["read", "skip"].map(|key| layout.line(key, row.number())).into(),
    );
}
