//! What a method consists of.

use dmlulsp::{Rng, Structure};

use crate::{Agent, Cheat, Description, Error, Negotiation, Policy, Settings};

/// A mediator and a policy for the agents. The value holds the method's parameters.
///
/// [`Config::of`](crate::Config::of) makes any method ready to run. One line in this crate's
/// registry, `src/methods/mod.rs`, makes it known by name to the harness.
///
/// The types hand costs to the policies alone. They do not stop a method that passes costs on to its
/// mediator through this value or a global, so they guard against mistakes and not against intent.
pub trait Method: Sized + Send + Sync + 'static {
    /// The name in study files and results, in lower case.
    const NAME: &'static str;

    /// Raised whenever the method's results change, so that old results are not taken for new ones.
    const REVISION: u32;

    /// The method's label, notes and disclosure. By default the label is the name, and nothing is declared.
    const DESCRIPTION: Description = Description::new(Self::NAME, &[]);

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

    /// The solutions that a run generates if there is more than one plan. A method that can only stop
    /// after a whole step, such as a ballot, spends more than its budget.
    fn least_solutions(&self, _structure: &Structure, budget: u64) -> u64 {
        budget
    }

    /// Makes the policies of one run, by default with [`policy`](Self::policy). A method whose agents
    /// all need the same public figures can work them out once here.
    fn policy_maker(&self, _structure: &Structure) -> impl FnMut(Agent<'_>, Rng) -> Self::Policy {
        |agent, rng| self.policy(agent, rng)
    }

    /// The agent that the parameters make cheat, if there is one.
    fn cheat(&self) -> Option<Cheat> {
        None
    }
}
