//! A title above the header may tell the size of the numbers below, as in `Costs in T€`.

use cacm_text::quoted;

use crate::layout::Layout;
use crate::names::{lists, words};
use crate::notes::Notes;
use crate::periods::{Length, Span};
use crate::roles::{BASE, CAPACITY, HOLDING_COST, LEAD_TIME};
use crate::units::{is_currency, seconds_in, with_per};

const THOUSANDS: &str = "thousand thousands tausend tsd milliers migliaia 000s 1000s";
const MILLIONS: &str = "million millions millionen mio";

/// Doubts each amount that a title could speak of. A stated scale settles it.
pub(super) fn review(layout: &Layout, period: Option<Length>, notes: &mut Notes) {
    let is_open = |role| layout.column(role).is_some_and(|column| !layout.scales.contains_key(&column));
    let amounts = layout.schema.roles.iter().copied().filter(|role| role.amount.is_some());
    for role in amounts.filter(|role| ![&LEAD_TIME, &BASE].contains(role)).filter(|&role| is_open(role)) {
        let is_timed = [&HOLDING_COST, &CAPACITY].contains(&role);
        let factor = |text: &str| multiplier(text).or_else(|| other_span(text, period).filter(|_| is_timed));
        let found = layout.grid.titles().find_map(|row| {
            row.cells.iter().find_map(|text| Some((row.place.clone(), quoted(text), factor(text)?)))
        });
        if let Some((place, title, factor)) = found {
            let cause = format!("`{}` is read without regard to the title {title}", role.name);
            let lines = ["1", &factor].map(|factor| layout.role_line("scale", role, factor));
            notes.doubt("header", &place, cause, lines.into());
        }
    }
}

/// The seconds in a unit of time that a title spells out. A `min` or `std` there may be anything.
pub(super) fn time_unit(layout: &Layout) -> Option<u32> {
    let mut words = layout.grid.titles().flat_map(|row| row.cells.iter().flat_map(words).collect::<Vec<_>>());
    words.find_map(|word| seconds_in(&word).filter(|_| word.len() > 4 && word != "second"))
}

/// The factor in `in thousands`, `kEUR`, `$M`, `('000)`, `x 1,000` or `per 100`.
fn multiplier(text: &str) -> Option<String> {
    let text = with_per(text).to_lowercase().replace('×', " x ");
    let tokens = text.split(|c: char| c.is_whitespace() || "()[]:;".contains(c));
    let tokens: Vec<String> = tokens
        .filter(|token| !token.is_empty())
        .map(|token| token.replace([',', '.', '\'', '’'], ""))
        .collect();
    tokens.iter().enumerate().find_map(|(at, token)| {
        let before = at.checked_sub(1).map_or("", |at| &tokens[at]);
        let is_money_in = |signs: &[char]| {
            let after = token.strip_suffix(signs).filter(|rest| !rest.ends_with(char::is_alphabetic));
            // `Mrs` and `Mfr` are no millions of rupees or francs.
            let is_sign = |rest: &str| is_currency(rest) && (rest.len() > 2 || !rest.is_ascii());
            token.strip_prefix(signs).or(after).is_some_and(is_sign)
        };
        let digits = token.trim_start_matches(['$', '€', '£']);
        let are_zeros = lists("000 000s", digits) && !before.ends_with(|c: char| c.is_ascii_digit());
        let is_power = |number: &str| lists("100 1000 10000 1000000", number);
        if lists(THOUSANDS, token) || are_zeros || is_money_in(&['k', 't']) {
            Some("1000".to_owned())
        } else if lists(MILLIONS, token) || is_money_in(&['m']) {
            Some("1000000".to_owned())
        } else if is_power(token) && lists("per pro je", before) {
            // `1000/100` is a code.
            let is_code = at > 1 && tokens[at - 2].ends_with(|c: char| c.is_ascii_digit());
            (!is_code).then(|| format!("1/{token}"))
        } else {
            let number = token.strip_prefix('x').or(lists("x in en", before).then_some(token));
            number.filter(|number| is_power(number)).map(str::to_owned)
        }
    })
}

/// The factor that turns an amount `per year`, or for another span, into one for a period.
fn other_span(text: &str, period: Option<Length>) -> Option<String> {
    let words = words(&with_per(text));
    let mut spans = words.windows(2).filter(|pair| lists("per pro je", &pair[0]) && pair[1].len() > 1);
    let span = spans.find_map(|pair| Span::of_word(&pair[1]))?;
    // Periods of no known length are as likely to be the title's weeks or months.
    let period = period.or((span == Span::Year).then(|| Length::of(Span::Week)))?;
    let (spans, periods) = period.in_terms_of(span);
    (period != Length::of(span)).then(|| format!("{spans}/{periods}"))
}
