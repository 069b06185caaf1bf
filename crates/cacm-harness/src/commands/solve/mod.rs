//! `solve`: one job, without a study.

mod accounts;
mod mediator;
mod picture;
mod summary;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};
use cacm_cli::{Diagnostic, Exit, Severity, diagnostics, print, protect_inputs};
use cacm_results::Row;
use cacm_text::has_extension;
use clap::builder::PossibleValuesParser;
use dmlulsp::{Instance, Plan};
use serde::Serialize;

use self::accounts::Accounts;
use self::mediator::MediatorArgs;
use super::loads::{Load, describe, loads};
use super::lots::{Lot, lots};
use super::{InstanceArgs, write_file};
use crate::job::{JobResult, Method, Runner};
use crate::study::grid::parse_budget;
use crate::study::spec::JobSpec;

const AFTER_HELP: &str = "\
For each firm it prints the cost if all plan alone, the cost together under the plan, the payment
that the firm receives from the others, and the net cost, which is together less payment.
For each resource it prints the load and the overtime.

Examples:
  cacm-harness solve plant.json --method accord --plan plan.csv
  cacm-harness solve plant.xlsx --method settle --picture plan.svg
  cacm-harness solve plant.json --method mediator -- python3 mediator.py
  cacm-harness solve ph2in01st1de01.req --agents 5 --set voting=borda --set ballot=10 --json";

/// Run one method on one instance
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP, mut_arg("method", mediator::allow))]
pub struct Args {
    /// The instance: a .req or .json file, a workbook, or a folder of CSV files
    file: PathBuf,
    #[command(flatten)]
    job: JobArgs,
    /// The seed
    #[arg(long, value_name = "K", default_value_t = 1)]
    seed: u64,
    /// Write the plan to this file
    #[arg(long, value_name = "OUT.csv")]
    plan: Option<PathBuf>,
    /// Draw the supply chain by firm, beside the plan's lots and loads, in this file
    #[arg(long, value_name = "OUT.svg")]
    picture: Option<PathBuf>,
    /// Print the result row as JSON
    #[arg(long)]
    json: bool,
    /// Add the plan to the JSON, as `lots`
    #[arg(long, requires = "json")]
    lots: bool,
    #[command(flatten)]
    mediator: MediatorArgs,
}

/// The flags that `solve` and `irace` share.
#[derive(clap::Args)]
pub struct JobArgs {
    /// The method
    #[arg(long, value_name = "M", default_value = "cacm", ignore_case = true, value_parser = PossibleValuesParser::new(cacm::methods()))]
    method: String,
    #[command(flatten)]
    ownership: InstanceArgs,
    /// How many solutions to generate [default: the paper's, by size]
    #[arg(long, value_name = "N", value_parser = parse_budget)]
    budget: Option<u64>,
    /// Set one of the method's parameters
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_setting)]
    set: Vec<(String, String)>,
}

fn parse_setting(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("a setting reads KEY=VALUE, such as ballot=10")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

impl JobArgs {
    /// Reads the instance, and resolves the method's parameters for it.
    pub fn spec(&self, file: &Path) -> Result<JobSpec> {
        let (ownership, name) = (self.ownership.read(file)?, self.method.to_lowercase());
        let method = Arc::new(Method::Builtin { name: name.clone(), settings: self.set.clone() });
        JobSpec::new(name.into(), ownership, method, self.budget)
    }
}

/// Runs a job, and returns its row and its instance. A mediator's output is kept under `logs`.
pub fn run_job(spec: &JobSpec, seed: u64, logs: Option<PathBuf>) -> Result<(Row, Instance)> {
    if let Some(warning) = spec.budget_warning() {
        Diagnostic::warning("budget", warning).emit();
    }
    let instance = spec.ownership.instance()?;
    let result = Runner::new(instance.clone(), Method::clone(&spec.method), spec.budget).run(seed, logs);
    mediator::warnings(&result).for_each(|warning| Diagnostic::warning("mediator", warning).emit());
    Ok((spec.row(seed, JobResult { host: crate::host(), ..result }), instance))
}

/// Says why a job failed.
pub fn failed(row: &Row) -> Exit {
    Diagnostic::error("job", format!("the job failed: {}", row.error.as_deref().unwrap_or_default())).emit();
    Exit::Failed
}

/// What `--json` prints.
#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    row: &'a Row,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    doubts: Vec<Diagnostic>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lots: Option<Vec<Lot<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    loads: Option<Vec<Load<'a>>>,
}

pub fn run(args: &Args) -> Result<Exit> {
    let spec = args.mediator.spec(&args.job, &args.file)?;
    protect_inputs(args.plan.iter().chain(&args.picture), spec.inputs())?;
    if let Some(path) = args.picture.as_ref().filter(|path| path.extension().is_some()) {
        ensure!(
            has_extension(path, "svg"),
            "{}: the picture is SVG, so its name ends in .svg",
            path.display()
        );
    }

    let (row, instance) = run_job(&spec, args.seed, args.mediator.log_stem(&spec, args.seed))?;
    let plan = row.plan.as_ref().map(|bytes| Plan::from_bytes(instance.structure(), bytes)).transpose()?;
    if args.json {
        let lots = args.lots.then(|| plan.iter().flat_map(|plan| lots(&instance, plan)).collect());
        let loads =
            plan.as_ref().filter(|_| instance.structure().is_plant()).map(|plan| loads(&instance, plan));
        let json = Json { row: &row, doubts: diagnostics(Severity::Doubt), lots, loads };
        print(&(serde_json::to_string(&json)? + "\n"));
    }
    let Some(plan) = plan else { return Ok(failed(&row)) };

    let accounts = Accounts::new(&row, &instance);
    if !args.json {
        print(&summary::summary(&row, &accounts, &describe(&instance, &loads(&instance, &plan))));
    }
    if let Some(path) = &args.plan {
        if ["xlsx", "ods"].iter().any(|extension| has_extension(path, extension)) {
            Diagnostic::warning(
                "output",
                format!("{}: the plan is CSV, which a spreadsheet opens only as .csv", path.display()),
            )
            .emit();
        }
        write_file(path, plan.to_csv(&instance))?;
    }
    if let Some(path) = &args.picture {
        write_file(path, picture::draw(&row, &accounts, &instance, &plan))?;
    }
    Ok(Exit::Done)
}
