//! A scratch folder in which to run the binary.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use cacm_results::{ResultsFile, Row};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

pub const HARNESS: &str = env!("CARGO_BIN_EXE_cacm-harness");
/// 192 jobs of about a millisecond.
pub const QUICK: &str = "seeds = 2\n[[run]]\nmethod = 'cacm'\ninstances = ['s']\nagents = 2\nbudget = 2000\n";
/// A run to add to a study whose one job never ends.
pub const ENDLESS: &str =
    "[[run]]\nmethod = 'cls'\ninstances = ['bicycle']\nseeds = 1\nbudget = 1_000_000_000_000\n";
/// Only a fault makes a test wait this long.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Lab(tempfile::TempDir);

#[derive(Debug)]
pub struct Output {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub struct Running {
    child: Child,
    logs: [PathBuf; 2],
}

impl Lab {
    /// A folder with the example instance and solver, and no benchmark in sight.
    pub fn new() -> Lab {
        let lab = Lab(tempfile::tempdir().unwrap());
        for name in
            ["bicycle/items.csv", "bicycle/bom.csv", "bicycle/demand.csv", "bicycle.json", "solver.py"]
        {
            lab.write(name, std::fs::read(checkout().join("examples").join(name)).unwrap());
        }
        lab
    }

    pub fn with_study(study: &str) -> Lab {
        let lab = Lab::new();
        lab.write("study.toml", study);
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env_remove("CACM_INSTANCES")
            .env_remove("CACM_PLANTS")
            .env("XDG_DATA_HOME", self.path("data"));
        command.env("NO_PROXY", "127.0.0.1").env("no_proxy", "127.0.0.1").stdin(Stdio::null());
        command
    }

    pub fn spawn(&self, command: &mut Command) -> Running {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        let logs = ["stdout", "stderr"].map(|name| self.path(&format!(".{name}-{number}")));
        let [stdout, stderr] = logs.each_ref().map(|log| std::fs::File::create(log).unwrap());
        Running { child: command.stdout(stdout).stderr(stderr).spawn().unwrap(), logs }
    }

    /// Starts the harness with arguments that are separated by spaces.
    pub fn start(&self, arguments: &str) -> Running {
        self.spawn(self.command(HARNESS).args(arguments.split_whitespace()))
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.start(arguments).finish()
    }

    #[cfg(feature = "mpi")]
    pub fn mpirun(&self, ranks: usize, arguments: &str) -> Running {
        self.spawn(
            self.command("mpirun")
                .args(["-n", &ranks.to_string(), HARNESS])
                .args(arguments.split_whitespace()),
        )
    }

    /// A folder's rows as they are.
    pub fn raw_rows(&self, folder: &str) -> Vec<Row> {
        ResultsFile::open(&self.path(folder).join("results.parquet")).unwrap().rows().unwrap()
    }

    /// A folder's rows without what may differ between runs.
    pub fn rows(&self, folder: &str) -> Vec<Row> {
        self.raw_rows(folder)
            .into_iter()
            .map(|row| Row {
                seconds: 0.0,
                host: String::new(),
                rank: 0,
                cpu_seconds: None,
                peak_memory: None,
                overrun_seconds: None,
                ..row
            })
            .collect()
    }

    /// The rows of an undisturbed run of `study.toml`.
    pub fn undisturbed(&self) -> Vec<Row> {
        self.run("study.toml --out undisturbed").ends(0);
        self.rows("undisturbed")
    }

    /// One of the counts of `status`, which is 0 before the run has started.
    pub fn count(&self, folder: &str, which: &str) -> u64 {
        let output = self.run(&format!("status {folder} --json"));
        if output.code == Some(0) { output.json()[which].as_u64().unwrap() } else { 0 }
    }

    pub fn segments(&self, folder: &str) -> Vec<PathBuf> {
        let entries = self.path(folder).join("journal").read_dir().into_iter().flatten();
        let mut segments: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
        segments.sort();
        segments
    }

    /// How many whole records a journal has, repeats included, by the documented format.
    pub fn records(&self, folder: &str) -> usize {
        self.segments(folder).iter().map(|path| record_ends(&std::fs::read(path).unwrap()).len()).sum()
    }
}

/// Where each whole record of an undamaged segment ends.
pub fn record_ends(bytes: &[u8]) -> Vec<usize> {
    let next = |&start: &usize| {
        let length = u32::from_le_bytes(bytes.get(start + 4..start + 8)?.try_into().unwrap());
        Some(start + 16 + length as usize).filter(|&end| end <= bytes.len())
    };
    std::iter::successors(Some(0), next).skip(1).collect()
}

impl Running {
    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn stderr(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(&self.logs[1]).unwrap()).into_owned()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    pub fn finish(mut self) -> Output {
        until("the program ends", || self.has_ended());
        let (code, stdout) =
            (self.child.wait().unwrap().code(), std::fs::read_to_string(&self.logs[0]).unwrap());
        Output { code, stdout, stderr: self.stderr() }
    }

    /// The process of one of a launcher's ranks.
    #[cfg(feature = "mpi")]
    pub fn rank(&self, rank: usize) -> Option<u32> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.pid())).ok()?.flatten();
        let children: String = threads
            .filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok())
            .collect();
        let mark = format!("OMPI_COMM_WORLD_RANK={rank}");
        children.split_whitespace().map(|pid| pid.parse().unwrap()).find(|pid| {
            let variables = std::fs::read(format!("/proc/{pid}/environ")).unwrap_or_default();
            variables.split(|&byte| byte == 0).any(|variable| variable == mark.as_bytes())
        })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

impl Output {
    #[track_caller]
    pub fn ends(self, code: i32) -> Output {
        assert!(
            self.code == Some(code) && !self.stderr.contains("panicked"),
            "expected status {code}: {self:#?}"
        );
        self
    }

    /// Asserts that stderr has this text exactly once.
    #[track_caller]
    pub fn says(self, text: &str) -> Output {
        assert_eq!(self.stderr.matches(text).count(), 1, "expected `{text}` once: {self:#?}");
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

pub fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The benchmark's folder, for a test that is marked as needing it.
pub fn benchmark() -> PathBuf {
    cacm_testing::benchmark_folder().expect("CACM_INSTANCES must name the benchmark's folder")
}

#[track_caller]
pub fn until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Returns whether the process was still there.
pub fn send(pid: u32, signal: Signal) -> bool {
    kill_process(Pid::from_raw(pid as i32).unwrap(), signal).is_ok()
}

pub fn is_gone(pid: u32) -> bool {
    std::fs::read_to_string(format!("/proc/{pid}/stat")).map_or(true, |status| status.contains(") Z "))
}
