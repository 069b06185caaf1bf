//! The processes below this one, as Linux's /proc shows them.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use rustix::process::{Pid, Signal, getpid, kill_process};

/// Sends a signal to every descendant. Parents get it first, so that a shell script does not go on
/// to its next line when the command that it waits for dies.
pub fn signal_descendants(signal: Signal) {
    for (_, pid) in descendants() {
        let _ = kill_process(pid, signal);
    }
}

/// Kills every process that was started with this value of an environment variable.
pub fn kill_all_with_variable(name: &str, value: &OsStr) {
    let entry = [name.as_bytes(), b"=", value.as_encoded_bytes()].concat();
    for pid in all_processes() {
        let environment = fs::read(format!("/proc/{pid}/environ")).unwrap_or_default();
        if environment.split(|&byte| byte == 0).any(|other| other == entry) {
            let _ = kill_process(pid, Signal::KILL);
        }
    }
}

/// The bytes that the descendants hold in memory now, or `peak` if that is more.
///
/// Forked workers share most of their pages, which a sum of resident sizes counts once for each of
/// them. The proportional size divides a shared page among its users, but takes the kernel far longer
/// to find. So it is read only where the resident sizes would make a new peak.
pub fn peak_memory(peak: u64) -> u64 {
    let sizes = |pid: Pid| Some((kilobytes(pid, "status", "VmSize:")?, kilobytes(pid, "status", "VmRSS:")?));
    // Between `vfork` and `exec` a child lives in its parent's memory, and shows the very same sizes.
    let own_resident_size = |(parent, pid): (Pid, Pid)| {
        let own = sizes(pid).filter(|&own| Some(own) != sizes(parent))?;
        Some((pid, own.1))
    };
    let resident: Vec<(Pid, u64)> = descendants().into_iter().filter_map(own_resident_size).collect();
    let sum = 1024 * resident.iter().map(|(_, size)| size).sum::<u64>();
    if sum <= peak || resident.len() == 1 {
        return peak.max(sum);
    }
    // Kernels before 4.14 have no smaps_rollup.
    let proportional =
        |pid| kilobytes(pid, "smaps_rollup", "Pss:").or_else(|| kilobytes(pid, "smaps", "Pss:"));
    peak.max(1024 * resident.iter().filter_map(|&(pid, _)| proportional(pid)).sum::<u64>())
}

/// Each descendant with its parent, as (parent, child). Parents come first.
fn descendants() -> Vec<(Pid, Pid)> {
    // Not every kernel is built to list a thread's children. Then every process is asked for its parent.
    let has_lists = Path::new(&format!("/proc/self/task/{}/children", getpid())).exists();
    let mut families: HashMap<Pid, Vec<Pid>> = HashMap::new();
    if !has_lists {
        for (parent, pid) in all_processes().filter_map(|pid| Some((parent_of(pid)?, pid))) {
            families.entry(parent).or_default().push(pid);
        }
    }
    let mut family = |parent| {
        let children =
            if has_lists { listed_children(parent) } else { families.remove(&parent).unwrap_or_default() };
        children.into_iter().map(move |child| (parent, child))
    };
    let mut found: Vec<(Pid, Pid)> = family(getpid()).collect();
    let mut next = 0;
    while let Some(&(_, pid)) = found.get(next) {
        found.extend(family(pid));
        next += 1;
    }
    found
}

fn listed_children(parent: Pid) -> Vec<Pid> {
    let threads = fs::read_dir(format!("/proc/{parent}/task")).into_iter().flatten().flatten();
    let lists = threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok());
    lists.collect::<Vec<_>>().join(" ").split_whitespace().filter_map(parse_pid).collect()
}

/// The file reads `pid (name) state parent …`, where the name may have any bytes.
fn parent_of(pid: Pid) -> Option<Pid> {
    let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
    parse_pid(String::from_utf8_lossy(&stat).rsplit_once(')')?.1.split_whitespace().nth(1)?)
}

fn all_processes() -> impl Iterator<Item = Pid> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    entries.filter_map(|entry| parse_pid(entry.file_name().to_str()?))
}

fn parse_pid(word: &str) -> Option<Pid> {
    Pid::from_raw(word.parse().ok()?)
}

/// The sum of the sizes on lines such as `VmRSS:   5124 kB` in one of a process's files, if it has any.
fn kilobytes(pid: Pid, file: &str, label: &str) -> Option<u64> {
    let bytes = fs::read(format!("/proc/{pid}/{file}")).ok()?;
    let size = |line: &str| line.strip_prefix(label)?.split_whitespace().next()?.parse::<u64>().ok();
    String::from_utf8_lossy(&bytes).lines().filter_map(size).reduce(|sum, size| sum + size)
}
