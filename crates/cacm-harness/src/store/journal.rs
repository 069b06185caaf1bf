//! The journal: every result that a folder has had, in one segment for each start of a study.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use rustc_hash::FxHashMap;

use super::segment;
use super::ticker::Ticker;
use crate::job::{JobKey, JobResult};
use crate::retry::{list, patiently};

const SYNC_EVERY: Duration = Duration::from_millis(500);
const MAX_OPEN_SEGMENTS: usize = 32;
/// So many of the latest segments stay open, and can be written back if they are deleted.
const MAX_HELD_SEGMENTS: usize = 100;

/// What a record says of its job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Failed,
    /// A success that was copied from a results file. It counts only once it has been checked.
    Unchecked,
    Succeeded,
}

impl Status {
    pub fn of(result: &JobResult) -> Status {
        match (&result.error, result.details.unchecked) {
            (Some(_), _) => Status::Failed,
            (None, true) => Status::Unchecked,
            (None, false) => Status::Succeeded,
        }
    }
}

/// Where a job's record lies. Results stay on disk, so that memory does not grow with their size.
#[derive(Clone, Copy)]
pub struct Location {
    offset: u64,
    length: u32,
    segment: u32,
    status: Status,
}

struct Segment {
    path: PathBuf,
    /// The bytes that the file is known to have.
    length: u64,
    held: Option<Arc<File>>,
}

impl Segment {
    /// A file that cannot be looked at just now has probably lost nothing.
    fn is_whole(&self) -> bool {
        self.path
            .metadata()
            .map_or_else(|error| error.kind() != ErrorKind::NotFound, |file| file.len() >= self.length)
    }

    /// A deleted file can still be read by a process that has it open, except on some network file systems.
    fn write_back(&self) -> Result<()> {
        let mut held = self.held.as_deref().context("it is not open")?;
        held.rewind()?;
        cacm_cli::write_whole(&self.path, |out| Ok(io::copy(&mut held, out).map(drop)?))
    }
}

pub struct Journal {
    folder: PathBuf,
    segments: Vec<Segment>,
    index: FxHashMap<JobKey, Location>,
    /// This process's segment, which is the last, once it has a record.
    writer: Option<Writer>,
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
        let mut paths = match patiently(|| list(&folder)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            paths => paths.with_context(|| format!("{}: cannot be read", folder.display()))?,
        };
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "journal"));
        paths.sort();

        let (mut segments, mut index, mut damage) = (Vec::new(), FxHashMap::default(), Vec::new());
        for (path, segment) in paths.iter().zip(0..) {
            let visit = |key, result: JobResult, bytes: std::ops::Range<u64>| {
                let (offset, length) = (bytes.start, (bytes.end - bytes.start) as u32);
                remember(&mut index, key, Location { offset, length, segment, status: Status::of(&result) });
            };
            let scanned = patiently(|| File::open(path)).and_then(|file| {
                let length = file.metadata()?.len();
                Ok((segment::scan(&file, length, visit)?, length, file))
            });
            let (ranges, length, file) =
                scanned.with_context(|| format!("{}: cannot be read", path.display()))?;
            let held = (paths.len() - segments.len() <= MAX_HELD_SEGMENTS).then(|| Arc::new(file));
            segments.push(Segment { path: path.clone(), length, held });
            if let Some(first) = ranges.first() {
                let (path, start) = (path.display(), first.start);
                let bytes: u64 = ranges.iter().map(|range| range.end - range.start).sum();
                damage.push(format!(
                    "{path}: {bytes} bytes are damaged or torn, from byte {start}; all other records are kept"
                ));
            }
        }
        Ok(Journal { folder, segments, index, writer: None, damage })
    }

    /// Makes room for the records of so many jobs, since growing step by step takes more memory.
    pub fn reserve(&mut self, jobs: usize) {
        self.index.reserve(jobs.saturating_sub(self.index.len()));
    }

    /// Where a job's result lies: its first success, or else its last record.
    pub fn locate(&self, key: &JobKey) -> Option<Location> {
        self.index.get(key).copied()
    }

    pub fn status(&self, key: &JobKey) -> Option<Status> {
        Some(self.locate(key)?.status)
    }

    /// Whether a job succeeded, if it has a record.
    pub fn succeeded(&self, key: &JobKey) -> Option<bool> {
        Some(self.status(key)? != Status::Failed)
    }

    /// Treats a job as if it had no record.
    pub fn forget(&mut self, key: &JobKey) {
        self.index.remove(key);
    }

    /// Adds a result, given as [`JobResult::to_bytes`]. It reaches the file with the next [`flush`](Self::flush).
    pub fn append(&mut self, key: &JobKey, result: &[u8], status: Status) -> Result<()> {
        let writer = match self.writer.take() {
            Some(writer) => writer,
            None => self.start_segment().with_context(|| self.unwritable())?,
        };
        let writer = self.writer.insert(writer);
        let before = writer.unwritten.len();
        segment::encode(key, result, &mut writer.unwritten);
        let (length, segment) = ((writer.unwritten.len() - before) as u32, self.segments.len() as u32 - 1);
        remember(&mut self.index, *key, Location { offset: writer.length, length, segment, status });
        writer.length += u64::from(length);
        Ok(())
    }

    /// Hands the new records to the system, where they outlive this process.
    pub fn flush(&mut self) -> Result<()> {
        let Some(writer) = &mut self.writer else { return Ok(()) };
        let written = writer.file.as_ref().write_all(&writer.unwritten);
        writer.unsynced.fetch_or(!writer.unwritten.is_empty(), Ordering::SeqCst);
        writer.unwritten.clear();
        if let (Ok(()), Some(own)) = (&written, self.segments.last_mut()) {
            own.length = writer.length;
        }
        written.map_err(Into::into).and(writer.syncer.check()).with_context(|| self.unwritable())
    }

    /// Puts every record on the disk.
    pub fn sync(&mut self) -> Result<()> {
        let flushed = self.flush();
        let synced = self.writer.as_ref().map_or(Ok(()), |writer| writer.file.sync_data());
        flushed.and(synced.with_context(|| self.unwritable()))
    }

    /// Whether every segment is still in its place, with all that was written to it.
    pub fn is_whole(&self) -> bool {
        self.segments.iter().all(Segment::is_whole)
    }

    /// Writes back the segments that were deleted, as far as it can, and reads the journal anew.
    pub fn restore(&mut self, results: &Path) -> Result<()> {
        // Whatever is lost by a failure here is missing from the new journal, where the caller counts it.
        let _ = self.flush();
        for segment in self.segments.iter().filter(|segment| !segment.is_whole()) {
            let _ = segment.write_back();
        }
        *self = Journal::open(results)?;
        Ok(())
    }

    /// A reader of the records as of the last flush.
    pub fn reader(&self) -> Reader {
        let segments = self.segments.iter().map(|segment| segment.path.clone()).collect();
        Reader { segments, open: FxHashMap::default() }
    }

    fn start_segment(&mut self) -> Result<Writer> {
        std::fs::create_dir_all(&self.folder)?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
        let path = self.folder.join(format!("{now:017}-{}.journal", std::process::id()));
        let file = Arc::new(File::options().read(true).append(true).create_new(true).open(&path)?);
        // Not every file system can sync a folder.
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
        self.segments.push(Segment { path, length: 0, held: Some(file.clone()) });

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

fn remember(index: &mut FxHashMap<JobKey, Location>, key: JobKey, location: Location) {
    let known = index.entry(key).or_insert(location);
    if known.status != Status::Succeeded {
        *known = location;
    }
}

/// Reads single records. Those of one batch lie side by side, and then take one file access.
pub struct Reader {
    segments: Vec<PathBuf>,
    /// Some of the segments, each with the offset that it has been read to.
    open: FxHashMap<u32, (BufReader<File>, u64)>,
}

impl Reader {
    pub fn read(&mut self, location: Location) -> Result<JobResult> {
        let result = patiently(|| self.record(location)).map_err(anyhow::Error::from);
        result.and_then(|record| Ok(segment::decode(&record).context("it is damaged")?.1)).with_context(
            || {
                let path = self.segments[location.segment as usize].display();
                format!("{path}: the record at byte {} can no longer be read", location.offset)
            },
        )
    }

    fn record(&mut self, Location { offset, length, segment, .. }: Location) -> io::Result<Vec<u8>> {
        // After an error the segment stays out of the map, so the next try opens it anew.
        let (mut file, position) = match self.open.remove(&segment) {
            Some(open) => open,
            None => (BufReader::new(File::open(&self.segments[segment as usize])?), 0),
        };
        let mut record = vec![0; length as usize];
        file.seek_relative(offset as i64 - position as i64)?;
        file.read_exact(&mut record)?;
        if self.open.len() == MAX_OPEN_SEGMENTS {
            self.open.clear();
        }
        self.open.insert(segment, (file, offset + u64::from(length)));
        Ok(record)
    }
}
