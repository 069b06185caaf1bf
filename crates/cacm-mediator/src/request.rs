//! A mediator's messages.

use serde::Deserialize;
use serde_json::{Map, Value};

/// The bits to invert, each an item and a period.
pub type Change = Vec<(usize, usize)>;

/// What the mediator says to one agent.
pub type Terms = Map<String, Value>;

/// Any of a mediator's messages after `hello`.
///
/// The parser refuses a field that the message does not have, since a mistyped one would go unnoticed.
/// That is why even a message without fields has braces here.
#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
pub enum Request {
    Plan {},
    StartFrom { change: Change },
    Propose { change: Change, terms: Option<Vec<Terms>> },
    Batch { changes: Vec<Change>, terms: Option<Vec<Vec<Terms>>>, on_accept: Option<OnAccept> },
    Commit {},
    Ballot { changes: Vec<Change> },
    Adopt { candidate: usize },
    Finish {},
}

/// What a batch does at a change that all agents accept.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OnAccept {
    #[default]
    Commit,
    Stop,
    Continue,
}
