//! Finds the period of a date or label in a table other than the demand, which alone sets the horizon.

use chrono::{Months, NaiveDate};

use super::calendar::Length;
use super::label::{Label, Pattern, Span, date, span_of};
use super::lookup::Lookup;
use super::mentions::Horizon;

/// Where a time lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum When {
    Before,
    In(usize),
    After,
}

pub(crate) struct Finder<'a> {
    horizon: &'a Horizon,
    lookup: Lookup,
    /// The order of a date's day, month and year, as the reading states it or as the labels have it.
    dates: Option<&'static str>,
    /// The first day of each period and the day after the last, where the labels tell them.
    starts: Vec<NaiveDate>,
    /// Whether the labels are single days of longer periods, which are then taken to start on them.
    pub(crate) has_assumed_starts: bool,
}

impl<'a> Finder<'a> {
    pub(crate) fn new(horizon: &'a Horizon, dates: Option<&'static str>) -> Finder<'a> {
        let span = horizon.length.map(|length| length.span);
        let labels: Vec<Label> =
            horizon.labels.iter().filter_map(|label| Label::parse(label, span)).collect();
        let patterns =
            labels.first().filter(|_| labels.len() == horizon.periods).map_or(&[][..], Label::patterns);
        // The labels' pattern is the one under which each period starts where the one before ends.
        let dated = patterns.iter().find_map(|&pattern| {
            let mut starts: Vec<_> =
                labels.iter().map(|label| first_day(label, pattern)).collect::<Option<_>>()?;
            let ends: Vec<_> =
                starts.iter().map(|&start| end(start, horizon.length?)).collect::<Option<_>>()?;
            starts.push(*ends.last()?);
            (starts[1..] == ends).then_some((pattern, starts))
        });
        let (pattern, starts) = dated.unwrap_or_default();
        let is_day = span_of(pattern) == Some(Span::Day);
        Finder {
            horizon,
            lookup: Lookup::new(&horizon.labels),
            dates: dates.or(is_day.then_some(pattern)),
            starts,
            has_assumed_starts: is_day && horizon.length != Some(Length::of(Span::Day)),
        }
    }

    /// The period that a text names by its label, or by its number where the periods have no labels.
    pub(crate) fn named(&self, text: &str) -> Option<When> {
        if !self.horizon.labels.is_empty() {
            return self.lookup.get(text).map(When::In);
        }
        let number = usize::try_from(Label::parse(text, None)?.position("n")?).ok()?;
        Some(self.numbered(number))
    }

    /// The periods in which a date, or a label of another kind, could begin. There is one unless
    /// it is ambiguous, and none if it or the horizon has no dates.
    pub(crate) fn containing(&self, text: &str) -> Vec<When> {
        let label = Label::parse(text, None).filter(|_| !self.starts.is_empty());
        let mut patterns = label.as_ref().map_or(&[][..], Label::patterns).to_vec();
        let is_preferred =
            |pattern: &Pattern| self.dates.is_some_and(|dates| pattern.eq_ignore_ascii_case(dates));
        if patterns.iter().any(is_preferred) {
            patterns.retain(is_preferred);
        }
        let days = patterns.into_iter().filter_map(|pattern| first_day(label.as_ref()?, pattern));
        let mut found: Vec<When> =
            days.map(|day| self.numbered(self.starts.partition_point(|&start| start <= day))).collect();
        found.dedup();
        found
    }

    pub(crate) fn is_as_long_as_a_period(&self, text: &str) -> bool {
        let fits = |&pattern: &Pattern| span_of(pattern).map(Length::of) == self.horizon.length;
        Label::parse(text, None).is_some_and(|label| label.patterns().iter().any(fits))
    }

    fn numbered(&self, number: usize) -> When {
        match number {
            0 => When::Before,
            number if number > self.horizon.periods => When::After,
            number => When::In(number - 1),
        }
    }
}

fn first_day(label: &Label, pattern: Pattern) -> Option<NaiveDate> {
    let position = label.position(pattern)?;
    let month = |month: i32| NaiveDate::from_ymd_opt(month / 12, month as u32 % 12 + 1, 1);
    match span_of(pattern)? {
        Span::Day => Some(date(position)),
        // Day 1 of the count is a Monday.
        Span::Week => Some(date(7 * position + 1)),
        Span::Month => month(position),
        _ => month(3 * position),
    }
}

/// The day after a period.
fn end(start: NaiveDate, Length { count, span }: Length) -> Option<NaiveDate> {
    match span {
        Span::Day => start.checked_add_days(chrono::Days::new(count as u64)),
        Span::Week => start.checked_add_days(chrono::Days::new(7 * count as u64)),
        _ => start.checked_add_months(Months::new((count * 12 / span.in_year()) as u32)),
    }
}
