//! Exact numbers from text, with a decimal point or a decimal comma.

use cacm_text::{Error, Place, quoted};

use crate::notes::Notes;
use crate::units::{is_currency, split_sign};

/// A quantity of 1, which counts in billionths.
pub const ONE: i128 = 1_000_000_000;
/// A cost of 1, which counts in millionths.
pub const ONE_COST: i128 = 1_000_000;
/// A lot of 1 in a plan. No item's unit is cut into more parts.
pub const FINEST: i128 = 1_000_000_000_000_000_000;

const DOUBTFUL: &str = "could hold a decimal mark or a thousands mark; save it without thousands marks, \
                        or with one more decimal";

pub(crate) const UNCALCULATED: &str = "is a formula that was saved without its value; open the workbook in a \
                                       spreadsheet, recalculate it and save it";

/// Marks that can only group thousands.
const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'];

/// What a cell holds. Only a workbook knows more than that it is text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(feature = "workbooks"), expect(dead_code, reason = "CSV has only text"))]
pub(crate) enum Kind {
    #[default]
    Text,
    /// A number, which is written with a decimal point whatever the text around it has.
    Number,
    /// A number that is shown as a percentage.
    Percent,
    /// A number that is shown with this currency's sign or code, padded with spaces.
    Money([u8; 3]),
    /// What a formula that has failed leaves.
    Error,
    /// A formula that was saved without its value.
    Formula,
    /// The value of a cell above, with which this one is merged. A name holds for each of the
    /// rows, but a number may hold for each or for all together.
    Merged,
}

impl Kind {
    #[cfg(feature = "workbooks")]
    pub(crate) fn money(currency: &str) -> Option<Kind> {
        let mut bytes = [b' '; 3];
        bytes.get_mut(..currency.len())?.copy_from_slice(currency.as_bytes());
        Some(Kind::Money(bytes))
    }

    pub(crate) fn currency(&self) -> &str {
        if let Kind::Money(bytes) = self { str::from_utf8(bytes).unwrap_or_default().trim_end() } else { "" }
    }
}

/// What should be a number, as its file has it.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub(crate) text: &'a str,
    pub(crate) kind: Kind,
}

impl Word<'_> {
    /// CSV keeps a formula's error as text, such as `#N/A`, `#REF!` or `#NAME?`, in the user's language.
    pub(crate) fn is_error(self) -> bool {
        let is_code = |code: &str| {
            let is_capitals = code.contains(char::is_uppercase) && !code.contains(char::is_lowercase);
            is_capitals && (code.ends_with(['!', '?']) || code.starts_with("N/") || code == "NV")
        };
        let is_libreoffices = self.text.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok());
        self.kind == Kind::Error || is_libreoffices || self.text.strip_prefix('#').is_some_and(is_code)
    }
}

impl<'a> From<&'a str> for Word<'a> {
    fn from(text: &'a str) -> Word<'a> {
        Word { text, kind: Kind::Text }
    }
}

/// Reads the numbers of one file or sheet.
#[derive(Clone)]
pub struct Numbers {
    /// The decimal mark.
    pub(crate) mark: char,
    /// Whether some number proves the mark. Only then can the other mark group thousands.
    proven: bool,
    /// Whether that number is in another file.
    pub(crate) is_lent: bool,
    /// The first fraction, such as `1.250`, that only the other file tells from a thousand times as much.
    pub(crate) by_lent_mark: Option<(Place, String)>,
    /// The first currency sign.
    currency: Option<String>,
    /// The first number that was rounded.
    rounded: Option<(Place, String)>,
}

impl Numbers {
    /// For text with a decimal point.
    pub fn plain() -> Numbers {
        Numbers::new(Some('.'), None)
    }

    /// For a file with this proven mark and this delimiter. Where nothing proves the mark,
    /// semicolons go with a decimal comma, and other delimiters with a point.
    pub fn new(proof: Option<char>, delimiter: Option<u8>) -> Numbers {
        let usual = if delimiter == Some(b';') { ',' } else { '.' };
        Numbers {
            mark: proof.unwrap_or(usual),
            proven: proof.is_some(),
            is_lent: false,
            by_lent_mark: None,
            currency: None,
            rounded: None,
        }
    }

    /// The decimal mark, if this file proves it.
    pub(crate) fn own_mark(&self) -> Option<char> {
        (self.proven && !self.is_lent).then_some(self.mark)
    }

    /// Warns of the first number that was rounded.
    pub fn finish(self, notes: &mut Notes) {
        if let Some((place, number)) = self.rounded {
            notes.caveat(&place, format!("the {number} is rounded to six decimals, as are any others"));
        }
    }

    /// A cost in millionths. It may have a currency sign, if that is the same throughout.
    pub fn cost<'a>(&mut self, word: impl Into<Word<'a>>, what: &str, place: &Place) -> Result<i128, Error> {
        let word = word.into();
        let (number, sign) = split_sign(word.text);
        let number = if is_currency(sign) { Word { text: number, ..word } } else { word };
        let (millionths, exact) =
            self.scaled(number, 6).map_err(|fault| refusal(word, what, fault, place))?;
        if is_currency(sign) {
            let first = self.currency.get_or_insert_with(|| sign.to_owned());
            if first != sign {
                let fault = format!("is not in {} like the costs before it; use one currency", quoted(first));
                return Err(refusal(word, what, &fault, place));
            }
        }
        self.note_rounding(exact, word, what, place);
        Ok(millionths)
    }

    /// A demand or a quantity in billionths. One with more than nine decimals, such as a third,
    /// is rounded to six, since every further decimal makes the item's unit ten times finer.
    pub fn quantity<'a>(
        &mut self,
        word: impl Into<Word<'a>>,
        what: &str,
        place: &Place,
    ) -> Result<i128, Error> {
        let word = word.into();
        let scaled =
            |decimals| self.scaled(word, decimals).map_err(|fault| refusal(word, what, fault, place));
        let (billionths, exact) = scaled(9)?;
        if self.is_doubtful(word) {
            return Err(refusal(word, what, DOUBTFUL, place));
        }
        if billionths > i128::from(i64::MAX) * ONE {
            return Err(refusal(word, what, "is too large", place));
        }
        let billionths = if exact { billionths } else { scaled(6)?.0 * 1000 };
        if self.is_lent
            && word.kind == Kind::Text
            && billionths % ONE != 0
            && is_grouped(word.text, self.mark)
        {
            self.by_lent_mark.get_or_insert_with(|| (place.clone(), format!("{what} {}", quoted(word.text))));
        }
        self.note_rounding(exact, word, what, place);
        Ok(billionths)
    }

    /// Whether a cell is 0, with or without a unit.
    pub(crate) fn is_zero(&self, word: Word) -> bool {
        self.scaled(Word { text: split_sign(word.text).0, ..word }, 0) == Ok((0, true))
    }

    /// A number that is about to be multiplied, and only then rounded.
    pub(crate) fn real(&self, word: Word, what: &str, place: &Place) -> Result<f64, Error> {
        let scaled = if self.is_doubtful(word) { Err(DOUBTFUL) } else { self.scaled(word, 18) };
        scaled
            .map(|(parts, _)| parts as f64 / FINEST as f64)
            .map_err(|fault| refusal(word, what, fault, place))
    }

    /// A lot of a plan, with its sign, in parts of which [`FINEST`] make one.
    /// Programs print `20.000` for 20, so a point is in doubt only among semicolons.
    pub fn lot(&self, text: &str, what: &str, place: &Place) -> Result<i128, Error> {
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
        let fault = match self.scaled(digits.into(), FINEST.ilog10().into()) {
            Ok(_) if self.mark == ',' && self.is_doubtful(digits.into()) => DOUBTFUL,
            Ok((parts, _)) => return Ok(sign * parts),
            Err(fault) => fault,
        };
        Err(refusal(text.into(), what, fault, place))
    }

    /// A whole number that is not negative.
    pub fn count<'a>(&self, word: impl Into<Word<'a>>, what: &str, place: &Place) -> Result<usize, Error> {
        let word = word.into();
        self.whole(word).map_err(|fault| refusal(word, what, fault, place))
    }

    /// The same, with only the end of a sentence as its error.
    pub fn whole(&self, word: Word) -> Result<usize, &'static str> {
        match self.scaled(word, 0)? {
            _ if self.is_doubtful(word) => Err(DOUBTFUL),
            (number, true) => i64::try_from(number).map(|number| number as usize).or(Err("is too large")),
            (_, false) => Err("is not a whole number"),
        }
    }

    /// One of `count` things that the text counts from 1, counted from 0.
    pub fn index(&self, word: &str, what: &str, count: usize, place: &Place) -> Result<usize, Error> {
        match self.count(word, what, place)? {
            0 => Err(place.error(format!("{what} 0 is unknown: they count from 1"))),
            number if number > count => {
                Err(place.error(format!("{what} {number} is unknown: the last is {count}")))
            }
            number => Ok(number - 1),
        }
    }

    /// Whether a number such as `1.250` might be a thousand times what its decimal mark makes it.
    fn is_doubtful(&self, word: Word) -> bool {
        word.kind == Kind::Text && !self.proven && is_grouped(word.text.trim_start_matches('+'), self.mark)
    }

    fn note_rounding(&mut self, exact: bool, word: Word, what: &str, place: &Place) {
        if !exact && self.rounded.is_none() {
            self.rounded = Some((place.clone(), format!("{what} {}", quoted(word.text))));
        }
    }

    /// The number times `10^decimals`, rounded half up, and whether that is exact.
    fn scaled(&self, word: Word, decimals: i64) -> Result<(i128, bool), &'static str> {
        const NO_NUMBER: &str = "is not a number";
        let (word, mark) = match word.kind {
            Kind::Text | Kind::Error => (word.text, self.mark),
            Kind::Number | Kind::Percent | Kind::Money(_) => (word.text, '.'),
            Kind::Formula => return Err(UNCALCULATED),
            Kind::Merged => {
                return Err("is in a cell that is merged over several rows; give each row its own");
            }
        };
        let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().map_err(|_| NO_NUMBER)?),
            None => (unsigned, 0),
        };
        let (integer, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
        let other = if mark == '.' { ',' } else { '.' };
        let group_mark = SPACERS.into_iter().chain([other]).find(|&mark| is_grouped(integer, mark));
        if group_mark == Some(other) && !self.proven {
            return Err(DOUBTFUL);
        }
        let digits: String =
            integer.chars().filter(|&c| Some(c) != group_mark).chain(fraction.chars()).collect();
        if digits.is_empty() || !is_digits(&digits) {
            let mixed = proven_mark(word) == Some(other);
            return Err(if mixed { "has another decimal mark than the other numbers" } else { NO_NUMBER });
        }
        let digits = digits.trim_start_matches('0');
        if digits.is_empty() {
            return Ok((0, true));
        }
        if word.starts_with('-') {
            return Err("is negative");
        }
        // How many digits the scaled number has before its point.
        let length = digits.len() as i64 - fraction.len() as i64 + i64::from(exponent) + decimals;
        if length > 37 {
            return Err("is too large");
        }
        let digit =
            |k: i64| usize::try_from(k).ok().and_then(|k| digits.as_bytes().get(k)).map_or(0, |d| d - b'0');
        let kept = (0..length).fold(0, |number, k| number * 10 + i128::from(digit(k)));
        let exact = digits.bytes().skip(length.max(0) as usize).all(|d| d == b'0');
        Ok((kept + i128::from(digit(length) >= 5), exact))
    }
}

/// A quantity as text that needs no other number to prove its mark: `1.125` becomes `1.1250`.
pub fn beyond_doubt(text: String) -> String {
    if is_grouped(&text, '.') { text + "0" } else { text }
}

fn refusal(word: Word, what: &str, fault: &str, place: &Place) -> Error {
    if word.text.is_empty() {
        return place.error(format!("the {what} is missing"));
    }
    place.error(format!("the {what} {} {fault}", quoted(word.text)))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the text reads like `12,345,678`.
fn is_grouped(text: &str, mark: char) -> bool {
    text.split_once(mark).is_some_and(|(head, rest)| {
        (1..=3).contains(&head.len())
            && is_digits(head)
            && !head.starts_with('0')
            && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))
    })
}

/// The decimal mark of a number such as `0,5` or `1.234,500`; none for `1,250`.
pub fn proven_mark(word: &str) -> Option<char> {
    let mantissa = split_sign(word).0.trim_start_matches(['+', '-']).split(['e', 'E']).next()?;
    let mark = mantissa.chars().rfind(|c| ['.', ','].contains(c))?;
    let numeric =
        mantissa.len() > 1 && mantissa.split(['.', ',']).all(|part| part.split(SPACERS).all(is_digits));
    (numeric && !is_grouped(mantissa, mark)).then_some(mark)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost(numbers: &[&str], usual: char) -> Result<i128, String> {
        let proof = numbers.iter().find_map(|word| proven_mark(word));
        let mut reader = Numbers::new(proof, (usual == ',').then_some(b';'));
        reader.cost(numbers[0], "cost", &Place::default()).map_err(|error| error.to_string())
    }

    #[test]
    fn reads_every_usual_spelling_exactly() {
        for word in [
            "1250.5",
            "1250,5",
            "+1250.50",
            "1.2505e3",
            "1,2505E+03",
            "1,250.5",
            "1.250,5",
            "1 250,5",
            "$1,250.50",
            "1.250,50 €",
            "CHF 1'250.50",
        ] {
            assert_eq!(cost(&[word], '.'), Ok(1_250_500_000), "{word}");
        }
        assert_eq!(cost(&["123456789012.123456"], '.'), Ok(123_456_789_012_123_456));
        assert_eq!(cost(&["0.0000005"], '.'), Ok(1));
        assert_eq!(cost(&["1e-2000000000"], '.'), Ok(0));
    }

    #[test]
    fn other_numbers_settle_a_doubtful_one() {
        assert_eq!(cost(&["1,250", "0.5"], '.'), Ok(1_250_000_000));
        assert_eq!(cost(&["1,250", "0,5"], '.'), Ok(1_250_000));
        assert!(cost(&["1,250", "7"], '.').unwrap_err().contains("thousands mark"));
        assert!(cost(&["1.250", "7"], ',').unwrap_err().contains("thousands mark"));
    }

    #[test]
    fn a_thousand_is_never_taken_for_one() {
        let demand =
            |mut numbers: Numbers, word: &str| numbers.quantity(word, "demand", &Place::default()).ok();
        assert_eq!(demand(Numbers::new(None, None), "1.000"), None);
        assert_eq!(demand(Numbers::new(None, Some(b';')), "1,000"), None);
        assert_eq!(demand(Numbers::new(Some(','), None), "1.000"), Some(1000 * ONE));
    }

    #[test]
    fn refuses_what_is_no_cost() {
        for (word, cause) in
            [("-1", "negative"), ("NaN", "not a number"), ("1e99", "too large"), ("", "missing")]
        {
            assert!(cost(&[word], '.').unwrap_err().contains(cause), "{word}");
        }
    }
}
