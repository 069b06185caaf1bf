//! Periods without a year: plain numbers, and labels such as `W07`, `Jul` or `P7`.
//!
//! Weeks and months start again with each year, so `51, 52, 1, 2` are four periods, not 52.
//! Only their order in the sheet can show this.

use cacm_text::{Error, quoted};

use super::calendar::{Length, by_time, line};
use super::label::{Label, Span};
use super::mentions::{Horizon, Mentions, gaps, sorted};
use crate::data::{MAX_PERIODS, past_limit};
use crate::line::Line;
use crate::notes::{Notes, Refusal};

/// Plain numbers count from 1, unless they plainly run over the turn of a year.
pub(super) fn numbered(mentions: &Mentions, numbers: &[i64], notes: &mut Notes) -> Result<Horizon, Refusal> {
    for (&number, mention) in numbers.iter().zip(&mentions.list) {
        if number < mentions.stated_first.map_or(1, |first| numbers[first].clamp(0, 1)) {
            let cause = format!("period {number} is unknown: they count from 1");
            return Err(Refusal::new(&mention.place, cause, vec![line("first", 0)]));
        } else if number > MAX_PERIODS as i64 {
            let cause = format!("{number} periods are past the limit of {MAX_PERIODS}");
            // A spreadsheet counts its days from 1900, and these are the years from 1982 to 2119.
            return Err(match number {
                30_000..80_000 => Refusal::new(
                    &mention.place,
                    cause + "; this may be a date",
                    vec![line("dates", "serial")],
                ),
                _ => past_limit(&mention.place, cause).into(),
            });
        }
    }
    let counts: Vec<i32> = numbers.iter().map(|&number| number as i32).collect();
    let (values, place) = (sorted(&counts), &mentions.list[0].place);
    let (first, last) = (values[0], values[values.len() - 1]);
    let plain = || Horizon {
        periods: last as usize,
        mentioned: counts.iter().map(|&count| count as usize - 1).collect(),
        labels: Vec::new(),
        length: mentions.span.map(Length::of),
    };
    let spell = |count: i32| count.to_string();
    // Unless a header says so, nothing but the numbers themselves says that they are weeks or months.
    let span = mentions.span.or(match last {
        12 => Some(Span::Month),
        49..=53 => Some(Span::Week),
        _ => None,
    });
    match mentions.stated_first.map(|mention| counts[mention]) {
        Some(1) if first == 1 => return Ok(plain()),
        Some(start) if start == first => {
            return Ok(starting(mentions, &counts, start, mentions.span, spell)?);
        }
        Some(start) => return Ok(starting(mentions, &counts, start, span, spell)?),
        None if mentions.calendar.order.is_some() => return Ok(plain()),
        None if mentions.span.is_some() => {
            return Ok(over_new_year(mentions, &counts, span, spell, notes)?.unwrap_or_else(plain));
        }
        None => {}
    }

    let start = new_year_start(mentions, &counts);
    let has_long_gap = gaps(&counts).iter().any(|&gap| 2 * gap > last);
    // Rows may be shuffled, so they need more evidence than columns do.
    let fewest = if span == Some(Span::Week) { 3 } else { 4 };
    let is_evident = mentions.are_columns || (has_long_gap && values.len() >= fewest && first <= 4);
    if let (Some(start), Some(span), true) = (start, span, is_evident) {
        let horizon = starting(mentions, &counts, start, Some(span), spell)?;
        return Ok(doubted(mentions, horizon, span, notes));
    }
    let after_gap = values.windows(2).max_by_key(|pair| pair[1] - pair[0]).map_or(first, |pair| pair[1]);
    let lines =
        vec![line("first", 1), line("first", start.unwrap_or(if first >= 100 { first } else { after_gap }))];
    // A year's total may stand beside its months: `1, 2, 3, 2027`.
    let is_far = gaps(&counts).iter().any(|&gap| gap >= 1000);
    let ends_with_demand = counts.iter().zip(&mentions.list).any(|(&count, it)| count > 40 && it.has_demand);
    if mentions.are_columns && start.is_some() && has_long_gap && values.len() > 2 {
        return Err(Refusal::new(place, "the columns' periods do not ascend", lines));
    } else if mentions.are_columns && is_far {
        let cause =
            format!("the column `{last}` lies far from the other periods, and may be a year or a total");
        let ignore = Line::new(&["demand", "columns", &last.to_string()], "ignore");
        return Err(Refusal::new(place, cause, vec![ignore, line("first", 1)]));
    } else if mentions.are_columns && start.is_some() {
        notes.doubt(
            "calendar",
            place,
            "the columns' periods do not ascend, and are put in the order of their numbers",
            lines,
        );
    } else if first >= 100
        || is_far
        || (span == Some(Span::Week) && has_long_gap && first <= 4 && ends_with_demand)
    {
        let cause = format!(
            "the horizon is the periods 1 to {last}, of which only {} are named, though they may be calendar weeks",
            values.len()
        );
        notes.doubt("calendar", place, cause, lines);
    }
    Ok(plain())
}

/// Labels run from the first that is named to the last.
pub(super) fn labelled(
    mentions: &Mentions,
    sample: &Label,
    counts: &[i32],
    notes: &mut Notes,
) -> Result<Horizon, Refusal> {
    let spell = |count: i32| sample.respell("n", count);
    let values = sorted(counts);
    let (first, last) = (values[0], values[values.len() - 1]);
    if mentions.stated_first.is_none() && mentions.calendar.order.is_none() {
        if let Some(horizon) = over_new_year(mentions, counts, sample.span, spell, notes)? {
            return Ok(horizon);
        }
        // `P12, P13, P1` start again, but nothing says after how many.
        let has_long_gap = values.len() > 2 && gaps(counts).iter().any(|&gap| 2 * gap > last);
        let is_unbounded = sample.span.and_then(|span| year_length(span, last)).is_none();
        if let Some(start) = new_year_start(mentions, counts)
            .filter(|_| is_unbounded && (mentions.are_columns || has_long_gap))
        {
            let cause = "the periods do not ascend, and may start again with a new year";
            return Err(Refusal::new(
                &mentions.list[0].place,
                cause,
                vec![line("first", spell(start)), by_time()],
            ));
        }
    }
    let start = mentions.stated_first.map_or(first, |mention| counts[mention]);
    Ok(starting(mentions, counts, start, sample.span, spell)?)
}

/// The horizon of counts that are known to be weeks, months or quarters, if a year turns within it.
fn over_new_year(
    mentions: &Mentions,
    counts: &[i32],
    span: Option<Span>,
    spell: impl Fn(i32) -> String,
    notes: &mut Notes,
) -> Result<Option<Horizon>, Refusal> {
    let values = sorted(counts);
    let (first, last) = (values[0], values[values.len() - 1]);
    let year = span.and_then(|span| year_length(span, last)).filter(|&year| first >= 1 && last <= year);
    let (Some(span), Some(year)) = (span, year) else { return Ok(None) };
    let possible_start = match new_year_start(mentions, counts) {
        Some(start) => {
            let horizon = starting(mentions, counts, start, Some(span), &spell)?;
            if mentions.are_columns || horizon.periods as i32 <= last - first + 1 {
                return Ok(Some(doubted(mentions, horizon, span, notes)));
            }
            // Two or three rows out of order are more likely shuffled.
            Some(start).filter(|_| values.len() >= 4)
        }
        None => values
            .windows(2)
            .find(|pair| 2 * (pair[1] - pair[0]) > year && span != Span::Quarter)
            .map(|pair| pair[1]),
    };
    possible_start.map_or(Ok(None), |start| {
        let cause = format!("the {}s may or may not run over the turn of a year", span.name());
        Err(Refusal::new(&mentions.list[0].place, cause, vec![line("first", spell(start)), by_time()]))
    })
}

/// Says that a year was assumed to turn, at the first mention that was put into the next one.
fn doubted(mentions: &Mentions, horizon: Horizon, span: Span, notes: &mut Notes) -> Horizon {
    let count = |mention: usize| {
        Label::parse(&mentions.list[mention].text, None).and_then(|label| label.position("n"))
    };
    let turn = mentions.steps.iter().find(|&&(from, to)| count(from) > count(to)).map_or(0, |&(_, to)| to);
    let (start, turn) = (&horizon.labels[0], &mentions.list[turn]);
    let cause = format!(
        "the periods from {} on are read as {} {}s over the turn of a year, with {} in the next year",
        quoted(start),
        horizon.periods,
        span.name(),
        quoted(&turn.text)
    );
    notes.doubt("calendar", &turn.place, cause, vec![line("first", start), by_time()]);
    horizon
}

/// How many of a span a year has, given the highest that is named.
fn year_length(span: Span, last: i32) -> Option<i32> {
    match span {
        Span::Week => Some(if last == 53 { 53 } else { 52 }),
        Span::Month => Some(12),
        Span::Quarter => Some(4),
        Span::Day | Span::Year => None,
    }
}

/// The count with which the horizon starts, if the sheet's order falls somewhere, and would always
/// rise with the counts below that one put into the next year. For `51, 52, 1, 2` it is 51.
fn new_year_start(mentions: &Mentions, counts: &[i32]) -> Option<i32> {
    let steps = || mentions.steps.iter().map(|&(from, to)| (counts[from], counts[to]));
    let (lowest_from, _) = steps().filter(|(from, to)| from > to).min()?;
    let values = sorted(counts);
    let always_rises = |start: i32| steps().all(|(from, to)| (from < start, from) <= (to < start, to));
    let highest_to = steps().filter(|(from, to)| from > to).map(|(_, to)| to).max()?;
    let mut cuts: Vec<&[i32]> =
        values.windows(2).filter(|pair| highest_to < pair[1] && pair[1] <= lowest_from).collect();
    // The widest gap is the likeliest, and a year has no more than 53 places to try.
    cuts.sort_by_key(|pair| pair[0] - pair[1]);
    cuts.into_iter().take(53).map(|pair| pair[1]).find(|&start| always_rises(start))
}

/// The horizon from a given count on. Any lower count is in the next year.
fn starting(
    mentions: &Mentions,
    counts: &[i32],
    start: i32,
    span: Option<Span>,
    spell: impl Fn(i32) -> String,
) -> Result<Horizon, Error> {
    let last = counts.iter().copied().max().unwrap_or(start);
    let year = span.and_then(|span| year_length(span, last)).map_or(last, |year| year.max(last));
    // Some calendars start their years with a week 0.
    let lowest = counts.iter().copied().fold(1, i32::min);
    let year = i64::from(year) - i64::from(lowest) + 1;
    let period = |&count: &i32| i64::from(count - start).rem_euclid(year) as usize;
    let count = |period: usize| ((i64::from(start - lowest) + period as i64) % year) as i32 + lowest;
    mentions.fill(counts.iter().map(period).collect(), span.map(Length::of), |period| spell(count(period)))
}
