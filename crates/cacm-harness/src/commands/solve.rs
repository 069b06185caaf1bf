//! `solve`: one job, without a study.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail};
use cacm_cli::print;
use cacm_results::Row;
use clap::builder::PossibleValuesParser;
use dmlulsp::Plan;

use super::{InstanceArgs, columns, money, write_file};
use crate::job::{JobResult, Method, execute};
use crate::study::file::parse_budget;
use crate::study::spec::JobSpec;
use cacm_cli::Exit;

const EXAMPLES: &str = "\
Examples:
  cacm-harness solve plant.json --method accord --plan plan.csv
  cacm-harness solve ph2in01st1de01.req --agents 5 --set voting=borda --set ballot=10 --json";

/// Run one method on one instance
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The instance: a .req or .json file, or a folder of CSV files
    file: PathBuf,
    #[command(flatten)]
    job: JobArgs,
    /// The seed
    #[arg(long, value_name = "K", default_value_t = 1)]
    seed: u64,
    /// Write the plan to this file
    #[arg(long, value_name = "OUT.csv")]
    plan: Option<PathBuf>,
    /// Print the result row as JSON
    #[arg(long)]
    json: bool,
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
    /// Runs the job, and returns its row and its instance.
    pub fn run(&self, file: &Path, seed: u64) -> Result<(Row, dmlulsp::Instance)> {
        let (ownership, name) = (self.ownership.read(file)?, self.method.to_lowercase());
        let method = Arc::new(Method::Builtin { name: name.clone(), settings: self.set.clone() });
        let spec = JobSpec::new(name.into(), ownership, method, self.budget)?;
        let instance = spec.ownership.instance()?;
        let result = execute(&instance, &spec.method, seed, spec.budget);
        if let Some(error) = &result.error {
            note!("error: the job failed: {error}");
        }
        Ok((spec.row(seed, JobResult { host: crate::host(), ..result }), instance))
    }
}

pub fn run(args: &Args) -> Result<Exit> {
    let same_file = |plan: &PathBuf| {
        plan.canonicalize().is_ok_and(|plan| args.file.canonicalize().is_ok_and(|file| file == plan))
    };
    if args.plan.as_ref().is_some_and(same_file) {
        bail!("{}: the plan would replace the instance", args.file.display());
    }
    let (row, instance) = args.job.run(&args.file, args.seed)?;
    if args.json {
        print(&(serde_json::to_string(&row)? + "\n"));
    } else if let Some(cost) = row.cost {
        print(&summary(&row, cost));
    }
    if let Some((path, bytes)) = args.plan.as_ref().zip(row.plan.as_ref()) {
        write_file(path, Plan::from_bytes(instance.structure(), bytes)?.to_csv(&instance))?;
    }
    Ok(if row.is_ok() { Exit::Done } else { Exit::Failed })
}

fn summary(row: &Row, cost: f64) -> String {
    let Row { instance, items, periods, agents, split, method, seed, solutions, seconds, .. } = row;
    let line = |name: &str, cost: f64, unstocked: f64| {
        let change =
            cacm_results::gap(cost, unstocked).map_or(String::new(), |change| format!("{change:+.1}%"));
        [name.to_owned(), money(cost), money(unstocked), change]
    };
    let mut table = vec![["agent", "cost", "lot-for-lot", "change"].map(str::to_owned)];
    table.extend(
        (0..row.agent_costs.len())
            .map(|k| line(&row.agent_names[k], row.agent_costs[k], row.agent_lot_for_lot[k])),
    );
    table.push(line("total", cost, row.agent_lot_for_lot.iter().sum()));
    let gap = match (row.gap, row.reference, &row.reference_source) {
        (Some(gap), Some(reference), Some(source)) => {
            format!("\ngap: {gap:.2}% from {} ({source})\n", money(reference))
        }
        _ => String::new(),
    };
    let owners = if *agents == 1 { "1 agent".to_owned() } else { format!("{agents} agents ({split} split)") };
    format!(
        "{instance}: {items} items, {periods} periods, {owners}\n\
         {method} with seed {seed}: {solutions} solutions in {seconds:.3} s\n\n{}{gap}",
        columns(&table)
    )
}
