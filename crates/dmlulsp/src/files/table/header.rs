//! A table's first row, and which field each of its cells names.

use cacm_text::quoted;

use super::fields::{Field, Match, identify};
use crate::Error;
use crate::error::Place;

#[derive(Clone)]
pub(in crate::files) struct Header {
    pub(in crate::files) cells: Vec<String>,
    fields: Vec<Option<(&'static Field, Match)>>,
    pub(in crate::files) place: Place,
}

impl Header {
    /// Empty cells at the end are no columns.
    pub(in crate::files) fn new(mut cells: Vec<String>, fields: &[&'static Field], place: Place) -> Header {
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        Header { fields: cells.iter().map(|cell| identify(cell, fields)).collect(), cells, place }
    }

    pub(in crate::files) fn has(&self, field: &Field) -> bool {
        self.fields.iter().flatten().any(|(named, _)| named.name == field.name)
    }

    /// Whether a column names any of the fields that were looked for.
    pub(in crate::files) fn is_known(&self, column: usize) -> bool {
        self.fields.get(column).is_some_and(Option::is_some)
    }

    /// The column that names a field best. Two that do so equally are refused.
    pub(in crate::files) fn column(&self, field: &Field) -> Result<Option<usize>, Error> {
        let mut found: Vec<(Match, usize)> = (self.fields.iter().zip(0..))
            .filter_map(|(named, column)| {
                named.filter(|(named, _)| named.name == field.name).map(|(_, how)| (how, column))
            })
            .collect();
        found.sort_unstable();
        match found[..] {
            [(best, first), (next, second), ..] if best == next => {
                let (first, second) = (quoted(&self.cells[first]), quoted(&self.cells[second]));
                Err(self.place.error(match best {
                    Match::Exact => format!("the column {second} is there twice"),
                    _ => format!(
                        "both {first} and {second} could be meant as `{}`; give one that name",
                        field.name
                    ),
                }))
            }
            _ => Ok(found.first().map(|&(_, column)| column)),
        }
    }
}
