//! The `cacm-harness` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(cacm_harness::main() as u8)
}
