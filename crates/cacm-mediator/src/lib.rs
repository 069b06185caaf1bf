//! The referee of mediators and agents that are outside programs.
//!
//! It speaks the protocol of docs/own-mediator.md over any pair of streams, and starts no process itself.
//! It uses only the public interface of [`cacm`], so a program can learn no more than a mediator in Rust.
//!
//! This crate is internal to the CACM harness. The protocol is a stable interface; its items are not.

mod agents;
mod connection;
mod fault;
mod message;
mod policy;
mod referee;
mod request;
mod start;

pub use agents::Party;
pub use connection::Connection;
pub use fault::{Fault, Role};
pub use policy::BuiltinPolicy;
pub use referee::{Agreement, negotiate};
pub use start::{Briefing, typed_settings};

/// The protocol's version. It is raised only by a change that would break a program; a new field does not.
pub const PROTOCOL: u32 = 1;
