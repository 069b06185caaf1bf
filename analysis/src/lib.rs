//! Tables, statistics, figures and the report of a lot-sizing study.
//!
//! This crate is internal to the CACM harness. Its command and files are a stable interface; its
//! items are not. Data flows down this list, and no module uses one below it:
//!
//! | module | job |
//! |---|---|
//! | `words`, `stats`, `layout` | numbers in print; statistics; a table and its four formats |
//! | `input` | joins the results files, so that each job comes once |
//! | `study` | sorts the rows into groups, series and cells, and counts their failures |
//! | `comparison`, `significance`, `firms` | sets series side by side, tests them, and works out what firms gain |
//! | `tables`, `figures`, `findings` | one function for each table, figure and finding |
//! | `report` | puts those in order |
//! | `output` | writes the page and the other files |

mod comparison;
mod figures;
mod findings;
mod firms;
mod input;
mod layout;
mod output;
mod report;
mod significance;
mod stats;
mod study;
mod tables;
mod words;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use cacm_cli::{Diagnostic, Exit, Severity, diagnostics, print, print_json};
use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use serde_json::json;

use report::Report;
use study::{Pick, Study};

const EXAMPLES: &str = "\
Examples:
  cacm-analysis results/paper                  write results/paper/report/
  cacm-analysis results/paper --pick seed=1    one job a cell
  cacm-analysis run.parquet --out tables       a file under another name
  cacm-analysis laptop cluster --out both      join results; each job counts once
  cacm-analysis --published --out published    the paper's own figures

Exit status: 0 done, also for a partial study; 2 bad input or usage.";

/// Turns a study's results into tables (LaTeX, Markdown, CSV), figures (SVG) and index.html.
#[derive(Parser)]
#[command(name = "cacm-analysis", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Arguments {
    /// Folders that hold a results.parquet, or Parquet files themselves
    #[arg(required_unless_present_any = ["published", "completions"])]
    results: Vec<PathBuf>,
    /// Where to write the report; needed with several results [default: report/ beside the Parquet file]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How an instance's seeds become one cell
    #[arg(long, default_value = "mean", value_name = "mean|median|best|seed=K")]
    pick: Pick,
    /// Report the paper's own figures, with no results
    #[arg(long, requires = "out", conflicts_with_all = ["results", "pick"])]
    published: bool,
    /// Print the report's path, its files and the warnings as one line of JSON
    #[arg(long)]
    json: bool,
    /// Print a completion script for this shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<Shell>,
}

/// Runs the command with the process's arguments.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let json = arguments.json;
    ExitCode::from(Exit::of_json(run(arguments).map(|()| Exit::Done), json) as u8)
}

fn run(arguments: Arguments) -> Result<()> {
    if let Some(shell) = arguments.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "cacm-analysis", &mut script);
        print(&String::from_utf8(script)?);
        return Ok(());
    }
    let files: Vec<PathBuf> =
        arguments.results.iter().map(|path| input::results_file(path)).collect::<Result<_>>()?;
    let out = match (arguments.out, &files[..]) {
        (Some(out), _) => out,
        (None, [file]) => file.with_file_name("report"),
        (None, _) => bail!("a report of several results needs a folder of its own. Name one with --out"),
    };
    let study = if arguments.published { Study::published() } else { Study::read(&files, arguments.pick)? };
    let report = Report::of(&study)?;
    let written = output::write(&report, &out, &files)?;
    report.warnings.into_iter().for_each(Diagnostic::emit);
    let page = out.join(output::PAGE);
    if arguments.json {
        return print_json(&json!({
            "report": page.to_string_lossy(),
            "files": written,
            "doubts": diagnostics(Severity::Doubt),
        }));
    }
    print(&format!("Report: {}\n", page.display()));
    Ok(())
}
