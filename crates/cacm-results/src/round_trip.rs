//! Every field of a row comes back from the file. A new field joins this test by being declared.

use crate::{Metadata, ResultsFile, Row, write};

/// A value that is not the default, and unlike every one before it.
pub(crate) trait Sample {
    fn sample(count: &mut u32) -> Self;
}

impl Sample for u32 {
    fn sample(count: &mut u32) -> u32 {
        *count += 1;
        u32::MAX - *count
    }
}

impl Sample for u8 {
    fn sample(count: &mut u32) -> u8 {
        u32::sample(count) as u8
    }
}

impl Sample for u64 {
    /// It is too large for a float and for a signed number.
    fn sample(count: &mut u32) -> u64 {
        u64::MAX - u64::from(u32::sample(count))
    }
}

impl Sample for f64 {
    fn sample(count: &mut u32) -> f64 {
        f64::from(u32::sample(count)) / -7.0
    }
}

impl Sample for String {
    fn sample(count: &mut u32) -> String {
        format!("Größe \"{}\"\n", u32::sample(count))
    }
}

impl<T: Sample> Sample for Option<T> {
    fn sample(count: &mut u32) -> Option<T> {
        Some(T::sample(count))
    }
}

impl<T: Sample> Sample for Vec<T> {
    fn sample(count: &mut u32) -> Vec<T> {
        vec![T::sample(count), T::sample(count)]
    }
}

#[test]
fn rows_with_every_field_set_and_with_none_come_back_as_they_were() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut count) = (folder.path().join("results.parquet"), 0);
    let rows = [Row::sample(&mut count), Row::default(), Row::sample(&mut count)];
    write(&path, &Metadata::default(), rows.clone().map(Ok)).unwrap();
    assert_eq!(ResultsFile::open(&path).unwrap().rows().unwrap(), rows);
}
