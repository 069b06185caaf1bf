//! Numbers and lists as a reader wants them.

use std::collections::BTreeSet;

/// Rounds halves away from zero, also those that binary fractions fall just short of.
pub fn round(value: f64, decimals: u8) -> f64 {
    let unit = 10_u64.pow(decimals.into()) as f64;
    (value * unit * (1.0 + 2.0 * f64::EPSILON)).round() / unit + 0.0
}

/// A number with thousands separators and a true minus sign.
pub fn fixed(value: f64, decimals: u8) -> String {
    let value = round(value, decimals);
    let digits = format!("{:.*}", decimals.into(), value.abs());
    let whole = digits.find('.').unwrap_or(digits.len());
    let mut text = String::from(if value < 0.0 { "−" } else { "" });
    for (place, digit) in digits.chars().enumerate() {
        if 0 < place && place < whole && (whole - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Four digits, or all the whole ones; with an exponent if it is very large or small.
pub fn significant(value: f64) -> String {
    match value.abs() {
        size if size != 0.0 && !(1e-3..1e12).contains(&size) => format!("{value:.3e}").replace('-', "−"),
        _ if value.fract() == 0.0 => fixed(value, 0),
        size => fixed(value, (3.0 - libm::log10(size).floor()).max(0.0) as u8),
    }
}

pub fn percent(value: f64) -> String {
    format!("{}%", fixed(value, 2))
}

/// `1 job`, `1,200 jobs`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", fixed(number as f64, 0), if number == 1 { "" } else { "s" })
}

/// `a, b and c`; of a long list, the start.
pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    const MOST: usize = 16;
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > MOST {
        let rest = items.drain(MOST - 1..).count();
        items.push(format!("{} more", fixed(rest as f64, 0)));
    }
    let last = items.pop().unwrap_or_default();
    let separator = if items.iter().any(|item| item.contains(',')) { "; " } else { ", " };
    if items.is_empty() { last } else { format!("{} and {last}", items.join(separator)) }
}

/// `1–3, 7`.
pub fn ranges(numbers: &BTreeSet<u64>) -> String {
    let numbers: Vec<u64> = numbers.iter().copied().collect();
    let range = |stretch: &[u64]| match stretch {
        [first, .., last] => format!("{first}–{last}"),
        _ => stretch[0].to_string(),
    };
    let stretches: Vec<String> = numbers.chunk_by(|a, b| b - a == 1).map(range).collect();
    if stretches.len() > 10 {
        format!("{} ({} of them)", range(&numbers), numbers.len())
    } else {
        stretches.join(", ")
    }
}

/// One line of at most so many characters: a longer text loses its middle.
pub fn line(text: &str, most: usize) -> String {
    let unprintable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let mut chars: Vec<char> = text.chars().map(|c| if unprintable(c) { ' ' } else { c }).collect();
    if chars.len() > most {
        chars.splice(most / 2..=chars.len() - most.div_ceil(2), ['…']);
    }
    chars.into_iter().collect()
}

/// A key that sorts `plant2` before `plant10`.
pub fn natural(text: &str) -> Vec<u8> {
    let mut key = Vec::new();
    for stretch in text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if stretch[0].is_ascii_digit() && key.last() != Some(&b'.') {
            key.resize(key.len() + 20_usize.saturating_sub(stretch.len()), b'0');
        }
        key.extend(stretch);
    }
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_round_as_on_paper() {
        assert_eq!(fixed(1.005, 2), "1.01");
        assert_eq!(fixed(-1234567.891, 2), "−1,234,567.89");
        assert_eq!(fixed(-0.001, 2), "0.00");
        assert_eq!(fixed(100.0, 0), "100");
        let shown = [0.0, 0.012_345_6, 12.345_6, 1_234_567.8, -2e-13, 1e300].map(significant);
        assert_eq!(shown, ["0", "0.01235", "12.35", "1,234,568", "−2.000e−13", "1.000e300"]);
    }

    #[test]
    fn texts_are_shortened_and_ordered() {
        assert_eq!(line("abc\ndefghij", 7), "abc…hij");
        assert_eq!(ranges(&[1, 2, 3, 7].into()), "1–3, 7");
        assert!(natural("plant2") < natural("plant10") && natural("0.05") < natural("0.1"));
    }
}
