//! What a method says about itself, for reports.

use std::fmt;

/// A method's name in print, the remarks that go with its results, and what it discloses.
///
/// ```
/// use cacm::{Disclosed, describe};
///
/// let settle = describe("settle").unwrap();
/// assert_eq!(settle.disclosure(r#"{"disclose":"bids"}"#).unwrap().level, Disclosed::Costs);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// The name in tables and figures.
    pub label: &'static str,
    /// What the agents disclose: first under the defaults, and then under other settings.
    /// It is empty for a method that does not say.
    pub disclosures: &'static [Disclosure],
    /// Sentences that a reader of the method's results should see.
    pub notes: &'static [&'static str],
    /// Whether the method is rebuilt from an incomplete account of somebody else's.
    pub reconstruction: bool,
    /// Whether the method is the status quo: it negotiates nothing, and uses no budget.
    pub status_quo: bool,
    /// Whether every run ends with a payment for each agent, be it 0.
    pub pays: bool,
    /// Set if the defaults were tuned on the benchmark's odd-numbered instances. The text says how
    /// far the even-numbered ones are a clean test.
    pub held_out: Option<&'static str>,
}

impl Description {
    /// A description without remarks.
    pub const fn new(label: &'static str, disclosures: &'static [Disclosure]) -> Description {
        Description {
            label,
            disclosures,
            notes: &[],
            reconstruction: false,
            status_quo: false,
            pays: false,
            held_out: None,
        }
    }

    /// Sets [`notes`](Self::notes).
    pub const fn with_notes(self, notes: &'static [&'static str]) -> Description {
        Description { notes, ..self }
    }

    /// Sets [`held_out`](Self::held_out).
    pub const fn with_held_out(self, caveat: &'static str) -> Description {
        Description { held_out: Some(caveat), ..self }
    }

    /// Sets [`pays`](Self::pays).
    pub const fn with_payments(self) -> Description {
        Description { pays: true, ..self }
    }

    /// Sets [`reconstruction`](Self::reconstruction).
    pub const fn as_reconstruction(self) -> Description {
        Description { reconstruction: true, ..self }
    }

    /// Sets [`status_quo`](Self::status_quo).
    pub const fn as_status_quo(self) -> Description {
        Description { status_quo: true, ..self }
    }

    /// The disclosure of a run with these [parameters](crate::Config::parameters).
    pub fn disclosure(&self, parameters: &str) -> Option<&'static Disclosure> {
        let parameters: serde_json::Value = serde_json::from_str(parameters).unwrap_or_default();
        let applies =
            |disclosure: &&Disclosure| disclosure.setting.is_none_or(|(key, word)| parameters[key] == word);
        self.disclosures.iter().rfind(applies)
    }
}

/// What a method's mediator gets to know of the agents' costs. The method declares it; nothing enforces it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Disclosure {
    /// The key and the word under which it applies, or none for the defaults.
    pub setting: Option<(&'static str, &'static str)>,
    /// The most telling kind of answer that the agents give.
    pub level: Disclosed,
    /// What the mediator is told.
    pub told: &'static str,
    /// What a mediator that keeps a record could infer from that.
    pub inferable: &'static str,
}

impl Disclosure {
    /// The disclosure under a method's defaults.
    pub const fn new(level: Disclosed, told: &'static str, inferable: &'static str) -> Disclosure {
        Disclosure { setting: None, level, told, inferable }
    }

    /// Limits it to the runs in which a key has this word.
    pub const fn when(self, key: &'static str, word: &'static str) -> Disclosure {
        Disclosure { setting: Some((key, word)), ..self }
    }
}

/// The kinds of answer that agents give, from the least telling to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Disclosed {
    /// Only the orders that firms send each other anyway.
    Nothing,
    /// Yes or no.
    Votes,
    /// The order of several candidates.
    Ranks,
    /// One amount of money at the start, and votes on offers of money.
    Price,
    /// A cost, or a change of cost, for every candidate.
    Costs,
}

impl fmt::Display for Disclosed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Disclosed::Nothing => "nothing",
            Disclosed::Votes => "votes",
            Disclosed::Ranks => "rankings",
            Disclosed::Price => "a price and votes",
            Disclosed::Costs => "costs",
        })
    }
}

/// An agent that a configuration makes break the method's rules, to measure what that does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cheat {
    /// The agent, from 0.
    pub agent: usize,
    /// What it does, such as "refuses all losses".
    pub how: String,
    /// The keys that make it cheat. The same configuration without them is the honest one.
    pub keys: &'static [&'static str],
}

impl Cheat {
    /// A cheat with these fields.
    pub fn new(agent: usize, how: impl Into<String>, keys: &'static [&'static str]) -> Cheat {
        Cheat { agent, how: how.into(), keys }
    }
}
