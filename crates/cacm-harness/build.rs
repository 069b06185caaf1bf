//! Records the commit that the harness is built from, where that can be known, and links the
//! harness to its MPI library as `mpicc` would.

use std::path::{Path, PathBuf};
use std::process::Command;

/// What the harness is built from, besides the crates. `paper.toml` here is a link to the last of them.
const WORKSPACE_FILES: [&str; 5] = [
    "../../Cargo.toml",
    "../../Cargo.lock",
    "../../.cargo",
    "../../rust-toolchain.toml",
    "../../jobs/paper.toml",
];
/// The parts of a crate that no build of the harness reads.
const UNBUILT: [&str; 3] = ["tests", "benches", "examples"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Some(commit) = packaged_commit().or_else(checkout_commit) {
        println!("cargo::rustc-env=CACM_COMMIT={commit}");
    }
    if std::env::var_os("CARGO_FEATURE_MPI").is_some() {
        for folder in run_paths(&mpi_link_line().unwrap_or_default()) {
            println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
        }
    }
}

/// The flags with which a C program is linked to MPI. It looks where the `mpi` crate does.
fn mpi_link_line() -> Option<String> {
    let variable = |name: &str| {
        println!("cargo::rerun-if-env-changed={name}");
        std::env::var(name).ok()
    };
    let cray = variable("CRAY_MPICH_DIR").map(|folder| folder + "/lib/pkgconfig/mpich.pc");
    let compiler = variable("MPICC").unwrap_or_else(|| "mpicc".to_owned());
    let of_package = |name: &str| output("pkg-config", &["--libs", name]);
    let named = variable("MPI_PKG_CONFIG").or(cray).and_then(|name| of_package(&name));
    named
        .or_else(|| output(&compiler, &["-show"]))
        .or_else(|| of_package("mpich"))
        .or_else(|| of_package("ompi"))
}

/// The folders in which a program linked by this line looks for its libraries when it starts.
///
/// The `mpi` crate drops them, and many modules set no `LD_LIBRARY_PATH` since they rely on them.
/// They are written `-Wl,-rpath,DIR`, `-Wl,-rpath=DIR`, `-Wl,-rpath -Wl,DIR` or
/// `-Xlinker -rpath -Xlinker DIR`.
fn run_paths(line: &str) -> Vec<String> {
    let words = shlex::split(line).unwrap_or_default();
    let mut for_linker = words.iter().filter(|word| *word != "-Xlinker").flat_map(|word| {
        word.strip_prefix("-Wl,").map_or_else(|| vec![word.as_str()], |list| list.split(',').collect())
    });
    let mut folders = Vec::new();
    while let Some(word) = for_linker.next() {
        match word.split_once('=') {
            Some(("-rpath" | "--rpath", folder)) => folders.push(folder),
            _ if matches!(word, "-rpath" | "--rpath" | "-R") => folders.extend(for_linker.next()),
            _ => {}
        }
    }
    folders.into_iter().map(str::to_owned).collect()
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
    // A crate that joins later changes Cargo.lock, so this list is then made anew.
    let crates = Path::new("..").read_dir().ok()?.flatten();
    let parts = crates.filter_map(|folder| folder.path().read_dir().ok()).flatten().flatten();
    let parts = parts.map(|part| part.path()).filter(|part| !UNBUILT.iter().any(|name| part.ends_with(name)));
    let others = WORKSPACE_FILES.into_iter().chain([history.as_str()]).map(PathBuf::from);
    // Cargo takes a path that does not exist for one that has changed.
    for path in parts.chain(others).filter(|path| path.exists()) {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    let unbuilt = UNBUILT.map(|name| format!(":(exclude,glob)../*/{name}/**"));
    let mut status =
        vec!["--no-optional-locks", "status", "--porcelain", "--untracked-files=normal", "--", ".."];
    status.extend(WORKSPACE_FILES.into_iter().chain(unbuilt.iter().map(String::as_str)));
    let edits = git(&status)?;
    Some(git(&["rev-parse", "HEAD"])? + if edits.is_empty() { "" } else { "-dirty" })
}

fn git(arguments: &[&str]) -> Option<String> {
    output("git", arguments)
}

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output =
        Command::new(program).args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
}
