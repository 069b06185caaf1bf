//! The programs that this one takes turns with.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};

use dmlulsp::Class;

use crate::instances::Instances;
use crate::runs::{Case, Timing, scheduled_nanoseconds};

/// The argument that makes this program a [`Peer`].
pub const SERVE: &str = "--serve";

/// A build of this program in another process. It answers each line with a case by one with a timing.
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

    pub fn run(&mut self, case: &Case) -> Timing {
        let mut answer = String::new();
        writeln!(self.child.stdin.as_ref().expect("it was piped"), "{case}").expect("the peer is running");
        self.answers.read_line(&mut answer).expect("the peer is running");
        let numbers: Vec<u64> = answer.split_whitespace().flat_map(str::parse).collect();
        let [nanoseconds, solutions, digest, peak_kilobytes] = numbers[..] else {
            panic!("{case}: the peer answered {answer:?}")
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
        let case = parse(&line).unwrap_or_else(|| panic!("{line:?} is no case"));
        let Timing { nanoseconds, solutions, digest, peak_kilobytes } = case.run(&instances);
        println!("{nanoseconds:.0} {solutions} {digest} {peak_kilobytes}");
    }
}

fn parse(line: &str) -> Option<Case> {
    let [method, class, index, agents] = line.split(' ').collect::<Vec<_>>()[..] else { return None };
    let class = Class::ALL.into_iter().find(|other| other.to_string() == class)?;
    Some(Case { method: method.to_owned(), class, index: index.parse().ok()?, agents: agents.parse().ok()? })
}

/// Runs `PROGRAM cacm AGENTS equal 1 FILE...`, which prints a line for each file that ends in the
/// seconds of its run. Returns their sum, or the program's processor time if that is less, as it is
/// on a busy machine.
pub fn yardstick_seconds(program: &OsStr, agents: usize, files: &[PathBuf]) -> f64 {
    let mut command = Command::new(program);
    command.args(["cacm", &agents.to_string(), "equal", "1"]).args(files).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap_or_else(|error| panic!("CACM_YARDSTICK: {error}"));
    let text = std::io::read_to_string(child.stdout.take().expect("it was piped")).unwrap_or_default();
    // Linux keeps the count until the child is waited for.
    let processor = scheduled_nanoseconds(&child.id().to_string()).map_or(f64::INFINITY, |time| time / 1e9);
    let succeeded = child.wait().is_ok_and(|status| status.success());
    let seconds: Vec<f64> =
        text.lines().filter_map(|line| line.split_whitespace().last()?.parse().ok()).collect();
    assert!(succeeded && seconds.len() == files.len(), "CACM_YARDSTICK gave no time for each file: {text:?}");
    seconds.iter().sum::<f64>().min(processor)
}
