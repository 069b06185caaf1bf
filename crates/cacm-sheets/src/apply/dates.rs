//! The periods that the tables of a plant name.

use cacm_text::{Place, quoted};

use crate::cells::Row;
use crate::draft::plain;
use crate::layout::Layout;
use crate::notes::{Notes, Refusal};
use crate::number::Word;
use crate::periods::{Calendar, Finder, Horizon, When, line};

pub(super) struct Dates<'a> {
    horizon: &'a Horizon,
    finder: Finder<'a>,
    /// The first date that was put into a period whose own first day is a guess.
    guessed: Option<(Place, String)>,
}

impl<'a> Dates<'a> {
    pub(super) fn new(horizon: &'a Horizon, calendar: &Calendar) -> Dates<'a> {
        let mut finder = Finder::new(horizon, calendar.dates);
        finder.has_assumed_starts &= calendar.first.is_none();
        Dates { horizon, finder, guessed: None }
    }

    /// Where a row lies in time, or `None` if it does not say.
    pub(super) fn of_row(
        &mut self,
        layout: &Layout,
        row: &Row,
        column: Option<usize>,
    ) -> Result<Option<When>, Refusal> {
        let text = plain(Word { text: row.name(column)?, ..row.word(column) }, &layout.numbers);
        (!text.is_empty()).then(|| self.find(&text, &row.place)).transpose()
    }

    /// Whether a text names a whole period, and not a shorter or longer time that begins in one.
    pub(super) fn is_whole_period(&self, text: &str) -> bool {
        self.finder.named(text).is_some() || self.finder.is_as_long_as_a_period(text)
    }

    pub(super) fn find(&mut self, text: &str, place: &Place) -> Result<When, Refusal> {
        if let Some(when) = self.finder.named(text) {
            return Ok(when);
        }
        match self.finder.containing(text)[..] {
            [when] => {
                if self.finder.has_assumed_starts {
                    self.guessed.get_or_insert_with(|| (place.clone(), quoted(text)));
                }
                Ok(when)
            }
            [] => {
                let label = |period: usize| {
                    self.horizon.labels.get(period).map_or((period + 1).to_string(), |label| quoted(label))
                };
                let (first, last) = (label(0), label(self.horizon.periods - 1));
                Err(place
                    .error(format!("the period {} is none of the demand's, {first} to {last}", quoted(text)))
                    .into())
            }
            _ => {
                let cause = format!("the date {} can be read in two ways", quoted(text));
                Err(Refusal::new(place, cause, vec![line("dates", "dmy"), line("dates", "mdy")]))
            }
        }
    }

    pub(super) fn finish(self, notes: &mut Notes) {
        let Some((place, text)) = self.guessed else { return };
        let cause =
            format!("{text} is put into a period on the guess that each starts on the date that labels it");
        notes.doubt("calendar", &place, cause, vec![line("first", &self.horizon.labels[0])]);
    }
}
