//! `check`: verify and price a plan.

use std::path::PathBuf;

use anyhow::Result;
use cacm_cli::{Exit, Severity, diagnostics, print};
use dmlulsp::{LoadedPlan, read_plan};
use serde_json::json;

use super::loads::{describe, loads};
use super::{InstanceArgs, columns, money};
use crate::job::overtime;

const VIOLATIONS_SHOWN: usize = 20;

/// Verify a plan against the balance equations, and price it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cacm-harness check plant.json plan.csv")]
pub struct Args {
    /// The instance: a .req or .json file, a workbook, or a folder of CSV files
    file: PathBuf,
    /// The plan, with the columns item, period and quantity: a CSV file, a workbook or a solver's log
    #[arg(value_name = "PLAN.csv")]
    plan: PathBuf,
    #[command(flatten)]
    ownership: InstanceArgs,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<Exit> {
    let instance = args.ownership.read(&args.file)?.instance()?;
    let LoadedPlan { plan, verdict, notes, .. } = read_plan(&args.plan, &instance)?;
    notes.iter().for_each(|text| note!("note: {text}"));
    let (feasible, cost) = (verdict.is_feasible(), instance.amount(verdict.total()));
    let agent_costs: Vec<f64> = verdict.agent_costs.iter().map(|&cost| instance.amount(cost)).collect();
    let violations: Vec<&str> =
        verdict.violations.iter().map(|violation| violation.message.as_str()).collect();
    let overtime_cost = instance.amount(verdict.overtime_cost);
    if args.json {
        let mut verdict = json!({ "feasible": feasible, "cost": cost, "agent_costs": agent_costs, "violations": violations, "doubts": diagnostics(Severity::Doubt) });
        if !notes.is_empty() {
            verdict["notes"] = json!(notes);
        }
        // The lots of an infeasible plan may be too large for their times to be added up.
        if feasible && let Some(overtime) = overtime(&instance, &plan) {
            verdict["overtime"] = json!(overtime);
            verdict["overtime_cost"] = json!(overtime_cost);
            verdict["loads"] = json!(loads(&instance, &plan));
        }
        print(&format!("{verdict}\n"));
    } else if feasible {
        let mut table = vec![["agent", "cost"].map(str::to_owned)];
        table.extend(
            instance.agent_names().iter().zip(agent_costs).map(|(name, cost)| [name.clone(), money(cost)]),
        );
        table.push(["total".to_owned(), money(cost)]);
        let loads = describe(&instance, &loads(&instance, &plan));
        print(&format!("the plan is feasible\n\n{}{loads}", columns(&table)));
    } else {
        let (shown, rest) = violations.split_at(violations.len().min(VIOLATIONS_SHOWN));
        let rest = if rest.is_empty() {
            String::new()
        } else {
            format!("  and {} more, which --json lists\n", rest.len())
        };
        print(&format!("the plan is infeasible:\n  {}\n{rest}", shown.join("\n  ")));
    }
    Ok(if feasible { Exit::Done } else { Exit::Failed })
}
