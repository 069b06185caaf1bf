//! One job: run a method, check its plan from scratch, and say what came of it.

mod result;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Instant;

use dmlulsp::{Cost, Instance, Plan, check, decode};
use serde::{Deserialize, Serialize};

pub use self::result::{Details, JobResult};
use crate::solver::{Attempt, Solver, infeasibility};

/// The hash that a job is known by.
pub type JobKey = [u8; 32];

/// A method as a study names it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Method {
    /// One of `cacm`'s, with the keys that were set.
    Builtin { name: String, settings: Vec<(String, String)> },
    /// The user's own program.
    Command(Solver),
}

/// What a method hands in, before it is checked.
pub struct Answer {
    pub plan: Plan,
    /// The agents' costs as the method believes them to be, if it says.
    pub claimed: Option<Vec<Cost>>,
    pub solutions: u64,
    pub trace: Vec<(u64, Cost)>,
    pub seconds: f64,
}

/// Runs one job. Whatever goes wrong in it becomes the result's `error`.
pub fn execute(instance: &Instance, method: &Method, seed: u64, budget: u64) -> JobResult {
    execute_with_logs(instance, method, seed, budget, None)
}

/// Like [`execute`], but keeps the output of a user's program under `logs`, if that is given.
pub fn execute_with_logs(
    instance: &Instance,
    method: &Method,
    seed: u64,
    budget: u64,
    logs: Option<PathBuf>,
) -> JobResult {
    match method {
        Method::Command(solver) => run_solver(instance, solver, seed, logs),
        Method::Builtin { name, settings } => judge(instance, || {
            let config =
                cacm::Config::new(name, settings, instance.structure()).map_err(|error| error.to_string())?;
            let start = Instant::now();
            let found = cacm::solve(instance, &config, seed, budget);
            let seconds = start.elapsed().as_secs_f64();
            let plan = decode(instance.structure(), &found.encoding);
            Ok(Answer {
                plan,
                claimed: Some(found.agent_costs),
                solutions: found.solutions,
                trace: found.trace,
                seconds,
            })
        }),
    }
}

/// A solver's row has what the solver used, even if the job failed.
fn run_solver(instance: &Instance, solver: &Solver, seed: u64, logs: Option<PathBuf>) -> JobResult {
    let (mut seconds, mut details) = (0.0, Details::default());
    let result = judge(instance, || {
        let Attempt { plan, notes, measures, usage, overrun } = solver.run(instance, seed, logs)?;
        seconds = usage.seconds;
        details = Details {
            cpu_seconds: Some(usage.cpu_seconds),
            peak_memory: Some(usage.peak_memory),
            overrun_seconds: Some(overrun),
            measures,
            notes,
            ..Details::default()
        };
        Ok(Answer { plan: plan?, claimed: None, solutions: 0, trace: Vec::new(), seconds })
    });
    JobResult { seconds, details, ..result }
}

fn judge(instance: &Instance, search: impl FnOnce() -> Result<Answer, String>) -> JobResult {
    let start = Instant::now();
    IN_JOB.set(true);
    let result = catch_unwind(AssertUnwindSafe(|| checked(instance, search()?)));
    IN_JOB.set(false);
    let result = result.unwrap_or_else(|_| Err(format!("the method {}", LAST_PANIC.take())));
    result.unwrap_or_else(|error| JobResult {
        error: Some(error),
        seconds: start.elapsed().as_secs_f64(),
        ..JobResult::default()
    })
}

fn checked(instance: &Instance, answer: Answer) -> Result<JobResult, String> {
    let verdict = check(instance, &answer.plan);
    let amounts = |costs: &[Cost]| costs.iter().map(|&cost| instance.amount(cost)).collect::<Vec<f64>>();
    if let Some(fault) = infeasibility(&verdict) {
        return Err(fault);
    }
    if let Some(claimed) = answer.claimed.filter(|claimed| *claimed != verdict.agent_costs) {
        let (claimed, real) = (amounts(&claimed), amounts(&verdict.agent_costs));
        return Err(format!("the method gave the agents' costs as {claimed:?}, but its plan costs {real:?}"));
    }
    Ok(JobResult {
        solutions: answer.solutions,
        cost: Some(instance.amount(verdict.total())),
        agent_costs: amounts(&verdict.agent_costs),
        seconds: answer.seconds,
        plan: Some(answer.plan.to_bytes(instance.structure())),
        trace_solutions: answer.trace.iter().map(|&(solutions, _)| solutions).collect(),
        trace_cost: answer.trace.iter().map(|&(_, cost)| instance.amount(cost)).collect(),
        ..JobResult::default()
    })
}

thread_local! {
    static IN_JOB: Cell<bool> = const { Cell::new(false) };
    static LAST_PANIC: Cell<String> = const { Cell::new(String::new()) };
}

/// Keeps a job's panic for its row. Any other panic ends the process at once, since unwinding
/// would leave the other ranks waiting for this one for ever.
pub fn install_panic_hook() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if IN_JOB.get() {
            LAST_PANIC.set(panic.to_string().replace('\n', " "));
        } else {
            report(panic);
            if !cfg!(test) {
                std::process::exit(101);
            }
        }
    }));
}

#[cfg(test)]
mod tests {
    use dmlulsp::{Encoding, evaluate, generate};

    use super::*;

    fn error_of(spoil: impl FnOnce(&mut Answer)) -> Option<String> {
        let instance = generate(5, 6, 1).unwrap();
        let ones = Encoding::ones(instance.structure());
        let result = judge(&instance, || {
            let (plan, claimed) = (decode(instance.structure(), &ones), Some(evaluate(&instance, &ones)));
            let mut answer = Answer { plan, claimed, solutions: 1, trace: Vec::new(), seconds: 0.0 };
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
        assert_eq!(error_of(|_| {}), None);
    }
}
