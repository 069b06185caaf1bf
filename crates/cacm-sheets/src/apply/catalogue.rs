//! The items, as the other tables refer to them: by name, and in a unit.

use std::collections::HashMap;

use cacm_text::{Place, quoted};

use super::conversions::Conversions;
use crate::cells::Row;
use crate::layout::Layout;
use crate::line::Line;
use crate::names::Names;
use crate::notes::{Notes, Refusal};
use crate::units::{are_distinct, conversion};

/// How many pairs of units get a doubt at a time.
const MOST_PAIRS: usize = 10;

pub(super) struct Catalogue<'a> {
    pub(super) names: Names,
    pub(super) conversions: &'a Conversions,
    /// The unit in which each item is counted, as a size, the unit that this is in, and as it is written.
    units: HashMap<usize, (f64, String, String)>,
    /// Where two units first met that may or may not be one.
    clashes: Vec<(Place, String, Line)>,
}

impl<'a> Catalogue<'a> {
    /// `units` are those of the holding costs, where the table of items tells them.
    pub(super) fn new(
        names: Names,
        units: Vec<(usize, String)>,
        conversions: &'a Conversions,
    ) -> Catalogue<'a> {
        let resolved = |(item, text): (usize, String)| {
            let (size, unit) = conversions.resolve(&text);
            (item, (size, unit, text))
        };
        Catalogue {
            names,
            conversions,
            units: units.into_iter().map(resolved).collect(),
            clashes: Vec::new(),
        }
    }

    /// The item that a cell names; none if it is unknown, and the reading drops such rows.
    pub(super) fn item(
        &self,
        layout: &Layout,
        row: &Row,
        column: Option<usize>,
    ) -> Result<Option<usize>, Refusal> {
        let name = row.name(column)?;
        let item = self.names.get(name);
        if item.is_some() || (layout.drops_unknown_items && !name.is_empty()) {
            return Ok(item);
        }
        let lines = |column: usize| match name {
            "" => [layout.column_line("fill", column, "above"), layout.column_line("drop", column, "")],
            _ => {
                [layout.column_line("drop", column, row.cell(column)), layout.line("unknown_items", "ignore")]
            }
        };
        let advise = |error| Refusal::from(error).or_say(|| column.into_iter().flat_map(lines).collect());
        self.names.find(name, &row.place).map(Some).map_err(advise)
    }

    pub(super) fn name(&self, item: usize) -> String {
        quoted(self.names.name(item))
    }

    /// How many of an item's own unit make one of this unit.
    pub(super) fn factor(&mut self, item: usize, text: &str, place: &Place) -> Result<f64, Refusal> {
        let (size, unit) = self.conversions.resolve(text);
        let shown = if size == 1.0 { text } else { &unit };
        let (own_size, own_unit, own_text) =
            self.units.entry(item).or_insert_with(|| (1.0, unit.clone(), shown.to_owned()));
        if unit == *own_unit {
            return Ok(size / *own_size);
        }
        let ((line, hint), name) = (conversion(text, own_text), quoted(self.names.name(item)));
        let cause = format!(
            "item {name} is counted in {} here, but in {} elsewhere{hint}",
            quoted(text),
            quoted(own_text)
        );
        if are_distinct(&unit, own_unit) {
            return Err(Refusal::new(place, cause, vec![line]));
        }
        if self.clashes.len() < MOST_PAIRS
            && self.clashes.iter().all(|(.., other)| other.to_string() != line.to_string())
        {
            self.clashes.push((place.clone(), cause, line));
        }
        Ok(1.0)
    }

    pub(super) fn finish(self, notes: &mut Notes) {
        self.clashes
            .into_iter()
            .for_each(|(place, cause, line)| notes.doubt("units", &place, cause, vec![line]));
    }
}
