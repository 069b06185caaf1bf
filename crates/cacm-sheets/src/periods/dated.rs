//! Periods with a year: dates, ISO weeks, months and quarters.

use cacm_text::quoted;
use chrono::{Datelike, Months};

use super::calendar::{Length, by_time, line, listed};
use super::label::{Label, Pattern, Span, date, span_of};
use super::mentions::{Horizon, Mentions, gaps, sorted};
use crate::line::Line;
use crate::notes::{Notes, Refusal};

/// The labels' places in time under one pattern.
struct Timeline {
    pattern: Pattern,
    /// What the positions count. Dates may count weeks or months.
    span: Span,
    positions: Vec<i32>,
    /// The length of a period, in that span.
    step: i32,
    /// The first label's own position under the pattern.
    origin: i32,
}

/// The horizon, unless no pattern fits all the labels.
pub(super) fn horizon(
    mentions: &Mentions,
    labels: &[Label],
    notes: &mut Notes,
) -> Result<Option<Horizon>, Refusal> {
    let Some((timeline, is_span_known)) = likeliest(mentions, labels)? else { return Ok(None) };
    let (first, calendar) = (&mentions.list[0], mentions.calendar);
    // Bare numbers may come from a calendar in which every year has 52 weeks.
    if timeline.skips_week_53() && !first.text.contains(char::is_alphabetic) && calendar.order.is_none() {
        let fault = "is a week, and the ISO calendar has a week 53 where the sheet has none";
        return Err(first.refusal(fault).or_say(|| vec![by_time(), listed()]));
    }
    let horizon = match calendar.period {
        Some(length) if length != timeline.length() => gathered(mentions, labels, timeline.pattern, length)?,
        _ => {
            let is_iso_month = first.text.as_bytes().get(4) == Some(&b'-');
            let is_known = is_span_known || is_iso_month || mentions.span == Some(timeline.span);
            let mentioned = timeline.periods();
            let own = mentioned[0] as i32;
            let spell =
                |period| labels[0].respell(timeline.pattern, timeline.position_after(period as i32 - own));
            mentions.fill(mentioned, is_known.then_some(timeline.length()), spell)?
        }
    };
    let (from, to) = (quoted(&horizon.labels[0]), quoted(&horizon.labels[horizon.periods - 1]));
    let length = calendar.period.unwrap_or(timeline.length());
    let guess = format!("{from} to {to} is read as {} periods of {}", horizon.periods, length.in_words());
    if let Some((mention, cause)) = timeline.doubt_of_order(mentions).filter(|_| calendar.order.is_none()) {
        notes.doubt(
            "calendar",
            &mentions.list[mention].place,
            format!("{guess}, {cause}"),
            vec![by_time(), listed()],
        );
    }
    if let Some(cause) = timeline.doubt_of_length(mentions).filter(|_| calendar.period.is_none()) {
        let others = [Span::Week, Span::Month].map(Length::of).into_iter().filter(|&other| other != length);
        let lines = [length].into_iter().chain(others).map(|length| line("period", length)).collect();
        notes.doubt("calendar", &first.place, format!("{guess}, {cause}"), lines);
    }
    Ok(Some(horizon))
}

/// The timeline of the likeliest pattern, and whether all that fit agree on its span.
fn likeliest(mentions: &Mentions, labels: &[Label]) -> Result<Option<(Timeline, bool)>, Refusal> {
    // The order of a date may be stated for another table's dates, beside a demand by weeks.
    let has_days = labels[0].patterns().iter().any(|pattern| pattern.contains('d'));
    let dates = mentions.calendar.dates.filter(|_| has_days);
    let is_allowed = |pattern: &&Pattern| dates.is_none_or(|dates| dates.eq_ignore_ascii_case(pattern));
    let patterns = labels[0].patterns().iter().filter(is_allowed);
    let mut timelines: Vec<Timeline> =
        patterns.filter_map(|pattern| Timeline::new(mentions, labels, pattern)).collect();
    let Some(likeliest) = timelines.first().map(|timeline| span_of(timeline.pattern)) else {
        return Ok(None);
    };
    // `202701` is a month or a week. It is a week only if some label cannot be a month.
    let is_span_known = timelines.iter().all(|timeline| timeline.span == timelines[0].span);
    timelines.retain(|timeline| span_of(timeline.pattern) == likeliest);
    // `1/4/2027` is in January or in April. That is settled if only one of the two gives the weeks
    // or months that the header names, or else if only one leaves no gaps.
    let is_named = |timeline: &Timeline| mentions.span == Some(timeline.span);
    if timelines.iter().any(is_named) {
        timelines.retain(is_named);
    }
    if timelines.iter().any(Timeline::is_gapless) {
        timelines.retain(Timeline::is_gapless);
    }
    if timelines.iter().any(|other| other.periods() != timelines[0].periods()) {
        let say = |timeline: &Timeline| line("dates", timeline.pattern.to_lowercase());
        let lines: Vec<Line> = timelines.iter().filter(|_| likeliest == Some(Span::Day)).map(say).collect();
        return Err(mentions.list[0].refusal("can be read in two ways").or_say(|| lines));
    }
    Ok(Some((timelines.swap_remove(0), is_span_known)))
}

/// The horizon in which each label falls into a period of the stated length, as due dates fall into weeks.
fn gathered(
    mentions: &Mentions,
    labels: &[Label],
    pattern: Pattern,
    length: Length,
) -> Result<Horizon, Refusal> {
    let position = |label: &Label| {
        let position = label.position(pattern)?;
        match (span_of(pattern)?, length.span) {
            (own, span) if own == span => Some(position),
            // Day 1 of the count is a Monday.
            (Span::Day, Span::Week) => Some((position - 1) / 7),
            (Span::Day, Span::Month) => Some(month_of(position)),
            (Span::Day, Span::Quarter) => Some(month_of(position) / 3),
            (Span::Month, Span::Quarter) => Some(position / 3),
            _ => None,
        }
    };
    let unfit =
        || mentions.list[0].refusal(&format!("does not fall into one {length}, as `calendar.period` has it"));
    let positions: Vec<i32> = labels.iter().map(position).collect::<Option<_>>().ok_or_else(unfit)?;
    let first = sorted(&positions)[0];
    let (sample, pattern) = [("2027-01-04", "Ymd"), ("2027-W01", "YV"), ("2027-01", "Ym"), ("2027-Q1", "Yq")]
        [length.span as usize];
    let sample = Label::parse(sample, None).expect("the samples are labels");
    let mentioned = positions.iter().map(|position| ((position - first) / length.count) as usize).collect();
    let spell = |period: usize| sample.respell(pattern, first + period as i32 * length.count);
    Ok(mentions.spelled(mentioned, Some(length), spell)?)
}

impl Timeline {
    fn new(mentions: &Mentions, labels: &[Label], pattern: Pattern) -> Option<Timeline> {
        let positions: Vec<i32> =
            labels.iter().map(|label| label.position(pattern)).collect::<Option<_>>()?;
        let mut timeline =
            Timeline { pattern, span: span_of(pattern)?, origin: positions[0], positions, step: 1 };
        if timeline.span == Span::Day {
            timeline.group_dates(mentions);
        }
        // `Jan 11` and `Jan 18` are not two years.
        Some(timeline).filter(|timeline| !(pattern.contains('y') && timeline.skips_a_year()))
    }

    /// Dates stand for months if they share their day of the month, and for weeks if they share
    /// their day of the week. Evenly spaced ones, such as every other Monday, are a period each.
    fn group_dates(&mut self, mentions: &Mentions) {
        let (days, gaps) = (&self.positions, gaps(&self.positions));
        let months: Vec<i32> = days.iter().map(|&day| month_of(day)).collect();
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
        let gaps = super::mentions::gaps(&self.positions);
        let is_stepped = mentions.calendar.period.is_some_and(|length| length.count > 1);
        let is_named = mentions.span == Some(self.span) && !is_stepped;
        if !is_named && (gaps.len() >= 3 || mentions.are_columns) && gaps.iter().all(|&gap| gap == gaps[0]) {
            self.step = gaps.first().copied().unwrap_or(1);
        }
    }

    /// The period of each label.
    fn periods(&self) -> Vec<usize> {
        let first = self.first();
        self.positions.iter().map(|position| ((position - first) / self.step) as usize).collect()
    }

    fn length(&self) -> Length {
        Length { count: self.step, span: self.span }
    }

    fn first(&self) -> i32 {
        self.positions.iter().copied().min().unwrap_or(0)
    }

    /// The position, under the pattern, that lies so many periods after the first label.
    fn position_after(&self, periods: i32) -> i32 {
        let distance = periods * self.step;
        match (span_of(self.pattern), self.span) {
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
        gaps(&self.positions).iter().any(|&gap| gap >= self.span.in_year())
    }

    /// Whether the weeks run over a week 53 that none of them names.
    fn skips_week_53(&self) -> bool {
        let is_week_53 = |week: i32| date(7 * week + 1).iso_week().week() == 53;
        span_of(self.pattern) == Some(Span::Week)
            && sorted(&self.positions).windows(2).any(|pair| (pair[0] + 1..pair[1]).any(is_week_53))
    }

    /// Why the labels may not be where the user meant them, and the mention that shows it.
    fn doubt_of_order(&self, mentions: &Mentions) -> Option<(usize, String)> {
        let distance = |&(from, to): &(usize, usize)| self.positions[to] - self.positions[from];
        let back: Vec<&(usize, usize)> = mentions.steps.iter().filter(|step| distance(step) < 0).collect();
        let forward = mentions.steps.iter().filter(|step| distance(step) > 0).count();
        // Rows may be shuffled. But where most of them ascend, one that is nearly a year back has the wrong year.
        let year = self.span.in_year();
        let is_suspect = |step: &&&(usize, usize)| match mentions.are_columns {
            true => forward > 0,
            false => forward >= 2 * back.len() && (-year..=year / 4 - year).contains(&distance(step)),
        };
        if let Some(&&(from, to)) = back.iter().find(is_suspect) {
            let [from_text, to_text] = [from, to].map(|mention| quoted(&mentions.list[mention].text));
            Some((to, format!("though {to_text} stands after {from_text}, so its year may be wrong")))
        } else if self.step == 1 && self.skips_a_year() {
            Some((0, "though a whole year has no demand, so a year may be mistyped".to_owned()))
        } else {
            self.skips_week_53().then(|| (0, "with the week 53 that the ISO calendar has there".to_owned()))
        }
    }

    /// Why the user may have meant periods of another length.
    fn doubt_of_length(&self, mentions: &Mentions) -> Option<&'static str> {
        let gaps = gaps(&self.positions);
        let is_guessed = span_of(self.pattern) == Some(Span::Day) && mentions.span != Some(self.span);
        let is_plain = gaps.is_empty() || (mentions.are_columns && self.is_gapless());
        if is_guessed && !is_plain && (!gaps.contains(&1) || self.span == Span::Day && !self.is_gapless()) {
            Some("in which holding costs and lead times count")
        } else if gaps.len() + 1 < mentions.list.len() && mentions.list[0].text.contains(':') {
            Some("so the times of one day add up")
        } else {
            None
        }
    }
}

/// The month of a day, counted like the position of `2027-01`.
fn month_of(day: i32) -> i32 {
    12 * date(day).year() + date(day).month0() as i32
}

fn ends_month(day: i32) -> bool {
    date(day + 1).day() == 1
}
