//! The command line.

use std::error::Error as _;
use std::num::ParseIntError;

use cacm_cli::{Diagnostic, Exit};
use cacm_text::{quoted, suggestion};
use clap::error::ContextKind;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use clap_complete::Shell;

use crate::commands::{
    check, convert, fetch, generate, inspect, irace, plans, slurm_job, solve, status, study,
};
use crate::job;
use crate::transport::launcher::Launcher;

const EXAMPLES: &str = "\
Examples:
  mpirun -n 64 cacm-harness                    run the paper's study, or resume it
  cacm-harness my_study.toml --threads 8       run a study file without MPI
  cacm-harness my_study.toml --dry-run         check it, and count its jobs
  cacm-harness solve plant.json --method accord --plan plan.csv
  cacm-analysis results/paper                  make the tables and the report

Exit status: 0 done; 1 a job failed or a plan is infeasible; 2 bad input or usage;
75 stopped with work left, which the same command resumes.";

/// Runs computational studies of distributed multi-level lot-sizing, on MPI ranks or threads
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    study: study::Args,
    /// Print the completion script for a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<Shell>,
}

#[derive(Subcommand)]
enum Command {
    Inspect(inspect::Args),
    Solve(solve::Args),
    Check(check::Args),
    Status(status::Args),
    Plans(plans::Args),
    Fetch(fetch::Args),
    Generate(generate::Args),
    Convert(convert::Args),
    Irace(irace::Args),
    #[command(hide = true)]
    SlurmJob(slurm_job::Args),
}

/// Runs the command that the process's arguments give.
pub fn main() -> Exit {
    crate::process::supervise_if_asked();
    job::install_panic_hook();
    let parse = |matches| Ok((Cli::from_arg_matches(&matches)?, asks_for_json(&matches)));
    let (cli, json) = match Cli::command().try_get_matches().and_then(parse) {
        Ok(parsed) => parsed,
        // Rank 0 has the same arguments, and speaks for all.
        Err(_) if Launcher::detect().is_some_and(|launcher| launcher.rank > 0) => return Exit::Done,
        Err(error) => exit_with_usage(&error),
    };
    if let Some(shell) = cli.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Cli::command(), "cacm-harness", &mut script);
        cacm_cli::print(&String::from_utf8_lossy(&script));
        return Exit::Done;
    }
    let ending = match cli.command {
        None => {
            let command = Cli::command();
            let shown = command.get_subcommands().filter(|subcommand| !subcommand.is_hide_set());
            let subcommands: Vec<&str> = shown.map(clap::Command::get_name).collect();
            study::run(&cli.study, &subcommands)
        }
        Some(Command::Inspect(args)) => inspect::run(&args),
        Some(Command::Solve(args)) => solve::run(&args),
        Some(Command::Check(args)) => check::run(&args),
        Some(Command::Status(args)) => status::run(&args),
        Some(Command::Plans(args)) => plans::run(&args),
        Some(Command::Fetch(args)) => fetch::run(&args),
        Some(Command::Generate(args)) => generate::run(&args),
        Some(Command::Convert(args)) => convert::run(&args),
        Some(Command::Irace(args)) => irace::run(&args),
        Some(Command::SlurmJob(args)) => slurm_job::run(&args),
    };
    Exit::of_json(ending, json)
}

/// Whether the command, whichever it is, was given `--json`.
fn asks_for_json(matches: &ArgMatches) -> bool {
    let flags = matches.subcommand().map_or(matches, |(_, flags)| flags);
    matches!(flags.try_get_one::<bool>("json"), Ok(Some(true)))
}

/// Prints the help, the version or what is wrong with the arguments, and ends the process.
fn exit_with_usage(error: &clap::Error) -> ! {
    if error.use_stderr() {
        usage_diagnostic(error).record();
    }
    error.exit()
}

/// A bad value has its flag as the place, so that Python can name its own argument instead.
fn usage_diagnostic(error: &clap::Error) -> Diagnostic {
    let context = |kind| error.get(kind).map(ToString::to_string);
    let whole = || Diagnostic::error("usage", error.to_string().trim_start_matches("error: ").trim_end());
    let (Some(argument), Some(value)) =
        (context(ContextKind::InvalidArg), context(ContextKind::InvalidValue))
    else {
        return whole();
    };
    let text = match (error.source(), context(ContextKind::ValidValue)) {
        (Some(cause), _) if cause.is::<ParseIntError>() => {
            format!("{} is no whole number, or is negative or too large", quoted(&value))
        }
        // clap writes a range as Rust does.
        (Some(cause), _) => {
            cause.to_string().replace("..=", " to ").replace(&format!("..{}", u64::MAX), " and above")
        }
        (None, Some(words)) => {
            format!("{} is none of {words}{}", quoted(&value), suggestion(&value, words.split(", ")))
        }
        (None, None) => return whole(),
    };
    Diagnostic::error("usage", text).at(argument.split(' ').next().unwrap_or_default())
}
