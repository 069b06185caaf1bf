//! Headers that are periods or items.

use crate::cells::unguarded;
use crate::header::Header;
use crate::names::Names;
use crate::number::{Numbers, Word, proven_mark};
use crate::periods::is_label;

/// The text of each header as a period. R puts an `X` before every name that starts with a digit.
pub(crate) fn period_texts(header: &Header) -> Vec<String> {
    let starts_with_digit = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit());
    let is_from_r = !header.cells.iter().any(|cell| starts_with_digit(cell));
    let text = |cell: &String| {
        let cell = cell.strip_prefix('X').filter(|rest| is_from_r && starts_with_digit(rest)).unwrap_or(cell);
        plain(unguarded(cell).into(), &Numbers::new(proven_mark(cell), None))
    };
    header.cells.iter().map(text).collect()
}

/// The columns that are headed by periods. Beside a column `1`, only plain numbers are.
pub(super) fn period_columns(header: &Header) -> Vec<(usize, String)> {
    let is_number = |text: &str| text.parse::<u64>().is_ok();
    let texts = period_texts(header).into_iter().enumerate();
    let mut periods: Vec<_> = texts
        .filter(|(column, text)| !header.is_stated(*column) && (is_number(text) || is_label(text)))
        .collect();
    if periods.iter().any(|(_, text)| text == "1") {
        periods.retain(|(_, text)| is_number(text));
    }
    periods
}

/// The columns that are headed by items.
pub(super) fn item_columns(header: &Header, names: &Names) -> Vec<usize> {
    let is_item =
        |&column: &usize| !header.is_known(column) && names.get(unguarded(&header.cells[column])).is_some();
    (0..header.cells.len()).filter(is_item).collect()
}

/// A period in one spelling, and on one line: `2.0` and `2,00` are `2`.
pub(crate) fn plain(word: Word, numbers: &Numbers) -> String {
    let alone = || Numbers::new(proven_mark(word.text), None).whole(word);
    let lines = word.text.split(char::is_control).map(str::trim).filter(|line| !line.is_empty());
    numbers
        .whole(word)
        .or_else(|_| alone())
        .map_or_else(|_| lines.collect::<Vec<_>>().join(" "), |number| number.to_string())
}
