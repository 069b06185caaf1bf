//! Periods without a year: plain numbers, and labels such as `W07`, `Jul` or `P7`.
//!
//! Weeks and months start again with each year, so `51, 52, 1, 2` are four periods, not 52.
//! Only their order in the sheet can show this.

use super::label::{Label, Span};
use super::{Horizon, Mentions, gaps, sorted};
use crate::Error;
use crate::builder::MAX_PERIODS;
use crate::files::warnings::Warnings;

const ADD_THE_YEAR: &str = "write them with the year, as in 2027-W01, or number them from 1";

/// Plain numbers count from 1, unless they plainly run over the turn of a year.
pub(super) fn numbered(
    mentions: &Mentions,
    numbers: &[i64],
    warnings: &mut Warnings,
) -> Result<Horizon, Error> {
    for (&number, mention) in numbers.iter().zip(&mentions.list) {
        if number < 1 {
            return Err(mention.place.error(format!("period {number} is unknown: they count from 1")));
        } else if number > MAX_PERIODS as i64 {
            return Err(mention.place.error(format!(
                "{number} periods are past the limit of {MAX_PERIODS}; if this is a date or a week, \
                 write it like 2027-01-04 or 2027-W01"
            )));
        }
    }
    let counts: Vec<i32> = numbers.iter().map(|&number| number as i32).collect();
    let (values, place) = (sorted(&counts), &mentions.list[0].place);
    let (first, last) = (values[0], values[values.len() - 1]);
    let plain = Horizon {
        periods: last as usize,
        mentioned: counts.iter().map(|&count| count as usize - 1).collect(),
        labels: Vec::new(),
        span: mentions.span,
    };
    let spell = |count: i32| count.to_string();
    if mentions.span.is_some() {
        return Ok(over_new_year(mentions, &counts, mentions.span, spell)?.unwrap_or(plain));
    }

    // Nothing but the numbers themselves says that they are weeks or months.
    let span = match last {
        12 => Some(Span::Month),
        49..=53 => Some(Span::Week),
        _ => None,
    };
    let start = new_year_start(mentions, &counts);
    let has_long_gap = gaps(&counts).iter().any(|&gap| 2 * gap > last);
    // Rows may come in any order, so they need more evidence than columns do.
    let fewest = if span == Some(Span::Week) { 3 } else { 4 };
    let is_evident = mentions.are_columns || (has_long_gap && values.len() >= fewest && first <= 4);
    if let (Some(start), Some(span), true) = (start, span, is_evident) {
        let horizon = wrapped(mentions, &counts, start, span, spell)?;
        let (name, periods) = (span.name(), horizon.periods);
        warnings.caveat(
            place,
            format!("the periods from {start} on are read as {periods} {name}s over the turn of a year"),
        );
        return Ok(horizon);
    }
    if mentions.are_columns && start.is_some() {
        if has_long_gap && values.len() > 2 {
            return Err(place.error(format!("the columns' periods do not ascend; {ADD_THE_YEAR}")));
        }
        let doubt = "the columns' periods do not ascend, and are put in the order of their numbers";
        warnings.caveat(place, format!("{doubt}; if a year turns among them, {ADD_THE_YEAR}"));
    }
    // A year's total may stand beside its months: `1, 2, 3, 2027`.
    let is_far = gaps(&counts).iter().any(|&gap| gap >= 1000);
    if is_far && mentions.are_columns {
        return Err(place.error(format!(
            "the column `{last}` lies far from the other periods; if it is a year or a total, remove it"
        )));
    }
    let ends_with_demand = counts.iter().zip(&mentions.list).any(|(&count, it)| count > 40 && it.has_demand);
    if first >= 100 || is_far || (span == Some(Span::Week) && has_long_gap && first <= 4 && ends_with_demand)
    {
        let doubt =
            format!("the horizon is the periods 1 to {last}, of which only {} are named", values.len());
        warnings.caveat(place, format!("{doubt}; if these are calendar weeks, {ADD_THE_YEAR}"));
    }
    Ok(plain)
}

/// Labels run from the first that is named to the last.
pub(super) fn labelled(mentions: &Mentions, sample: &Label, counts: &[i32]) -> Result<Horizon, Error> {
    let spell = |count: i32| sample.respell("n", count);
    if let Some(horizon) = over_new_year(mentions, counts, sample.span, spell)? {
        return Ok(horizon);
    }
    let values = sorted(counts);
    let (first, last) = (values[0], values[values.len() - 1]);
    // `P12, P13, P1` start again, but nothing says after how many.
    let has_long_gap = values.len() > 2 && gaps(counts).iter().any(|&gap| 2 * gap > last);
    let is_unbounded = sample.span.and_then(|span| year_length(span, last)).is_none();
    if is_unbounded && (mentions.are_columns || has_long_gap) && new_year_start(mentions, counts).is_some() {
        let cause = "the periods do not ascend, and may start again with a new year; number them from 1";
        return Err(mentions.list[0].place.error(cause));
    }
    let mentioned = counts.iter().map(|count| (count - first) as usize).collect();
    mentions.fill(mentioned, sample.span, |period| spell(first + period as i32))
}

/// The horizon of counts that are known to be weeks, months or quarters, if a year turns within it.
fn over_new_year(
    mentions: &Mentions,
    counts: &[i32],
    span: Option<Span>,
    spell: impl Fn(i32) -> String,
) -> Result<Option<Horizon>, Error> {
    let values = sorted(counts);
    let (first, last) = (values[0], values[values.len() - 1]);
    let Some((span, year)) = span.and_then(|span| Some((span, year_length(span, last)?))) else {
        return Ok(None);
    };
    if first < 1 || last > year {
        return Ok(None);
    }
    let is_doubtful = match new_year_start(mentions, counts) {
        Some(start) => {
            let horizon = wrapped(mentions, counts, start, span, spell)?;
            if mentions.are_columns || horizon.periods as i32 <= last - first + 1 {
                return Ok(Some(horizon));
            }
            values.len() >= 4
        }
        None => gaps(counts).iter().any(|&gap| 2 * gap > year && span != Span::Quarter),
    };
    if is_doubtful {
        let cause =
            format!("the {}s may or may not run over the turn of a year; {ADD_THE_YEAR}", span.name());
        return Err(mentions.list[0].place.error(cause));
    }
    Ok(None)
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

fn wrapped(
    mentions: &Mentions,
    counts: &[i32],
    start: i32,
    span: Span,
    spell: impl Fn(i32) -> String,
) -> Result<Horizon, Error> {
    let last = counts.iter().copied().max().unwrap_or(start);
    let year = year_length(span, last).unwrap_or(last);
    let mentioned = counts.iter().map(|count| (count - start).rem_euclid(year) as usize).collect();
    mentions.fill(mentioned, Some(span), |period| spell((start - 1 + period as i32) % year + 1))
}
