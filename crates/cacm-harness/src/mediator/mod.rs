//! A user's own mediator, and agents that are programs too. The crate `cacm-mediator` is their referee;
//! this module starts the programs, and says what came of them.

mod programs;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use cacm::Outcome;
use cacm_mediator::{Briefing, BuiltinPolicy, Party, Role, negotiate, typed_settings};
use dmlulsp::Instance;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use self::programs::Programs;
use crate::process::Program;
use crate::solver::{Attempt, Solver};

/// The method's name in study files and results.
pub const NAME: &str = "mediator";
/// Raised whenever the same programs would get another result, as from a change to a built-in policy.
pub const REVISION: u32 = 1;
pub const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(3600);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mediator {
    /// The mediator's program. Its limits hold for each agent's program too.
    pub solver: Solver,
    /// One for each agent, or one for all.
    pub policies: Vec<Policy>,
    settings: Vec<(String, String)>,
}

/// How an agent votes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Policy {
    Builtin(BuiltinPolicy),
    Program(Program),
}

impl Mediator {
    /// Without a policy, the agents refuse any loss.
    pub fn new(
        solver: Solver,
        mut policies: Vec<Policy>,
        settings: Vec<(String, String)>,
    ) -> Result<Mediator> {
        if policies.is_empty() {
            policies.push(Policy::Builtin(BuiltinPolicy::default()));
        }
        ensure!(typed_settings(&settings).len() == settings.len(), "a key is set twice");
        let agents = || policies.iter().filter_map(Policy::program);
        for name in ["instance", "plan"] {
            ensure!(
                !solver.program.uses(name) && !agents().any(|program| program.uses(name)),
                "mediators and agents have no `{{{name}}}`: they talk to the harness on stdin and stdout"
            );
        }
        ensure!(!agents().any(|program| program.uses("measures")), "only the mediator has `{{measures}}`");
        Ok(Mediator { solver, policies, settings })
    }

    /// All that can change a result with so many agents, as JSON for the job's key.
    pub fn parameters(&self, agents: usize) -> Result<String> {
        let count = self.policies.len();
        ensure!(
            count == 1 || count == agents,
            "there are {count} policies, but the number of agents is {agents}; name one policy for all, or one for each"
        );
        let describe = |policy: &Policy| match policy {
            Policy::Builtin(builtin) => json!(builtin.name()),
            Policy::Program(program) => json!({ "command": program.command, "files": program.files }),
        };
        let policy = match &self.policies[..] {
            [first, others @ ..] if others.iter().all(|other| other == first) => describe(first),
            each => each.iter().map(describe).collect(),
        };
        let mut parameters = self.solver.program.parameters(&self.solver.limits);
        parameters.insert("policy".to_owned(), policy);
        parameters.insert("set".to_owned(), typed_settings(&self.settings).into());
        let mut parameters = Value::Object(parameters);
        parameters.sort_all_objects();
        Ok(parameters.to_string())
    }

    /// A rough guess at one job's time: an interpreter's start, and a round trip for each question.
    pub fn seconds(&self, agents: usize, budget: u64) -> f64 {
        let programs = self.programs(agents).count() as f64;
        (programs * (0.05 + 30e-6 * budget as f64)).min(self.solver.limits.time.as_secs_f64())
    }

    /// Holds one negotiation, and keeps the programs' output under `logs` if that is given. It is an
    /// error only if the programs were not started.
    pub fn run(
        &self,
        instance: &Instance,
        seed: u64,
        budget: u64,
        logs: Option<PathBuf>,
    ) -> Result<Attempt<Outcome>, String> {
        let agents = instance.structure().agents();
        let (programs, mut connections) =
            Programs::start(self.programs(agents), self.solver.limits, seed, logs)?;
        let (mediator, others) = connections.split_first_mut().expect("the mediator is the first program");
        let mut others = others.iter_mut();
        let parties = self.policies(agents).map(|policy| match policy {
            Policy::Builtin(builtin) => Party::Builtin(*builtin),
            Policy::Program(_) => Party::Program(others.next().expect("each agent's program was started")),
        });
        let briefing = Briefing { seed, budget, settings: &self.settings };
        let agreement = negotiate(instance, briefing, mediator, parties.collect());
        Ok(programs.conclude(connections, agreement))
    }

    fn policies(&self, agents: usize) -> impl Iterator<Item = &Policy> {
        self.policies.iter().cycle().take(agents)
    }

    /// The mediator's program, and then those of the agents in their order.
    pub fn programs(&self, agents: usize) -> impl Iterator<Item = (Role, &Program)> {
        let agents = self.policies(agents).enumerate();
        let agents = agents.filter_map(|(agent, policy)| Some((Role::Agent(agent), policy.program()?)));
        [(Role::Mediator, &self.solver.program)].into_iter().chain(agents)
    }
}

impl Policy {
    pub fn program(&self) -> Option<&Program> {
        if let Policy::Program(program) = self { Some(program) } else { None }
    }
}
