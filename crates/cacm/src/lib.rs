//! Methods by which agents with private costs negotiate a lot-sizing plan.
//!
//! A [`Config`] is a method with all its parameters, and [`solve`] runs it. The result depends on
//! the instance, the configuration, the seed and the budget, and on nothing else.
//!
//! ```
//! use cacm::{Config, default_budget, solve};
//! use dmlulsp::{Split, evaluate, generate};
//!
//! let instance = generate(5, 12, 1)?.with_agents(2, Split::Equal)?;
//! let settings = [("voting".into(), "borda".into()), ("ballot".into(), "10".into())];
//! let config = Config::new("cacm", &settings, instance.structure())?;
//! let outcome = solve(&instance, &config, 1, default_budget(instance.structure()));
//! assert_eq!(outcome.agent_costs, evaluate(&instance, &outcome.encoding));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Method`] is a mediator and a [`Policy`] for the agents. They meet in a [`Negotiation`],
//! which shows the mediator votes and each agent its own costs.
//!
//! To read CACM beside the paper, begin with [`specification`].

// The built-in methods name this crate as a user's would. tests/own_crate.rs compiles some from outside.
extern crate self as cacm;

mod budget;
mod config;
mod description;
mod error;
mod method;
mod methods;
mod payments;
mod protocol;
mod settings;
pub mod specification;

pub use budget::{budget_warning, default_budget};
pub use config::{Config, solve};
pub use description::{Cheat, Description, Disclosed, Disclosure};
pub use dmlulsp::ItemChange;
pub use error::Error;
pub use method::Method;
pub use methods::metropolis::metropolis;
pub use methods::sa::Annealer;
pub use methods::{accord, describe, methods};
pub use payments::check_payments;
pub use protocol::{
    Agent, Listener, Negotiation, NoLoss, Offer, Outcome, Policy, Respondent, Sweep, status_quo,
    status_quo_costs,
};
pub use settings::Settings;
