//! What looks like a mistake in a command. Each could be meant, so each is a warning.

use std::path::Path;

use cacm_cli::Diagnostic;
use cacm_text::{quoted, suggestion};

use super::executable::{first_line, is_code, is_interpreter};
use super::paths::matches;
use crate::process::{FileKind, PLACEHOLDERS, Program};

const SHELL_OPERATORS: [&str; 10] = [">", ">>", "<", "|", "&&", "||", "&", "2>", "2>>", "2>&1"];
/// Keys of a run that a user may expect in braces too.
const OTHER_KEYS: [&str; 5] = ["agents", "budget", "grace", "lead_time", "memory_limit"];

/// The warnings about a program's command.
pub fn mistakes(program: &Program) -> Vec<Diagnostic> {
    let mut texts = Vec::new();
    for word in &program.template[1..] {
        texts.extend(mistyped_placeholders(word, &program.settings));
    }
    for pair in program.command.windows(2) {
        texts.extend(faulty_argument(&pair[0], &pair[1], program));
    }
    for (key, value) in &program.settings {
        let placeholder = PLACEHOLDERS.iter().find(|name| value.contains(&format!("{{{name}}}")));
        texts.extend(placeholder.filter(|_| program.has_unfilled_value()).map(|name| {
            format!("the value of `{key}` reaches the program as it is; `{{{name}}}` is filled in only in the command")
        }));
    }
    texts.into_iter().map(|text| Diagnostic::warning("command", text)).collect()
}

/// The warnings about files that a program seems to need, but that its jobs' keys do not name.
pub fn unwatched_files(program: &Program) -> Vec<Diagnostic> {
    let mut texts = Vec::new();
    if has_no_code_to_watch(program) {
        let text = "the command names no file of code to watch, so results are reused even after that code \
                    is edited; name its files in `files`";
        texts.push(text.to_owned());
    }
    let is_input =
        |path: &Path| program.sources.iter().any(|file| file.is_input() && program.path(file) == path);
    let arguments = program.sources.iter().filter(|file| file.kind == FileKind::Argument);
    for name in arguments.filter_map(|file| file.name.to_str()).filter(|name| name.contains("{seed}")) {
        let pattern = glob::Pattern::escape(name).replace("{seed}", "[0-9]*");
        let files = matches(&pattern, Path::new(&program.folder)).unwrap_or_default();
        if name != "{seed}" && files.iter().any(|path| path.is_file() && !is_input(path)) {
            texts.push(format!(
                "the files {} are not watched; name them with a `*` in `files` if the program reads them, \
                 and in `outputs` if it writes them",
                quoted(name)
            ));
        }
    }
    texts.into_iter().map(|text| Diagnostic::warning("unwatched_files", text)).collect()
}

/// Braces that resemble a placeholder. Others belong to the program, as in `awk {print}` and `${f}`.
fn mistyped_placeholders(word: &str, settings: &[(String, String)]) -> Vec<String> {
    let known: Vec<&str> =
        PLACEHOLDERS.into_iter().chain(settings.iter().map(|(key, _)| key.as_str())).collect();
    let mistake = |(start, _): (usize, &str)| {
        let rest = &word[start + 1..];
        let end = rest.find(|c: char| !c.is_alphanumeric() && !"_- ".contains(c)).unwrap_or(rest.len());
        let (is_closed, name) = (rest[end..].starts_with('}'), rest[..end].trim().to_lowercase());
        let is_sound = is_closed && known.iter().any(|key| key.eq_ignore_ascii_case(&rest[..end]));
        if is_sound || word[..start].ends_with('$') || name.contains(' ') && name != "time limit" {
            return None;
        }
        let written = quoted(&word[start..=start + end + usize::from(is_closed)]);
        let hint = if !is_closed {
            // Only at the end of a word is it a lost brace, and not the start of a program's own block.
            known
                .iter()
                .find(|key| end == rest.len() && key.eq_ignore_ascii_case(&name))
                .map(|key| offer(key))?
        } else if OTHER_KEYS.contains(&name.as_str()) {
            "; a value of your own comes from `set`".to_owned()
        } else {
            let shares_a_word = |key: &&&str| {
                key.split('_')
                    .any(|part| name.split(['_', '-', ' ']).any(|own| own.eq_ignore_ascii_case(part)))
            };
            let is_near = |key: &&&str| !suggestion(&name, [**key]).is_empty();
            offer(known.iter().find(is_near).or(known.iter().find(shares_a_word))?)
        };
        Some(format!("{written} is no placeholder, and reaches the program as it is{hint}"))
    };
    word.match_indices('{').filter_map(mistake).collect()
}

fn offer(placeholder: &str) -> String {
    format!("; did you mean `{{{placeholder}}}`?")
}

fn faulty_argument(previous: &str, word: &str, program: &Program) -> Option<String> {
    let (folder, shown) = (Path::new(&program.folder), quoted(word));
    let (path, follows_interpreter) = (folder.join(word), is_interpreter(Path::new(previous)));
    let is_output = program.sources.iter().any(|file| file.kind == FileKind::Output && file.name == word);
    if SHELL_OPERATORS.contains(&word) || word.starts_with("~/") {
        Some(format!(
            "no shell is involved, so {shown} reaches the program as it is; [\"sh\", \"-c\", \"...\"] starts one"
        ))
    } else if path.is_file() {
        let has_returns = matches!(previous, "sh" | "bash") && first_line(&path).ends_with('\r');
        has_returns.then(|| format!("{shown} has Windows line ends, which a shell takes for part of each line; save it with Unix ones"))
    } else if word.contains(' ') {
        let first = word.split(' ').next().unwrap_or_default();
        let is_joined = follows_interpreter && (first.starts_with('-') || folder.join(first).is_file());
        is_joined.then(|| {
            format!("{shown} reaches the program as one argument; give each word a string of its own")
        })
    } else if is_code(&path) && !word.contains(['{', '=', '$']) && !is_output && previous != "-m" {
        let beside = path.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
        let names: Vec<String> = beside.map(|entry| entry.file_name().display().to_string()).collect();
        let hint = suggestion(&path.file_name()?.to_string_lossy(), names.iter().map(String::as_str));
        Some(format!("there is no file {shown} in {}, where the program runs{hint}", folder.display()))
    } else {
        None
    }
}

fn has_no_code_to_watch(program: &Program) -> bool {
    // After `-m`, an argument that is a file is the module's data. Elsewhere it may be a script.
    let runs_a_module = program.command.iter().any(|word| word == "-m");
    let mut inputs = program.sources.iter().filter(|file| file.is_input());
    is_interpreter(Path::new(&program.command[0]))
        && inputs.all(|file| runs_a_module && file.kind == FileKind::Argument)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_are_doubted_only_where_they_resemble_a_placeholder() {
        let settings = [("depth".to_owned(), "3".to_owned())];
        let cases = [
            ("{time-limit}", "{time_limit}"),
            ("--limit={timelimit}", "{time_limit}"),
            ("{time}", "{time_limit}"),
            ("{sede}", "{seed}"),
            ("{ seed }", "{seed}"),
            ("{seed", "{seed}"),
            ("{random_seed}", "{seed}"),
            ("{instance_file}", "{instance}"),
            ("{measure}", "{measures}"),
            ("{detph}", "{depth}"),
            ("{budget}", "`set`"),
        ];
        for (word, offer) in cases {
            let texts = mistyped_placeholders(word, &settings);
            assert!(texts.len() == 1 && texts[0].contains(offer), "{word}: {texts:?}");
        }
        for word in [
            "{SEED}",
            "{depth}",
            "{print}",
            "${sede}",
            "{}",
            "{",
            r#"{"seed": 1}"#,
            "{ print seed }",
            "{ä}é{é",
        ] {
            assert_eq!(mistyped_placeholders(word, &settings), [""; 0], "{word}");
        }
    }
}
