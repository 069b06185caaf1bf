//! The periods that a sheet names, and the horizon that they lie in.

use cacm_text::{Error, Place, quoted};

use super::calendar::{Calendar, Length};
use super::label::Span;
use crate::data::check_size;
use crate::notes::Refusal;

/// A period as a sheet names it.
pub(crate) struct Mention {
    /// A whole number is spelled plainly here: `2`, not `2.0`.
    pub(crate) text: String,
    pub(crate) place: Place,
    pub(crate) has_demand: bool,
}

/// All that a sheet and its reading say about the periods.
pub(crate) struct Mentions<'a> {
    /// Each different period, where it first stands. There is at least one.
    pub(crate) list: Vec<Mention>,
    /// The pairs of them that follow one another, in the header or in the rows of one item.
    pub(crate) steps: Vec<(usize, usize)>,
    /// Whether they head columns, and so stand in the order of time.
    pub(crate) are_columns: bool,
    /// What the reading, or else the header of their column, calls them.
    pub(crate) span: Option<Span>,
    pub(crate) calendar: &'a Calendar,
    /// The mention that is the reading's `calendar.first`.
    pub(super) stated_first: Option<usize>,
}

pub(crate) struct Horizon {
    pub(crate) periods: usize,
    /// The period of each mention. One that the reading cuts off is past the last.
    pub(crate) mentioned: Vec<usize>,
    /// Empty where the periods are numbered from 1.
    pub(crate) labels: Vec<String>,
    pub(crate) length: Option<Length>,
}

impl<'a> Mentions<'a> {
    pub(crate) fn new(calendar: &'a Calendar, span: Option<Span>) -> Mentions<'a> {
        let span = calendar.period.map(|length| length.span).or(span);
        Mentions {
            list: Vec::new(),
            steps: Vec::new(),
            are_columns: false,
            span,
            calendar,
            stated_first: None,
        }
    }

    /// Periods that head the columns of a table.
    pub(crate) fn columns(
        texts: impl Iterator<Item = String>,
        place: &Place,
        calendar: &'a Calendar,
    ) -> Mentions<'a> {
        let list: Vec<_> =
            texts.map(|text| Mention { text, place: place.clone(), has_demand: true }).collect();
        let steps = (1..list.len()).map(|next| (next - 1, next)).collect();
        Mentions { list, steps, are_columns: true, ..Mentions::new(calendar, None) }
    }

    /// The horizon in which each mention has the given period. `spell` labels all periods.
    pub(super) fn spelled(
        &self,
        mentioned: Vec<usize>,
        length: Option<Length>,
        spell: impl Fn(usize) -> String,
    ) -> Result<Horizon, Error> {
        let (&last, mention) =
            mentioned.iter().zip(&self.list).max_by_key(|(period, _)| **period).expect("not empty");
        check_size(1, last + 1, &mention.place)?;
        Ok(Horizon { periods: last + 1, mentioned, labels: (0..=last).map(spell).collect(), length })
    }

    /// The same, but a period that is mentioned keeps the sheet's own label.
    pub(super) fn fill(
        &self,
        mentioned: Vec<usize>,
        length: Option<Length>,
        spell: impl Fn(usize) -> String,
    ) -> Result<Horizon, Error> {
        let mut horizon = self.spelled(mentioned, length, spell)?;
        for (&period, mention) in horizon.mentioned.iter().zip(&self.list).rev() {
            horizon.labels[period].clone_from(&mention.text);
        }
        Ok(horizon)
    }
}

impl Mention {
    pub(super) fn refusal(&self, fault: &str) -> Refusal {
        self.place.error(format!("the period {} {fault}", quoted(&self.text))).into()
    }
}

/// The different values, in rising order.
pub(super) fn sorted(values: &[i32]) -> Vec<i32> {
    let mut values = values.to_vec();
    values.sort_unstable();
    values.dedup();
    values
}

/// The distances between neighbouring values, in the order of the values.
pub(super) fn gaps(values: &[i32]) -> Vec<i32> {
    sorted(values).windows(2).map(|pair| pair[1] - pair[0]).collect()
}
