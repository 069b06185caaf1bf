//! Rows of the demand that sum up an item's other rows, as a pivot table has them:
//!
//! ```text
//! item,customer,period,quantity
//! Shelf,North,1,20
//! Shelf,South,1,10
//! Shelf,Total,1,30
//! ```
//!
//! A customer may be called `Total` too. So such a row is passed over only if it is that sum.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::draft::says_total;
use crate::files::names::fold;
use crate::files::number::{Numbers, Word};
use crate::files::signs::split_sign;
use crate::files::table::{InputTable, Row};
use crate::files::warnings::Warnings;

/// The lines of the subtotals. `subject` has the columns of the item, the period and the year, and
/// `amounts` those of the demand, in rising order.
pub(super) fn find(
    table: &InputTable,
    subject: [Option<usize>; 3],
    amounts: &[usize],
    numbers: &Numbers,
    warnings: &mut Warnings,
) -> HashSet<usize> {
    let is_marked = |row: &Row| {
        let mut others = row.cells.iter().enumerate().filter(|&(column, _)| !subject.contains(&Some(column)));
        others.any(|(_, cell)| cell.starts_with(char::is_alphabetic) && says_total(cell))
    };
    let marked: BTreeSet<usize> =
        table.rows().flatten().filter(is_marked).map(|row| row.place.line_number()).collect();
    if marked.is_empty() {
        return HashSet::new();
    }
    let mut numbers = numbers.clone();
    // A cell that is no number is refused when its row is read.
    let mut amount_of = |row: &Row| {
        let words = amounts
            .iter()
            .take_while(|&&column| column < row.cells.len())
            .map(|&column| row.word(Some(column)));
        let bare = words.map(|word| Word { text: split_sign(word.text).0, ..word });
        bare.filter_map(|word| numbers.quantity(word, "", &row.place).ok()).fold(0, i128::saturating_add)
    };
    let subject_of = |row: &Row| subject.map(|column| fold(row.cell(column)));
    let has_mark = |row: &Row| marked.contains(&row.place.line_number());

    // A subtotal without a period sums all of its item's rows.
    let mut sums: HashMap<[String; 3], i128> = HashMap::new();
    for row in table.rows().flatten().filter(|row| !has_mark(row)) {
        let (own, amount) = (subject_of(&row), amount_of(&row));
        for subject in BTreeSet::from([[own[0].clone(), String::new(), String::new()], own]) {
            let sum = sums.entry(subject).or_default();
            *sum = sum.saturating_add(amount);
        }
    }
    let (mut lines, mut doubtful) = (HashSet::new(), None);
    for row in table.rows().flatten().filter(has_mark) {
        match sums.get(&subject_of(&row)) {
            Some(&sum) if sum == amount_of(&row) => lines.extend([row.place.line_number()]),
            Some(_) => doubtful = doubtful.or(Some(row.place)),
            None => {}
        }
    }
    if let Some(place) = doubtful {
        warnings.caveat(
            &place,
            "the row looks like a total, but counts as demand, since it is not the sum of the others",
        );
    }
    lines
}
