//! The demand, in any of its forms.

use super::amounts::Amounts;
use super::catalogue::Catalogue;
use super::repeats::Subjects;
use crate::cells::unguarded;
use crate::data::{Data, check_size};
use crate::draft::Periods;
use crate::layout::Layout;
use crate::notes::{Notes, Refusal};
use crate::roles::{Form, ITEM, PERIOD, QUANTITY};

pub(super) fn read(
    layout: &Layout,
    periods: &Periods,
    catalogue: &mut Catalogue,
    data: &mut Data,
    notes: &mut Notes,
) -> Result<(), Refusal> {
    let (horizon, header) = (&periods.horizon, &layout.header);
    check_size(data.items.len(), horizon.periods, &header.place)?;
    (data.periods, data.period_labels) = (horizon.periods, horizon.labels.clone());
    let (item_column, period_column, columns) =
        (layout.column(&ITEM), layout.column(&PERIOD), layout.columns(&QUANTITY));
    let across = columns.iter().filter(|_| layout.form == Form::ItemsAcross);
    let across = across.map(|&column| catalogue.names.find(unguarded(&header.cells[column]), &header.place));
    let items_across: Vec<usize> = across.collect::<Result<_, _>>()?;
    let (mut amounts, mut subjects) = (Amounts::new(layout, &QUANTITY), Subjects::new(layout));
    for row in layout.rows() {
        layout.with_advice(row, |row| {
            let own = if item_column.is_some() { catalogue.item(layout, row, item_column)? } else { None };
            if item_column.is_some() && own.is_none() {
                return Ok(());
            }
            let first = periods.mention(row, &layout.numbers)?;
            let name = || {
                let period = period_column
                    .map(|column| format!("period {}", row.cell(column).replace(char::is_control, " ")));
                own.map(|item| format!("item {}", catalogue.name(item)))
                    .into_iter()
                    .chain(period)
                    .collect::<Vec<_>>()
                    .join(" in ")
            };
            // A row that only marks the horizon repeats nothing.
            let is_mark = layout.form == Form::Rows && layout.numbers.is_zero(row.word(columns[0]));
            if !is_mark && !subjects.admit((own, first), row, name)? {
                return Ok(());
            }
            let cells =
                columns.iter().copied().take_while(|&column| !layout.is_across() || column < row.cells.len());
            for (k, column) in
                cells.enumerate().filter(|&(_, column)| !layout.is_across() || !row.cell(column).is_empty())
            {
                let item = own.unwrap_or_else(|| items_across[k]);
                let quantity = amounts.quantity(item, (row, column), 1.0, "demand", catalogue)?;
                let demand = &mut data.items[item].demand;
                demand.resize(horizon.periods, 0);
                let mention = if layout.form == Form::PeriodsAcross { first + k } else { first };
                if let Some(sum) = demand.get_mut(horizon.mentioned[mention]) {
                    *sum = sum.saturating_add(quantity);
                }
            }
            Ok(())
        })?;
    }
    amounts.finish(notes);
    subjects.finish(notes);
    Ok(())
}
