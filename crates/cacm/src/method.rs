//! What a method consists of.

use dmlulsp::{Rng, Structure};

use crate::{Agent, Error, Negotiation, Policy, Settings};

/// A mediator and a policy for the agents. The value holds the method's parameters.
///
/// [`Config::of`](crate::Config::of) makes any method ready to run. One line in this crate's
/// registry, `src/methods/mod.rs`, makes it known by name to the harness.
pub trait Method: Sized + Send + Sync + 'static {
    /// The name in study files and results, in lower case.
    const NAME: &'static str;

    /// Raised whenever the method's results change, so that old results are not taken for new ones.
    const REVISION: u32;

    /// How an agent votes.
    type Policy: Policy;

    /// Reads every parameter. Defaults may depend on the structure.
    fn new(settings: &mut Settings<'_>, structure: &Structure) -> Result<Self, Error>;

    /// A rough estimate of a run's nanoseconds. It only decides which jobs start first.
    fn effort(&self, structure: &Structure, budget: u64) -> f64;

    /// One agent's policy, made from that agent's private data and its own random stream.
    fn policy(&self, agent: Agent<'_>, rng: Rng) -> Self::Policy;

    /// The mediator. The plan that is agreed when it returns is the result.
    fn mediate(&self, negotiation: &mut Negotiation<'_, Self::Policy>, rng: &mut Rng);
}
