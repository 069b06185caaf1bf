//! The process that stands between the harness and a user's program.
//!
//! It is a *subreaper*: Linux makes it the parent of every descendant whose own parent ends. So no
//! process gets away by `setsid` or a double fork, the CPU time of all of them is added up here, and
//! none is left once this process has no child. That needs neither root nor cgroups.
//!
//! Its stderr is a socket to the harness, which carries lines of JSON. The harness sends an
//! [`Assignment`], and later perhaps a time after which to kill the program. The supervisor answers
//! with one [`Report`]. When the socket closes, as it does however the harness dies, the supervisor
//! kills what is left, removes the job's folder and ends.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use rustix::process::{self as os, Pid, Signal};
use serde::{Deserialize, Serialize};
use signal_hook::consts::{SIGCHLD, SIGUSR1, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::ended::Report;
use super::output::{Recorded, log_file};
use super::program::Limits;
use super::watch::{Event, STOP_SIGNALS, Watch};
use super::{folder, tree};
use crate::thread::start_thread;

/// The name in `ps`. It is unlike the harness's, so that `pkill -9 cacm-harness` lets it clean up.
pub const NAME: &str = "job-supervisor";
pub const FLAG: &str = "--supervise";

/// What the supervisor is to run.
#[derive(Serialize, Deserialize)]
pub struct Assignment {
    pub command: Vec<String>,
    pub working_folder: OsString,
    pub limits: Limits,
    /// The job's temporary folder.
    pub folder: OsString,
    pub logs: Option<OsString>,
}

/// If this process was started as a supervisor, does that work and exits.
pub fn supervise_if_asked() {
    let mut arguments = std::env::args_os();
    if arguments.next().is_some_and(|name| name == NAME) && arguments.eq([FLAG]) {
        let done = serve().inspect_err(|error| note!("{error}"));
        std::process::exit(i32::from(done.is_err()));
    }
}

/// Sends a message over the socket between the harness and a supervisor.
pub fn send(mut socket: &UnixStream, message: &impl Serialize) -> io::Result<()> {
    socket.write_all((serde_json::to_string(message)? + "\n").as_bytes())
}

fn serve() -> io::Result<()> {
    let _ = std::fs::write("/proc/self/comm", NAME);
    let mut signals = Signals::new(STOP_SIGNALS.into_iter().chain([SIGCHLD, SIGXFSZ]))?;
    let socket = UnixStream::from(io::stderr().as_fd().try_clone_to_owned()?);
    let mut lines = BufReader::new(socket.try_clone()?).lines();
    let assignment: Assignment = serde_json::from_str(&lines.next().transpose()?.unwrap_or_default())?;

    let (sender, events) = channel();
    let for_signals = sender.clone();
    start_thread(move || signals.forever().try_for_each(|signal| for_signals.send(Event::Signal(signal))))?;
    let listener = start_thread(move || {
        let delays = lines.map_while(|line| serde_json::from_str(&line.ok()?).ok());
        // The end of the stream means to kill at once.
        for patience in delays.chain([Duration::ZERO]) {
            let _ = sender.send(Event::KillAfter(patience));
        }
    })?;

    let report = run(&assignment, &events).unwrap_or_else(|error| Report::failed(error.to_string()));
    let _ = send(&socket, &report);
    close_stdin_and_stdout()?;
    // The harness reads the program's files before it closes the socket.
    let _ = listener.join();
    folder::remove(Path::new(&assignment.folder));
    Ok(())
}

fn run(assignment: &Assignment, events: &Receiver<Event>) -> io::Result<Report> {
    os::set_child_subreaper(Some(os::getpid()))?;
    let log = assignment.logs.as_ref().map(|stem| log_file(Path::new(stem), "stderr")).transpose()?;
    let start = Instant::now();
    let mut child = spawn(assignment).map_err(|error| {
        // Rank 0 has found the program before any job, so the system's word alone would puzzle.
        let hint = match error.kind() {
            io::ErrorKind::NotFound => "; this node lacks it, its folder, or its interpreter or loader",
            _ => "",
        };
        io::Error::other(format!("`{}` cannot be started: {error}{hint}", assignment.command[0]))
    })?;
    close_stdin_and_stdout()?;
    let mut stderr = Recorded::new(child.stderr.take().expect("stderr is piped"), log);
    let stderr_tail = stderr.tail();
    let drain = start_thread(move || io::copy(&mut stderr, &mut io::sink()));
    let drain = drain.inspect_err(|_| tree::signal_descendants(Signal::KILL))?;

    let mut watch = Watch::new(Pid::from_child(&child), assignment.limits, start);
    watch.until_all_have_ended(events);
    let _ = drain.join();
    Ok(watch.report(stderr_tail.text()))
}

fn spawn(Assignment { command: words, working_folder, folder, .. }: &Assignment) -> io::Result<Child> {
    let name = &words[0];
    let local = name.contains('/').then(|| Path::new(working_folder).join(name));
    let mut command = Command::new(local.unwrap_or_else(|| name.into()));
    command.args(&words[1..]).current_dir(working_folder).stderr(Stdio::piped());
    // In a group of its own, a script's `kill 0` does not reach the supervisor.
    command.env("TMPDIR", folder::tmpdir(Path::new(folder))).process_group(0);
    // SAFETY: between fork and exec the closure makes two system calls, and takes no lock or memory.
    #[allow(unsafe_code)]
    unsafe {
        command.pre_exec(|| {
            // Slurm's warning of the time limit reaches every process of a step, and would be fatal.
            libc::signal(SIGUSR1, libc::SIG_IGN);
            Ok(os::set_parent_process_death_signal(Some(Signal::KILL))?)
        });
    }
    command.spawn()
}

/// Leaves these pipes to the program alone, so that the harness sees them close when it ends.
fn close_stdin_and_stdout() -> io::Result<()> {
    let null = File::options().read(true).write(true).open("/dev/null")?;
    for stream in [libc::STDIN_FILENO, libc::STDOUT_FILENO] {
        // SAFETY: both descriptors are open, and stay so.
        #[allow(unsafe_code)]
        unsafe {
            libc::dup2(null.as_raw_fd(), stream)
        };
    }
    Ok(())
}
