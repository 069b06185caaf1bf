//! A user's program and its limits, as a study file gives them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use dmlulsp::Digest;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::file::{FileHash, FileKind, ProgramFile};

/// The least time that a program gets after its limit, unless the study says otherwise, and after TERM.
const SHORTEST_GRACE: Duration = Duration::from_secs(5);

/// What the harness fills in for each job.
pub const PLACEHOLDERS: [&str; 5] = ["instance", "seed", "time_limit", "plan", "measures"];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Program {
    /// The program and its arguments as the user wrote them.
    pub template: Vec<String>,
    /// The same with the values of `set`, as a job's key has them.
    pub command: Vec<String>,
    /// The values of the run's `set`.
    pub settings: Vec<(String, String)>,
    /// The study file's folder, as an absolute path. The program runs there.
    pub folder: OsString,
    /// The files that the command names or leads to.
    pub sources: Vec<ProgramFile>,
    /// The hash of those files that stands in a job's key.
    pub files: String,
    /// Where `files` is the hash that an earlier release gave: the one that this release gives.
    pub todays_hash: Option<String>,
    /// Files among the arguments, each with another that the program is handed in its place.
    pub stand_ins: Vec<(String, String)>,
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

    /// What the program is known by, whatever its data and its version: its first word, script and module.
    pub fn name(&self) -> String {
        let scripts = self.sources.iter().filter(|file| file.kind == FileKind::Script);
        let mut words = vec![self.command[0].clone()];
        words.extend(self.command.windows(2).filter(|pair| pair[0] == "-m").map(|pair| pair.join(" ")));
        words.extend(scripts.map(|file| file.name.display().to_string()));
        words.join(" ")
    }

    pub fn path(&self, file: &ProgramFile) -> PathBuf {
        Path::new(&self.folder).join(&file.name)
    }

    /// Works out `files` from the sources.
    pub fn hash_files(&mut self) {
        let mut digest =
            digest(self.sources.iter().filter(|file| self.is_in_key(file)).flat_map(|file| &file.hash));
        // The key's command cannot show which braces are a value's own.
        if self.has_unfilled_value() {
            self.template.iter().for_each(|word| _ = digest.bytes(word.as_bytes()));
        }
        self.files = hex::encode(digest.finish());
    }

    pub fn is_in_key(&self, file: &ProgramFile) -> bool {
        let leads_to_code = || self.sources.iter().any(|file| file.kind == FileKind::Implied);
        match file.kind {
            // An interpreter's updates change no solver, so it stands in the key only for want of other files.
            FileKind::Tool => {
                self.was_in_earlier_key(file) && (self.command[0].contains('/') || !leads_to_code())
            }
            _ => file.hash.is_some(),
        }
    }

    /// The `files` of the first two releases.
    pub fn earlier_hash(&self) -> String {
        let files = self.sources.iter().filter(|file| self.was_in_earlier_key(file));
        hex::encode(digest(files.flat_map(|file| &file.hash)).finish())
    }

    /// They found no implied files, and took any program on the PATH that was handed a file for an interpreter.
    fn was_in_earlier_key(&self, file: &ProgramFile) -> bool {
        use FileKind::{Argument, Executable, Implied, Output, Script, Tool};
        let is_named =
            |file: &ProgramFile| matches!(file.kind, Script | Argument | Output) && file.hash.is_some();
        match file.kind {
            Executable | Tool => self.command[0].contains('/') || !self.sources.iter().any(is_named),
            Implied => false,
            _ => file.hash.is_some(),
        }
    }

    /// Goes on under the key of the first two releases, and so with their way to fill in the command.
    pub fn take_earlier_hash(&mut self) {
        let earlier = self.earlier_hash();
        self.todays_hash = Some(std::mem::replace(&mut self.files, earlier));
        if self.has_unfilled_value() {
            self.template = self.command.clone();
        }
    }

    /// Whether a value of `set` has the form of a placeholder.
    pub fn has_unfilled_value(&self) -> bool {
        let blanks = PLACEHOLDERS.map(|name| (name, String::new()));
        let differs = |(word, filled): (&String, &String)| {
            fill(word, &self.settings, &blanks) != fill(filled, &[], &blanks)
        };
        self.template.iter().zip(&self.command).skip(1).any(differs)
    }

    /// Whether an argument has the placeholder `{name}`.
    pub fn uses(&self, name: &str) -> bool {
        self.command_for_job(&[(name, String::new())]) != self.command_for_job(&[])
    }

    /// The words that the program is started with.
    pub(super) fn command_for_job(&self, placeholders: &[(&str, String)]) -> Vec<String> {
        let argument = |word: &String| {
            let word = fill(word, &self.settings, placeholders);
            let replaced = self.stand_ins.iter().find_map(|(name, stand_in)| {
                let option =
                    word.strip_suffix(name).filter(|option| option.is_empty() || option.ends_with('='));
                option.map(|option| format!("{option}{stand_in}"))
            });
            replaced.unwrap_or(word)
        };
        [self.command[0].clone()].into_iter().chain(self.template[1..].iter().map(argument)).collect()
    }
}

/// The hash of files' contents, in this order and without their names.
pub fn digest<'a>(hashes: impl IntoIterator<Item = &'a FileHash>) -> Digest {
    let mut digest = Digest::new("cacm solver files 1");
    hashes.into_iter().for_each(|hash| _ = digest.bytes(hash));
    digest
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

/// Replaces each `{name}` that is a key of `settings`, or else one of the harness's `placeholders`. Other
/// braces, and the values themselves, stay as they are. So does `${plan}`, which is a shell's variable.
pub fn fill(word: &str, settings: &[(String, String)], placeholders: &[(&str, String)]) -> String {
    let pieces: Vec<&str> = word.split('{').collect();
    pieces.windows(2).fold(pieces[0].to_owned(), |filled, pair| {
        let placeholders =
            placeholders.iter().filter(|_| !pair[0].ends_with('$')).map(|(key, value)| (*key, value));
        let mut values = settings.iter().map(|(key, value)| (key.as_str(), value)).chain(placeholders);
        let known = pair[1].split_once('}').and_then(|(name, rest)| {
            let (_, value) = values.find(|(key, _)| key.eq_ignore_ascii_case(name))?;
            Some(format!("{value}{rest}"))
        });
        filled + &known.unwrap_or_else(|| format!("{{{}", pair[1]))
    })
}
