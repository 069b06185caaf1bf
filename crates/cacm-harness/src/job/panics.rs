//! A panic in a method fails its job, and no more than that.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    static IN_JOB: Cell<bool> = const { Cell::new(false) };
    static LAST_PANIC: Cell<String> = const { Cell::new(String::new()) };
}

/// Runs a job's code, and turns its panic into an error.
pub fn catch<T>(job: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    IN_JOB.set(true);
    let result = catch_unwind(AssertUnwindSafe(job));
    IN_JOB.set(false);
    result.unwrap_or_else(|_| Err(format!("the method {}", LAST_PANIC.take())))
}

/// Keeps a job's panic for its row. Any other panic ends the process at once, since unwinding
/// would leave the other ranks waiting for this one for ever.
pub fn install_panic_hook() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if IN_JOB.get() {
            LAST_PANIC.set(panic.to_string().replace('\n', " "));
        } else {
            report(panic);
            if !cfg!(test) {
                std::process::exit(101);
            }
        }
    }));
}
