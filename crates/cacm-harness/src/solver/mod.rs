//! A user's own solver: a program that reads an instance and hands in a plan.

mod output;

use std::fs::File;
use std::path::{Path, PathBuf};

use dmlulsp::{Instance, LoadedPlan, Plan};
use serde::{Deserialize, Serialize};

use self::output::find_plan;
pub use self::output::infeasibility;
use crate::process::{End, Ended, JobFolder, Launch, Limits, Process, Program, Seats, Usage, read_measures};

const INSTANCE_FILE: &str = "instance.json";
const PLAN_FILE: &str = "plan.csv";
const MEASURES_FILE: &str = "measures.json";

/// A program, with all that a study says about how to run it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solver {
    pub program: Program,
    pub limits: Limits,
    pub seats: Option<Seats>,
    pub keep_logs: bool,
}

/// What came of one job of a solver, or of a mediator, whose plan comes with its negotiation's record.
pub struct Attempt<P = Plan> {
    /// A feasible plan, or the cause of the failure with the end of both streams.
    pub plan: Result<P, String>,
    pub notes: Vec<String>,
    pub measures: Option<String>,
    pub usage: Usage,
    /// The seconds by which the solver ran past its time limit, or 0.
    pub overrun: f64,
}

impl Solver {
    /// Runs the program, and keeps its output under `logs` if that is given. It is an error only
    /// if nothing was started.
    pub fn run(&self, instance: &Instance, seed: u64, logs: Option<PathBuf>) -> Result<Attempt, String> {
        let folder = folder_with(instance)
            .map_err(|error| format!("the solver's files cannot be written to TMPDIR: {error}"))?;
        let path = |name| folder.path(name).to_string_lossy().into_owned();
        let placeholders = &[
            ("instance", path(INSTANCE_FILE)),
            ("plan", path(PLAN_FILE)),
            ("measures", path(MEASURES_FILE)),
            ("seed", seed.to_string()),
        ];
        let (program, limits) = (&self.program, self.limits);
        let (mut process, stdin, stdout) =
            Process::start(Launch { role: "the solver", program, limits, folder, placeholders, logs })?;
        drop(stdin);
        let printed = find_plan(stdout, "the solver's output", instance);
        let ended = process.wait();

        let found = match read_plan_file(&process.folder().path(PLAN_FILE), instance) {
            Some(written) => written,
            None if program.uses("plan") => {
                printed.map_err(|cause| format!("nothing was written to {{plan}}; {cause}"))
            }
            None => printed,
        };
        let (plan, mut notes) = match accept(found, &ended) {
            Ok(LoadedPlan { plan, notes, .. }) => (Ok(plan), notes),
            Err(cause) => (Err(ended.explain(cause)), Vec::new()),
        };
        let measures = read_measures(&process.folder().path(MEASURES_FILE)).unwrap_or_else(|note| {
            notes.push(note);
            None
        });
        Ok(Attempt { plan, notes, measures, usage: ended.usage, overrun: ended.overrun })
    }
}

fn folder_with(instance: &Instance) -> std::io::Result<JobFolder> {
    let folder = JobFolder::new()?;
    std::fs::write(folder.path(INSTANCE_FILE), instance.to_json_with_owners())?;
    Ok(folder)
}

/// The plan in the file `{plan}`, unless the solver wrote nothing there.
fn read_plan_file(path: &Path, instance: &Instance) -> Option<Result<LoadedPlan, String>> {
    path.metadata().ok().filter(|file| file.is_file() && file.len() > 0)?;
    let file = File::open(path).map_err(|error| format!("the solver's plan file cannot be read: {error}"));
    Some(file.and_then(|file| find_plan(file, "the solver's plan file", instance)))
}

/// Decides whether a plan counts, by how the solver ended.
///
/// Past the time limit any end will do, since TERM kills many solvers and others report the limit
/// in their status. A crash before the limit, or too much memory, fails the job: whatever plan is
/// there is not the result of the job that the study asked for.
fn accept(found: Result<LoadedPlan, String>, ended: &Ended) -> Result<LoadedPlan, String> {
    let Some(fault) = ended.fault() else {
        return if ended.end == End::Stopped { Err("the study was stopped".to_owned()) } else { found };
    };
    let is_past_time_limit = matches!(ended.end, End::TimedOut | End::Exited(_)) && ended.overrun > 0.0;
    match found {
        Ok(mut loaded) if is_past_time_limit => {
            loaded.notes.push(format!("{fault}, and the plan that it handed in counts"));
            Ok(loaded)
        }
        Ok(_) => Err(format!("{fault}, so the plan that it handed in does not count")),
        Err(cause) if is_past_time_limit => Err(format!("{fault}, and has no valid plan ({cause})")),
        Err(_) => Err(fault),
    }
}
