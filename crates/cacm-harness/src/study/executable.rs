//! Finds a command's program, or says why it cannot be started.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use cacm_cli::shell_word;
use cacm_text::{has_extension, quoted};

const CODE_EXTENSIONS: [&str; 11] = ["py", "sh", "bash", "r", "jl", "m", "pl", "rb", "js", "lua", "jar"];
/// Programs that run a user's code, by their names without a version.
const INTERPRETERS: &str = "bash cargo conda dash dotnet env java julia lua make matlab node octave perl pixi poetry pypy python R Rscript ruby sh uv zsh";

/// The file that a command's first word stands for. The program runs in `folder`.
pub fn find_program(name: &str, folder: &Path) -> Result<PathBuf> {
    let Some(program) = locate(name, folder) else { bail!("{}", why_missing(name, folder)) };
    check_first_line(&program, name, folder)?;
    Ok(program)
}

pub fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

pub fn is_code(path: &Path) -> bool {
    CODE_EXTENSIONS.iter().any(|extension| has_extension(path, extension))
}

pub fn is_interpreter(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    INTERPRETERS.split(' ').any(|interpreter| interpreter == name)
}

/// Whether a program is none of the user's own.
pub fn is_tool(path: &Path) -> bool {
    is_interpreter(path)
        || ["/bin", "/sbin", "/usr/bin", "/usr/sbin"].iter().any(|system| path.starts_with(system))
}

/// The start of a file up to its first line end, which is left out.
pub fn first_line(path: &Path) -> String {
    let mut line = Vec::new();
    // Linux reads no more than this of a `#!` line.
    let _ = std::fs::File::open(path)
        .and_then(|file| BufReader::new(file.take(256)).read_until(b'\n', &mut line));
    String::from_utf8_lossy(&line).trim_end_matches('\n').to_owned()
}

fn locate(name: &str, folder: &Path) -> Option<PathBuf> {
    if name.contains('/') {
        return Some(folder.join(name)).filter(|path| is_executable(path));
    }
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).map(|entry| folder.join(entry).join(name)).find(|path| is_executable(path))
}

fn why_missing(name: &str, folder: &Path) -> String {
    let (path, words) = (folder.join(name), name.split_whitespace().collect::<Vec<_>>());
    if name.trim().is_empty() {
        "the command's first word is empty; it is the program".to_owned()
    } else if name.contains('/') && path.is_file() {
        format!("`{name}` is no executable file; `chmod +x {}` makes it one", shell_word(name))
    } else if words.len() > 1
        && !path.exists()
        && (!words[0].contains('/') || folder.join(words[0]).is_file())
    {
        format!(
            "no shell is involved, so each word of `{name}` is a string of its own in the list: {words:?}"
        )
    } else if name.split_once('=').is_some_and(|(variable, _)| !variable.contains('/')) {
        format!("no shell is involved, so a variable is set through `env`: [\"env\", {name:?}, ...]")
    } else if name.starts_with(['~', '$']) {
        format!("no shell is involved, so `{name}` is not expanded; write the whole path")
    } else if name.contains('/') {
        format!("`{name}` is no executable file in {}", folder.display())
    } else if path.is_file() && !is_executable(&path) {
        format!("`{name}` is not on the PATH, and the file is not executable; name its interpreter first")
    } else if locate(&format!("{name}3"), folder).is_some() {
        format!("`{name}` is not on the PATH; did you mean `{name}3`?")
    } else {
        format!("`{name}` is not on the PATH; for a program beside the study file, write `./{name}`")
    }
}

/// For each of these faults the system would only say that the script, which is there, is not.
fn check_first_line(program: &Path, name: &str, folder: &Path) -> Result<()> {
    let line = first_line(program);
    let Some(words) = line.strip_prefix("#!") else {
        // A file without that line is handed to `sh`, which suits only a shell script.
        let is_for_sh = !is_code(program) || ["sh", "bash"].iter().any(|end| has_extension(program, end));
        ensure!(
            is_for_sh || !line.starts_with("\u{feff}#!"),
            "{name}, line 1: a byte order mark stands before `#!`; save the script without it"
        );
        ensure!(
            is_for_sh || has_extension(program, "jar"),
            "{name}, line 1: no `#!` names the script's interpreter; add that line, or name it first in the command"
        );
        return Ok(());
    };
    ensure!(
        !words.ends_with('\r'),
        "{name}, line 1: {} ends in a carriage return; save the script with Unix line ends",
        quoted(line.trim_end())
    );
    let words: Vec<&str> = words.split_whitespace().collect();
    let missing = match words[..] {
        [first, ..] if !is_executable(&folder.join(first)) => first,
        [env, second]
            if env.ends_with("/env") && !second.starts_with('-') && locate(second, folder).is_none() =>
        {
            second
        }
        _ => return Ok(()),
    };
    bail!("{name}, line 1: the interpreter {} is not found", quoted(missing))
}
