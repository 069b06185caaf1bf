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

mod config;
mod error;
mod method;
mod methods;
mod protocol;
mod settings;
#[cfg(test)]
mod specification;

pub use config::{Config, default_budget, solve};
pub use error::Error;
pub use method::Method;
pub use methods::methods;
pub use protocol::{Agent, Negotiation, NoLoss, Offer, Outcome, Policy};
pub use settings::Settings;
