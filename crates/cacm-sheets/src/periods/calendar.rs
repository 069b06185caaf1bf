//! What a reading says about the periods.

use std::fmt;

use cacm_text::Error;

use super::label::{Span, month_number};
use crate::line::Line;
use crate::reading::Reading;

/// The length of a period, such as 2 weeks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Length {
    pub(crate) count: i32,
    pub(crate) span: Span,
}

impl Length {
    pub(crate) fn of(span: Span) -> Length {
        Length { count: 1, span }
    }

    /// How many of a span it has, as a fraction. Only a week has a whole number of days.
    pub(crate) fn in_terms_of(self, span: Span) -> (i32, i32) {
        match (self.span, span) {
            (Span::Week, Span::Day) => (7 * self.count, 1),
            (Span::Day, Span::Week) => (self.count, 7),
            (own, _) if span.in_year() % own.in_year() == 0 => {
                (self.count * span.in_year() / own.in_year(), 1)
            }
            (own, _) if own.in_year() % span.in_year() == 0 => (self.count, own.in_year() / span.in_year()),
            (own, _) => (self.count * span.in_year(), own.in_year()),
        }
    }

    /// Such as `a week` or `2 weeks`.
    pub(crate) fn in_words(self) -> String {
        if self.count == 1 { format!("a {self}") } else { self.to_string() }
    }

    fn parse(text: &str) -> Option<Length> {
        let (count, word) = text.split_once(' ').unwrap_or(("1", text));
        let span =
            Span::of_word(word.to_lowercase().trim_end_matches('s')).filter(|&span| span != Span::Year)?;
        Some(Length { count: count.parse().ok().filter(|count| (1..=10_000).contains(count))?, span })
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.count {
            1 => f.write_str(self.span.name()),
            count => write!(f, "{count} {}s", self.span.name()),
        }
    }
}

/// What puts the periods in order.
pub(crate) enum Order {
    /// Their numbers or dates, whatever the order of the sheet.
    Time,
    /// Each different label is a period, in the order in which the sheet first has them.
    Listed,
    /// The periods are these labels.
    Given(Vec<String>),
}

/// The keys of `calendar`. Whatever is missing is guessed.
#[derive(Default)]
pub(crate) struct Calendar {
    pub(crate) period: Option<Length>,
    pub(crate) first: Option<Line>,
    pub(crate) last: Option<Line>,
    /// The order of a date's day, month and year, such as `dmy`.
    pub(crate) dates: Option<&'static str>,
    /// Whether dates are a spreadsheet's numbers for them, such as 46391.
    pub(crate) has_serials: bool,
    pub(crate) order: Option<Order>,
    /// The month that starts a fiscal year, which is named after the year in which it ends.
    pub(crate) year_starts: Option<i32>,
}

impl Calendar {
    pub(crate) fn is_listed(&self) -> bool {
        matches!(self.order, Some(Order::Listed))
    }

    pub(crate) fn new(reading: &Reading) -> Result<Calendar, Error> {
        const DATES: [&str; 4] = ["dmy", "mdy", "ymd", "serial"];
        let get = |key| reading.get("calendar", key);
        let period = |line: &Line| {
            Length::parse(line.value()?)
                .ok_or_else(|| line.mistake("day, week, month or quarter, or such as \"2 weeks\""))
        };
        let order = |line: &Line| match line.values.len() {
            1 => line
                .choice(&["time", "listed"])
                .map(|choice| if choice == 0 { Order::Time } else { Order::Listed }),
            _ => Ok(Order::Given(line.values.clone())),
        };
        let month = |line: &Line| {
            let word = line.value()?.to_lowercase();
            let month = word.parse().ok().or(month_number(&word)).filter(|month| (1..=12).contains(month));
            month.map(|month| month as i32).ok_or_else(|| line.mistake("a month, such as 10 or \"Oct\""))
        };
        let dates = get("dates").map(|line| line.choice(&DATES)).transpose()?.map(|choice| DATES[choice]);
        Ok(Calendar {
            period: get("period").map(period).transpose()?,
            first: get("first").cloned(),
            last: get("last").cloned(),
            dates: dates.filter(|&dates| dates != "serial"),
            has_serials: dates == Some("serial"),
            order: get("order").map(order).transpose()?,
            year_starts: get("year_starts").map(month).transpose()?,
        })
    }
}

pub(crate) fn line(key: &str, value: impl ToString) -> Line {
    Line::new(&["calendar", key], value)
}

pub(super) fn by_time() -> Line {
    line("order", "time")
}

pub(super) fn listed() -> Line {
    line("order", "listed")
}
