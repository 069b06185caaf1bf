//! Currency signs and units beside a number.

const CURRENCY_SYMBOLS: &str = "$€£¥￥₹₩₽₺₪฿₫₴₱₦元円";
pub(super) const CURRENCY_WORDS: &str = "usd eur euro gbp chf jpy cny rmb inr cad aud nzd sek nok dkk pln czk \
                                         huf brl mxn zar krw try sgd hkd kr zł kč fr rs";
/// Units that differ from one another, so that one item cannot be counted in two of them.
const MEASURES: &str = "mg g kg t lb oz ml cl l hl gal mm cm m km ft m2 m3 m² m³";
const PIECES: &str = "pc pcs piece pieces ea each unit units st stk stück x";

/// Whether a list of words, with spaces between them, has this one.
pub(super) fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// A cell's number and the sign before or after it: `$1.50` is `1.50` and `$`, and `0.25 kg` is
/// `0.25` and `kg`. Accountants write `$ -` for 0, and `100,- €` for 100.
pub(super) fn split_sign(cell: &str) -> (&str, &str) {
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
pub(super) fn is_currency(sign: &str) -> bool {
    // Not `k€` or `M$`, which are thousands and millions.
    let symbol = ["US", "R", "A", "AU", "C", "CA", "HK", "NZ", "S", "MX"]
        .iter()
        .find_map(|country| sign.strip_prefix(country).filter(|rest| *rest == "$"))
        .unwrap_or(sign);
    (symbol.chars().count() == 1 && CURRENCY_SYMBOLS.contains(symbol))
        || lists(CURRENCY_WORDS, &sign.trim_end_matches('.').to_lowercase())
}

/// The unit of weight, volume or length that a sign names. An `M` may be a million, so it is none.
pub(super) fn measure(sign: &str) -> Option<String> {
    Some(sign.to_lowercase()).filter(|unit| sign != "M" && lists(MEASURES, unit))
}

/// Whether a sign is a measure or a word for pieces.
pub(super) fn is_unit(sign: &str) -> bool {
    measure(sign).is_some() || lists(PIECES, &sign.trim_end_matches('.').to_lowercase())
}
