//! Writes a results file, whole or not at all, and in row groups that keep memory flat.

use std::collections::VecDeque;
use std::io::Write;
use std::path::Path;
use std::thread;

use anyhow::{Context, Result};
use polars_arrow::datatypes::{ArrowDataType, Field};
use polars_parquet::write::fallible_streaming_iterator::convert;
use polars_parquet::write::{
    CompressedPage, CompressionOptions, DynIter, DynStreamingIterator, Encoding, FileWriter, KeyValue,
    ParquetType, StatisticsOptions, Version, WriteOptions, ZstdLevel, array_to_columns, compress,
};

use crate::metadata::METADATA_KEY;
use crate::{FORMAT_VERSION, Metadata, Row};

/// Each thread holds a row group in memory.
const MAX_THREADS: usize = 4;

/// Replaces the file at `path` in one step, once every row is on disk.
pub fn write(path: &Path, metadata: &Metadata, rows: impl IntoIterator<Item = Result<Row>>) -> Result<()> {
    let rows = rows.into_iter().collect();
    write_groups(path, metadata, [|| rows])
}

/// Like [`write`], for more rows than fit in memory. Each function gives the rows of one row group.
/// Several of them run at once, and the groups keep their order.
pub fn write_groups(
    path: &Path,
    metadata: &Metadata,
    groups: impl IntoIterator<Item = impl FnOnce() -> Result<Vec<Row>> + Send>,
) -> Result<()> {
    cacm_cli::write_whole(path, |out| {
        let mut writer = start(out)?;
        let (types, options) = (&writer.parquet_schema().fields().to_vec(), writer.options());
        let threads = thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
        thread::scope(|scope| -> Result<()> {
            let mut started = groups.into_iter().map(|rows| {
                thread::Builder::new().spawn_scoped(scope, move || encode(&rows()?, types, options))
            });
            let mut running: VecDeque<_> = started.by_ref().take(threads).collect();
            while let Some(oldest) = running.pop_front() {
                let oldest = oldest.context("a thread cannot be started; see `ulimit -u` and `ulimit -v`")?;
                let group = oldest.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
                running.extend(started.next());
                append(&mut writer, &group)?;
            }
            Ok(())
        })?;
        // This also leaves out polars' Arrow schema, so that readers see plain strings and lists.
        let about = serde_json::to_string(&Metadata { format_version: FORMAT_VERSION, ..metadata.clone() })?;
        writer.end(Some(vec![KeyValue { key: METADATA_KEY.to_owned(), value: Some(about) }]))?;
        Ok(())
    })
}

fn start(out: &mut dyn Write) -> Result<FileWriter<&mut dyn Write>> {
    let fields = Row::COLUMNS.iter().zip(Row::to_arrays(&[]));
    let fields = fields.map(|(&name, array)| Field::new(name.into(), array.dtype().clone(), true));
    let options = WriteOptions {
        // All or nothing: polars marks a page without a minimum as all null, and DuckDB then skips it.
        statistics: StatisticsOptions::empty(),
        version: Version::V1,
        compression: CompressionOptions::Zstd(Some(ZstdLevel::try_new(1)?)),
        data_page_size: None,
    };
    Ok(FileWriter::try_new(out, fields.collect(), options)?)
}

/// A row group as the compressed pages of each column.
struct EncodedGroup {
    rows: usize,
    columns: Vec<Vec<CompressedPage>>,
}

fn encode(rows: &[Row], types: &[ParquetType], options: WriteOptions) -> Result<EncodedGroup> {
    let mut columns = Vec::new();
    for (array, column_type) in Row::to_arrays(rows).into_iter().zip(types) {
        let encoding = encoding(array.dtype());
        for pages in array_to_columns(array, column_type.clone(), options, &[encoding])? {
            let compressed = pages.map(|page| Ok(compress(page?, Vec::new(), options.compression)?));
            columns.push(compressed.collect::<Result<_>>()?);
        }
    }
    Ok(EncodedGroup { rows: rows.len(), columns })
}

/// Texts come as dictionaries already. For numbers, compression alone does as well and is quicker.
fn encoding(column: &ArrowDataType) -> Encoding {
    match column {
        ArrowDataType::LargeList(element) => encoding(element.dtype()),
        ArrowDataType::Dictionary(..) => Encoding::RleDictionary,
        _ => Encoding::Plain,
    }
}

fn append(writer: &mut FileWriter<&mut dyn Write>, group: &EncodedGroup) -> Result<()> {
    if group.rows > 0 {
        let columns =
            group.columns.iter().map(|pages| Ok(DynStreamingIterator::new(convert(pages.iter().map(Ok)))));
        writer.write(group.rows as u64, DynIter::new(columns))?;
    }
    Ok(())
}
