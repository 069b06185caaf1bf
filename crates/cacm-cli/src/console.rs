//! Results go to stdout, and everything else to stderr.

use std::io::{ErrorKind, Write};
use std::path::Path;

use crate::{Diagnostic, Exit};

/// Writes a line to stderr, and carries on if it cannot: the log may be on the disk that is full.
/// A warning or an error is a [`Diagnostic`] instead, so that programs hear of it too.
#[macro_export]
macro_rules! note {
    ($($arguments:tt)*) => {{
        use std::io::Write as _;
        let _ = std::io::stderr().write_all((format!($($arguments)*) + "\n").as_bytes());
    }};
}

/// Writes the text, as it is, to stdout. A reader that has left, such as `head`, is no fault;
/// any other failure ends the program with status 2, since the result is lost.
pub fn print(text: &str) {
    let mut stdout = std::io::stdout().lock();
    if let Err(error) = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush())
        && error.kind() != ErrorKind::BrokenPipe
    {
        Diagnostic::error("output", format!("stdout cannot be written: {error}")).emit();
        std::process::exit(Exit::BadInput as i32);
    }
}

/// A path as one word of a command that the user may paste into a shell.
pub fn shell_word(path: impl AsRef<Path>) -> String {
    let text = path.as_ref().to_string_lossy();
    // Only a NUL byte cannot be quoted, and no path has one.
    shlex::try_quote(&text).unwrap_or_default().into_owned()
}
