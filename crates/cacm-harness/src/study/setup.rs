//! A job without its seed.

use std::sync::Arc;

use anyhow::Result;
use cacm_results::{Row, gap};
use dmlulsp::internal::hex;
use serde_json::json;

use super::subject::Deal;
use crate::job::{Method, Outcome};
use crate::store::Key;

const COMMAND_REVISION: u32 = 1;

/// An instance with its owners, and a method with every parameter resolved.
#[derive(Debug)]
pub struct Setup {
    pub config: Arc<str>,
    pub deal: Arc<Deal>,
    pub method: Arc<Method>,
    pub name: String,
    pub revision: u32,
    pub parameters: String,
    pub budget: u64,
    /// A rough guess at one job's time.
    pub seconds: f64,
}

impl Setup {
    pub fn new(config: Arc<str>, deal: Arc<Deal>, method: Arc<Method>, budget: Option<u64>) -> Result<Setup> {
        let structure = deal.subject.instance.structure();
        let (name, revision, parameters, budget, seconds) = match &*method {
            Method::Builtin { name, settings } => {
                let resolved = cacm::Config::new(name, settings, structure)?;
                let budget = budget.unwrap_or_else(|| cacm::default_budget(structure));
                let seconds = resolved.effort(structure, budget) / 1e9;
                (resolved.method().to_owned(), resolved.revision(), resolved.parameters(), budget, seconds)
            }
            Method::Command(solver) => {
                let seconds = solver.time_limit.as_secs_f64();
                let parameters =
                    json!({ "command": solver.command, "files": solver.files, "time_limit": seconds });
                ("command".to_owned(), COMMAND_REVISION, parameters.to_string(), 0, seconds)
            }
        };
        // Seeding, checking and packing the plan outweigh the search where the budget is tiny.
        let overhead = 10e-6 + 20e-9 * (structure.items() * structure.periods()) as f64;
        Ok(Setup { config, method, name, revision, parameters, budget, seconds: seconds + overhead, deal })
    }

    /// The hash of all that a job's result depends on. docs/results.md gives the form.
    pub fn key(&self, seed: u64) -> Key {
        let mut digest = self.deal.digest.clone();
        digest.bytes(self.name.as_bytes()).number(self.revision.into()).bytes(self.parameters.as_bytes());
        digest.number(self.budget).number(seed).finish()
    }

    /// The row of this setup's job with a seed.
    pub fn row(&self, seed: u64, outcome: Outcome) -> Row {
        let (deal, subject) = (&self.deal, &self.deal.subject);
        let (structure, reference) = (subject.instance.structure(), subject.reference.as_ref());
        Row {
            instance: subject.name.clone(),
            fingerprint: subject.fingerprint.clone(),
            source: subject.source.to_owned(),
            class: subject.class.map(|(class, _)| class.to_string()),
            number: subject.class.map(|(_, number)| number),
            items: structure.items() as u32,
            periods: structure.periods() as u32,
            agents: deal.agents as u32,
            lead_time: structure.common_lead_time().and_then(|periods| periods.try_into().ok()),
            config: self.config.to_string(),
            method: self.name.clone(),
            split: deal.split.to_string(),
            revision: self.revision,
            parameters: self.parameters.clone(),
            seed,
            budget: self.budget,
            solutions: outcome.solutions,
            status: if outcome.error.is_none() { "ok" } else { "failed" }.to_owned(),
            error: outcome.error,
            cost: outcome.cost,
            agent_costs: outcome.agent_costs,
            agent_names: deal.agent_names.clone(),
            agent_lot_for_lot: deal.lot_for_lot.clone(),
            reference: reference.map(|reference| reference.cost),
            gap: outcome.cost.zip(reference).and_then(|(cost, reference)| gap(cost, reference.cost)),
            reference_source: reference.map(|reference| reference.source.to_owned()),
            seconds: outcome.seconds,
            host: outcome.host,
            rank: outcome.rank,
            plan: outcome.plan,
            trace_solutions: outcome.trace_solutions,
            trace_cost: outcome.trace_cost,
            splits: vec![deal.split.to_string()],
            lower_bound: reference.and_then(|reference| reference.lower_bound),
            key: hex(&self.key(seed)),
        }
    }
}
