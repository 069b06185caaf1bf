//! Runs a user's program within limits, measures it, and leaves nothing of it behind.
//!
//! A program is never the harness's own child. Between them stands a [`supervisor`], a second process
//! that enforces the limits and cleans up, even after the harness has been killed:
//!
//! ```text
//! harness ── socket ── supervisor ── program ── its children, and theirs
//!    └──────── stdin and stdout ────────┘
//! ```
//!
//! The harness may therefore block on the program's stdin and stdout. A program that hangs is killed
//! at its time limit, and that closes both.

mod ended;
mod file;
mod folder;
mod measures;
mod output;
mod program;
mod running;
mod supervisor;
mod tree;
mod watch;

use std::io::{self, BufRead, BufReader};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use self::ended::Report;
pub use self::ended::{End, Ended, Usage};
pub use self::file::{FileHash, FileKind, ProgramFile, WrittenFile, hash_content, hash_file};
pub use self::folder::JobFolder;
pub use self::measures::read_measures;
pub use self::output::log_stem;
use self::output::{Recorded, Tail, log_file};
pub use self::program::{Limits, PLACEHOLDERS, Program, Seats, digest, fill};
pub use self::running::abandon_all;
pub use self::supervisor::supervise_if_asked;
use self::supervisor::{Assignment, send};
use crate::thread::start_thread;
use crate::transport::launcher::NO_LAUNCHER_VARIABLE;

/// With these variables, a program that uses MPI itself would try to join the harness's ranks.
const LAUNCHER_VARIABLES: [&str; 12] = [
    "OMPI_",
    "OPAL_",
    "ORTE_",
    "PRTE_",
    "PMI_",
    "PMIX_",
    "HYDRA_",
    "I_MPI_",
    "MPIR_",
    "MPI_LOCAL",
    "MV2_",
    "SLURM",
];

/// A program's stdout. What is read from it also goes to the log.
pub type Stdout = Recorded<ChildStdout>;

/// All that it takes to start a program.
pub struct Launch<'a> {
    /// What messages call the program, such as "the solver".
    pub role: &'a str,
    pub program: &'a Program,
    pub limits: Limits,
    pub folder: JobFolder,
    /// The value of each `{name}` in the command. `{time_limit}` needs no entry.
    pub placeholders: &'a [(&'a str, String)],
    /// Where to keep the whole output: a path to which `.stdout` and `.stderr` are appended.
    pub logs: Option<PathBuf>,
}

/// A program that was started. Dropping it kills the program and removes its folder.
pub struct Process {
    role: String,
    limits: Limits,
    logs: Option<PathBuf>,
    stdout_tail: Tail,
    supervisor: Child,
    socket: Arc<UnixStream>,
    report: Option<JoinHandle<Report>>,
    folder: JobFolder,
    /// This is the last field, so that [`abandon_all`] also waits for the folder to be removed.
    _registration: running::Registration,
}

impl Process {
    /// Starts a program, and returns it with its stdin and stdout.
    pub fn start(launch: Launch) -> Result<(Process, ChildStdin, Stdout), String> {
        let role = launch.role;
        Process::try_start(launch).map_err(|error| format!("{role} cannot be started: {error}"))
    }

    fn try_start(launch: Launch) -> io::Result<(Process, ChildStdin, Stdout)> {
        let Launch { role, program, limits, folder, placeholders, logs } = launch;
        let placeholders = [placeholders, &[("time_limit", limits.time.as_secs_f64().to_string())]].concat();
        let assignment = Assignment {
            command: program.command_for_job(&placeholders),
            working_folder: program.folder.clone(),
            limits,
            folder: folder.root().into(),
            logs: logs.clone().map(PathBuf::into_os_string),
        };
        let log = logs.as_deref().map(|stem| log_file(stem, "stdout")).transpose()?;

        let (socket, supervisors_end) = UnixStream::pair()?;
        let socket = Arc::new(socket);
        let registration = running::register(&socket)?;
        let mut supervisor = supervisor_command().stderr(OwnedFd::from(supervisors_end)).spawn()?;
        let stdin = supervisor.stdin.take().expect("stdin is piped");
        let stdout = Recorded::new(supervisor.stdout.take().expect("stdout is piped"), log);
        // This fails only if the supervisor is gone, and then its report says why.
        let _ = send(&socket, &assignment);

        let (replies, root) = (socket.clone(), folder.root().to_owned());
        let mut process = Process {
            role: role.to_owned(),
            limits,
            logs,
            stdout_tail: stdout.tail(),
            supervisor,
            socket,
            report: None,
            folder,
            _registration: registration,
        };
        process.report = Some(start_thread(move || await_report(&replies, &root))?);
        Ok((process, stdin, stdout))
    }

    /// The program's folder, which lasts as long as this `Process`.
    pub fn folder(&self) -> &JobFolder {
        &self.folder
    }

    /// Waits until the program has ended, by itself or by its limits. Call it once.
    pub fn wait(&mut self) -> Ended {
        let report = self.report.take().and_then(|thread| thread.join().ok());
        let report = report.unwrap_or_else(|| Report::failed("its end was not reported".to_owned()));
        if report.signalled {
            running::await_stop();
        }
        Ended::new(&self.role, self.limits, report, self.stdout_tail.text(), self.logs.clone())
    }

    /// Like [`wait`](Self::wait), but kills the program if it has not ended within `patience`.
    pub fn stop(&mut self, patience: Duration) -> Ended {
        let _ = send(&self.socket, &patience);
        self.wait()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Write);
        let _ = self.supervisor.wait();
    }
}

/// Runs this very binary again, even if its file has been replaced since the study began.
fn supervisor_command() -> Command {
    let mut command = Command::new("/proc/self/exe");
    // A process group of its own spares it from Ctrl-C, and from a launcher that kills a rank's group.
    command.arg0(supervisor::NAME).arg(supervisor::FLAG).process_group(0);
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    // A program may call the harness itself, and what it is told then is not the study's concern.
    command.env_remove(cacm_cli::DIAGNOSTICS_VARIABLE).env_remove(NO_LAUNCHER_VARIABLE);
    for (name, _) in std::env::vars_os() {
        if LAUNCHER_VARIABLES.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            command.env_remove(name);
        }
    }
    command
}

/// Reads the supervisor's report. If the supervisor dies without one, the program's processes are
/// known only by the TMPDIR that they inherited, and are killed from here.
fn await_report(socket: &UnixStream, folder: &Path) -> Report {
    // The socket is the supervisor's stderr, so the dynamic loader's warnings arrive here too.
    let mut other_lines = String::new();
    for line in BufReader::new(socket).split(b'\n').map_while(Result::ok) {
        match serde_json::from_slice(&line) {
            Ok(report) => return report,
            Err(_) => other_lines += &format!(" ({})", String::from_utf8_lossy(&line)),
        }
    }
    tree::kill_all_with_variable("TMPDIR", folder::tmpdir(folder).as_os_str());
    Report { signalled: true, ..Report::failed(format!("the process that supervised it died{other_lines}")) }
}
