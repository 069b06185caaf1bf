//! Records the commit that the harness is built from, where that can be known.

use std::process::Command;

const SOURCES: [&str; 4] = ["src", "../cacm/src", "../cacm-results/src", "../dmlulsp/src"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Some(commit) = packaged_commit().or_else(checkout_commit) {
        println!("cargo::rustc-env=CACM_COMMIT={commit}");
    }
}

fn packaged_commit() -> Option<String> {
    let info = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let commit = info.split("\"sha1\"").nth(1)?.split('"').nth(1)?;
    Some(format!("{commit}{}", if info.contains("\"dirty\": true") { "-dirty" } else { "" }))
}

fn checkout_commit() -> Option<String> {
    // A copy of the sources may lie in some other repository, which then does not track them.
    git(&["ls-files", "--error-unmatch", "build.rs"])?;
    let history = git(&["rev-parse", "--git-path", "logs/HEAD"])?;
    for path in
        SOURCES.into_iter().chain([history.as_str()]).filter(|path| std::path::Path::new(path).exists())
    {
        println!("cargo::rerun-if-changed={path}");
    }
    let edits = git(&[&["--no-optional-locks", "status", "--porcelain", "--"], &SOURCES[..]].concat())?;
    Some(git(&["rev-parse", "HEAD"])? + if edits.is_empty() { "" } else { "-dirty" })
}

fn git(arguments: &[&str]) -> Option<String> {
    let output =
        Command::new("git").args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
}
