//! Between the fields of a row and Arrow's arrays.
//!
//! Writing uses one type for each field. Reading takes any type that holds the same values, since
//! other tools change types when they save a file again: pandas turns whole numbers with a null
//! among them into floats, R has no unsigned numbers, and a column of nulls may get any type.

use anyhow::{Result, bail};
use polars_arrow::array::{
    Array, BinaryViewArray, BooleanArray, DictionaryArray, ListArray, MutableBinaryViewArray, PrimitiveArray,
    Utf8ViewArray,
};
use polars_arrow::datatypes::{ArrowDataType, Field};
use polars_arrow::offset::Offsets;
use rustc_hash::FxHashMap;

/// One value of a column, as a file has it.
#[derive(Debug)]
pub(crate) enum Cell {
    Null,
    Whole(i128),
    Float(f64),
    Text(String),
    Bytes(Vec<u8>),
    List(Vec<Cell>),
}

/// The values of an array.
pub(crate) fn cells(array: &dyn Array) -> Result<Vec<Cell>> {
    macro_rules! convert {
        ($($type:ty),+ => $cell:expr) => {$(
            if let Some(array) = array.as_any().downcast_ref::<$type>() {
                return Ok(array.iter().map(|value| value.map_or(Cell::Null, $cell)).collect());
            }
        )+};
    }
    type Of<T> = PrimitiveArray<T>;
    if array.null_count() == array.len() {
        return Ok((0..array.len()).map(|_| Cell::Null).collect());
    }
    convert!(Of<u8>, Of<u16>, Of<u32>, Of<u64>, Of<i8>, Of<i16>, Of<i32>, Of<i64> => |&number| Cell::Whole(number.into()));
    convert!(Of<f64> => |&number| if number.is_nan() { Cell::Null } else { Cell::Float(number) });
    convert!(BooleanArray => |flag| Cell::Whole(flag.into()));
    convert!(Utf8ViewArray => |text| Cell::Text(text.to_owned()));
    convert!(BinaryViewArray => |bytes| Cell::Bytes(bytes.to_owned()));
    let Some(lists) = array.as_any().downcast_ref::<ListArray<i64>>() else {
        bail!("its type, {:?}, cannot hold the values exactly", array.dtype());
    };
    let mut elements = cells(lists.values().as_ref())?.into_iter().skip(*lists.offsets().first() as usize);
    Ok(lists.offsets().lengths().map(|length| Cell::List(elements.by_ref().take(length).collect())).collect())
}

/// The type of a row's field.
pub(crate) trait Column: Sized {
    /// The values as an array, with a null for each none.
    fn array<'a>(values: impl Iterator<Item = Option<&'a Self>>) -> Box<dyn Array>
    where
        Self: 'a;

    /// The value of a cell, or else the cell back.
    fn from_cell(cell: Cell) -> Result<Self, Cell>;
}

macro_rules! whole_column {
    ($($type:ty),+) => {$(
        impl Column for $type {
            fn array<'a>(values: impl Iterator<Item = Option<&'a Self>>) -> Box<dyn Array> {
                values.map(Option::<&Self>::copied).collect::<PrimitiveArray<Self>>().boxed()
            }

            fn from_cell(cell: Cell) -> Result<Self, Cell> {
                match cell {
                    Cell::Whole(number) => number.try_into().map_err(|_| cell),
                    Cell::Float(number) if number.fract() == 0.0 => (number as i128).try_into().map_err(|_| cell),
                    _ => Err(cell),
                }
            }
        }
    )+};
}

whole_column!(u32, u64);

impl Column for f64 {
    fn array<'a>(values: impl Iterator<Item = Option<&'a Self>>) -> Box<dyn Array> {
        values.map(Option::<&Self>::copied).collect::<PrimitiveArray<Self>>().boxed()
    }

    fn from_cell(cell: Cell) -> Result<Self, Cell> {
        match cell {
            Cell::Float(number) => Ok(number),
            Cell::Whole(number) => Ok(number as f64),
            _ => Err(cell),
        }
    }
}

impl Column for String {
    fn array<'a>(values: impl Iterator<Item = Option<&'a Self>>) -> Box<dyn Array> {
        // Most texts repeat from row to row, so each is stored once and then named by its number.
        let (mut texts, mut numbers) = (MutableBinaryViewArray::<str>::new(), FxHashMap::default());
        let mut last = None;
        let mut number_of = |text: &'a String| match last {
            Some((same, number)) if same == text => number,
            _ => {
                let number = *numbers.entry(text).or_insert_with(|| {
                    texts.push_value(text);
                    texts.len() as u32 - 1
                });
                last = Some((text, number));
                number
            }
        };
        let keys = values.map(|text| text.map(&mut number_of)).collect();
        DictionaryArray::<u32>::try_from_keys(keys, texts.freeze().boxed(), false)
            .expect("each number has its text")
            .boxed()
    }

    fn from_cell(cell: Cell) -> Result<Self, Cell> {
        if let Cell::Text(text) = cell { Ok(text) } else { Err(cell) }
    }
}

impl Column for Vec<u8> {
    fn array<'a>(values: impl Iterator<Item = Option<&'a Self>>) -> Box<dyn Array> {
        values
            .map(|bytes| bytes.map(Vec::as_slice))
            .collect::<MutableBinaryViewArray<[u8]>>()
            .freeze()
            .boxed()
    }

    fn from_cell(cell: Cell) -> Result<Self, Cell> {
        match cell {
            Cell::Bytes(bytes) => Ok(bytes),
            // R saves a column of raw vectors as lists of bytes.
            Cell::List(numbers) => {
                let byte = |cell| match cell {
                    Cell::Whole(number) => u8::try_from(number).map_err(|_| cell),
                    _ => Err(cell),
                };
                numbers.into_iter().map(byte).collect()
            }
            _ => Err(cell),
        }
    }
}

impl<T: Column> Column for Option<T> {
    fn array<'a>(values: impl Iterator<Item = Option<&'a Self>>) -> Box<dyn Array>
    where
        T: 'a,
    {
        T::array(values.map(|value| value?.as_ref()))
    }

    fn from_cell(cell: Cell) -> Result<Self, Cell> {
        if let Cell::Null = cell { Ok(None) } else { T::from_cell(cell).map(Some) }
    }
}

impl<T: Column> Column for Vec<T> {
    fn array<'a>(values: impl Iterator<Item = Option<&'a Self>>) -> Box<dyn Array>
    where
        T: 'a,
    {
        let lists: Vec<&[T]> = values.map(|list| list.map_or(&[][..], Vec::as_slice)).collect();
        let elements = T::array(lists.iter().copied().flatten().map(Some));
        let offsets = Offsets::<i64>::try_from_lengths(lists.iter().map(|list| list.len()));
        let offsets = offsets.expect("lists in memory have fewer than 2^63 elements");
        let element = Field::new("item".into(), elements.dtype().clone(), true);
        ListArray::new(ArrowDataType::LargeList(element.into()), offsets.into(), elements, None).boxed()
    }

    fn from_cell(cell: Cell) -> Result<Self, Cell> {
        match cell {
            Cell::List(cells) => cells.into_iter().map(T::from_cell).collect(),
            Cell::Null => Ok(Vec::new()),
            _ => Err(cell),
        }
    }
}
