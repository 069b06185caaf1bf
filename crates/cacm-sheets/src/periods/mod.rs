//! Turns the periods that a sheet names into a horizon without gaps.

mod calendar;
mod counted;
mod dated;
mod label;
mod lookup;
mod mentions;
mod within;

use std::collections::HashMap;

use cacm_text::{Place, quoted};
pub(crate) use calendar::{Calendar, Length, line};
use calendar::{Order, listed};
pub(crate) use label::Span;
use label::{Label, date};
pub use lookup::Lookup;
pub(crate) use mentions::{Horizon, Mention, Mentions};
pub(crate) use within::{Finder, When};

use crate::names::fold;
use crate::notes::{Notes, Refusal};

const FORMS: &str = "periods are numbers from 1, or labels such as 2027-01-04, 2027-W01, 2027-01, W01 or Jan";

/// Whether a text names a period.
pub fn is_label(text: &str) -> bool {
    Label::parse(text, None).is_some()
}

/// Whether these labels, as the heads of columns, would be read back as they are.
pub fn is_calendar(labels: &[String]) -> bool {
    let calendar = Calendar::default();
    let mentions = Mentions::columns(labels.iter().cloned(), &Place::default(), &calendar);
    !labels.is_empty()
        && horizon(mentions, &mut Notes::default()).is_ok_and(|horizon| horizon.labels == labels)
}

/// The number in a label without a year, such as `7`, `W07` or `Jul`.
pub(crate) fn count_of(text: &str) -> Option<i32> {
    Label::parse(text, None)?.position("n")
}

/// The horizon as the reading says, or else as the labels suggest.
pub(crate) fn horizon(mut mentions: Mentions, notes: &mut Notes) -> Result<Horizon, Refusal> {
    let (calendar, in_sheet) = (mentions.calendar, mentions.list.len());
    // The stated ends are placed like any other mention.
    let mut ends = [None; 2];
    for (end, line) in ends.iter_mut().zip([&calendar.first, &calendar.last]) {
        if let Some(line) = line {
            *end = Some(mentions.list.len());
            mentions.list.push(Mention {
                text: line.value()?.to_owned(),
                place: line.place.clone(),
                has_demand: false,
            });
        }
    }
    mentions.stated_first = ends[0];
    for mention in mentions.list.iter_mut().filter(|_| calendar.has_serials) {
        // A spreadsheet's day 0 is 30 December 1899.
        let day = mention.text.parse::<u16>().map(|serial| date(693_594 + i32::from(serial)));
        mention.text = day.map_or(mention.text.clone(), |day| day.to_string());
    }
    let mut horizon = match &calendar.order {
        Some(Order::Listed) => {
            by_list(&mentions, mentions.list[..in_sheet].iter().map(|mention| &mention.text))?
        }
        Some(Order::Given(labels)) => by_list(&mentions, labels.iter())?,
        _ => by_labels(&mentions, notes).map_err(|refusal| refusal.or_say(|| vec![listed()]))?,
    };
    horizon.length = calendar.period.or(horizon.length);

    let [first, last] = ends.map(|end| end.map(|mention| horizon.mentioned[mention]));
    let kept = first.unwrap_or(0)..last.map_or(horizon.periods, |last| last + 1);
    if kept.is_empty() {
        return Err(mentions.list[mentions.list.len() - 1].refusal("lies before `calendar.first`"));
    }
    horizon.mentioned.truncate(in_sheet);
    horizon.mentioned.iter_mut().for_each(|period| *period = period.wrapping_sub(kept.start));
    horizon.periods = kept.len();
    horizon.labels = horizon.labels.get(kept).unwrap_or_default().to_vec();
    if let Some(outside) = horizon.mentioned.iter().position(|&period| period >= horizon.periods) {
        let Mention { text, place, .. } = &mentions.list[outside];
        notes.caveat(
            place,
            format!("the period {} is left out, like any other outside the calendar", quoted(text)),
        );
    }
    Ok(horizon)
}

/// The periods are these labels, whatever they mean.
fn by_list<'a>(mentions: &Mentions, listed: impl Iterator<Item = &'a String>) -> Result<Horizon, Refusal> {
    let (mut periods, mut labels) = (HashMap::new(), Vec::new());
    for label in listed {
        periods.entry(fold(label)).or_insert_with(|| {
            labels.push(label.trim().to_owned());
            labels.len() - 1
        });
    }
    let is_listed = mentions.calendar.is_listed();
    let length = mentions.span.map(Length::of);
    // The months of two years may head the columns. Their labels are then of no use.
    if is_listed
        && mentions.are_columns
        && mentions.steps.len() >= labels.len()
        && mentions.steps.len() + 1 == mentions.list.len()
    {
        let periods = mentions.list.len();
        return Ok(Horizon { periods, mentioned: (0..periods).collect(), labels: Vec::new(), length });
    }
    let period = |mention: &Mention| {
        periods
            .get(&fold(&mention.text))
            .copied()
            .ok_or_else(|| mention.refusal("is not among those of `calendar.order`"))
    };
    let mentioned: Vec<usize> = mentions.list.iter().map(period).collect::<Result<_, _>>()?;
    if let Some(&(_, to)) =
        mentions.steps.iter().find(|&&(from, to)| is_listed && mentioned[from] > mentioned[to])
    {
        return Err(mentions.list[to]
            .refusal("has no one place in the sheet's order; give `calendar.order` a list of all periods"));
    }
    Ok(Horizon { periods: labels.len(), mentioned, labels, length })
}

/// The periods are where their numbers or dates put them.
fn by_labels(mentions: &Mentions, notes: &mut Notes) -> Result<Horizon, Refusal> {
    let list = &mentions.list;
    let labels = list.iter().map(|mention| Label::parse(&mention.text, mentions.span).ok_or(mention));
    let labels: Result<Vec<Label>, &Mention> = labels.collect();
    if let Ok(numbers) = list.iter().map(|mention| mention.text.parse()).collect::<Result<Vec<i64>, _>>() {
        // Such numbers as 2701 and 202701 are a year and a week or month.
        let dated = labels.ok().and_then(|labels| dated::horizon(mentions, &labels, notes).transpose());
        return dated.unwrap_or_else(|| counted::numbered(mentions, &numbers, notes));
    }
    let labels = labels.map_err(|odd| odd.refusal(&format!("is not understood; {FORMS}")))?;
    let patterns = labels[0].patterns();
    if let Some(odd) =
        labels.iter().position(|label| label.patterns() != patterns || label.span != labels[0].span)
    {
        return Err(
            list[odd].refusal(&format!("is not written like the first one, {}", quoted(&list[0].text)))
        );
    }
    if let Some(counts) = labels.iter().map(|label| label.position("n")).collect::<Option<Vec<_>>>() {
        return counted::labelled(mentions, &labels[0], &counts, notes);
    }
    dated::horizon(mentions, &labels, notes)?.ok_or_else(|| {
        let exists = |label: &Label| patterns.iter().any(|&pattern| label.position(pattern).is_some());
        match labels.iter().position(|label| !exists(label)) {
            Some(odd) => list[odd].refusal("is not in the calendar"),
            None => list[0].refusal(&format!("and those after it fit no calendar; {FORMS}")),
        }
    })
}
