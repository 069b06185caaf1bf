//! Currencies and units, and their signs beside a number.

use crate::line::Line;
use crate::names::{fold, lists};

const CURRENCY_SYMBOLS: &str = "$€£¥￥₹₩₽₺₪฿₫₴₱₦元円";
const CURRENCY_WORDS: &str = "usd eur euro gbp chf jpy cny rmb inr cad aud nzd sek nok dkk pln czk huf brl mxn \
                              zar krw try sgd hkd kr zł kč fr rs";
/// The units that may follow a number: their spellings without the `s` of a plural, and their size.
const UNITS: [(&str, f64, &str); 19] = [
    ("pieces pc pce piece ea each st stk stück", 1.0, "pieces"),
    ("mg", 1e-6, "kg"),
    ("g gr grm gram gramm gramme", 1e-3, "kg"),
    ("kg kgm kilo kilogram kilogramm kilogramme", 1.0, "kg"),
    ("t to tne ton tonne", 1e3, "kg"),
    ("lb lbr pound", 0.453_592_37, "kg"),
    ("oz", 0.028_349_523_125, "kg"),
    ("ml milliliter millilitre", 1e-3, "l"),
    ("cl", 1e-2, "l"),
    ("l ltr liter litre", 1.0, "l"),
    ("hl", 1e2, "l"),
    ("m3", 1e3, "l"),
    ("gal", 1.0, "gal"),
    ("mm", 1e-3, "m"),
    ("cm", 1e-2, "m"),
    ("m mtr meter metre", 1.0, "m"),
    ("km", 1e3, "m"),
    ("ft", 0.3048, "m"),
    ("m2", 1.0, "m2"),
];

/// A cell's number and the sign before or after it: `$1.50` is `1.50` and `$`, and `0.25 kg` is
/// `0.25` and `kg`. Accountants write `$ -` for 0, and `100,- €` for 100.
pub(crate) fn split_sign(cell: &str) -> (&str, &str) {
    let start = cell.find(|c: char| c.is_ascii_digit() || "+-–".contains(c)).unwrap_or(0);
    // The point in `$.50` belongs to the number, and that in `Fr.50` does not.
    let has_mark =
        cell[..start].strip_suffix(['.', ',']).is_some_and(|rest| !rest.ends_with(char::is_alphabetic));
    let (before, rest) = cell.split_at(start - usize::from(has_mark));
    // An `e` and a digit or a sign are an exponent, not the start of a unit.
    let starts_sign = |&(at, c): &(usize, char)| {
        let is_exponent =
            "eE".contains(c) && rest[at + 1..].starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c));
        !is_exponent && (c.is_alphabetic() || CURRENCY_SYMBOLS.contains(c))
    };
    let (number, after) =
        rest.split_at(rest.char_indices().find(starts_sign).map_or(rest.len(), |(at, _)| at));
    let number = match number.trim() {
        "-" | "–" => "0",
        number => [",-", ".-", ",–", ".–"].iter().find_map(|end| number.strip_suffix(end)).unwrap_or(number),
    };
    match (before.trim(), after.trim()) {
        (sign, "") | ("", sign) => (number, sign),
        _ => (cell, ""),
    }
}

/// Whether a sign is a currency's, such as `€`, `US$` or `CHF`.
pub(crate) fn is_currency(sign: &str) -> bool {
    // Not `k€` or `M$`, which are thousands and millions.
    let symbol = ["US", "R", "A", "AU", "C", "CA", "HK", "NZ", "S", "MX"]
        .iter()
        .find_map(|country| sign.strip_prefix(country).filter(|rest| *rest == "$"))
        .unwrap_or(sign);
    (symbol.chars().count() == 1 && CURRENCY_SYMBOLS.contains(symbol))
        || lists(CURRENCY_WORDS, &sign.trim_end_matches('.').to_lowercase())
}

/// The name and size of a unit that is listed. An `M` may be a million, so it is none.
fn listed(sign: &str) -> Option<(&'static str, f64, &'static str)> {
    let word = Some(fold(sign.trim_end_matches('.'))).filter(|_| sign != "M")?;
    let singular = word.strip_suffix('s').unwrap_or(&word);
    let (spellings, size, base) = UNITS.into_iter().find(|(spellings, ..)| lists(spellings, singular))?;
    Some((spellings.split(' ').next()?, size, base))
}

/// Whether a sign is a unit of weight, volume, length or area.
pub(crate) fn is_measure(sign: &str) -> bool {
    listed(sign).is_some_and(|(name, ..)| name != "pieces")
}

/// Whether a sign says only that the number counts whatever the item is counted in.
pub(crate) fn is_any_unit(sign: &str) -> bool {
    lists("unit units x", &sign.trim_end_matches('.').to_lowercase())
}

/// Whether a sign is a unit, and so no multiplier such as the `k` of `3k`.
pub(crate) fn is_unit(sign: &str) -> bool {
    listed(sign).is_some() || is_any_unit(sign)
}

/// Whether two units are surely not the same one under two names.
pub(crate) fn are_distinct(one: &str, other: &str) -> bool {
    listed(one).zip(listed(other)).is_some_and(|(one, other)| one.0 != other.0)
}

/// The line that turns one unit or currency into another, and a hint if its number is not known.
pub(crate) fn conversion(from: &str, to: &str) -> (Line, &'static str) {
    let sizes = listed(from).zip(listed(to)).filter(|(from, to)| from.2 == to.2);
    let line = Line::new(
        &["units", from],
        format!("{} {to}", sizes.map_or(1.0, |(from, to)| rounded(from.1 / to.1))),
    );
    (line, if sizes.is_some() { "" } else { " (unless they are equal, put the right number in place of 1)" })
}

/// A number with the 15 digits that a spreadsheet shows, so that the sum of 0.1 and 0.2 is 0.3.
pub(crate) fn rounded(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap_or(number)
}

/// A unit in one spelling.
pub(crate) fn plain(unit: &str) -> String {
    listed(unit).map_or_else(|| fold(unit.trim_end_matches('.')), |(name, ..)| name.to_owned())
}

/// A text with the slash of `pcs/h` spelled out.
pub(crate) fn with_per(text: &str) -> String {
    text.replace('/', " per ")
}

/// The units of a resource's time: their spellings, the first being their name, and their seconds.
const TIME_UNITS: [(&str, u32); 3] = [
    ("hours hour h hr hrs std stunden", 3600),
    ("minutes minute min mins minuten", 60),
    ("seconds second s sec secs sek", 1),
];

/// The seconds in a unit of time, from a word in lower case.
pub(crate) fn seconds_in(word: &str) -> Option<u32> {
    TIME_UNITS.into_iter().find(|(spellings, _)| lists(spellings, word)).map(|(_, seconds)| seconds)
}

/// How the text of a workbook's cell starts if it is a time, which it holds in days.
pub(crate) const TIME_CELL: &str = "a time of ";

/// A time such as `15 min` or `1:30`, as a number and the hours that it counts in.
pub(crate) fn duration(text: &str) -> Option<(&str, f64)> {
    if let Some(days) = text.strip_prefix(TIME_CELL).and_then(|rest| rest.strip_suffix(" days")) {
        return Some(("1", 24.0 * days.parse::<f64>().ok()?));
    }
    let parts: Option<Vec<u32>> = text.split(':').map(|part| part.parse().ok()).collect();
    if let Some(parts) = parts.filter(|parts| (2..=3).contains(&parts.len())) {
        return Some(("1", parts.iter().rev().fold(0.0, |rest, &part| f64::from(part) + rest / 60.0)));
    }
    let (number, sign) = split_sign(text);
    Some((number, f64::from(seconds_in(&sign.trim_end_matches('.').to_lowercase())?) / 3600.0))
}

pub(crate) fn time_name(seconds: u32) -> &'static str {
    TIME_UNITS
        .into_iter()
        .find(|&(_, own)| own == seconds)
        .and_then(|(spellings, _)| spellings.split(' ').next())
        .unwrap_or_default()
}
