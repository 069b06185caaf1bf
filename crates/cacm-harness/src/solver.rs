//! A user's own solver: a program that reads an instance and prints a plan.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{PoisonError, RwLock};
use std::time::{Duration, Instant};

use cacm_text::decode_text;
use dmlulsp::{Instance, check};
use dmlulsp::{parse_plan, to_resolved_json};
use rustix::process::{Pid, Signal, kill_process_group, set_parent_process_death_signal};
use serde::{Deserialize, Serialize};

use crate::job::{Answer, infeasibility};

const MAX_OUTPUT_BYTES: u64 = 256 << 20;
const STDERR_TAIL_BYTES: u64 = 1000;

/// With these a solver that uses MPI itself would try to join the harness's ranks.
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

static ABANDONED: AtomicBool = AtomicBool::new(false);
/// Each running solver holds this for reading.
static RUNNING: RwLock<()> = RwLock::new(());

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solver {
    pub command: Vec<String>,
    /// The study file's folder, as an absolute path.
    pub folder: OsString,
    pub time_limit: Duration,
    /// A hash of the solver's files.
    pub files: String,
}

/// Kills the running solvers, waits until their files are gone, and starts no more.
pub fn abandon_all() {
    ABANDONED.store(true, Ordering::SeqCst);
    drop(RUNNING.write());
}

impl Solver {
    /// Runs the program. The error ends with the end of its stderr.
    pub fn run(&self, instance: &Instance, seed: u64) -> Result<Answer, String> {
        let _running = RUNNING.read().unwrap_or_else(PoisonError::into_inner);
        let files =
            Files::new(instance).map_err(|error| format!("the solver's files cannot be written: {error}"))?;
        self.answer(instance, seed, &files).map_err(|cause| {
            match files.stderr_tail().unwrap_or_default().trim() {
                "" => cause,
                tail => format!("{cause}; its stderr ends: {tail}"),
            }
        })
    }

    fn answer(&self, instance: &Instance, seed: u64, files: &Files) -> Result<Answer, String> {
        let start = Instant::now();
        let spawned = self.spawn(seed, files);
        let mut child =
            spawned.map_err(|error| format!("`{}` cannot be started: {error}", self.command[0]))?;
        let status = self.wait(&mut child, files, start);
        let seconds = start.elapsed().as_secs_f64();
        // Also ends whatever the solver left running.
        let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
        let _ = child.kill();
        let _ = child.wait();
        if let Some(status) = Some(status?).filter(|status| !status.success()) {
            return Err(format!("the solver ended with {status}"));
        }
        let origin = Path::new("the solver's output");
        let output = std::fs::read(files.path("stdout")).map_err(|error| error.to_string())?;
        let text = decode_text(&output, origin).map_err(|error| error.to_string())?;
        let plan = parse_plan(&text, origin, instance).map_err(|error| error.to_string())?;
        match infeasibility(&check(instance, &plan)) {
            Some(fault) => Err(fault),
            None => Ok(Answer { plan, claimed: None, solutions: 0, trace: Vec::new(), seconds }),
        }
    }

    fn spawn(&self, seed: u64, files: &Files) -> io::Result<Child> {
        let values = [
            ("instance".to_owned(), files.path("instance.json").to_string_lossy().into_owned()),
            ("seed".to_owned(), seed.to_string()),
            ("time_limit".to_owned(), self.time_limit.as_secs_f64().to_string()),
        ];
        let program = &self.command[0];
        let local = program.contains('/').then(|| Path::new(&self.folder).join(program));
        let mut command = Command::new(local.unwrap_or_else(|| program.into()));
        command.args(self.command[1..].iter().map(|word| fill(word, &values)));
        command.current_dir(&self.folder).process_group(0).stdin(Stdio::null());
        command.stdout(File::create(files.path("stdout"))?).stderr(File::create(files.path("stderr"))?);
        for (name, _) in std::env::vars_os() {
            if LAUNCHER_VARIABLES.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes()))
            {
                command.env_remove(name);
            }
        }
        // In its own group, the solver would outlive a worker that is killed.
        // SAFETY: between fork and exec the closure makes one system call, and takes no lock or memory.
        #[allow(unsafe_code)]
        unsafe {
            command.pre_exec(|| Ok(set_parent_process_death_signal(Some(Signal::KILL))?));
        }
        command.spawn()
    }

    fn wait(&self, child: &mut Child, files: &Files, start: Instant) -> Result<ExitStatus, String> {
        loop {
            let status = child.try_wait().map_err(|error| error.to_string())?;
            if files.output_bytes() > MAX_OUTPUT_BYTES {
                return Err(format!(
                    "the solver's output is past the limit of {} MiB",
                    MAX_OUTPUT_BYTES >> 20
                ));
            } else if let Some(status) = status {
                return Ok(status);
            } else if start.elapsed() > self.time_limit {
                return Err(format!("the solver timed out at its time limit of {:?}", self.time_limit));
            } else if ABANDONED.load(Ordering::SeqCst) {
                return Err("the study was stopped".to_owned());
            }
            std::thread::sleep(
                (start.elapsed() / 50).clamp(Duration::from_micros(500), Duration::from_millis(20)),
            );
        }
    }
}

/// Replaces each `{name}` that has a value. Other braces, and the values themselves, stay as they are.
pub fn fill(word: &str, values: &[(String, String)]) -> String {
    let mut pieces = word.split('{');
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |filled, piece| {
        let known = |(name, rest): (&str, &str)| {
            values
                .iter()
                .find(|(key, _)| key.eq_ignore_ascii_case(name))
                .map(|(_, value)| format!("{value}{rest}"))
        };
        filled + &piece.split_once('}').and_then(known).unwrap_or_else(|| format!("{{{piece}"))
    })
}

/// The temporary folder of one run.
struct Files(tempfile::TempDir);

impl Files {
    fn new(instance: &Instance) -> io::Result<Files> {
        let files = Files(tempfile::Builder::new().prefix("cacm-solver-").tempdir()?);
        std::fs::write(files.path("instance.json"), to_resolved_json(instance))?;
        Ok(files)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn output_bytes(&self) -> u64 {
        ["stdout", "stderr"]
            .iter()
            .filter_map(|name| self.path(name).metadata().ok())
            .map(|file| file.len())
            .sum()
    }

    fn stderr_tail(&self) -> io::Result<String> {
        let mut file = File::open(self.path("stderr"))?;
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(STDERR_TAIL_BYTES)))?;
        let mut tail = Vec::new();
        file.take(STDERR_TAIL_BYTES).read_to_end(&mut tail)?;
        Ok(String::from_utf8_lossy(&tail).into_owned())
    }
}
