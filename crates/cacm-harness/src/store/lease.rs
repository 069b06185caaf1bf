//! Keeps a second harness out of a results folder, without `flock` and without comparing clocks.
//!
//! The leases are the files `lease/1`, `lease/2` and so on, and the highest number rules. To take
//! over is to create the next file, which only one process can do. The owner rewrites a counter in
//! its file twice a second, and writes `released` there when it leaves.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::{Deserialize, Serialize};

use super::ticker::Ticker;
use crate::retry::{list, patiently};

const BEAT: Duration = Duration::from_millis(500);
/// An owner whose counter stands still for so long has lost the lease.
const EXPIRY: Duration = Duration::from_secs(20);
/// Ranks outlive a killed launcher by a moment, so only a counter that moves after this is refused.
const PATIENCE: Duration = Duration::from_secs(3);
/// An owner that cannot read the leases for so long stops: its folder is probably gone.
const BLIND_LIMIT: Duration = Duration::from_secs(60);
const RELEASED: &str = "released            \n";

#[derive(Serialize, Deserialize)]
struct Owner {
    host: String,
    pid: u32,
    /// The boot and process namespace in which the pid means something.
    system: Option<String>,
    /// The process's start time, since pids are used again.
    started: Option<String>,
}

impl Owner {
    fn this_process() -> Owner {
        let pid = std::process::id();
        Owner { host: crate::host(), pid, system: system(), started: start_time(pid) }
    }

    fn is_known_dead(&self) -> bool {
        let same_system = self.host == crate::host() && self.system.is_some() && self.system == system();
        same_system && self.started.is_some() && start_time(self.pid) != self.started && !is_hidden(self.pid)
    }
}

fn system() -> Option<String> {
    let boot = std::fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    Some(format!("{} {}", boot.trim(), std::fs::read_link("/proc/self/ns/pid").ok()?.display()))
}

/// None for a process that has ended, even if nobody has collected it yet.
fn start_time(pid: u32) -> Option<String> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let fields: Vec<&str> = status.rsplit_once(')')?.1.split_whitespace().collect();
    fields.get(19).filter(|_| fields[0] != "Z").map(|&time| time.to_owned())
}

/// Clusters often hide other users' processes from `/proc`.
fn is_hidden(pid: u32) -> bool {
    let probe = rustix::process::Pid::from_raw(pid as i32).map(rustix::process::test_kill_process);
    probe == Some(Err(rustix::io::Errno::PERM))
}

pub struct Lease {
    folder: PathBuf,
    number: u64,
    file: File,
    heart: Option<Ticker>,
}

impl Lease {
    /// Takes the lease of a results folder. Returns none if `give_up` says so while it waits.
    pub fn acquire(results: &Path, give_up: impl Fn() -> bool) -> Result<Option<Lease>> {
        let folder = results.join("lease");
        let unwritable = || format!("{}: cannot be written", results.display());
        std::fs::create_dir_all(&folder).with_context(unwritable)?;
        loop {
            let last =
                patiently(|| numbers(&folder)).with_context(unwritable)?.into_iter().max().unwrap_or(0);
            if !wait_out(&folder.join(last.to_string()), results, &give_up)? {
                return Ok(None);
            }
            if let Some(lease) = Lease::create(&folder, last.saturating_add(1)).with_context(unwritable)? {
                return Ok(Some(lease));
            }
        }
    }

    /// None if another process was quicker.
    fn create(folder: &Path, number: u64) -> Result<Option<Lease>> {
        let path = folder.join(number.to_string());
        let file = match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => return Ok(None),
            file => file?,
        };
        let content = format!("{:20}\n{}\n", 0, serde_json::to_string(&Owner::this_process())?);
        if let Err(error) = file.write_all_at(content.as_bytes(), 0) {
            // A file that names no owner would make the next harness wait.
            let _ = std::fs::remove_file(path);
            return Err(error.into());
        }
        let mut lease = Lease { folder: folder.to_owned(), number, file, heart: None };
        if patiently(|| numbers(folder))?.into_iter().max() != Some(number) {
            return Ok(None);
        }
        for old in patiently(|| numbers(folder))?.into_iter().filter(|&old| old < number) {
            let _ = std::fs::remove_file(folder.join(old.to_string()));
        }
        let (file, folder, mut beats) = (lease.file.try_clone()?, folder.to_owned(), 0u64);
        let mut last_seen = Instant::now();
        lease.heart = Some(Ticker::start(BEAT, move || {
            match numbers(&folder) {
                // The files were deleted, and the owner is about to renew its lease.
                Ok(numbers) if numbers.is_empty() => {}
                // The beat goes on while the folder cannot be read, so nobody takes the lease over.
                Err(_) if last_seen.elapsed() < BLIND_LIMIT => {}
                numbers => {
                    verify(&folder, numbers, number)?;
                    last_seen = Instant::now();
                }
            }
            beats += 1;
            // A beat that a full or slow disk swallows is no reason to stop.
            let _ = file.write_all_at(format!("{beats:20}").as_bytes(), 0).and_then(|()| file.sync_data());
            Ok(())
        })?);
        Ok(Some(lease))
    }

    /// Takes the lease again if its file has been deleted, and returns whether it did. Fails if another
    /// harness has started in the folder since.
    pub fn renew(&mut self) -> Result<bool> {
        let taken =
            || anyhow!("{}: it was deleted, and another harness has taken its place", self.folder.display());
        let is_deleted = match std::fs::read(self.folder.join(self.number.to_string())) {
            Ok(content) => {
                let owner = serde_json::to_string(&Owner::this_process())?;
                return if content.trim_ascii_end().ends_with(owner.as_bytes()) {
                    Ok(false)
                } else {
                    Err(taken())
                };
            }
            Err(error) => error.kind() == ErrorKind::NotFound,
        };
        // Other faults may pass. If they last, or another has taken over, the heart reports it.
        let is_free = || {
            std::fs::create_dir_all(&self.folder)
                .and_then(|()| numbers(&self.folder))
                .is_ok_and(|all| all.is_empty())
        };
        if !(is_deleted && is_free()) {
            return Ok(false);
        }
        let Ok(renewed) = Lease::create(&self.folder, self.number) else { return Ok(false) };
        *self = renewed.ok_or_else(taken)?;
        Ok(true)
    }

    /// Fails if the last beat found the lease taken over. It costs no file access.
    pub fn check(&self) -> Result<()> {
        self.heart.as_ref().map_or(Ok(()), Ticker::check)
    }

    /// Fails if the lease is taken over now.
    pub fn verify(&self) -> Result<()> {
        verify(&self.folder, patiently(|| numbers(&self.folder)), self.number)
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.heart = None;
        let _ = self.file.write_all_at(RELEASED.as_bytes(), 0);
    }
}

fn numbers(folder: &Path) -> io::Result<Vec<u64>> {
    Ok(list(folder)?.iter().filter_map(|path| path.file_name()?.to_str()?.parse().ok()).collect())
}

fn verify(folder: &Path, numbers: io::Result<Vec<u64>>, own: u64) -> Result<()> {
    let last = numbers.with_context(|| format!("{}: cannot be read", folder.display()))?.into_iter().max();
    ensure!(
        last == Some(own),
        "{}: another harness took the folder over while this one stood still",
        folder.display()
    );
    Ok(())
}

/// Returns true once the lease in this file is free, and fails if its owner is alive.
fn wait_out(path: &Path, results: &Path, give_up: impl Fn() -> bool) -> Result<bool> {
    let start = Instant::now();
    let (mut seen, mut told) = (None, false);
    while !give_up() {
        let content = match patiently(|| std::fs::read(path)) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(true),
            content => content.with_context(|| format!("{}: cannot be read", path.display()))?,
        };
        let owner: Option<Owner> =
            content.get(RELEASED.len()..).and_then(|json| serde_json::from_slice(json).ok());
        if content.starts_with(RELEASED.as_bytes()) || owner.as_ref().is_some_and(Owner::is_known_dead) {
            return Ok(true);
        }
        let who = owner.map_or("an unknown process".to_owned(), |owner| {
            format!("process {} on {}", owner.pid, owner.host)
        });
        let results = results.display();
        let moved = seen.replace(content.clone()).is_some_and(|before| before != content);
        if moved && start.elapsed() > PATIENCE {
            bail!(
                "{results} is in use by another harness, {who}; wait for it, or give this one another --out"
            );
        } else if start.elapsed() > EXPIRY + PATIENCE {
            return Ok(true);
        } else if start.elapsed() > PATIENCE + 2 * BEAT && !std::mem::replace(&mut told, true) {
            note!("{results} was last used by {who}; taking over unless it stirs within {EXPIRY:?}");
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    Ok(false)
}
