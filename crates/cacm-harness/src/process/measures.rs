//! A program's own figures, such as its bound and its nodes, which it writes to `{measures}`.

use std::path::Path;

use serde_json::{Map, Value};

/// The figures are stored in every row, so they are no place for a log.
const MAX_BYTES: u64 = 64 << 10;

/// The file's JSON object on one line, or `None` if the program wrote nothing.
///
/// The error is a note for the row: faulty figures are no reason to lose a valid plan.
pub fn read_measures(path: &Path) -> Result<Option<String>, String> {
    let left_out = |cause: &str| format!("the measures are left out, since {cause}");
    match path.metadata().ok().filter(|file| file.is_file()).map_or(0, |file| file.len()) {
        0 => return Ok(None),
        1..=MAX_BYTES => {}
        _ => return Err(left_out(&format!("their file is past the limit of {} KiB", MAX_BYTES >> 10))),
    }
    let text = cacm_text::read_text(path).map_err(|_| left_out("their file is not text"))?;
    let measures: Map<String, Value> = serde_json::from_str(&with_null_for_infinity(&text))
        .map_err(|error| left_out(&format!("their file is no JSON object: {error}")))?;
    Ok(Some(Value::Object(measures).to_string()))
}

/// JSON has no infinity or NaN, but Python and `printf` write them, as for a bound that is not yet known.
fn with_null_for_infinity(mut text: &str) -> String {
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '+' || c == '-';
    let mut json = String::new();
    while let Some(first) = text.chars().next() {
        let length = match first {
            '"' => string_length(text),
            _ if is_in_word(first) => text.find(|c| !is_in_word(c)).unwrap_or(text.len()),
            _ => first.len_utf8(),
        };
        let token;
        (token, text) = text.split_at(length);
        json += if token.parse().is_ok_and(|number: f64| !number.is_finite()) { "null" } else { token };
    }
    json
}

/// The length of the JSON string that `text` starts with, quotes included.
fn string_length(text: &str) -> usize {
    let mut escaped = false;
    let ends = |byte: u8| {
        let ends = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        ends
    };
    text.bytes().skip(1).position(ends).map_or(text.len(), |inside| inside + 2)
}
