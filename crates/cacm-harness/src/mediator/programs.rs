//! The processes of one negotiation, from their start to the verdict on how they ended.

use std::path::PathBuf;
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
        let mut notes = Vec::new();
        let plan = match agreement.and_then(|agreement| last_words.map(|()| agreement)) {
            Ok(agreement) => accept(agreement, &ends, &mut notes),
            Err(fault) => Err(explain(&fault, &ends)),
        };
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
        Attempt { plan, notes, measures, usage, overrun: mediator.overrun }
    }

    /// Returns how each program ended, and the fault in what they sent after the negotiation.
    ///
    /// After a fault all are killed at once, but for one that is ending by itself: its status and
    /// its last output say why.
    fn stop(
        &mut self,
        connections: Vec<Connection>,
        fault: Option<&Fault>,
    ) -> (Vec<(Role, Ended)>, Result<(), Fault>) {
        let patience = |role: Role| match fault {
            None => PATIENCE,
            Some(Fault::Closed { role: ending, .. }) if *ending == role => PATIENCE,
            Some(_) => Duration::ZERO,
        };
        std::thread::scope(|scope| {
            // A program could not exit if its stdout were full, so each is read while it is waited for.
            let readers: Vec<_> =
                connections.into_iter().map(|connection| scope.spawn(|| connection.close())).collect();
            let ends =
                self.0.iter_mut().map(|(role, process)| (*role, process.stop(patience(*role)))).collect();
            (ends, readers.into_iter().try_for_each(|reader| reader.join().expect("reading does not panic")))
        })
    }
}

/// The error of a job with a fault. A program that is gone is described by its end, such as a time limit.
fn explain(fault: &Fault, ends: &[(Role, Ended)]) -> String {
    let (_, ended) = ends.iter().find(|(role, _)| *role == fault.role()).expect("each role has a process");
    ended.explain(match (fault, ended.fault()) {
        (Fault::Closed { state, .. }, Some(end)) => format!("{end}; {state}"),
        _ => fault.to_string(),
    })
}

/// Decides whether a finished negotiation counts, by how its programs ended.
///
/// The mediator is judged like a solver: past the time limit any status will do, but after a crash
/// its `finish` may have come from a clean-up. An agent's votes were all cast, whatever its status.
fn accept(agreement: Agreement, ends: &[(Role, Ended)], notes: &mut Vec<String>) -> Result<Outcome, String> {
    for (role, ended) in ends {
        let Some(fault) = ended.fault() else { continue };
        let is_excused = *role != Role::Mediator || ended.overrun > 0.0;
        if !(is_excused && matches!(ended.end, End::TimedOut | End::Exited(_))) {
            return Err(ended.explain(format!("{fault}, so the agreed plan does not count")));
        }
        notes.push(format!("{fault}, and the plan that was agreed at `finish` counts"));
    }
    if agreement.adopted > 0 {
        notes.push("the mediator adopted candidates of ballots, which no agent could refuse".to_owned());
    }
    Ok(agreement.outcome)
}
