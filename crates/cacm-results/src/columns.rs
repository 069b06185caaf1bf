//! Rows to columns and back.

use anyhow::{Context, Result};
use polars::chunked_array::builder::get_list_builder;
use polars::prelude::*;

use crate::Row;

/// A type that a column, or a list in a column, can hold.
trait Value: Sized {
    const TYPE: DataType;
    fn series<'a>(values: impl Iterator<Item = Option<&'a Self>>) -> Series
    where
        Self: 'a;
    fn read(series: &Series) -> Result<Vec<Option<Self>>>;
}

macro_rules! value {
    ($type:ty, $variant:ident, $chunked:ty, $cast:ident, $borrow:expr) => {
        impl Value for $type {
            const TYPE: DataType = DataType::$variant;
            fn series<'a>(values: impl Iterator<Item = Option<&'a Self>>) -> Series {
                values.map(|value| value.map($borrow)).collect::<$chunked>().into_series()
            }
            fn read(series: &Series) -> Result<Vec<Option<Self>>> {
                Ok(series.$cast()?.iter().map(|value| value.map(Into::into)).collect())
            }
        }
    };
}

value!(u32, UInt32, UInt32Chunked, u32, |number| *number);
value!(u64, UInt64, UInt64Chunked, u64, |number| *number);
value!(f64, Float64, Float64Chunked, f64, |number| *number);
value!(String, String, StringChunked, str, String::as_str);
value!(Vec<u8>, Binary, BinaryChunked, binary, Vec::as_slice);

/// A column without nulls.
mod required {
    use super::*;

    pub(super) fn write<'a, T: Value + 'a>(cells: impl Iterator<Item = &'a T>) -> Result<Series> {
        Ok(T::series(cells.map(Some)))
    }

    pub(super) fn read<T: Value>(series: &Series) -> Result<Vec<T>> {
        T::read(series)?.into_iter().collect::<Option<_>>().context("it has a null")
    }
}

mod optional {
    use super::*;

    pub(super) fn write<'a, T: Value + 'a>(cells: impl Iterator<Item = &'a Option<T>>) -> Result<Series> {
        Ok(T::series(cells.map(Option::as_ref)))
    }

    pub(super) fn read<T: Value>(series: &Series) -> Result<Vec<Option<T>>> {
        T::read(series)
    }
}

mod list {
    use super::*;

    pub(super) fn write<'a, T: Value + 'a>(cells: impl Iterator<Item = &'a Vec<T>>) -> Result<Series> {
        let mut lists = get_list_builder(&T::TYPE, 0, 0, PlSmallStr::EMPTY);
        for cell in cells {
            lists.append_series(&required::write(cell.iter())?)?;
        }
        Ok(lists.finish().into_series())
    }

    pub(super) fn read<T: Value>(series: &Series) -> Result<Vec<Vec<T>>> {
        let lists = series.list()?.amortized_iter();
        lists.map(|list| list.map_or(Ok(Vec::new()), |list| required::read(list.as_ref()))).collect()
    }
}

macro_rules! columns {
    ($($kind:ident: $($name:ident),+;)+) => {
        pub(crate) fn to_frame(rows: &[Row]) -> Result<DataFrame> {
            let columns = vec![$($(
                $kind::write(rows.iter().map(|row| &row.$name))?.with_name(stringify!($name).into()).into()
            ),+),+];
            Ok(DataFrame::new(rows.len(), columns)?)
        }

        pub(crate) fn from_frame(frame: &DataFrame) -> Result<Vec<Row>> {
            let mut rows = vec![Row::default(); frame.height()];
            $($(
                let name = stringify!($name);
                let column = frame.column(name).ok().with_context(|| format!("it has no column `{name}`"))?;
                let cells = $kind::read(column.as_materialized_series()).with_context(|| format!("column `{name}`"))?;
                rows.iter_mut().zip(cells).for_each(|(row, cell)| row.$name = cell);
            )+)+
            Ok(rows)
        }
    };
}

columns! {
    required: instance, fingerprint, source;
    optional: class, number;
    required: items, periods, agents;
    optional: lead_time;
    required: config, method, split, revision, parameters, seed, budget, solutions, status;
    optional: error, cost;
    list: agent_costs, agent_names, agent_lot_for_lot;
    optional: reference, gap, reference_source;
    required: seconds, host, rank;
    optional: plan;
    list: trace_solutions, trace_cost, splits;
    optional: lower_bound;
    required: key;
}
