//! Periods with a year: dates, ISO weeks, months and quarters.

use cacm_text::quoted;
use chrono::{Datelike, Months};

use super::label::{Label, Reading, Span, date, span_of};
use super::{Horizon, Mentions, gaps, sorted};
use crate::Error;
use crate::files::warnings::Warnings;

/// The labels' places in time under one reading.
struct Timeline {
    reading: Reading,
    /// What the positions count. Dates may count weeks or months.
    span: Span,
    positions: Vec<i32>,
    /// The length of a period, in that span.
    step: i32,
    /// The first label's own position under the reading.
    origin: i32,
}

/// The horizon, unless no reading fits all the labels.
pub(super) fn horizon(
    mentions: &Mentions,
    labels: &[Label],
    warnings: &mut Warnings,
) -> Result<Option<Horizon>, Error> {
    let readings = labels[0].readings().iter();
    let mut timelines: Vec<Timeline> =
        readings.filter_map(|reading| Timeline::new(mentions, labels, reading)).collect();
    let Some(likeliest) = timelines.first().map(|timeline| span_of(timeline.reading)) else {
        return Ok(None);
    };
    // `202701` is a month or a week. It is a week only if some label cannot be a month.
    let is_span_known = timelines.iter().all(|timeline| timeline.span == timelines[0].span);
    timelines.retain(|timeline| span_of(timeline.reading) == likeliest);
    // `1/4/2027` is in January or in April. That is settled if only one of the two gives the weeks
    // or months that the header names, or else if only one leaves no gaps.
    let is_named = |timeline: &Timeline| mentions.span == Some(timeline.span);
    if timelines.iter().any(is_named) {
        timelines.retain(is_named);
    }
    if timelines.iter().any(Timeline::is_gapless) {
        timelines.retain(Timeline::is_gapless);
    }
    let (timeline, first) = (&timelines[0], &mentions.list[0]);
    if timelines.iter().any(|other| other.periods() != timeline.periods()) {
        return Err(
            first.refusal("can be read in two ways; write dates like 2027-01-04, and weeks like 2027-W01")
        );
    }
    // Bare numbers may come from a calendar in which every year has 52 weeks.
    if timeline.skips_week_53() && !first.text.contains(char::is_alphabetic) {
        return Err(first.refusal(
            "is a week, and the ISO calendar has a week 53 where the sheet has none; if that is right, \
             write weeks like 2027-W01, and else number the periods from 1",
        ));
    }
    let is_iso_month = first.text.as_bytes().get(4) == Some(&b'-');
    let span = Some(timeline.span)
        .filter(|_| timeline.step == 1 && (is_span_known || is_iso_month || is_named(timeline)));
    let mentioned = timeline.periods();
    let own = mentioned[0] as i32;
    let spell = |period| labels[0].respell(timeline.reading, timeline.position_after(period as i32 - own));
    let horizon = mentions.fill(mentioned, span, spell)?;
    if let Some(doubt) = timeline.doubt(mentions) {
        let (from, to) = (quoted(&horizon.labels[0]), quoted(&horizon.labels[horizon.periods - 1]));
        let (periods, step, name) = (horizon.periods, timeline.step, timeline.span.name());
        let length = if step == 1 { format!("one {name}") } else { format!("{step} {name}s") };
        warnings.caveat(
            &first.place,
            format!("{from} to {to} is read as {periods} periods of {length}, {doubt}"),
        );
    }
    Ok(Some(horizon))
}

impl Timeline {
    fn new(mentions: &Mentions, labels: &[Label], reading: Reading) -> Option<Timeline> {
        let positions: Vec<i32> =
            labels.iter().map(|label| label.position(reading)).collect::<Option<_>>()?;
        let mut timeline =
            Timeline { reading, span: span_of(reading)?, origin: positions[0], positions, step: 1 };
        if timeline.span == Span::Day {
            timeline.group_dates(mentions);
        }
        // `Jan 11` and `Jan 18` are not two years.
        Some(timeline).filter(|timeline| !(reading.contains('y') && timeline.skips_a_year()))
    }

    /// Dates stand for months if they share their day of the month, and for weeks if they share
    /// their day of the week. Evenly spaced ones, such as every other Monday, are a period each.
    fn group_dates(&mut self, mentions: &Mentions) {
        let (days, gaps) = (&self.positions, gaps(&self.positions));
        let months: Vec<i32> =
            days.iter().map(|&day| 12 * date(day).year() + date(day).month0() as i32).collect();
        let has_same_day = days.iter().all(|&day| date(day).day() == date(days[0]).day());
        let is_weekly = gaps.iter().all(|gap| gap % 7 == 0);
        // The first working day of each month is not always the first day.
        let is_about_monthly = gaps.iter().all(|&gap| gap >= 25) && sorted(&months).len() > gaps.len();
        let is_monthly =
            has_same_day || days.iter().all(|&day| ends_month(day)) || (is_about_monthly && !is_weekly);
        if is_about_monthly && mentions.span == Some(Span::Month)
            || is_monthly && mentions.span != Some(Span::Week)
        {
            (self.span, self.positions) = (Span::Month, months);
        } else if is_weekly {
            (self.span, self.positions) = (Span::Week, days.iter().map(|day| day / 7).collect());
        }
        let gaps = super::gaps(&self.positions);
        let is_named = mentions.span == Some(self.span);
        if !is_named && (gaps.len() >= 3 || mentions.are_columns) && gaps.iter().all(|&gap| gap == gaps[0]) {
            self.step = gaps.first().copied().unwrap_or(1);
        }
    }

    /// The period of each label.
    fn periods(&self) -> Vec<usize> {
        let first = self.first();
        self.positions.iter().map(|position| ((position - first) / self.step) as usize).collect()
    }

    fn first(&self) -> i32 {
        self.positions.iter().copied().min().unwrap_or(0)
    }

    /// The position, under the reading, that lies so many periods after the first label.
    fn position_after(&self, periods: i32) -> i32 {
        let distance = periods * self.step;
        match (span_of(self.reading), self.span) {
            (Some(Span::Day), Span::Week) => self.origin + 7 * distance,
            (Some(Span::Day), Span::Month) => {
                // The day after a month's end is the same in every month.
                let shift = i32::from(ends_month(self.origin));
                let (start, months) = (date(self.origin + shift), Months::new(distance.unsigned_abs()));
                (if distance < 0 { start - months } else { start + months }).num_days_from_ce() - shift
            }
            _ => self.origin + distance,
        }
    }

    fn is_gapless(&self) -> bool {
        gaps(&self.positions).iter().all(|&gap| gap == self.step)
    }

    fn skips_a_year(&self) -> bool {
        let year = [365, 52, 12, 4, 1][self.span as usize];
        gaps(&self.positions).iter().any(|&gap| gap >= year)
    }

    /// Whether the weeks run over a week 53 that none of them names.
    fn skips_week_53(&self) -> bool {
        let is_week_53 = |week: i32| date(7 * week + 1).iso_week().week() == 53;
        span_of(self.reading) == Some(Span::Week)
            && sorted(&self.positions).windows(2).any(|pair| (pair[0] + 1..pair[1]).any(is_week_53))
    }

    /// Why the user may have meant other periods.
    fn doubt(&self, mentions: &Mentions) -> Option<&'static str> {
        let gaps = gaps(&self.positions);
        let is_guessed = span_of(self.reading) == Some(Span::Day) && mentions.span != Some(self.span);
        if self.step == 1 && self.skips_a_year() {
            Some("though a whole year has no demand; is a year mistyped?")
        } else if is_guessed
            && !gaps.is_empty()
            && !(mentions.are_columns && self.is_gapless())
            && (!gaps.contains(&1) || self.span == Span::Day && !self.is_gapless())
        {
            Some(
                "in which holding costs and lead times count; for other periods, write weeks like 2027-W01 or number them from 1",
            )
        } else if gaps.len() + 1 < mentions.list.len() && mentions.list[0].text.contains(':') {
            Some("so the times of one day add up; for shorter periods, number them from 1")
        } else if self.skips_week_53() {
            Some("with the week 53 that the ISO calendar has there")
        } else {
            None
        }
    }
}

fn ends_month(day: i32) -> bool {
    date(day + 1).day() == 1
}
