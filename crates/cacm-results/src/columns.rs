//! How the fields of a row become the columns of the results file.

use anyhow::{Result, anyhow};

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

/// Declares [`Row`](crate::Row) with these fields, and with them all that writes and reads its columns.
macro_rules! row {
    ($($(#[$attribute:meta])* pub $name:ident: $type:ty,)+) => {
        /// A row of `results.parquet`. docs/results.md says what each column means.
        #[derive(Clone, Debug, Default, PartialEq, Serialize)]
        #[allow(missing_docs)]
        pub struct Row {
            $($(#[$attribute])* pub $name: $type,)+
        }

        impl Row {
            /// The name of every column.
            pub(crate) const COLUMNS: &[&str] = &[$(stringify!($name)),+];

            /// An array for each of the [`COLUMNS`](Self::COLUMNS).
            pub(crate) fn to_arrays(rows: &[Row]) -> Vec<Box<dyn polars_arrow::array::Array>> {
                vec![$(crate::cells::Column::array(rows.iter().map(|row| Some(&row.$name)))),+]
            }

            /// Sets one field of each row. `first` is the number of the first row, for messages.
            pub(crate) fn fill(
                rows: &mut [Row],
                name: &str,
                cells: Vec<crate::cells::Cell>,
                first: usize,
            ) -> anyhow::Result<()> {
                match name {
                    $(stringify!($name) => {
                        crate::columns::set(rows.iter_mut().map(|row| &mut row.$name), name, cells, first)
                    })+
                    _ => Ok(()),
                }
            }

            /// A row in which every field is set, each to a value of its own.
            #[cfg(test)]
            pub(crate) fn sample(count: &mut u32) -> Row {
                Row { $($name: crate::round_trip::Sample::sample(count),)+ }
            }
        }
    };
}
pub(crate) use row;

pub(crate) fn set<'a, T: Column + 'a>(
    fields: impl Iterator<Item = &'a mut T>,
    name: &str,
    cells: Vec<Cell>,
    first: usize,
) -> Result<()> {
    let required = REQUIRED.contains(&name);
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
