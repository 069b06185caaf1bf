//! The flags of `solve --method mediator`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use cacm_text::quoted;
use clap::Arg;
use clap::builder::PossibleValuesParser;

use super::JobArgs;
use crate::job::{JobResult, Method};
use crate::mediator::{DEFAULT_TIME_LIMIT, Mediator, NAME, Policy};
use crate::process::Limits;
use crate::solver::Solver;
use crate::study::program::{parse_time_limit, resolve_program};
use crate::study::spec::JobSpec;

#[derive(clap::Args)]
#[command(next_help_heading = "With --method mediator")]
pub struct MediatorArgs {
    /// How agents vote, once for all or once for each: no-loss, allowance, sa, accord, or a program's
    /// command as a JSON list [default: no-loss]
    #[arg(long, value_name = "P")]
    policy: Vec<String>,
    /// The time for the whole negotiation [default: 1h]
    #[arg(long, value_name = "TIME", value_parser = parse_time_limit)]
    time_limit: Option<Duration>,
    /// Keep the programs' stdout and stderr in DIR/logs
    #[arg(long, value_name = "DIR")]
    keep_logs: Option<PathBuf>,
    /// The mediator's program and its arguments
    #[arg(last = true)]
    command: Vec<String>,
}

/// Adds the mediator to the values of `--method`, which under `irace` are the built-in methods alone.
pub fn allow(method: Arg) -> Arg {
    method.value_parser(PossibleValuesParser::new(cacm::methods().chain([NAME])))
}

/// What a report would say of this result: its notes, and whether an agent was overruled.
pub fn warnings(result: &JobResult) -> impl Iterator<Item = String> {
    let overruled = result.details.overruled.filter(|&count| count > 0);
    let overruled =
        overruled.map(|count| format!("{count} of the mediator's commits went against an agent's no"));
    overruled.into_iter().chain(result.details.notes.iter().cloned())
}

impl MediatorArgs {
    /// Like [`JobArgs::spec`], but the method may be a mediator.
    pub fn spec(&self, job: &JobArgs, file: &Path) -> Result<JobSpec> {
        if job.method.eq_ignore_ascii_case(NAME) {
            let method = Method::Mediator(self.resolve(&job.set)?);
            method.programs().flat_map(crate::study::mistakes::mistakes).for_each(cacm_cli::Diagnostic::emit);
            return JobSpec::new(NAME.into(), job.ownership.read(file)?, method.into(), job.budget);
        }
        ensure!(
            self.command.is_empty()
                && self.policy.is_empty()
                && self.time_limit.is_none()
                && self.keep_logs.is_none(),
            "--policy, --time-limit, --keep-logs and a command after `--` go only with --method mediator"
        );
        job.spec(file)
    }

    /// Where the job's logs go, if they are kept.
    pub fn log_stem(&self, spec: &JobSpec, seed: u64) -> Option<PathBuf> {
        spec.log_stem(self.keep_logs.as_ref()?, seed)
    }

    /// The programs, which run in the current folder.
    fn resolve(&self, settings: &[(String, String)]) -> Result<Mediator> {
        ensure!(
            !self.command.is_empty(),
            "the mediator's command follows `--`, as in `-- python3 mediator.py`"
        );
        let program =
            |command: &[String]| resolve_program(command, &Default::default(), settings, Path::new(""));
        let policy = |word: &String| {
            if !word.trim_start().starts_with('[') {
                let hint = |cause| {
                    anyhow!(
                        r#"{cause} (an agent's program is ["python3", "agent.py"] after --policy, and {{"command": [...]}} in Python)"#
                    )
                };
                return word.parse().map(Policy::Builtin).map_err(hint);
            }
            let command = serde_json::from_str::<Vec<String>>(word).ok().filter(|words| !words.is_empty());
            let command = command.with_context(|| {
                format!(r#"the policy {} is no list like ["python3", "agent.py"]"#, quoted(word))
            })?;
            program(&command).map(Policy::Program)
        };
        let limits =
            Limits { time: self.time_limit.unwrap_or(DEFAULT_TIME_LIMIT), grace: None, memory: None };
        let solver = Solver {
            program: program(&self.command)?,
            limits,
            seats: None,
            keep_logs: self.keep_logs.is_some(),
        };
        Mediator::new(solver, self.policy.iter().map(policy).collect::<Result<_>>()?, settings.to_vec())
    }
}
