//! Plans as CSV: `item,period,quantity`, one row a lot.

use std::collections::HashSet;
use std::path::Path;

use super::names::Names;
use super::table::{self, Table};
use crate::error::Place;
use crate::{Error, Instance, Plan};
use cacm_text::quoted;
use cacm_text::{read_text, spreadsheet_text};

const COLUMNS: [&str; 3] = ["item", "period", "quantity"];

impl Plan {
    /// Reads a CSV file with the columns `item`, `period` and `quantity`.
    pub fn read_csv(path: impl AsRef<Path>, instance: &Instance) -> Result<Plan, Error> {
        parse_plan(&read_text(path.as_ref())?, path.as_ref(), instance)
    }

    /// The plan as CSV, with the instance's item names and periods counted from 1.
    pub fn to_csv(&self, instance: &Instance) -> String {
        let lots = (0..instance.structure().items()).flat_map(|item| {
            let name = spreadsheet_text(instance.item_name(item));
            let lots = self.lots(item).iter().zip(1..).filter(|(lot, _)| **lot != 0);
            lots.map(move |(lot, period): (_, usize)| vec![name.clone(), period.to_string(), lot.to_string()])
        });
        table::to_text([table::header(&COLUMNS)].into_iter().chain(lots))
    }
}

/// The plan in a CSV text. Messages name `origin` as its file.
pub(super) fn parse_plan(text: &str, origin: &Path, instance: &Instance) -> Result<Plan, Error> {
    let table = Table::find(text, &COLUMNS, &Place::file(origin))?;
    let [item, period, quantity] = COLUMNS.map(|name| table.column(name));
    let numbers = Table::numbers(&[&table], |name| COLUMNS[1..].contains(&name));
    let names = Names::new(instance.item_names.iter());
    let (mut plan, mut seen) = (Plan::empty(instance.structure()), HashSet::new());
    for row in table.rows() {
        let row = row?;
        let item = names.find(row.name(item), &row.place)?;
        let period = numbers.index(row.cell(period), "period", instance.structure().periods(), &row.place)?;
        if !seen.insert((item, period)) {
            let (name, period) = (quoted(instance.item_name(item)), period + 1);
            return Err(row.place.error(format!("item {name} has a second lot in period {period}")));
        }
        plan.set(item, period, numbers.whole(row.cell(quantity), "quantity", &row.place)?);
    }
    Ok(plan)
}
