//! `irace`: the target runner for the irace package.

use std::fs::File;
use std::io::{IsTerminal, stderr};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use cacm_cli::{Exit, print};
use cacm_text::has_extension;
use clap::Parser;
use rustix::stdio::dup2_stderr;

use super::solve::{JobArgs, failed, run_job};

const HELP: &str = "\
The options are --method, --agents, --split, --budget, --lead-time and --strict, as for `solve`.
Any other --KEY VALUE sets a parameter of the method. The cost alone goes to stdout.
Warnings are shown only on a terminal, since irace would take them for a part of the answer.

Example:
  cacm-harness irace 1 1 42 plant.json --method cacm --agents 2 --rho 0.1 --tau_max 500";

/// Serve as irace's target runner
#[derive(clap::Args)]
#[command(after_help = HELP)]
pub struct Args {
    config_id: String,
    instance_id: String,
    seed: u64,
    /// The instance. A file in a folder of CSV files stands for that folder
    instance: PathBuf,
    /// irace's bound on the time, which is ignored, and then the options
    #[arg(value_name = "[BOUND] --KEY VALUE", allow_hyphen_values = true, trailing_var_arg = true)]
    options: Vec<String>,
}

#[derive(Parser)]
#[command(name = "cacm-harness irace", no_binary_name = true)]
struct Options {
    #[command(flatten)]
    job: JobArgs,
}

pub fn run(args: &Args) -> Result<Exit> {
    let (path, options) = path_and_options(args);
    let job = Options::parse_from(flags_of_solve(options)?).job;
    let (row, _) = without_warnings(|| run_job(&job.spec(whole_instance(&path))?, args.seed, None))?;
    let Some(cost) = row.cost else { return Ok(failed(&row)) };
    print(&format!("{cost}\n"));
    Ok(Exit::Done)
}

/// irace does not quote the instance, so a path with spaces arrives as several words. The path is
/// the longest run of words that names something, and the options are the words after it.
fn path_and_options(args: &Args) -> (PathBuf, &[String]) {
    let joined = |count: usize| {
        let (words, options) = args.options.split_at(count);
        let mut path = args.instance.clone().into_os_string();
        words.iter().for_each(|word| path.push(format!(" {word}")));
        (PathBuf::from(path), options)
    };
    (1..=args.options.len()).rev().map(joined).find(|(path, _)| path.exists()).unwrap_or_else(|| joined(0))
}

/// The options as `solve` takes them, in which `--rho 0.1` is `--set=rho=0.1`.
fn flags_of_solve(options: &[String]) -> Result<Vec<String>> {
    let has_bound = options.first().is_some_and(|word| word.parse::<f64>().is_ok());
    let mut words = options.iter().skip(has_bound.into());
    let mut flags = Vec::new();
    while let Some(word) = words.next() {
        let Some(option) = word.strip_prefix("--") else {
            bail!("`{word}` is no option; they read --KEY VALUE")
        };
        if option == "strict" {
            flags.push(word.clone());
            continue;
        }
        let (key, value) = match option.split_once('=') {
            Some(pair) => pair,
            None => (option, words.next().with_context(|| format!("`{word}` has no value"))?.as_str()),
        };
        flags.push(match key.replace('_', "-").as_str() {
            flag @ ("method" | "agents" | "split" | "budget" | "lead-time" | "set") => {
                format!("--{flag}={value}")
            }
            _ => format!("--set={}={value}", key.replace('-', "_")),
        });
    }
    Ok(flags)
}

/// irace takes every file below its folder of instances for one, so it names `bike/demand.csv` and
/// even `bike/notes.txt` where the instance is the folder `bike`.
fn whole_instance(path: &Path) -> &Path {
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let is_whole =
        ["req", "json", "xlsx", "xlsm", "ods"].iter().any(|extension| has_extension(path, extension));
    let is_part =
        path.is_file() && !is_whole && (has_extension(path, "csv") || dmlulsp::read(folder).is_ok());
    if is_part { folder } else { path }
}

/// Does the work with stderr closed off, unless that is a terminal. irace reads stdout and stderr as
/// one text, and ends the tuning if it finds more than the cost there. An error is reported afterwards.
fn without_warnings<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    if stderr().is_terminal() {
        return work();
    }
    let original = rustix::io::dup(stderr())?;
    dup2_stderr(File::options().write(true).open("/dev/null")?)?;
    let result = work();
    dup2_stderr(original)?;
    result
}
