//! Resolves the keys of a `command` run, and hashes the solver's files.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use dmlulsp::Digest;
use sha2::{Digest as _, Sha256};

use super::catalog::matches;
use super::file::SolverKeys;
use crate::solver::{Solver, fill};

/// The solver with `settings` filled into its command.
pub fn resolve(keys: &SolverKeys, settings: &[(String, String)], folder: &Path) -> Result<Solver> {
    let folder = std::path::absolute(Path::new(".").join(folder))?;
    for setting in settings {
        let key = &setting.0;
        if ["instance", "seed", "time_limit"].contains(&key.as_str()) {
            bail!("the harness fills in `{{{key}}}` itself, so `set` cannot have that key");
        }
        if keys.command.iter().all(|word| fill(word, std::slice::from_ref(setting)) == *word) {
            bail!("`set` has the key `{key}`, but the command has no `{{{key}}}`");
        }
    }
    let command: Vec<String> = keys.command.iter().map(|word| fill(word, settings)).collect();
    let program = find_program(&command[0], &folder)?;

    // A word may be a file, or an option with one: `--model=big.txt`.
    let names = command[1..]
        .iter()
        .flat_map(|word| [Some(word.as_str()), word.split_once('=').map(|(_, name)| name)]);
    let mut files: Vec<PathBuf> =
        names.flatten().map(|name| folder.join(name)).filter(|path| path.is_file()).collect();
    // A program on the PATH that is handed a file is taken for an interpreter, whose updates change no solver.
    if files.is_empty() || command[0].contains('/') {
        files.push(program);
    }
    for pattern in &keys.files {
        files.extend(matches(pattern, &folder)?);
    }
    let mut digest = Digest::new("cacm solver files 1");
    for path in files {
        digest.bytes(&hash_file(&path).with_context(|| format!("{}: cannot be read", path.display()))?);
    }
    Ok(Solver {
        command,
        folder: folder.into(),
        time_limit: keys.time_limit,
        files: hex::encode(digest.finish()),
    })
}

fn hash_file(path: &Path) -> std::io::Result<[u8; 32]> {
    let mut hash = Sha256::new();
    std::io::copy(&mut std::fs::File::open(path)?, &mut hash)?;
    Ok(hash.finalize().into())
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
    let found = std::env::split_paths(&path).map(|entry| folder.join(entry).join(name)).find(runs);
    found.with_context(|| {
        format!("`{name}` is not on the PATH; for a program beside the study file, write `./{name}`")
    })
}
