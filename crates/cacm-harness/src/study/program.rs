//! The keys of a run that starts a user's program, and the hash of that program's files.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use cacm_cli::parse_duration;
use cacm_text::quoted;

use super::executable::{find_program, is_code, is_interpreter, is_tool};
use super::field::{Field, Fields, Place};
use super::implied::implied_files;
use super::paths::matches;
use crate::process::{FileHash, FileKind, Limits, Program, ProgramFile, Seats, digest, fill, hash_file};
use crate::solver::Solver;

pub const PROGRAM_KEYS: [&str; 8] =
    ["command", "time_limit", "files", "outputs", "grace", "memory_limit", "max_parallel", "keep_logs"];

/// The keys `files` and `outputs`: further files that a program reads, and those that it writes.
#[derive(Default)]
pub struct FilePatterns {
    files: Vec<String>,
    outputs: Vec<String>,
}

impl FilePatterns {
    pub fn read(fields: &Fields) -> Result<FilePatterns> {
        let patterns =
            |key| fields.optional(key, |list| list.each(Field::word)).map(Option::unwrap_or_default);
        Ok(FilePatterns { files: patterns("files")?, outputs: patterns("outputs")? })
    }

    fn is_output(&self, name: &Path) -> bool {
        let name = name.strip_prefix(".").unwrap_or(name);
        self.outputs.iter().map(|pattern| pattern.trim_start_matches("./")).any(|pattern| {
            name == Path::new(pattern)
                || glob::Pattern::new(pattern).is_ok_and(|glob| glob.matches_path(name))
        })
    }
}

pub struct ProgramKeys {
    pub command: Vec<String>,
    patterns: FilePatterns,
    limits: Limits,
    max_parallel: Option<usize>,
    keep_logs: bool,
    /// The line of the command.
    pub place: Place,
    /// All of a run's jobs share the seats of its first command, even where `set` names other files.
    seats: OnceCell<Seats>,
}

impl ProgramKeys {
    /// Reads the keys. Without a default, `time_limit` is required.
    pub fn read(fields: &Fields, default_time_limit: Option<Duration>) -> Result<ProgramKeys> {
        let command = fields.required("command")?;
        let time = match default_time_limit.filter(|_| fields.get("time_limit").is_none()) {
            Some(default) => default,
            None => fields.required("time_limit")?.parsed(parse_time_limit)?,
        };
        Ok(ProgramKeys {
            command: read_command(command)?,
            patterns: FilePatterns::read(fields)?,
            limits: Limits {
                time,
                grace: fields.optional("grace", |grace| grace.parsed(parse_duration))?,
                memory: fields.optional("memory_limit", |limit| limit.parsed(parse_memory))?,
            },
            max_parallel: fields.optional("max_parallel", |count| Ok(count.whole(1)? as usize))?,
            keep_logs: fields.optional("keep_logs", Field::truth)?.unwrap_or(false),
            place: command.place(),
            seats: OnceCell::new(),
        })
    }

    /// Fails unless the command has a place for each key of `set`, which is all that a solver sees of it.
    pub fn check_placeholders(&self, settings: &[(String, String)]) -> Result<()> {
        for setting in settings {
            let key = setting.0.to_lowercase();
            let cause = if ["instance", "seed", "time_limit"].contains(&key.as_str()) {
                format!("the harness fills in `{{{key}}}` itself, so `set` cannot have that key")
            } else if self.command.iter().all(|word| fill(word, std::slice::from_ref(setting), &[]) == *word)
            {
                format!("`set` has the key `{key}`, but the command has no `{{{key}}}`")
            } else {
                continue;
            };
            return Err(self.place.error(cause));
        }
        Ok(())
    }

    /// The program with `settings` filled into its command. `folder` is the study file's.
    pub fn resolve(&self, settings: &[(String, String)], folder: &Path) -> Result<Solver> {
        let resolve = || -> Result<Solver> {
            let program = resolve_program(&self.command, &self.patterns, settings, folder)?;
            if let Some(count) = self.max_parallel.filter(|_| self.seats.get().is_none()) {
                let main = hash_of(&main_file(&program.command, Path::new(&program.folder))?)?;
                let files = hex::encode(digest([&main]).finish());
                self.seats.get_or_init(|| Seats { files, count });
            }
            let seats = self.seats.get().cloned();
            Ok(Solver { program, limits: self.limits, seats, keep_logs: self.keep_logs })
        };
        resolve().map_err(|error| self.place.error(error))
    }
}

/// The words of a `command` key.
pub fn read_command(command: Field) -> Result<Vec<String>> {
    if !command.is_list() {
        let cause = "no shell is involved, so `command` is a list: [\"python3\", \"solver.py\"]";
        return Err(command.place().error(cause));
    }
    command.each(Field::word)
}

pub fn parse_time_limit(text: &str) -> Result<Duration, String> {
    let limit = parse_duration(text)?;
    if limit.is_zero() { Err("the time limit must be above 0".to_owned()) } else { Ok(limit) }
}

/// Reads bytes. `MB` and `GB` are powers of 1000. `MiB` and `GiB`, like Slurm's `M` and `G`, are powers of 1024.
fn parse_memory(text: &str) -> Result<u64, String> {
    let word = text.trim().to_lowercase();
    let bytes = || {
        let (number, unit) = word.split_at(word.find(|c: char| !c.is_ascii_digit() && c != '.')?);
        let (prefix, rest) = unit.trim_start().split_at_checked(1)?;
        let base: f64 = match rest {
            "b" => 1000.0,
            "" | "ib" => 1024.0,
            _ => return None,
        };
        Some((number.parse::<f64>().ok()? * base.powi(1 + "kmgt".find(prefix)? as i32)) as u64)
    };
    let bytes = bytes().filter(|&bytes| bytes > 0);
    bytes.ok_or_else(|| format!("{} is not an amount of memory such as 500MB or 4GiB", quoted(text)))
}

/// Fills `settings` into a command, finds its program and hashes its files. Relative paths start at `folder`.
pub fn resolve_program(
    template: &[String],
    patterns: &FilePatterns,
    settings: &[(String, String)],
    folder: &Path,
) -> Result<Program> {
    let folder = std::path::absolute(Path::new(".").join(folder))?;
    let command: Vec<String> = template.iter().map(|word| fill(word, settings, &[])).collect();
    let executable = find_program(&command[0], &folder)?;

    // The order is part of the key: arguments, the executable, `files`, and what these lead to.
    let mut files = Vec::new();
    for (name, is_first) in file_arguments(&command) {
        let is_script = is_code(Path::new(name)) || is_first && is_interpreter(&executable);
        let kind =
            if is_script && folder.join(name).is_file() { FileKind::Script } else { FileKind::Argument };
        files.push((PathBuf::from(name), kind));
    }
    let relative = |path: &Path| path.strip_prefix(&folder).unwrap_or(path).to_owned();
    files.push((
        relative(&executable),
        if is_tool(&executable) { FileKind::Tool } else { FileKind::Executable },
    ));
    for pattern in &patterns.files {
        files.extend(matches(pattern, &folder)?.iter().map(|path| (relative(path), FileKind::Listed)));
    }
    let scripts = files.iter().filter(|(_, kind)| matches!(kind, FileKind::Script | FileKind::Executable));
    let scripts: Vec<PathBuf> = scripts.map(|(name, _)| folder.join(name)).collect();
    let known: HashSet<_> =
        files.iter().filter_map(|(name, _)| folder.join(name).canonicalize().ok()).collect();
    let mut implied = implied_files(&command[1..], &scripts, &folder);
    implied.retain(|path| path.canonicalize().is_ok_and(|file| !known.contains(&file)));
    files.extend(implied.iter().map(|path| (relative(path), FileKind::Implied)));

    let mut sources = Vec::new();
    for (name, kind) in files {
        let path = folder.join(&name);
        let (kind, hash) = match kind {
            FileKind::Script | FileKind::Argument if patterns.is_output(&name) => (FileKind::Output, None),
            _ if patterns.is_output(&name) => continue,
            FileKind::Argument if !path.is_file() => (kind, None),
            _ => (kind, Some(hash_of(&path)?)),
        };
        sources.push(ProgramFile { name: name.into(), kind, hash });
    }
    let (template, settings, folder) = (template.to_vec(), settings.to_vec(), folder.into());
    let mut program = Program { template, command, settings, folder, sources, ..Program::default() };
    program.hash_files();
    Ok(program)
}

/// The file by which a solver is known: its program, or the script that an interpreter is handed.
fn main_file(command: &[String], folder: &Path) -> Result<PathBuf> {
    let script = file_arguments(command).map(|(name, _)| folder.join(name)).find(|path| path.is_file());
    script.filter(|_| !command[0].contains('/')).map_or_else(|| find_program(&command[0], folder), Ok)
}

/// What may name a file: each argument, and the value in an option such as `--model=big.txt`. Each comes
/// with whether it is the first argument.
fn file_arguments(command: &[String]) -> impl Iterator<Item = (&str, bool)> {
    command[1..].iter().enumerate().flat_map(|(index, word)| {
        [(word.as_str(), index == 0)].into_iter().chain(word.split_once('=').map(|(_, name)| (name, false)))
    })
}

fn hash_of(path: &Path) -> Result<FileHash> {
    let shown = path.display();
    ensure!(
        !path.is_dir(),
        "{shown}: `files` names files, not folders; a glob such as \"lib/*.py\" names a folder's"
    );
    hash_file(path).with_context(|| format!("{shown}: cannot be read"))
}
