//! The table of stock: what is on hand, and what open orders bring.

use super::amounts::Amounts;
use super::catalogue::Catalogue;
use super::dates::Dates;
use super::repeats::Subjects;
use crate::data::Data;
use crate::layout::Layout;
use crate::notes::{Notes, Refusal};
use crate::periods::When;
use crate::roles::{ITEM, PERIOD, SUPPLY};

pub(super) fn read(
    layout: &Layout,
    dates: &mut Dates,
    catalogue: &mut Catalogue,
    data: &mut Data,
    notes: &mut Notes,
) -> Result<(), Refusal> {
    let [item_column, period_column, quantity] = [&ITEM, &PERIOD, &SUPPLY].map(|role| layout.column(role));
    let quantity = quantity.expect("the draft requires it");
    let (mut amounts, mut subjects) = (Amounts::new(layout, &SUPPLY), Subjects::new(layout));
    // The first open order that is due before the horizon, and the first that is due after it.
    let (mut overdue, mut late) = (None, None);
    for row in layout.rows() {
        layout.with_advice(row, |row| {
            let Some(item) = catalogue.item(layout, row, item_column)? else { return Ok(()) };
            // Where periods are numbered from 1, planners list the opening stock under period 0.
            let is_opening = data.period_labels.is_empty() && layout.numbers.is_zero(row.word(period_column));
            let when = if is_opening { None } else { dates.of_row(layout, row, period_column)? };
            let name = || {
                format!(
                    "the {} of item {}",
                    if when.is_some() { "order" } else { "stock" },
                    catalogue.name(item)
                )
            };
            if !subjects.admit((item, when.map(|_| row.cell(period_column).to_owned())), row, name)? {
                return Ok(());
            }
            let units = amounts.quantity(item, (row, quantity), 1.0, "quantity", catalogue)?;
            let item = &mut data.items[item];
            item.receipts.resize(if when.is_some() { data.periods } else { item.receipts.len() }, 0);
            let sum = match when {
                None => &mut item.stock,
                Some(When::In(period)) => &mut item.receipts[period],
                Some(When::Before) => {
                    overdue.get_or_insert_with(|| row.place.clone());
                    &mut item.receipts[0]
                }
                Some(When::After) => {
                    late.get_or_insert_with(|| row.place.clone());
                    return Ok(());
                }
            };
            *sum = sum.saturating_add(units);
            Ok(())
        })?;
    }
    if let Some((place, column)) =
        overdue.zip(period_column).filter(|(place, _)| !layout.confirmed.contains(&place.line_number()))
    {
        let cause = "the row is dated before the first period, so it counts as an order that comes in that period, and not as stock";
        let lines =
            vec![layout.line("read", place.line_number()), layout.column_line("columns", column, "ignore")];
        notes.doubt("calendar", &place, cause, lines);
    }
    if let Some(place) = late {
        notes.caveat(&place, "the order is left out, like any other that is due after the last period");
    }
    amounts.finish(notes);
    subjects.finish(notes);
    Ok(())
}
