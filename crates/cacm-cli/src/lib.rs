//! What the project's commands share: the console, diagnostics, durations, the exit status, and input
//! and output files.
//!
//! This crate is internal to the CACM harness, and its items may change in any release.

mod console;
mod diagnostic;
mod duration;
mod exit;
mod instance;
mod output;

pub use console::{print, shell_word};
pub use diagnostic::{DIAGNOSTICS_VARIABLE, Diagnostic, Severity, diagnostics, print_json, warn};
pub use duration::parse_duration;
pub use exit::Exit;
pub use instance::{emit_notes, read_instance, refusal, refuse_doubts};
pub use output::{DRAFT_PREFIX, protect_inputs, write_whole};
