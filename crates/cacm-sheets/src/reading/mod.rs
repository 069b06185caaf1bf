//! The reading file: what the user says about the sheets, which overrules every guess.
//!
//! It is TOML in which each line holds one decision under its whole key, such as
//! `bom.columns."Qty per" = "quantity"`. So a line that a message prints can be added to any reading.

mod parse;

use crate::line::Line;

/// The lines of a reading file in their order. Whatever they leave open is guessed.
#[derive(Default)]
pub(crate) struct Reading {
    pub(crate) lines: Vec<Line>,
}

impl Reading {
    /// The lines whose key starts like this.
    pub(crate) fn all<'a>(&'a self, start: &[&str]) -> Vec<&'a Line> {
        let fits = |line: &&Line| line.key.iter().take(start.len()).eq(start);
        self.lines.iter().filter(fits).collect()
    }

    /// The line with this key. Of several, the last counts.
    pub(crate) fn get(&self, section: &str, key: &str) -> Option<&Line> {
        self.all(&[section, key]).pop()
    }
}
