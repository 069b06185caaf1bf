//! What a reader tells the user without refusing the file.

use std::fmt::Display;

use crate::error::Place;

#[derive(Default)]
pub(super) struct Warnings {
    pub(super) all: Vec<String>,
    /// Those that a reader of the results should see too.
    pub(super) caveats: Vec<String>,
}

impl Warnings {
    /// Something that does not bear on the results.
    pub(super) fn warn(&mut self, place: &Place, text: impl Display) {
        self.all.push(format!("{place}{text}"));
    }

    /// Something that does.
    pub(super) fn caveat(&mut self, place: &Place, text: impl Display) {
        self.warn(place, &text);
        self.caveats.push(format!("{}{text}", place.without_folder()));
    }
}
