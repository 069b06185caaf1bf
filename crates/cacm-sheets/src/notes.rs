//! What a reader tells the user: warnings, doubts and refusals.

use std::fmt::{self, Display};

use cacm_text::{Error, ErrorKind, Place};

use crate::line::Line;

/// Something in a sheet that could change its meaning, and that its reading file does not settle.
#[derive(Clone, Debug)]
pub struct Doubt {
    kind: &'static str,
    place: Place,
    cause: String,
    /// The cause, and how to settle it.
    text: String,
    pub(crate) lines: Vec<Line>,
}

impl Doubt {
    /// A word that a program can test for, such as `unused_column`.
    pub fn kind(&self) -> &str {
        self.kind
    }

    /// Where it is, such as `plant/bom.csv, line 3`.
    pub fn place(&self) -> String {
        self.place.name().unwrap_or_default()
    }

    /// The cause, and how to settle it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Lines for the reading file, each of which settles it in another way.
    pub fn lines(&self) -> Vec<String> {
        self.lines.iter().map(Line::to_string).collect()
    }

    /// The place and the cause, without the way to settle it.
    pub fn cause(&self) -> String {
        format!("{}{}", self.place, self.cause)
    }

    /// The same doubt with the file's bare name, so that it can be stored with results.
    pub fn without_folder(&self) -> Doubt {
        Doubt { place: self.place.without_folder(), ..self.clone() }
    }
}

impl Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.place, self.text)
    }
}

/// What a reader says without refusing the file.
#[derive(Default)]
pub struct Notes {
    /// All of it, as text.
    pub warnings: Vec<String>,
    /// The part that a reader of the results should see too. It names no folder.
    pub caveats: Vec<String>,
    /// The part of that which a reading file can settle.
    pub doubts: Vec<Doubt>,
    /// The name of that file.
    pub(crate) reading_file: String,
}

impl Notes {
    /// Something that does not bear on the results.
    pub fn warn(&mut self, place: &Place, text: impl Display) {
        self.warnings.push(format!("{place}{text}"));
    }

    /// Something that does.
    pub fn caveat(&mut self, place: &Place, text: impl Display) {
        self.warn(place, &text);
        self.caveats.push(format!("{}{text}", place.without_folder()));
    }

    /// A rounding that is coarse enough to change the results. Only other numbers settle it.
    pub fn doubt_rounding(&mut self, place: &Place, cause: impl Display) {
        self.doubt("rounding", place, cause, Vec::new());
    }

    /// A guess that may be wrong. Where a line can confirm it, that is the first of `lines`.
    pub(crate) fn doubt(&mut self, kind: &'static str, place: &Place, cause: impl Display, lines: Vec<Line>) {
        let text = format!("{cause}{}", self.advice(&lines));
        self.caveat(place, &text);
        self.doubts.push(Doubt { kind, place: place.clone(), cause: cause.to_string(), text, lines });
    }

    /// A refusal as the user gets it.
    pub(crate) fn error(&self, refusal: Refusal) -> Error {
        let Refusal(error, lines) = refusal;
        error.followed_by(&self.advice(&lines))
    }

    fn advice(&self, lines: &[Line]) -> String {
        let lines =
            lines.iter().map(|line| format!("`{line}`")).reduce(|all, line| format!("{all} or {line}"));
        lines.map_or_else(String::new, |lines| format!("; in {}, say {lines}", self.reading_file))
    }
}

/// An error, and the lines for the reading file of which one may settle it.
#[derive(Debug)]
pub(crate) struct Refusal(Error, Vec<Line>);

impl Refusal {
    pub(crate) fn new(place: &Place, cause: impl Into<String>, lines: Vec<Line>) -> Refusal {
        Refusal(place.error(cause), lines)
    }

    /// The refusal with these lines, if it has no better ones.
    pub(crate) fn or_say(self, lines: impl FnOnce() -> Vec<Line>) -> Refusal {
        let is_open = self.1.is_empty() && self.0.kind() == ErrorKind::Invalid;
        if is_open { Refusal(self.0, lines()) } else { self }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal(error, Vec::new())
    }
}
