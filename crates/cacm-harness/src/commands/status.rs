//! `status`: how far a study has come.

use std::path::PathBuf;

use anyhow::Result;
use cacm_cli::{Exit, print};

use crate::store::Tally;

/// Count a study's jobs, also while it runs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cacm-harness status results/paper")]
pub struct Args {
    /// The study's results folder
    dir: PathBuf,
    /// Print the counts as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<Exit> {
    let tally = Tally::read(&args.dir, None)?;
    let Tally { total, done, failed, remaining } = tally;
    let line = match args.json {
        true => serde_json::to_string(&tally)?,
        false => format!("{total} jobs: {done} done, {failed} failed, {remaining} remaining"),
    };
    print(&(line + "\n"));
    Ok(Exit::Done)
}
