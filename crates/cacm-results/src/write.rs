//! Writes a results file, whole or not at all, and in row groups that keep memory flat.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use polars_arrow::datatypes::{ArrowSchema, Field};
use polars_arrow::record_batch::RecordBatchT;
use polars_parquet::write::{
    CompressionOptions, FileWriter, KeyValue, StatisticsOptions, Version, WriteOptions, get_dtype_encoding,
    row_group_iter,
};

use crate::columns::{NAMES, to_arrays};
use crate::metadata::METADATA_KEY;
use crate::{FORMAT_VERSION, Metadata, Row};

const GROUP_ROWS: usize = 16_384;
const GROUP_PLAN_BYTES: usize = 32 << 20;

/// Replaces the file at `path` in one step, once every row is on disk.
pub fn write(path: &Path, metadata: &Metadata, rows: impl IntoIterator<Item = Result<Row>>) -> Result<()> {
    cacm_cli::write_whole(path, |out| write_rows(out, metadata, &mut rows.into_iter()))
}

fn write_rows(
    out: &mut dyn Write,
    metadata: &Metadata,
    rows: &mut dyn Iterator<Item = Result<Row>>,
) -> Result<()> {
    let fields = NAMES.iter().zip(to_arrays(&[]));
    let fields = fields.map(|(&name, array)| Field::new(name.into(), array.dtype().clone(), true));
    let schema: Arc<ArrowSchema> = Arc::new(fields.collect());
    let encodings: Vec<_> = schema.iter_values().map(|field| get_dtype_encoding(field.dtype())).collect();
    let options = WriteOptions {
        statistics: StatisticsOptions::default(),
        version: Version::V1,
        compression: CompressionOptions::Zstd(None),
        data_page_size: None,
    };
    let mut writer = FileWriter::try_new(out, ArrowSchema::clone(&schema), options)?;
    while let group @ [_, ..] = &next_group(rows)?[..] {
        let columns = RecordBatchT::try_new(group.len(), schema.clone(), to_arrays(group))?;
        let types = writer.parquet_schema().fields().to_vec();
        writer
            .write(group.len() as u64, row_group_iter(columns, encodings.clone().into(), types, options))?;
    }
    // This also leaves out polars' Arrow schema, whose view types many readers cannot sort or filter.
    let about = serde_json::to_string(&Metadata { format_version: FORMAT_VERSION, ..metadata.clone() })?;
    writer.end(Some(vec![KeyValue { key: METADATA_KEY.to_owned(), value: Some(about) }]))?;
    Ok(())
}

fn next_group(rows: &mut dyn Iterator<Item = Result<Row>>) -> Result<Vec<Row>> {
    let (mut group, mut plan_bytes) = (Vec::new(), 0);
    while group.len() < GROUP_ROWS && plan_bytes < GROUP_PLAN_BYTES {
        let Some(row) = rows.next().transpose()? else { break };
        plan_bytes += row.plan.as_ref().map_or(0, Vec::len);
        group.push(row);
    }
    Ok(group)
}
