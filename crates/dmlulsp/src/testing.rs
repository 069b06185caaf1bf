//! The benchmark, for the project's tests and timings.

use std::io::Write;
use std::path::Path;

use crate::{BenchmarkEntry, Instance, benchmark, read};

/// The 176 instances in `CACM_INSTANCES`. Without that variable, says that the test is skipped.
///
/// # Panics
/// If the variable names a folder that lacks one of the files.
pub fn benchmark_for_test(test: &str) -> Option<Vec<(&'static BenchmarkEntry, Instance)>> {
    let Some(folder) = std::env::var_os("CACM_INSTANCES").filter(|folder| !folder.is_empty()) else {
        // Written past the test runner's capture, which would hide it.
        let _ = writeln!(std::io::stderr(), "skipped: {test} needs the benchmark; set CACM_INSTANCES");
        return None;
    };
    let load = |entry: &'static BenchmarkEntry| {
        let file = format!("Phase{}/{}.req", entry.class as usize + 1, entry.name);
        let loaded = read(Path::new(&folder).join(file));
        (entry, loaded.unwrap_or_else(|error| panic!("CACM_INSTANCES: {error}")).instance)
    };
    Some(benchmark().iter().map(load).collect())
}
