//! What a job runs.

use serde::{Deserialize, Serialize};

use crate::mediator::{Mediator, Policy};
use crate::process::Program;
use crate::solver::Solver;

/// A method as a study names it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Method {
    /// One of `cacm`'s, with the keys that were set.
    Builtin { name: String, settings: Vec<(String, String)> },
    /// The user's own program.
    Command(Solver),
    /// The user's own mediator, with its agents.
    Mediator(Mediator),
}

impl Method {
    /// The user's solver or mediator, if the method is one.
    pub fn solver(&self) -> Option<&Solver> {
        match self {
            Method::Builtin { .. } => None,
            Method::Command(solver) => Some(solver),
            Method::Mediator(mediator) => Some(&mediator.solver),
        }
    }

    /// The user's programs: the solver or mediator, and then those among the agents' policies.
    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        let agents = if let Method::Mediator(mediator) = self { &mediator.policies[..] } else { &[] };
        self.solver()
            .map(|solver| &solver.program)
            .into_iter()
            .chain(agents.iter().filter_map(Policy::program))
    }

    pub fn programs_mut(&mut self) -> impl Iterator<Item = &mut Program> {
        let (solver, agents) = match self {
            Method::Builtin { .. } => (None, &mut [][..]),
            Method::Command(solver) => (Some(solver), &mut [][..]),
            Method::Mediator(mediator) => (Some(&mut mediator.solver), &mut mediator.policies[..]),
        };
        let agents = agents.iter_mut().filter_map(|policy| match policy {
            Policy::Program(program) => Some(program),
            Policy::Builtin(_) => None,
        });
        solver.map(|solver| &mut solver.program).into_iter().chain(agents)
    }
}
