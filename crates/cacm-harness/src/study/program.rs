//! The keys of a run that starts a user's program, and the hash of that program's files.

use std::cell::OnceCell;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use cacm_cli::parse_duration;
use cacm_text::quoted;
use dmlulsp::Digest;
use sha2::{Digest as _, Sha256};

use super::field::{Field, Fields, Place};
use super::paths::matches;
use crate::process::{Limits, Program, Seats, fill};
use crate::solver::Solver;

pub const PROGRAM_KEYS: [&str; 7] =
    ["command", "time_limit", "files", "grace", "memory_limit", "max_parallel", "keep_logs"];

pub struct ProgramKeys {
    pub command: Vec<String>,
    files: Vec<String>,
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
            files: fields.optional("files", |files| files.each(Field::word))?.unwrap_or_default(),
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
            } else if self.command.iter().all(|word| fill(word, std::slice::from_ref(setting)) == *word) {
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
            let program = resolve_program(&self.command, &self.files, settings, folder)?;
            if let Some(count) = self.max_parallel.filter(|_| self.seats.get().is_none()) {
                let files = hash_files(&[main_file(&program.command, Path::new(&program.folder))?])?;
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

/// Fills `settings` into a command, finds its program and hashes its files. `patterns` name further
/// files, and relative paths start at `folder`.
pub fn resolve_program(
    command: &[String],
    patterns: &[String],
    settings: &[(String, String)],
    folder: &Path,
) -> Result<Program> {
    let folder = std::path::absolute(Path::new(".").join(folder))?;
    let command: Vec<String> = command.iter().map(|word| fill(word, settings)).collect();
    let program = find_program(&command[0], &folder)?;
    let mut files = named_files(&command, &folder);
    // A program on the PATH that is handed a file is taken for an interpreter, whose updates change no solver.
    if files.is_empty() || command[0].contains('/') {
        files.push(program);
    }
    for pattern in patterns {
        files.extend(matches(pattern, &folder)?);
    }
    Ok(Program {
        command,
        settings: settings.to_vec(),
        folder: folder.into(),
        files: hash_files(&files)?,
        paths: files,
    })
}

/// The file by which a solver is known: its program, or the script that an interpreter is handed.
fn main_file(command: &[String], folder: &Path) -> Result<PathBuf> {
    let script = named_files(command, folder).into_iter().next().filter(|_| !command[0].contains('/'));
    script.map_or_else(|| find_program(&command[0], folder), Ok)
}

/// The arguments that are files, or options with one, such as `--model=big.txt`.
fn named_files(command: &[String], folder: &Path) -> Vec<PathBuf> {
    let names = command[1..]
        .iter()
        .flat_map(|word| [Some(word.as_str()), word.split_once('=').map(|(_, name)| name)]);
    names.flatten().map(|name| folder.join(name)).filter(|path| path.is_file()).collect()
}

fn hash_files(files: &[PathBuf]) -> Result<String> {
    let mut digest = Digest::new("cacm solver files 1");
    for path in files {
        let mut hash = Sha256::new();
        let read = std::fs::File::open(path).and_then(|mut file| std::io::copy(&mut file, &mut hash));
        read.with_context(|| format!("{}: cannot be read", path.display()))?;
        digest.bytes(&hash.finalize());
    }
    Ok(hex::encode(digest.finish()))
}

fn find_program(name: &str, folder: &Path) -> Result<PathBuf> {
    let runs = |path: &PathBuf| {
        path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    if name.contains('/') {
        return Some(folder.join(name))
            .filter(runs)
            .with_context(|| format!("`{name}` is no executable file in {}", folder.display()));
    }
    let path = std::env::var_os("PATH").unwrap_or_default();
    match std::env::split_paths(&path).map(|entry| folder.join(entry).join(name)).find(runs) {
        Some(program) => Ok(program),
        None => bail!("`{name}` is not on the PATH; for a program beside the study file, write `./{name}`"),
    }
}
