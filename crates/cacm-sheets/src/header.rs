//! A table's first row, and which role each of its cells names.

use cacm_text::{Error, Place, quoted};

use crate::names::{fold, words};
use crate::roles::{Match, Role};

/// The names of a table's columns.
#[derive(Clone)]
pub struct Header {
    /// The names as they are written.
    pub cells: Vec<String>,
    /// Where they stand.
    pub place: Place,
    pub(crate) named: Vec<Option<(&'static Role, Match)>>,
}

impl Header {
    /// Each cell names the first of these roles that it can. Empty cells at the end are no columns.
    pub fn new(mut cells: Vec<String>, roles: &[&'static Role], place: Place) -> Header {
        if let Some(last) = cells.iter().rposition(|cell| !cell.is_empty()) {
            cells.truncate(last + 1);
        }
        let identify = |cell: &String| {
            (cell.len() <= 80 && cell.contains(char::is_alphabetic)).then_some(())?;
            let words = words(cell);
            roles.iter().find_map(|&role| Some((role, role.matches(&words)?.0)))
        };
        Header { named: cells.iter().map(identify).collect(), cells, place }
    }

    /// Whether a column names this role.
    pub fn has(&self, role: &Role) -> bool {
        self.named.iter().flatten().any(|(named, _)| *named == role)
    }

    /// Whether a column names any role.
    pub fn is_known(&self, column: usize) -> bool {
        self.named.get(column).is_some_and(Option::is_some)
    }

    /// The column that names a role best. Two that do so equally are refused.
    pub fn column(&self, role: &Role) -> Result<Option<usize>, Error> {
        match self.candidates(role)[..] {
            [(best, first), (next, second), ..] if best == next => {
                let (first, second) = (quoted(&self.cells[first]), quoted(&self.cells[second]));
                Err(self.place.error(match best {
                    Match::Exact => format!("the column {second} is there twice"),
                    _ => format!(
                        "both {first} and {second} could be meant as `{}`; give one that name",
                        role.name
                    ),
                }))
            }
            ref found => Ok(found.first().map(|&(_, column)| column)),
        }
    }

    /// The columns that name a role, the surest first.
    pub(crate) fn candidates(&self, role: &Role) -> Vec<(Match, usize)> {
        let columns = self.named.iter().zip(0..);
        let mut found: Vec<_> = columns
            .filter_map(|(named, column)| {
                named.filter(|(named, _)| *named == role).map(|(_, how)| (how, column))
            })
            .collect();
        found.sort_unstable();
        found
    }

    pub(crate) fn is_stated(&self, column: usize) -> bool {
        matches!(self.named.get(column), Some(Some((_, Match::Stated))))
    }

    /// How a reading calls a column: by its name, or as `#3` if that is missing or taken.
    pub(crate) fn key(&self, column: usize) -> String {
        let name =
            self.cells.get(column).filter(|&name| !name.is_empty() && !self.cells[..column].contains(name));
        name.map_or_else(|| format!("#{}", column + 1), String::clone)
    }

    /// The column that a reading calls so. Letter case and spacing count only between two such columns.
    pub(crate) fn find(&self, key: &str) -> Option<usize> {
        let by_number = || key.strip_prefix('#')?.parse::<usize>().ok()?.checked_sub(1);
        let by_folded = || {
            let plain = |name: &str| fold(&name.replace('_', " "));
            let folded = plain(key);
            self.cells.iter().position(|cell| plain(cell) == folded)
        };
        let exact = self.cells.iter().position(|cell| cell == key);
        exact.or_else(|| by_number().filter(|&column| column < self.cells.len())).or_else(by_folded)
    }

    /// How messages call a column.
    pub(crate) fn title(&self, column: usize) -> String {
        quoted(&self.key(column))
    }
}
