//! The programs that this one takes turns with.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use dmlulsp::Class;

use crate::instances::Instances;
use crate::runs::{Job, Timing};

/// The argument that makes this program a [`Peer`].
pub const SERVE: &str = "--serve";

/// A build of this program in another process. It answers each line with a job by one with a timing.
pub struct Peer {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Peer {
    pub fn start(program: impl AsRef<OsStr>) -> Peer {
        let mut command = Command::new(&program);
        let child = command.arg(SERVE).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = child.unwrap_or_else(|error| panic!("{}: {error}", program.as_ref().display()));
        let answers = BufReader::new(child.stdout.take().expect("it was piped"));
        Peer { child, answers }
    }

    pub fn run(&mut self, job: &Job) -> Timing {
        let mut answer = String::new();
        writeln!(self.child.stdin.as_ref().expect("it was piped"), "{job}").expect("the peer is running");
        self.answers.read_line(&mut answer).expect("the peer is running");
        let numbers: Vec<u64> = answer.split_whitespace().flat_map(str::parse).collect();
        let [nanoseconds, solutions, digest, peak_kilobytes] = numbers[..] else {
            panic!("{job}: the peer answered {answer:?}")
        };
        Timing { nanoseconds: nanoseconds as f64, solutions, digest, peak_kilobytes }
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.child.wait();
    }
}

/// A [`Peer`]'s own side.
pub fn serve() {
    let instances = Instances::load();
    for line in std::io::stdin().lines().map_while(Result::ok) {
        let job = parse(&line).unwrap_or_else(|| panic!("{line:?} is no job"));
        let Timing { nanoseconds, solutions, digest, peak_kilobytes } = job.run(&instances);
        println!("{nanoseconds:.0} {solutions} {digest} {peak_kilobytes}");
    }
}

fn parse(line: &str) -> Option<Job> {
    let [method, class, index, agents] = line.split(' ').collect::<Vec<_>>()[..] else { return None };
    let class = Class::ALL.into_iter().find(|other| other.to_string() == class)?;
    Some(Job { method: method.to_owned(), class, index: index.parse().ok()?, agents: agents.parse().ok()? })
}

/// Runs `PROGRAM cacm AGENTS equal 1 FILE`, whose last word of output is the seconds of its run.
pub fn yardstick_seconds(program: &OsStr, agents: usize, file: &Path) -> f64 {
    let output = Command::new(program).args(["cacm", &agents.to_string(), "equal", "1"]).arg(file).output();
    let output = output.unwrap_or_else(|error| panic!("CACM_YARDSTICK: {error}"));
    let text = String::from_utf8_lossy(&output.stdout);
    let seconds = text.split_whitespace().last().and_then(|word| word.parse().ok());
    seconds.unwrap_or_else(|| panic!("CACM_YARDSTICK: {text:?} does not end in a number of seconds"))
}
