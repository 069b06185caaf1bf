//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use cacm_bounds::{Exact, SearchOptions};
use cacm_cli::parse_duration;
use clap::Parser;
use clap_complete::Shell;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);

const EXAMPLES: &str = "\
Examples:
  cacm-bounds plant.json                        the optimum, or a bound and a plan after a minute
  cacm-bounds *.json --time-limit 5m --json --plans plans > bounds.jsonl
  cacm-bounds plant.json --rounds 40            the same figures on every run
  cacm-bounds plant.json --export plant.lp --time-limit 0s
  cacm-bounds --verify benchmark/Phase*/*.req   check the project's record plans

Exit status: 0 done; 1 a record is wrong or a result could not be saved; 2 bad input or usage.";

/// Optima, lower bounds and best plans for multi-level lot-sizing, with all costs in view.
#[derive(Debug, Parser)]
#[command(name = "cacm-bounds", version, after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Options {
    /// Instances: .req, .json or .TMP files, workbooks, or folders of CSV files
    #[arg(value_name = "FILE", required_unless_present = "completions")]
    pub files: Vec<PathBuf>,

    /// Time for each instance, such as 90s, 15m or 01:30:00 [default: 60s, or none with --rounds]
    #[arg(long, value_name = "DURATION", value_parser = parse_duration)]
    time_limit: Option<Duration>,

    /// Stop after so many rounds of search; unlike a time limit, this repeats exactly
    #[arg(long, value_name = "N")]
    rounds: Option<usize>,

    /// Give every item this lead time
    #[arg(long, value_name = "L")]
    pub lead_time: Option<usize>,

    /// Refuse sheets that are read with a doubt
    #[arg(long)]
    pub strict: bool,

    /// When to solve exactly, with HiGHS
    #[arg(long, value_name = "WHEN", value_enum, default_value_t)]
    exact: Exact,

    /// Seed of the search
    #[arg(long, value_name = "K", default_value_t = 1)]
    seed: u64,

    /// Instances to work on at once [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,

    /// First write the model of the one instance, for other solvers
    #[arg(long, value_name = "MODEL.lp|MODEL.mps")]
    pub export: Option<PathBuf>,

    /// Write each best plan to DIR/<instance>.csv
    #[arg(long, value_name = "DIR")]
    pub plans: Option<PathBuf>,

    /// Print one JSON object a line
    #[arg(long)]
    pub json: bool,

    /// Keep the best bounds and plans of benchmark instances in DIR/bounds.csv and DIR/plans.csv
    #[arg(long, value_name = "DIR")]
    pub records: Option<PathBuf>,

    /// Do not search: check the project's record plans, or those of --records, against these files
    #[arg(long, conflicts_with_all = ["time_limit", "rounds", "exact", "seed"])]
    pub verify: bool,

    /// Print a completion script for this shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<Shell>,
}

impl Options {
    pub fn search(&self) -> SearchOptions {
        let time_limit = self.time_limit.or(self.rounds.is_none().then_some(DEFAULT_TIME_LIMIT));
        SearchOptions { time_limit, rounds: self.rounds, exact: self.exact, seed: self.seed }
    }
}
