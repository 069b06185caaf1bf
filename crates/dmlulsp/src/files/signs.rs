//! Currency signs and units beside a number.

const CURRENCY_SYMBOLS: &str = "$€£¥￥₹₩₽₺₪฿₫₴₱₦元円";
pub(super) const CURRENCY_WORDS: &str = "usd eur euro gbp chf jpy cny rmb inr cad aud nzd sek nok dkk pln czk \
                                         huf brl mxn zar krw try sgd hkd kr zł kč fr rs";
/// Units that differ from one another, so that one item cannot be counted in two of them.
const MEASURES: &str = "mg g kg t lb oz ml cl l hl gal mm cm m km ft m2 m3 m² m³";
/// Other spellings of them, each without the `s` of its plural.
const SPELLINGS: [(&str, &str); 7] = [
    ("g", "gr grm gram gramm gramme"),
    ("kg", "kg kgm kilo kilogram kilogramm kilogramme"),
    ("t", "to tne ton tonne"),
    ("lb", "lb lbr pound"),
    ("ml", "milliliter millilitre"),
    ("l", "ltr liter litre"),
    ("m", "mtr meter metre"),
];
const PIECES: &str = "pc pcs pce piece pieces ea each st stk stück";
/// Words that stand for whatever an item is counted in.
const ANY_UNIT: &str = "unit units x";
/// Units that hold several pieces.
const PACKS: [(&str, &str); 5] = [
    ("boxes", "box boxes bx carton cartons ctn karton"),
    ("cases", "case cases cs"),
    ("packs", "pack packs pk pak"),
    ("pallets", "pallet pallets pal palette"),
    ("dozens", "dozen dozens doz dz"),
];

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
    let unit = sign.trim_end_matches('.').to_lowercase();
    let singular = unit.strip_suffix('s').unwrap_or(&unit);
    let spelled = SPELLINGS.iter().find(|(_, words)| lists(words, singular));
    let unit = spelled.map_or(unit.as_str(), |(short, _)| short);
    (sign != "M" && lists(MEASURES, unit)).then(|| unit.to_owned())
}

/// What a sign says that an item is counted in: a measure, pieces, or packs such as boxes.
pub(super) fn counted_in(sign: &str) -> Option<String> {
    let word = sign.trim_end_matches('.').to_lowercase();
    let counted = PACKS.into_iter().chain([("pieces", PIECES)]).find(|(_, words)| lists(words, &word));
    measure(sign).or(counted.map(|(name, _)| name.to_owned()))
}

/// Whether a sign is a measure or a word for pieces.
pub(super) fn is_unit(sign: &str) -> bool {
    let word = sign.trim_end_matches('.').to_lowercase();
    measure(sign).is_some() || lists(PIECES, &word) || lists(ANY_UNIT, &word)
}
