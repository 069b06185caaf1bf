//! One job: run a method, check its plan from scratch, and say what came of it.

mod amounts;
mod check;
mod guard;
mod method;
mod panics;
mod result;

use std::path::PathBuf;
use std::time::Instant;

use cacm::{Config, Outcome};
use dmlulsp::Instance;

pub use self::amounts::overtime;
pub use self::check::recheck;
use self::check::{Answer, checked};
pub use self::guard::{Execution, FileGuard};
pub use self::method::Method;
pub use self::panics::install_panic_hook;
pub use self::result::{Details, JobResult};
use crate::solver::Attempt;

/// The hash that a job is known by.
pub type JobKey = [u8; 32];

/// Runs one job. Whatever goes wrong in it becomes the result's `error`.
pub fn execute(instance: &Instance, method: &Method, seed: u64, budget: u64) -> JobResult {
    Runner::new(instance.clone(), method.clone(), budget).run(seed, None)
}

/// Runs jobs that differ only in their seeds.
pub struct Runner {
    instance: Instance,
    method: Method,
    budget: u64,
    /// The parameters of a built-in method, once the first job has resolved them.
    config: Option<Config>,
}

impl Runner {
    pub fn new(instance: Instance, method: Method, budget: u64) -> Runner {
        Runner { instance, method, budget, config: None }
    }

    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// Runs one job. The output of a user's program is kept under `logs`, if that is given.
    pub fn run(&mut self, seed: u64, logs: Option<PathBuf>) -> JobResult {
        let Runner { instance, method, budget, config } = self;
        match method {
            Method::Command(solver) => {
                run_program(instance, || solver.run(instance, seed, logs), Answer::from)
            }
            Method::Mediator(mediator) => run_program(
                instance,
                || mediator.run(instance, seed, *budget, logs),
                |outcome| answer(instance, outcome, 0.0),
            ),
            Method::Builtin { name, settings } => judge(instance, || {
                let config = match config {
                    Some(config) => config,
                    None => config.insert(
                        Config::new(name, settings, instance.structure())
                            .map_err(|error| error.to_string())?,
                    ),
                };
                let start = Instant::now();
                let outcome = cacm::solve(instance, config, seed, *budget);
                Ok(answer(instance, outcome, start.elapsed().as_secs_f64()))
            }),
        }
    }
}

/// What a negotiation of so many seconds hands in.
fn answer(instance: &Instance, outcome: Outcome, seconds: f64) -> Answer {
    Answer {
        plan: instance.decode(&outcome.encoding),
        claimed: Some(outcome.agent_costs),
        payments: outcome.payments,
        overruled: Some(outcome.overruled),
        solutions: outcome.solutions,
        trace: outcome.trace,
        seconds,
    }
}

/// The row of a user's program has what the program used, even if the job failed.
fn run_program<P>(
    instance: &Instance,
    run: impl FnOnce() -> Result<Attempt<P>, String>,
    answer: impl FnOnce(P) -> Answer,
) -> JobResult {
    let (mut seconds, mut details) = (0.0, Details::default());
    let result = judge(instance, || {
        let Attempt { plan, notes, measures, usage, overrun } = run()?;
        seconds = usage.seconds;
        details = Details {
            cpu_seconds: Some(usage.cpu_seconds),
            peak_memory: Some(usage.peak_memory),
            overrun_seconds: Some(overrun),
            measures,
            notes,
            ..Details::default()
        };
        plan.map(answer)
    });
    let Details { overruled, overtime, overtime_cost, .. } = result.details;
    JobResult { seconds, details: Details { overruled, overtime, overtime_cost, ..details }, ..result }
}

/// Searches, and checks what the search hands in.
fn judge(instance: &Instance, search: impl FnOnce() -> Result<Answer, String>) -> JobResult {
    let start = Instant::now();
    panics::catch(|| checked(instance, search()?)).unwrap_or_else(|error| JobResult {
        seconds: start.elapsed().as_secs_f64(),
        ..JobResult::failed(error)
    })
}

#[cfg(test)]
mod tests {
    use dmlulsp::{Cost, Encoding, evaluate, generate};

    use super::*;

    fn error_of(spoil: impl FnOnce(&mut Answer)) -> Option<String> {
        let instance = generate(5, 6, 1).unwrap();
        let ones = Encoding::ones(instance.structure());
        let result = judge(&instance, || {
            let (plan, claimed) = (instance.decode(&ones), Some(evaluate(&instance, &ones)));
            let mut answer = Answer { claimed, ..Answer::from(plan) };
            spoil(&mut answer);
            Ok(answer)
        });
        assert_eq!(result.cost.is_some(), result.error.is_none());
        result.error
    }

    #[test]
    fn a_faulty_method_fails_its_job_with_the_cause() {
        install_panic_hook();
        assert!(error_of(|_| panic!("no such ant")).unwrap().contains("no such ant"));
        assert!(error_of(|answer| answer.plan.set(0, 0, 0)).unwrap().contains("item 1, period 1"));
        assert!(error_of(|answer| answer.claimed = Some(vec![Cost::ZERO])).unwrap().contains("as [0.0]"));
        assert!(error_of(|answer| answer.payments = vec![Cost::from_units(1)]).unwrap().contains("sum to"));
        assert!(error_of(|answer| answer.payments = vec![Cost::ZERO]).unwrap().contains("worse off"));
        assert_eq!(error_of(|_| {}), None);
    }
}
