//! Turns the periods that a sheet names into a horizon without gaps.

mod counted;
mod dated;
mod label;
mod lookup;

use cacm_text::quoted;
use label::Label;
pub(super) use label::Span;
pub(super) use lookup::Lookup;

use super::warnings::Warnings;
use crate::Error;
use crate::builder::check_size;
use crate::error::Place;

const FORMS: &str = "periods are numbers from 1, or labels such as 2027-01-04, 2027-W01, 2027-01, W01 or Jan";

/// A period as a sheet names it.
pub(super) struct Mention {
    /// A whole number is spelled plainly here: `2`, not `2.0`.
    pub(super) text: String,
    pub(super) place: Place,
    pub(super) has_demand: bool,
}

/// All that a sheet says about its periods.
pub(super) struct Mentions {
    /// Each different period, where it first stands. There is at least one.
    pub(super) list: Vec<Mention>,
    /// The pairs of them that follow one another, in the header or in the rows of one item.
    pub(super) steps: Vec<(usize, usize)>,
    /// Whether they head columns, and so stand in the order of time.
    pub(super) are_columns: bool,
    /// What the header of their column calls them.
    pub(super) span: Option<Span>,
}

pub(super) struct Horizon {
    pub(super) periods: usize,
    /// The period of each mention.
    pub(super) mentioned: Vec<usize>,
    /// Empty where the periods are numbered from 1.
    pub(super) labels: Vec<String>,
    /// The length of a period, if the labels tell it.
    pub(super) span: Option<Span>,
}

/// Whether a header names a period.
pub(super) fn is_label(text: &str) -> bool {
    Label::parse(text, None).is_some()
}

/// The number in a label without a year, such as `7`, `W07` or `Jul`.
pub(super) fn count_of(text: &str) -> Option<i32> {
    Label::parse(text, None)?.position("n")
}

impl Mentions {
    /// Periods that head the columns of a table.
    pub(super) fn columns(texts: impl Iterator<Item = String>, place: &Place) -> Mentions {
        let list: Vec<_> =
            texts.map(|text| Mention { text, place: place.clone(), has_demand: true }).collect();
        let steps = (1..list.len()).map(|next| (next - 1, next)).collect();
        Mentions { list, steps, are_columns: true, span: None }
    }

    pub(super) fn horizon(&self, warnings: &mut Warnings) -> Result<Horizon, Error> {
        let labels = self.list.iter().map(|mention| Label::parse(&mention.text, self.span).ok_or(mention));
        let labels: Result<Vec<Label>, &Mention> = labels.collect();
        if let Ok(numbers) =
            self.list.iter().map(|mention| mention.text.parse()).collect::<Result<Vec<i64>, _>>()
        {
            // Such numbers as 2701 and 202701 are a year and a week or month.
            return match labels.ok().and_then(|labels| dated::horizon(self, &labels, warnings).transpose()) {
                Some(horizon) => horizon,
                None => counted::numbered(self, &numbers, warnings),
            };
        }
        let labels = labels.map_err(|odd| odd.refusal(&format!("is not understood; {FORMS}")))?;
        let readings = labels[0].readings();
        let differs = |label: &Label| label.readings() != readings || label.span != labels[0].span;
        if let Some(odd) = labels.iter().position(differs) {
            let first = quoted(&self.list[0].text);
            return Err(self.list[odd].refusal(&format!("is not written like the first one, {first}")));
        }
        if let Some(counts) = labels.iter().map(|label| label.position("n")).collect::<Option<Vec<_>>>() {
            return counted::labelled(self, &labels[0], &counts);
        }
        dated::horizon(self, &labels, warnings)?.ok_or_else(|| {
            let exists = |label: &Label| readings.iter().any(|&reading| label.position(reading).is_some());
            match labels.iter().position(|label| !exists(label)) {
                Some(odd) => self.list[odd].refusal("is not in the calendar"),
                None => self.list[0].refusal(&format!("and those after it fit no calendar; {FORMS}")),
            }
        })
    }

    /// The horizon in which each mention has the given period. `spell` labels the other periods.
    fn fill(
        &self,
        mentioned: Vec<usize>,
        span: Option<Span>,
        spell: impl Fn(usize) -> String,
    ) -> Result<Horizon, Error> {
        let (last, mention) =
            mentioned.iter().zip(&self.list).max_by_key(|(period, _)| **period).expect("not empty");
        check_size(1, last + 1, &mention.place)?;
        let mut labels: Vec<String> = (0..=*last).map(spell).collect();
        for (&period, mention) in mentioned.iter().zip(&self.list).rev() {
            labels[period].clone_from(&mention.text);
        }
        Ok(Horizon { periods: labels.len(), mentioned, labels, span })
    }
}

impl Mention {
    fn refusal(&self, fault: &str) -> Error {
        self.place.error(format!("the period {} {fault}", quoted(&self.text)))
    }
}

/// The different values, in rising order.
fn sorted(values: &[i32]) -> Vec<i32> {
    let mut values = values.to_vec();
    values.sort_unstable();
    values.dedup();
    values
}

/// The distances between neighbouring values, in the order of the values.
fn gaps(values: &[i32]) -> Vec<i32> {
    sorted(values).windows(2).map(|pair| pair[1] - pair[0]).collect()
}
