//! A method with its parameters, and how to run it.

use std::fmt;
use std::sync::Arc;

use dmlulsp::{Instance, Rng, Structure};

use crate::{Cheat, Description, Disclosure, Error, Method, Negotiation, Outcome, Settings};

/// A method with every parameter resolved.
#[derive(Clone)]
pub struct Config {
    name: &'static str,
    revision: u32,
    description: Description,
    parameters: String,
    method: Arc<dyn Runnable>,
}

impl Config {
    /// Like [`new`](Self::new), for a method that need not be in the registry.
    pub fn of<M: Method>(settings: &[(String, String)], structure: &Structure) -> Result<Config, Error> {
        let mut settings = Settings::new(M::NAME, settings)?;
        let method = Arc::new(M::new(&mut settings, structure)?);
        Ok(Config {
            name: M::NAME,
            revision: M::REVISION,
            description: M::DESCRIPTION,
            parameters: settings.finish()?,
            method,
        })
    }

    /// The method's name.
    pub fn method(&self) -> &str {
        self.name
    }

    /// The method's revision, which is raised whenever its results change.
    pub fn revision(&self) -> u32 {
        self.revision
    }

    /// Every parameter, as a JSON object with sorted keys. Equal parameters give equal text.
    pub fn parameters(&self) -> String {
        self.parameters.clone()
    }

    /// A rough estimate of a run's nanoseconds, to start the longest jobs first.
    pub fn effort(&self, structure: &Structure, budget: u64) -> f64 {
        // The methods' estimates are for the paper's model. A plant's decoder works on whole rows of periods.
        let factor = if structure.is_plant() { structure.periods() as f64 / 2.0 } else { 1.0 };
        factor * self.method.effort(structure, budget)
    }

    /// The solutions that a run generates if there is more than one plan. They exceed the budget if
    /// it does not end with a whole step of the method, such as a ballot.
    pub fn least_solutions(&self, structure: &Structure, budget: u64) -> u64 {
        self.method.least_solutions(structure, budget)
    }

    /// What the method says about itself.
    pub fn description(&self) -> Description {
        self.description
    }

    /// What the agents disclose under these parameters, if the method says.
    pub fn disclosure(&self) -> Option<&'static Disclosure> {
        self.description.disclosure(&self.parameters)
    }

    /// The agent that these parameters make cheat, if there is one.
    pub fn cheat(&self) -> Option<Cheat> {
        self.method.cheat()
    }
}

impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} revision {} {}", self.name, self.revision, self.parameters)
    }
}

impl PartialEq for Config {
    fn eq(&self, other: &Config) -> bool {
        (self.name, self.revision, &self.parameters) == (other.name, other.revision, &other.parameters)
    }
}

impl Eq for Config {}

/// Runs one negotiation. It ends with the step that reaches `budget` generated solutions.
///
/// The same arguments give the same outcome on every machine.
pub fn solve(instance: &Instance, config: &Config, seed: u64, budget: u64) -> Outcome {
    config.method.run(instance, seed, budget)
}

/// A [`Method`] without its types.
trait Runnable: Send + Sync {
    fn effort(&self, structure: &Structure, budget: u64) -> f64;
    fn least_solutions(&self, structure: &Structure, budget: u64) -> u64;
    fn cheat(&self) -> Option<Cheat>;
    fn run(&self, instance: &Instance, seed: u64, budget: u64) -> Outcome;
}

impl<M: Method> Runnable for M {
    fn effort(&self, structure: &Structure, budget: u64) -> f64 {
        Method::effort(self, structure, budget)
    }

    fn least_solutions(&self, structure: &Structure, budget: u64) -> u64 {
        Method::least_solutions(self, structure, budget)
    }

    fn cheat(&self) -> Option<Cheat> {
        Method::cheat(self)
    }

    /// The mediator draws from stream 0, and agent `a` from stream `a + 1`.
    fn run(&self, instance: &Instance, seed: u64, budget: u64) -> Outcome {
        let stream = |number: usize| Rng::for_run(instance.structure(), seed, number as u64);
        let mut policy = self.policy_maker(instance.structure());
        let mut negotiation =
            Negotiation::new(instance, budget, |agent| policy(agent, stream(agent.number() + 1)));
        self.mediate(&mut negotiation, &mut stream(0));
        negotiation.finish()
    }
}
