//! What a program did wrong.

use std::fmt;

use crate::Agreement;

/// Which program of a negotiation is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The mediator.
    Mediator,
    /// An agent, from 0. Messages for people count from 1.
    Agent(usize),
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Role::Mediator => f.write_str("the mediator"),
            Role::Agent(number) => write!(f, "agent {}", number + 1),
        }
    }
}

/// Why a negotiation has no result.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// A program sent what the protocol does not allow.
    #[error("{role} broke the protocol in its message {number}, {message}: {cause}")]
    Violation {
        /// The program.
        role: Role,
        /// How many messages it had sent, this one included.
        number: u64,
        /// The start of the message, in quotes.
        message: String,
        /// What is wrong with it.
        cause: String,
    },
    /// A program's output ended too early. Whoever started it may know why, such as a time limit.
    #[error("{role} ended {}; {state}", if *role == Role::Mediator { "without `finish`" } else { "too early" })]
    Closed {
        /// The program.
        role: Role,
        /// How far the conversation had come.
        state: String,
        /// Whether its `hello` had come.
        is_greeted: bool,
        /// What had been agreed by then, if the mediator had changed the plan at all.
        agreed: Option<Box<Agreement>>,
    },
}

impl Fault {
    /// The program at fault.
    pub fn role(&self) -> Role {
        match self {
            Fault::Violation { role, .. } | Fault::Closed { role, .. } => *role,
        }
    }
}
