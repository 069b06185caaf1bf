//! The processes of one negotiation, from their start to the verdict on how they ended.

use std::path::PathBuf;
use std::thread::Builder;
use std::time::Duration;

use cacm::Outcome;
use cacm_mediator::{Agreement, Connection, Fault, Role};

use crate::process::{End, Ended, JobFolder, Launch, Limits, Process, Program, Usage, read_measures};
use crate::solver::Attempt;

const MEASURES_FILE: &str = "measures.json";
/// How long a program has to exit once its part is over, and to print a traceback or write its measures.
const PATIENCE: Duration = Duration::from_secs(10);

/// The mediator's process, and then the agents'.
pub struct Programs(Vec<(Role, Process)>);

impl Programs {
    /// Starts the programs, and returns a connection to each.
    pub fn start<'a>(
        programs: impl Iterator<Item = (Role, &'a Program)>,
        limits: Limits,
        seed: u64,
        logs: Option<PathBuf>,
    ) -> Result<(Programs, Vec<Connection>), String> {
        let (mut processes, mut connections) = (Vec::new(), Vec::new());
        for (role, program) in programs {
            let folder =
                JobFolder::new().map_err(|error| format!("{role} gets no folder in TMPDIR: {error}"))?;
            let measures = folder.path(MEASURES_FILE).to_string_lossy().into_owned();
            let placeholders = &[("seed", seed.to_string()), ("measures", measures)];
            let logs = logs.as_ref().map(|stem| match role {
                Role::Mediator => stem.clone(),
                Role::Agent(number) => stem.with_added_extension(format!("agent{}", number + 1)),
            });
            let launch = Launch { role: &role.to_string(), program, limits, folder, placeholders, logs };
            let (process, stdin, stdout) = Process::start(launch)?;
            processes.push((role, process));
            connections.push(Connection::new(role, stdin, stdout));
        }
        Ok((Programs(processes), connections))
    }

    /// Ends the programs, and decides whether the agreement counts. The wall time is the mediator's, and
    /// CPU time and memory are summed over all programs.
    pub fn conclude(
        mut self,
        connections: Vec<Connection>,
        agreement: Result<Agreement, Fault>,
    ) -> Attempt<Outcome> {
        let (ends, last_words) = self.stop(connections, agreement.as_ref().err());
        let cut_off = agreement.as_ref().err().map(Fault::role);
        let mut notes = Vec::new();
        let plan = judge(agreement, last_words, &ends, &mut notes);
        let measures = read_measures(&self.0[0].1.folder().path(MEASURES_FILE)).unwrap_or_else(|note| {
            notes.push(note);
            None
        });
        let mediator = &ends[0].1;
        let usage = Usage {
            seconds: mediator.usage.seconds,
            cpu_seconds: ends.iter().map(|(_, ended)| ended.usage.cpu_seconds).sum(),
            peak_memory: ends.iter().map(|(_, ended)| ended.usage.peak_memory).sum(),
        };
        // An agent's program may be the first that the time limit ends.
        let overrun = mediator.overrun.max(cut_off.map_or(0.0, |role| end_of(role, &ends).overrun));
        Attempt { plan, notes, measures, usage, overrun }
    }

    /// Returns how each program ended, and the faults in what they sent after the negotiation.
    ///
    /// After a fault all are killed at once, but for one that is ending by itself: its status and
    /// its last output say why.
    fn stop(
        &mut self,
        connections: Vec<Connection>,
        fault: Option<&Fault>,
    ) -> (Vec<(Role, Ended)>, Vec<Fault>) {
        let patience = |role: Role| match fault {
            None => PATIENCE,
            Some(Fault::Closed { role: ending, .. }) if *ending == role => PATIENCE,
            Some(_) => Duration::ZERO,
        };
        std::thread::scope(|scope| {
            // A program could not exit if its stdout were full, so each is read while it is waited for.
            // Where no thread can be started, the connection is dropped, and that closes the stdout.
            let read =
                |connection: Connection| Builder::new().spawn_scoped(scope, || connection.close()).ok();
            let readers: Vec<_> = connections.into_iter().filter_map(read).collect();
            let ends =
                self.0.iter_mut().map(|(role, process)| (*role, process.stop(patience(*role)))).collect();
            let faults =
                readers.into_iter().filter_map(|reader| reader.join().expect("reading does not panic").err());
            (ends, faults.collect())
        })
    }
}

fn end_of(role: Role, ends: &[(Role, Ended)]) -> &Ended {
    &ends.iter().find(|(other, _)| *other == role).expect("each role has a process").1
}

/// Whether the program ran past its time limit, and no other limit ended it. As for a solver, any status
/// will then do.
fn is_out_of_time(ended: &Ended) -> bool {
    ended.overrun > 0.0 && matches!(ended.end, End::TimedOut | End::Exited(_))
}

/// The error of a job with a fault. A program that is gone is described by its end, such as a time limit.
fn explain(fault: &Fault, ends: &[(Role, Ended)]) -> String {
    let ended = end_of(fault.role(), ends);
    let cause = match (fault, ended.fault()) {
        (Fault::Closed { state, .. }, Some(end)) => format!("{end}; {state}"),
        _ => fault.to_string(),
    };
    // A program that crashed has another cause, which its stderr shows.
    let hint = match (fault, &ended.end) {
        (Fault::Closed { is_greeted: false, .. }, End::TimedOut) => " (a program must flush stdout)",
        (Fault::Closed { is_greeted: false, .. }, End::Exited(0)) => {
            " (a program in Python must call `run()`)"
        }
        _ => "",
    };
    ended.explain(cause + hint)
}

/// Decides whether the agreed plan counts. It does after `finish`, or if the time limit cut the
/// negotiation off after the mediator had changed the plan.
fn judge(
    agreement: Result<Agreement, Fault>,
    mut last_words: Vec<Fault>,
    ends: &[(Role, Ended)],
    notes: &mut Vec<String>,
) -> Result<Outcome, String> {
    let (agreement, counts) = match agreement {
        Ok(agreement) => (agreement, "the plan that was agreed at `finish` counts"),
        Err(Fault::Closed { role, agreed: Some(agreement), .. }) if is_out_of_time(end_of(role, ends)) => {
            // A mediator that is cut off may have sent further requests, and that is no fault.
            last_words.retain(|fault| fault.role() != Role::Mediator);
            if end_of(role, ends).fault().is_none() {
                notes.push(format!(
                    "{role} ended past its time limit, and the plan that was agreed by then counts"
                ));
            }
            (*agreement, "the plan that was agreed by then counts")
        }
        Err(fault) => return Err(explain(&fault, ends)),
    };
    if let Some(fault) = last_words.first() {
        return Err(explain(fault, ends));
    }
    for (role, ended) in ends {
        let Some(fault) = ended.fault() else { continue };
        // After a crash, a mediator's `finish` may have come from a clean-up. An agent's votes were all
        // cast, whatever its status.
        let is_agents_exit = *role != Role::Mediator && matches!(ended.end, End::Exited(_));
        if !(is_out_of_time(ended) || is_agents_exit) {
            return Err(ended.explain(format!("{fault}, so the agreed plan does not count")));
        }
        notes.push(format!("{fault}, and {counts}"));
    }
    notes.extend(agreement.notes);
    Ok(agreement.outcome)
}
