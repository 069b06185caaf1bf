//! A mediator's messages.

use serde_json::{Map, Value};

use crate::message::{Message, list, not, one_of, whole_number};

/// The bits to invert, each an item and a period.
pub type Change = Vec<(usize, usize)>;

/// What the mediator says to one agent.
pub type Terms = Map<String, Value>;

/// Any of a mediator's messages after `hello`.
pub enum Request {
    Plan,
    StartFrom { change: Change },
    Propose { change: Change, terms: Option<Vec<Terms>> },
    Batch { changes: Vec<Change>, terms: Option<Vec<Vec<Terms>>>, on_accept: OnAccept },
    Commit,
    Ballot { changes: Vec<Change> },
    Adopt { candidate: usize },
    Finish,
}

/// What a batch does at a change that all agents accept.
#[derive(Clone, Copy)]
pub enum OnAccept {
    Commit,
    Stop,
    Continue,
}

impl Request {
    pub const KINDS: [&str; 8] =
        ["plan", "start_from", "propose", "batch", "commit", "ballot", "adopt", "finish"];

    pub fn read(mut message: Message) -> Result<Request, String> {
        let kind = message.kind(&Request::KINDS)?;
        let request = match kind {
            "plan" => Request::Plan,
            "start_from" => Request::StartFrom { change: change(message.required("change")?)? },
            "propose" => Request::Propose {
                change: change(message.required("change")?)?,
                terms: message.optional("terms").map(terms).transpose()?,
            },
            "batch" => Request::Batch {
                changes: changes(message.required("changes")?)?,
                terms: message.optional("terms").map(terms_of_batch).transpose()?,
                on_accept: message.optional("on_accept").map_or(Ok(OnAccept::Commit), on_accept)?,
            },
            "commit" => Request::Commit,
            "ballot" => Request::Ballot { changes: changes(message.required("changes")?)? },
            "adopt" => {
                Request::Adopt { candidate: whole_number("`candidate`", &message.required("candidate")?)? }
            }
            _ => Request::Finish,
        };
        message.end(kind).map(|()| request)
    }
}

fn change(value: Value) -> Result<Change, String> {
    let is_pair = |bit: &Value| bit.as_array().is_some_and(|bit| bit.len() == 2);
    let bits = value.as_array().filter(|bits| bits.iter().all(is_pair));
    let bits = bits.ok_or_else(|| not("a change is a list of [item, period], such as [[0, 2]]", &value))?;
    bits.iter()
        .map(|bit| Ok((whole_number("an item", &bit[0])?, whole_number("a period", &bit[1])?)))
        .collect()
}

fn changes(value: Value) -> Result<Vec<Change>, String> {
    list("`changes` is a list of changes", value, |value| {
        change(value).map_err(|cause| format!("in the list `changes`, {cause}"))
    })
}

fn terms(value: Value) -> Result<Vec<Terms>, String> {
    list("`terms` is a list with one object for each agent", value, |value| match value {
        Value::Object(terms) => Ok(terms),
        other => Err(not(r#"an agent's terms are an object, such as {"allowance": 5}"#, &other)),
    })
}

fn terms_of_batch(value: Value) -> Result<Vec<Vec<Terms>>, String> {
    let rule = "a batch's `terms` have one list for each change";
    list(rule, value, |value| if value.is_array() { terms(value) } else { Err(not(rule, &value)) })
}

fn on_accept(value: Value) -> Result<OnAccept, String> {
    Ok(match one_of("`on_accept`", &value, &["commit", "stop", "continue"])? {
        "commit" => OnAccept::Commit,
        "stop" => OnAccept::Stop,
        _ => OnAccept::Continue,
    })
}
