//! Exact numbers from text, with a decimal point or a decimal comma.

use crate::error::Place;
use crate::{Cost, Error};
use cacm_text::quoted;

const DOUBTFUL: &str = "could hold a decimal mark or a thousands mark; save it without thousands marks";

/// Marks that can only group thousands.
const SPACERS: [char; 4] = [' ', '\u{a0}', '\u{202f}', '\''];

/// Reads the numbers of one instance or plan.
pub(crate) struct Numbers {
    /// The decimal mark.
    mark: char,
    /// Whether some number proves the mark. Only then can the other mark group thousands.
    proven: bool,
    /// Says where the first cost was rounded.
    pub(crate) warning: Option<String>,
}

impl Numbers {
    /// For text with a decimal point.
    pub(crate) fn plain() -> Numbers {
        Numbers { mark: '.', proven: true, warning: None }
    }

    /// Takes the mark from the first number that leaves no doubt. Without one, it is the point.
    pub(crate) fn detect(words: impl IntoIterator<Item = impl AsRef<str>>) -> Numbers {
        let proof = words.into_iter().find_map(|word| proven_mark(word.as_ref()));
        Numbers { mark: proof.unwrap_or('.'), proven: proof.is_some(), warning: None }
    }

    /// For a file with semicolons, which go with a decimal comma unless a number proves the point.
    pub(crate) fn with_semicolons(self) -> Numbers {
        if self.proven { self } else { Numbers { mark: ',', ..self } }
    }

    /// A cost in millionths.
    pub(crate) fn cost(&mut self, word: &str, what: &str, place: &Place) -> Result<i128, Error> {
        let (millionths, exact) = self.scaled(word, 6).map_err(|fault| refusal(word, what, fault, place))?;
        if !exact && self.warning.is_none() {
            let word = quoted(word);
            self.warning =
                Some(format!("{place}the {what} {word} is rounded to six decimals, as are any others"));
        }
        Ok(millionths)
    }

    /// A whole number that is not negative.
    pub(crate) fn whole(&self, word: &str, what: &str, place: &Place) -> Result<i64, Error> {
        let fault = match self.scaled(word, 0) {
            Ok(_) if !self.proven && is_grouped(word, self.mark) => DOUBTFUL,
            Ok((number, true)) => match i64::try_from(number) {
                Ok(number) => return Ok(number),
                Err(_) => "is too large",
            },
            Ok((_, false)) => "is not a whole number; count in a smaller unit",
            Err(fault) => fault,
        };
        Err(refusal(word, what, fault, place))
    }

    /// The same, as a count or an index.
    pub(crate) fn count(&self, word: &str, what: &str, place: &Place) -> Result<usize, Error> {
        self.whole(word, what, place).map(|number| number as usize)
    }

    /// One of `count` things that the text counts from 1, counted from 0.
    pub(crate) fn index(&self, word: &str, what: &str, count: usize, place: &Place) -> Result<usize, Error> {
        match self.count(word, what, place)? {
            0 => Err(place.error(format!("{what} 0 is unknown: they count from 1"))),
            number if number > count => {
                Err(place.error(format!("{what} {number} is unknown: the last is {count}")))
            }
            number => Ok(number - 1),
        }
    }

    /// The number times `10^decimals`, rounded half up, and whether that is exact.
    fn scaled(&self, word: &str, decimals: i64) -> Result<(i128, bool), &'static str> {
        const NO_NUMBER: &str = "is not a number";
        let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().map_err(|_| NO_NUMBER)?),
            None => (unsigned, 0),
        };
        let (integer, fraction) = mantissa.split_once(self.mark).unwrap_or((mantissa, ""));
        let other = if self.mark == '.' { ',' } else { '.' };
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
        if length > 30 {
            return Err("is too large");
        }
        let digit =
            |k: i64| usize::try_from(k).ok().and_then(|k| digits.as_bytes().get(k)).map_or(0, |d| d - b'0');
        let kept = (0..length).fold(0, |number, k| number * 10 + i128::from(digit(k)));
        let exact = digits.bytes().skip(length.max(0) as usize).all(|d| d == b'0');
        Ok((kept + i128::from(digit(length) >= 5), exact))
    }
}

/// A cost as exact decimal text.
pub(crate) fn cost_text(cost: Cost, decimals: u32) -> String {
    let (unit, width) = (10i64.pow(decimals), decimals as usize);
    let text = format!("{}.{:0width$}", cost.units() / unit, cost.units() % unit);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

fn refusal(word: &str, what: &str, fault: &str, place: &Place) -> Error {
    if word.is_empty() {
        return place.error(format!("the {what} is missing"));
    }
    place.error(format!("the {what} {} {fault}", quoted(word)))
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
fn proven_mark(word: &str) -> Option<char> {
    let mantissa = word.trim_start_matches(['+', '-']).split(['e', 'E']).next()?;
    let mark = mantissa.chars().rfind(|c| ['.', ','].contains(c))?;
    let numeric =
        mantissa.len() > 1 && mantissa.split(['.', ',']).all(|part| part.split(SPACERS).all(is_digits));
    (numeric && !is_grouped(mantissa, mark)).then_some(mark)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost(numbers: &[&str], usual: char) -> Result<i128, String> {
        let reader = Numbers::detect(numbers);
        let mut reader = if usual == ',' { reader.with_semicolons() } else { reader };
        reader.cost(numbers[0], "cost", &Place::default()).map_err(|error| error.to_string())
    }

    #[test]
    fn reads_every_usual_spelling_exactly() {
        for word in
            ["1250.5", "1250,5", "+1250.50", "1.2505e3", "1,2505E+03", "1,250.5", "1.250,5", "1 250,5"]
        {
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
        let whole = |numbers: Numbers, word| numbers.whole(word, "demand", &Place::default()).ok();
        assert_eq!(whole(Numbers::detect(["7"]), "1.000"), None);
        assert_eq!(whole(Numbers::detect(["7"]).with_semicolons(), "1,000"), None);
        assert_eq!(whole(Numbers::detect(["0,5"]), "1.000"), Some(1000));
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
