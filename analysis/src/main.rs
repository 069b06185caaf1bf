//! Tables, statistics, figures and the report of a lot-sizing study.
//!
//! This crate is internal to the CACM harness. Its command and files are a stable interface; its
//! items are not. A results file becomes a [`Study`], and that a [`Report`] of tables and figures.

mod comparison;
mod figures;
mod findings;
mod folder;
mod page;
mod pick;
mod report;
mod significance;
mod stats;
mod study;
mod table;
mod tables;
mod words;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use cacm_cli::print;
use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use pick::Pick;
use report::Report;
use study::Study;

const EXAMPLES: &str = "\
Examples:
  cacm-analysis results/paper                  write results/paper/report/
  cacm-analysis results/paper --pick seed=1    one run a cell
  cacm-analysis run.parquet --out tables       a file under another name
  cacm-analysis --published --out published    the paper's own figures

Exit status: 0 done, also for a partial study; 2 bad input or usage.";

/// Turns a study's results into tables (LaTeX, Markdown, CSV), figures (SVG) and index.html.
#[derive(Parser)]
#[command(name = "cacm-analysis", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Arguments {
    /// The folder that holds results.parquet, or the Parquet file itself
    #[arg(required_unless_present_any = ["published", "completions"])]
    dir: Option<PathBuf>,
    /// Where to write the report [default: report/ beside the Parquet file]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How an instance's seeds become one cell
    #[arg(long, default_value = "mean", value_name = "mean|median|best|seed=K")]
    pick: Pick,
    /// Report the paper's own figures, with no results
    #[arg(long, requires = "out", conflicts_with_all = ["dir", "pick"])]
    published: bool,
    /// Print a completion script for this shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<Shell>,
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

fn run(arguments: Arguments) -> Result<()> {
    if let Some(shell) = arguments.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "cacm-analysis", &mut script);
        print(&String::from_utf8(script)?);
        return Ok(());
    }
    let (study, beside) = match arguments.dir {
        Some(path) => {
            let file = results_file(&path)?;
            (Study::read(&file, arguments.pick)?, file.with_file_name("report"))
        }
        None => (Study::published(), PathBuf::new()),
    };
    let out = arguments.out.unwrap_or(beside);
    let report = Report::of(&study)?;
    folder::replace(&out, &report.files()?)?;
    for warning in &report.findings.warnings {
        eprintln!("warning: {warning}");
    }
    print(&format!("Report: {}\n", out.join("index.html").display()));
    Ok(())
}

fn results_file(path: &Path) -> Result<PathBuf> {
    let file = if path.is_dir() { path.join("results.parquet") } else { path.to_owned() };
    ensure!(
        file.is_file(),
        "{}: there is no such file. Name the folder that cacm-harness wrote its results to",
        file.display()
    );
    Ok(file)
}
