//! Keeps a user's text from being run as a formula when a CSV file is opened in a spreadsheet.

/// A text as a CSV cell that no spreadsheet takes for a formula: such a one gets a `'` in front.
pub fn spreadsheet_text(text: &str) -> String {
    if needs_guard(text) { format!("'{text}") } else { text.to_owned() }
}

/// Whether [`spreadsheet_text`] puts a `'` in front of this text.
pub fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}
