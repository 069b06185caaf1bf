//! `results.parquet`: written whole or not at all, and in pieces that keep memory flat.

use std::fs::{File, Permissions};
use std::io::{BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::Row;
use crate::columns::{from_frame, to_frame};

/// The version of the file's format.
pub const FORMAT_VERSION: u32 = 1;

const METADATA_KEY: &str = "cacm";
const GROUP_ROWS: usize = 16_384;
const GROUP_PLAN_BYTES: usize = 32 << 20;

/// What the file says about itself, as JSON under the key `cacm`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Metadata {
    /// [`FORMAT_VERSION`] at the time of writing.
    pub format_version: u32,
    /// The harness's version.
    pub version: String,
    /// The commit that the harness was built from, if known.
    pub commit: Option<String>,
    /// The study's name.
    pub name: String,
    /// The study file as written.
    pub study: String,
    /// The study as resolved: each run with its instances, agents, seeds and settings.
    pub resolved: serde_json::Value,
    /// How many jobs the study has, with or without a row.
    pub jobs: u64,
    /// The jobs without a row.
    pub missing: Vec<Missing>,
}

/// Jobs of one run, class and number of agents that have no row yet.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Missing {
    pub config: String,
    pub method: String,
    pub class: Option<String>,
    pub agents: u32,
    pub jobs: u64,
}

/// Replaces the file at `path` in one step, once every row is on disk.
pub fn write(path: &Path, metadata: &Metadata, rows: impl IntoIterator<Item = Result<Row>>) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let attempt = || -> Result<()> {
        let mut draft = tempfile::Builder::new();
        let draft =
            draft.prefix(".results-").permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
        write_rows(draft.as_file(), metadata, rows.into_iter())?;
        draft.as_file().sync_all()?;
        draft.persist(path)?;
        Ok(())
    };
    attempt().with_context(|| format!("{}: cannot be written", path.display()))
}

fn write_rows(file: &File, metadata: &Metadata, rows: impl Iterator<Item = Result<Row>>) -> Result<()> {
    let about = serde_json::to_string(&Metadata { format_version: FORMAT_VERSION, ..metadata.clone() })?;
    let mut buffer = BufWriter::new(file);
    let mut writer = ParquetWriter::new(&mut buffer).set_parallel(false).batched(to_frame(&[])?.schema())?;
    let mut rows = rows.peekable();
    while rows.peek().is_some() {
        let (mut group, mut plan_bytes) = (Vec::new(), 0);
        while group.len() < GROUP_ROWS && plan_bytes < GROUP_PLAN_BYTES {
            let Some(row) = rows.next().transpose()? else { break };
            plan_bytes += row.plan.as_ref().map_or(0, Vec::len);
            group.push(row);
        }
        writer.write_batch(to_frame(&group)?.rechunk_mut())?;
    }
    // `finish` would add polars' Arrow schema, whose view types many readers cannot sort or filter.
    let entries = KeyValueMetadata::from_static(vec![(METADATA_KEY.into(), about)]);
    let entries = entries.collect(ParquetMetadataContext { arrow_schema: "" })?;
    writer.get_writer().lock().map_err(|_| anyhow!("the writer failed"))?.end(Some(entries))?;
    drop(writer);
    Ok(buffer.flush()?)
}

/// A results file, opened for reading.
pub struct ResultsFile {
    /// What the file says about itself.
    pub metadata: Metadata,
    path: PathBuf,
    file: File,
    group_sizes: Vec<usize>,
}

impl ResultsFile {
    /// Reads the metadata, and refuses a file that is damaged, foreign or of a later format.
    pub fn open(path: &Path) -> Result<ResultsFile> {
        guarded(path, || {
            let file = File::open(path)?;
            let footer = ParquetReader::new(file.try_clone()?).get_metadata()?.clone();
            let about = footer.key_value_metadata().iter().flatten().find(|entry| entry.key == METADATA_KEY);
            let about =
                about.and_then(|entry| entry.value.as_ref()).context("cacm-harness did not write it")?;
            let metadata: Metadata = serde_json::from_str(about)?;
            let version = metadata.format_version;
            ensure!(version <= FORMAT_VERSION, "it has format {version}, which needs a newer release");
            let group_sizes = footer.row_groups.iter().map(|group| group.num_rows()).collect();
            Ok(ResultsFile { metadata, path: path.to_owned(), file, group_sizes })
        })
    }

    /// The rows in order, some thousands at a time.
    pub fn batches(&self) -> impl Iterator<Item = Result<Vec<Row>>> {
        let mut start = 0;
        self.group_sizes.iter().map(move |&size| {
            let slice = (start, size);
            start += size;
            guarded(&self.path, || {
                let reader = ParquetReader::new(self.file.try_clone()?).read_parallel(ParallelStrategy::None);
                from_frame(&reader.with_slice(Some(slice)).finish()?)
            })
        })
    }

    /// All rows.
    pub fn rows(&self) -> Result<Vec<Row>> {
        self.batches().try_fold(Vec::new(), |mut rows, batch| {
            rows.extend(batch?);
            Ok(rows)
        })
    }
}

/// Polars panics on some damaged files.
fn guarded<T>(path: &Path, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let outcome = catch_unwind(AssertUnwindSafe(read));
    std::panic::set_hook(hook);
    let outcome = outcome.unwrap_or_else(|_| Err(anyhow!("it is damaged")));
    outcome.with_context(|| format!("{}: cannot be read as a results file", path.display()))
}
