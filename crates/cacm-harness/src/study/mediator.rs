//! The keys of a run with `method = "mediator"`.

use std::path::Path;

use anyhow::Result;
use cacm_mediator::BuiltinPolicy;

use super::field::{Field, Fields, Place};
use super::program::{FilePatterns, ProgramKeys, read_command, resolve_program};
use crate::mediator::{DEFAULT_TIME_LIMIT, Mediator, Policy};

pub struct MediatorKeys {
    program: ProgramKeys,
    policies: Vec<PolicyKeys>,
}

/// One entry of `policy`.
enum PolicyKeys {
    Builtin(BuiltinPolicy),
    Program { command: Vec<String>, patterns: FilePatterns, place: Place },
}

impl MediatorKeys {
    pub fn read(fields: &Fields) -> Result<MediatorKeys> {
        Ok(MediatorKeys {
            program: ProgramKeys::read(fields, Some(DEFAULT_TIME_LIMIT))?,
            policies: fields.optional("policy", |policy| policy.each(PolicyKeys::read))?.unwrap_or_default(),
        })
    }

    /// The programs with one combination of the values in `set`. `folder` is the study file's.
    pub fn resolve(&self, settings: &[(String, String)], folder: &Path) -> Result<Mediator> {
        let solver = self.program.resolve(settings, folder)?;
        let policies =
            self.policies.iter().map(|keys| keys.resolve(settings, folder)).collect::<Result<_>>()?;
        Mediator::new(solver, policies, settings.to_vec()).map_err(|error| self.program.place.error(error))
    }
}

impl PolicyKeys {
    fn read(policy: Field) -> Result<PolicyKeys> {
        if !policy.is_table() {
            let builtin = policy.parsed(|word| {
                word.parse().map_err(|cause| format!("{cause} (an agent's program is {{ command = [...] }})"))
            });
            return builtin.map(PolicyKeys::Builtin);
        }
        let fields = policy.fields("the policy", &["command", "files", "outputs"])?;
        Ok(PolicyKeys::Program {
            command: read_command(fields.required("command")?)?,
            patterns: FilePatterns::read(&fields)?,
            place: policy.place(),
        })
    }

    fn resolve(&self, settings: &[(String, String)], folder: &Path) -> Result<Policy> {
        match self {
            PolicyKeys::Builtin(builtin) => Ok(Policy::Builtin(*builtin)),
            PolicyKeys::Program { command, patterns, place } => {
                resolve_program(command, patterns, settings, folder)
                    .map(Policy::Program)
                    .map_err(|error| place.error(error))
            }
        }
    }
}
