//! How many worker threads fit under this process's limits.

use cacm_cli::Diagnostic;
use rustix::process::{Resource, getrlimit};

use super::worker::STACK_BYTES;

/// A worker's two stacks and its first allocations.
const WORKER_BYTES: u64 = STACK_BYTES as u64 + (4 << 20);
/// Each limit on memory that counts stacks, with its flag of `ulimit` and its field of `/proc/self/statm`.
const LIMITS: [(Resource, &str, usize); 2] = [(Resource::As, "-v", 0), (Resource::Data, "-d", 5)];

/// The number of workers to start, which is below `wanted` if their stacks would fill a limit on memory.
/// Starting them until one fails would not do: the next allocation would then abort the process.
pub fn affordable(wanted: usize) -> usize {
    let sizes = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
    let room = |&(resource, flag, field): &(Resource, &'static str, usize)| {
        let limit = getrlimit(resource).current?;
        let pages: u64 = sizes.split_whitespace().nth(field)?.parse().ok()?;
        // A quarter is left for the jobs' data and for the results file.
        let free = limit.saturating_sub(pages * rustix::param::page_size() as u64) / 4 * 3;
        Some(((free / WORKER_BYTES).max(1) as usize, flag, limit >> 10))
    };
    let Some((workers, flag, limit)) = LIMITS.iter().filter_map(room).min() else { return wanted };
    share_one_c_heap();
    if workers < wanted {
        let text = format!(
            "`ulimit {flag} {limit}` leaves room for {workers} of {wanted} workers; raise that limit, or lower --threads"
        );
        Diagnostic::warning("threads", text).emit();
    }
    workers.min(wanted)
}

/// The C library would reserve another 64 MiB for each thread, although Rust's allocations go elsewhere.
fn share_one_c_heap() {
    // SAFETY: the call only sets a number in the C library's allocator.
    #[cfg(target_env = "gnu")]
    #[allow(unsafe_code)]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}
