//! Keeps a user's text from being run as a formula when a CSV file is opened in a spreadsheet.

/// The signs that start a formula. Spreadsheets in East Asian languages also take the wide and small forms.
const FORMULA_SIGNS: [char; 12] = ['=', '+', '-', '@', '＝', '＋', '－', '＠', '﹦', '﹢', '﹣', '﹫'];

/// A text as a CSV cell that no spreadsheet takes for a formula: such a one gets a `'` in front.
pub fn spreadsheet_text(text: &str) -> String {
    if needs_guard(text) { format!("'{text}") } else { text.to_owned() }
}

/// Whether [`spreadsheet_text`] puts a `'` in front of this text.
pub fn needs_guard(text: &str) -> bool {
    // A text that looks guarded gets a second `'`, so that a reader can always take one off.
    let text = text.trim_start_matches('\'');
    // An import may trim what cannot be seen, and then finds the sign at the start.
    text.starts_with(['\t', '\r']) || text.trim_start_matches(is_invisible).starts_with(FORMULA_SIGNS)
}

/// White space, control characters, and Unicode's default ignorable code points.
fn is_invisible(c: char) -> bool {
    c.is_whitespace()
        || c.is_control()
        || matches!(u32::from(c),
            0xad | 0x34f | 0x61c | 0x115f..=0x1160 | 0x17b4..=0x17b5 | 0x180b..=0x180f | 0x200b..=0x200f
            | 0x202a..=0x202e | 0x2060..=0x206f | 0x3164 | 0xfe00..=0xfe0f | 0xfeff | 0xffa0 | 0xfff0..=0xfffb
            | 0x1bca0..=0x1bca3 | 0x1d173..=0x1d17a | 0xe0000..=0xe0fff)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formula_sign_is_guarded_behind_whatever_cannot_be_seen() {
        let starts =
            ["", " ", "  ", "\n", "\u{a0}", "\u{3000}", "\u{200b}", "\u{feff} ", "\u{1}", "'", "'' "];
        for text in starts.iter().flat_map(|start| FORMULA_SIGNS.map(|sign| format!("{start}{sign}1+1"))) {
            assert_eq!(spreadsheet_text(&text), format!("'{text}"));
        }
        for text in ["", " ", "a=1", " a", "'a", "1-2", "\u{200b}a", "–"] {
            assert_eq!(spreadsheet_text(text), text);
        }
    }
}
