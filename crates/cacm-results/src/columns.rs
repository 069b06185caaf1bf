//! The columns of the results file, in their order.
//!
//! A later field is one more name at the end of the list. Files without it still open, with the
//! field's default, and so do files with columns that are not listed.

use anyhow::{Result, anyhow};
use polars_arrow::array::Array;

use crate::Row;
use crate::cells::{Cell, Column};

/// The columns that say which job a row is and how it ended. A user may have dropped any other.
pub(crate) const REQUIRED: [&str; 15] = [
    "instance",
    "fingerprint",
    "source",
    "items",
    "periods",
    "agents",
    "config",
    "method",
    "split",
    "revision",
    "parameters",
    "seed",
    "budget",
    "status",
    "cost",
];

macro_rules! columns {
    ($($name:ident),+ $(,)?) => {
        /// The name of every column.
        pub(crate) const NAMES: &[&str] = &[$(stringify!($name)),+];

        /// An array for each of [`NAMES`].
        pub(crate) fn to_arrays(rows: &[Row]) -> Vec<Box<dyn Array>> {
            vec![$(Column::array(rows.iter().map(|row| Some(&row.$name)))),+]
        }

        /// Sets one field of each row. `first` is the number of the first row, for messages.
        pub(crate) fn fill(rows: &mut [Row], name: &str, cells: Vec<Cell>, first: usize) -> Result<()> {
            match name {
                $(stringify!($name) => set(rows.iter_mut().map(|row| &mut row.$name), cells, first, REQUIRED.contains(&name)),)+
                _ => Ok(()),
            }
        }
    };
}

#[rustfmt::skip]
columns!(
    instance, fingerprint, source, class, number, items, periods, agents, lead_time,
    config, method, split, revision, parameters, seed, budget, solutions, status, error,
    cost, agent_costs, agent_names, agent_lot_for_lot, reference, gap, reference_source,
    seconds, host, rank, plan, trace_solutions, trace_cost, splits, lower_bound, key,
    // Format version 2 added these.
    ownership, agent_status_quo, agent_payments, overruled,
    cpu_seconds, peak_memory, overrun_seconds, measures, notes, instance_warnings,
);

fn set<'a, T: Column + 'a>(
    fields: impl Iterator<Item = &'a mut T>,
    cells: Vec<Cell>,
    first: usize,
    required: bool,
) -> Result<()> {
    for ((field, cell), row) in fields.zip(cells).zip(first..) {
        // Rows that were joined from a file without this column keep the default.
        if matches!(cell, Cell::Null) && !required {
            continue;
        }
        *field = T::from_cell(cell).map_err(|cell| match cell {
            Cell::Null => anyhow!("row {row} has no value"),
            Cell::Whole(number) => anyhow!("row {row} cannot be {number}"),
            Cell::Float(number) => anyhow!("row {row} cannot be {number}"),
            Cell::Text(_) => anyhow!("row {row} cannot be text"),
            Cell::Bytes(_) => anyhow!("row {row} cannot be bytes"),
            Cell::List(_) => anyhow!("row {row} cannot be a list"),
        })?;
    }
    Ok(())
}
