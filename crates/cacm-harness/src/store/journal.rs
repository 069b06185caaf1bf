//! The journal: every result that any run in a folder has had, in one segment a run.

use std::collections::HashMap;
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};

use super::segment;
use super::ticker::Ticker;
use crate::job::{JobKey, JobResult};

const SYNC_EVERY: Duration = Duration::from_millis(500);

/// Where a job's record lies. Results stay on disk, so that memory does not grow with their size.
#[derive(Clone, Copy)]
struct Location {
    offset: u64,
    length: u32,
    segment: u32,
    ok: bool,
}

pub struct Journal {
    folder: PathBuf,
    segments: Vec<PathBuf>,
    index: HashMap<JobKey, Location>,
    /// This run's segment, which is the last, once it has a record.
    writer: Option<Writer>,
    readers: HashMap<u32, File>,
    /// A message for each segment with bytes that hold no record.
    pub damage: Vec<String>,
}

struct Writer {
    file: Arc<File>,
    length: u64,
    unwritten: Vec<u8>,
    unsynced: Arc<AtomicBool>,
    /// Syncs on its own thread: that can take long, and workers must not wait for it.
    syncer: Ticker,
}

impl Journal {
    /// Reads the journal of a results folder, which need not have one.
    pub fn open(results: &Path) -> Result<Journal> {
        let folder = results.join("journal");
        let mut segments: Vec<PathBuf> = match folder.read_dir() {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            entries => entries.and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect()),
        }
        .with_context(|| format!("{}: cannot be read", folder.display()))?;
        segments.retain(|path| path.extension().is_some_and(|extension| extension == "journal"));
        segments.sort();

        let (mut index, mut damage) = (HashMap::new(), Vec::new());
        for (path, segment) in segments.iter().zip(0..) {
            let visit = |key, result: JobResult, bytes: std::ops::Range<u64>| {
                let (offset, length) = (bytes.start, (bytes.end - bytes.start) as u32);
                remember(&mut index, key, Location { offset, length, segment, ok: result.error.is_none() });
            };
            let ranges =
                File::open(path).and_then(|file| segment::scan(&file, file.metadata()?.len(), visit));
            let ranges = ranges.with_context(|| format!("{}: cannot be read", path.display()))?;
            if let Some(first) = ranges.first() {
                let (path, start) = (path.display(), first.start);
                let bytes: u64 = ranges.iter().map(|range| range.end - range.start).sum();
                damage.push(format!(
                    "{path}: {bytes} bytes are damaged or torn, from byte {start}; all other records are kept"
                ));
            }
        }
        Ok(Journal { folder, segments, index, writer: None, readers: HashMap::new(), damage })
    }

    /// Whether a job succeeded, if it has a record.
    pub fn succeeded(&self, key: &JobKey) -> Option<bool> {
        self.index.get(key).map(|location| location.ok)
    }

    /// Adds a result, given as [`JobResult::to_bytes`]. It reaches the file with the next [`flush`](Self::flush).
    pub fn append(&mut self, key: &JobKey, result: &[u8], ok: bool) -> Result<()> {
        let writer = match self.writer.take() {
            Some(writer) => writer,
            None => self.start_segment().with_context(|| self.unwritable())?,
        };
        let writer = self.writer.insert(writer);
        let before = writer.unwritten.len();
        segment::encode(key, result, &mut writer.unwritten);
        let (length, segment) = ((writer.unwritten.len() - before) as u32, self.segments.len() as u32 - 1);
        remember(&mut self.index, *key, Location { offset: writer.length, length, segment, ok });
        writer.length += u64::from(length);
        Ok(())
    }

    /// Hands the new records to the system, where they outlive this process.
    pub fn flush(&mut self) -> Result<()> {
        let Some(writer) = &mut self.writer else { return Ok(()) };
        let written = writer.file.as_ref().write_all(&writer.unwritten);
        writer.unsynced.fetch_or(!writer.unwritten.is_empty(), Ordering::SeqCst);
        writer.unwritten.clear();
        written.map_err(Into::into).and(writer.syncer.check()).with_context(|| self.unwritable())
    }

    /// Puts every record on the disk.
    pub fn sync(&mut self) -> Result<()> {
        let flushed = self.flush();
        let synced = self.writer.as_ref().map_or(Ok(()), |writer| writer.file.sync_data());
        flushed.and(synced.with_context(|| self.unwritable()))
    }

    /// A job's result, as of the last flush: its first success, or else its last failure.
    pub fn read(&mut self, key: &JobKey) -> Result<Option<JobResult>> {
        let Some(&Location { offset, length, segment, .. }) = self.index.get(key) else { return Ok(None) };
        let path = &self.segments[segment as usize];
        let failure = || format!("{}: the record at byte {offset} can no longer be read", path.display());
        if !self.readers.contains_key(&segment) {
            if self.readers.len() == 64 {
                self.readers.clear();
            }
            self.readers.insert(segment, File::open(path).with_context(failure)?);
        }
        let mut record = vec![0; length as usize];
        self.readers[&segment].read_exact_at(&mut record, offset).with_context(failure)?;
        Ok(Some(segment::decode(&record).with_context(failure)?.1))
    }

    fn start_segment(&mut self) -> Result<Writer> {
        std::fs::create_dir_all(&self.folder)?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
        let path = self.folder.join(format!("{now:017}-{}.journal", std::process::id()));
        let file = Arc::new(File::create_new(&path)?);
        // Not every file system can sync a folder.
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
        self.segments.push(path);

        let unsynced = Arc::new(AtomicBool::new(false));
        let (to_sync, due) = (file.clone(), unsynced.clone());
        let syncer = Ticker::start(SYNC_EVERY, move || {
            if due.swap(false, Ordering::SeqCst) {
                to_sync.sync_data()?;
            }
            Ok(())
        })?;
        Ok(Writer { file, length: 0, unwritten: Vec::new(), unsynced, syncer })
    }

    fn unwritable(&self) -> String {
        format!("{}: the journal cannot be written", self.folder.display())
    }
}

fn remember(index: &mut HashMap<JobKey, Location>, key: JobKey, location: Location) {
    let known = index.entry(key).or_insert(location);
    if !known.ok {
        *known = location;
    }
}
