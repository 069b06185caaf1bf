//! A user's program and its limits, as a study file gives them.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// The least time that a program gets after its limit, unless the study says otherwise, and after TERM.
const SHORTEST_GRACE: Duration = Duration::from_secs(5);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Program {
    /// The program and its arguments.
    pub command: Vec<String>,
    /// The values of the run's `set`.
    pub settings: Vec<(String, String)>,
    /// The study file's folder, as an absolute path. The program runs there.
    pub folder: OsString,
    /// A hash of the program's files.
    pub files: String,
    /// Those files. Workers have no use for them.
    #[serde(skip)]
    pub paths: Vec<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// The wall time that the program is told.
    pub time: Duration,
    /// How long after that it gets TERM, if the study says.
    pub grace: Option<Duration>,
    /// The bytes of memory that all its processes may hold together.
    pub memory: Option<u64>,
}

/// A run's `max_parallel`. Jobs with equal seats share them, so at most `count` of those run at once.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Seats {
    /// The hash of the program or its script, by which two runs of one solver are known.
    pub files: String,
    pub count: usize,
}

impl Program {
    /// All about the program that can change a result, for the job's key. A limit that is not set
    /// is left out, so that the keys of stored jobs stay as they are.
    pub fn parameters(&self, limits: &Limits) -> Map<String, Value> {
        let entries = [
            ("command", Some(self.command.clone().into())),
            ("files", Some(self.files.clone().into())),
            ("grace", limits.grace.map(|grace| grace.as_secs_f64().into())),
            ("memory_limit", limits.memory.map(Value::from)),
            ("time_limit", Some(limits.time.as_secs_f64().into())),
        ];
        entries.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
    }

    /// Whether an argument has the placeholder `{name}`.
    pub fn uses(&self, name: &str) -> bool {
        self.with_arguments_filled(&[(name, String::new())]) != *self
    }

    /// `${plan}` is left alone: it is a variable in a script that is handed to a shell.
    pub(super) fn with_arguments_filled(&self, values: &[(&str, String)]) -> Program {
        let mut program = self.clone();
        for word in program.command.iter_mut().skip(1) {
            *word = word.split("${").map(|piece| fill(piece, values)).collect::<Vec<_>>().join("${");
        }
        program
    }
}

impl Limits {
    /// The time from the program's start to TERM.
    pub(super) fn term_after(&self) -> Duration {
        self.time + self.grace_or_default()
    }

    /// The time from TERM to KILL.
    pub(super) fn kill_delay(&self) -> Duration {
        self.grace_or_default().max(SHORTEST_GRACE)
    }

    fn grace_or_default(&self) -> Duration {
        self.grace.unwrap_or((self.time / 10).max(SHORTEST_GRACE))
    }
}

/// Replaces each `{name}` that has a value. Other braces, and the values themselves, stay as they are.
pub fn fill(word: &str, values: &[(impl AsRef<str>, String)]) -> String {
    let mut pieces = word.split('{');
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |filled, piece| {
        let known = |(name, rest): (&str, &str)| {
            let (_, value) = values.iter().find(|(key, _)| key.as_ref().eq_ignore_ascii_case(name))?;
            Some(format!("{value}{rest}"))
        };
        filled + &piece.split_once('}').and_then(known).unwrap_or_else(|| format!("{{{piece}"))
    })
}
