//! `irace`: the target runner for the irace package.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use cacm_cli::print;
use clap::Parser;

use super::solve::JobArgs;
use cacm_cli::Exit;

const HELP: &str = "\
The options are --method, --agents, --split, --budget and --lead-time, as for `solve`.
Any other --KEY VALUE sets a parameter of the method. The cost alone goes to stdout.

Example:
  cacm-harness irace 1 1 42 plant.json --method cacm --agents 2 --rho 0.1 --tau_max 500";

/// Serve as irace's target runner
#[derive(clap::Args)]
#[command(after_help = HELP)]
pub struct Args {
    config_id: String,
    instance_id: String,
    seed: u64,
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
    let has_bound = args.options.first().is_some_and(|word| word.parse::<f64>().is_ok());
    let mut words = args.options.iter().skip(has_bound.into());
    let mut flags = Vec::new();
    while let Some(word) = words.next() {
        let Some(option) = word.strip_prefix("--") else {
            bail!("`{word}` is no option; they read --KEY VALUE")
        };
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
    let (row, _) = Options::parse_from(flags).job.run(&args.instance, args.seed)?;
    let Some(cost) = row.cost else { return Ok(Exit::Failed) };
    print(&format!("{cost}\n"));
    Ok(Exit::Done)
}
