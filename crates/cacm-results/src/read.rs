//! Reads a results file of any format version, also after another tool has saved it again.

use std::fs::File;
use std::io::Cursor;
use std::os::unix::fs::FileExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use polars_arrow::datatypes::{ArrowSchema, Field};
use polars_buffer::Buffer;
use polars_parquet::read::schema::parquet_to_arrow_schema;
use polars_parquet::read::{
    BasicDecompressor, FileMetadata, PageReader, RowGroupMetadata, column_iter_to_arrays, read_metadata,
};

use crate::cells::{Cell, cells};
use crate::columns::REQUIRED;
use crate::metadata::METADATA_KEY;
use crate::{FORMAT_VERSION, Metadata, Row};

/// A results file, opened for reading.
pub struct ResultsFile {
    /// What the file says about itself.
    pub metadata: Metadata,
    path: PathBuf,
    file: File,
    footer: FileMetadata,
    schema: ArrowSchema,
}

impl ResultsFile {
    /// Reads the metadata, and refuses a file that is damaged, foreign or of a later format.
    pub fn open(path: &Path) -> Result<ResultsFile> {
        guarded(path, || {
            let mut file = File::open(path)?;
            let footer = read_metadata(&mut file)?;
            let about = footer.key_value_metadata().iter().flatten().find(|entry| entry.key == METADATA_KEY);
            let about = about.and_then(|entry| entry.value.as_deref());
            let metadata: Metadata = about.map(serde_json::from_str).transpose()?.unwrap_or_default();
            let version = metadata.format_version;
            ensure!(version <= FORMAT_VERSION, "it has format {version}, which needs a newer release");
            let schema = parquet_to_arrow_schema(footer.schema().fields());
            if let Some(name) = REQUIRED.iter().find(|name| !schema.contains(name)) {
                bail!("it has no column `{name}`");
            }
            Ok(ResultsFile { metadata, path: path.to_owned(), file, footer, schema })
        })
    }

    /// Where the file lies.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the file has a column. The rows of one that has not get the field's default.
    pub fn has_column(&self, name: &str) -> bool {
        self.schema.contains(name)
    }

    /// Whether another tool has saved the file since the harness wrote it. It may then have other
    /// rows than its metadata says, and columns of the user's own.
    pub fn is_edited(&self) -> bool {
        let has_arrow_schema =
            self.footer.key_value_metadata().iter().flatten().any(|entry| entry.key != METADATA_KEY);
        let by_polars = self.footer.created_by.as_deref().is_some_and(|tool| tool.starts_with("Polars"));
        self.metadata.format_version == 0 || has_arrow_schema || !by_polars
    }

    /// The rows in order, one row group at a time.
    pub fn batches(&self) -> impl Iterator<Item = Result<Vec<Row>>> {
        let mut rows_before = 0;
        self.footer.row_groups.iter().filter(|group| group.num_rows() > 0).map(move |group| {
            let first = rows_before + 1;
            rows_before += group.num_rows();
            guarded(&self.path, || self.read_group(group, first))
        })
    }

    /// All rows.
    pub fn rows(&self) -> Result<Vec<Row>> {
        self.batches().try_fold(Vec::new(), |mut rows, batch| {
            rows.extend(batch?);
            Ok(rows)
        })
    }

    fn read_group(&self, group: &RowGroupMetadata, first: usize) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        for field in Row::COLUMNS.iter().filter_map(|name| self.schema.get(name)) {
            let mut read = || {
                let cells = self.read_column(group, field)?;
                ensure!(cells.len() == group.num_rows(), "it is damaged");
                rows.resize(cells.len(), Row::default());
                Row::fill(&mut rows, &field.name, cells, first)
            };
            read().with_context(|| format!("column `{}`", field.name))?;
        }
        Ok(rows)
    }

    fn read_column(&self, group: &RowGroupMetadata, field: &Field) -> Result<Vec<Cell>> {
        let (mut pages, mut types) = (Vec::new(), Vec::new());
        for chunk in group.columns_under_root_iter(&field.name).context("it is damaged")? {
            let range = chunk.byte_range();
            ensure!(range.end <= self.file.metadata()?.len(), "it is damaged");
            let mut bytes = vec![0; range.end.saturating_sub(range.start) as usize];
            self.file.read_exact_at(&mut bytes, range.start)?;
            let reader = PageReader::new(Cursor::new(Buffer::from(bytes)), chunk, Vec::new(), usize::MAX);
            pages.push(BasicDecompressor::new(reader, Vec::new()));
            types.push(&chunk.descriptor().descriptor.primitive_type);
        }
        let mut column = Vec::new();
        for array in column_iter_to_arrays(pages, types, field.clone(), None)?.0 {
            column.extend(cells(array.as_ref())?);
        }
        Ok(column)
    }
}

/// Polars panics on some damaged files.
fn guarded<T>(path: &Path, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let attempt = catch_unwind(AssertUnwindSafe(read));
    std::panic::set_hook(hook);
    let attempt = attempt.unwrap_or_else(|_| Err(anyhow!("it is damaged")));
    attempt.with_context(|| format!("{}: cannot be read as a results file", path.display()))
}
