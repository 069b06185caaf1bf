//! A job without its seed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use cacm_mediator::typed_settings;
use cacm_results::{Row, gap};
use dmlulsp::{Digest, Structure};
use serde_json::{Map, Value};

use super::instance::SplitInstance;
use crate::job::{JobKey, JobResult, Method};
use crate::mediator;
use crate::process::{Seats, log_stem};

const COMMAND_REVISION: u32 = 1;

/// An instance with its owners, and a method with every parameter resolved.
#[derive(Clone, Debug)]
pub struct JobSpec {
    pub config: Arc<str>,
    pub ownership: Arc<SplitInstance>,
    pub method: Arc<Method>,
    pub name: String,
    pub revision: u32,
    pub parameters: String,
    pub budget: u64,
    /// What departs from today's defaults, as JSON. A report labels rows by it, whatever its own defaults.
    settings: String,
    /// A rough guess at one job's time.
    pub seconds: f64,
    /// A job's key without its last part, the seed.
    key_start: Digest,
}

impl JobSpec {
    pub fn new(
        config: Arc<str>,
        ownership: Arc<SplitInstance>,
        method: Arc<Method>,
        budget: Option<u64>,
    ) -> Result<JobSpec> {
        let structure = ownership.named.instance.structure();
        let (name, revision, parameters, budget, seconds) = match &*method {
            Method::Builtin { name, settings } => {
                let resolved = cacm::Config::new(name, settings, structure)?;
                let budget = budget.unwrap_or_else(|| cacm::default_budget(structure));
                let seconds = resolved.effort(structure, budget) / 1e9;
                (resolved.method().to_owned(), resolved.revision(), resolved.parameters(), budget, seconds)
            }
            Method::Command(solver) => {
                let parameters = Value::Object(solver.program.parameters(&solver.limits)).to_string();
                ("command".to_owned(), COMMAND_REVISION, parameters, 0, solver.limits.time.as_secs_f64())
            }
            Method::Mediator(own) => {
                let (agents, budget) =
                    (ownership.agents, budget.unwrap_or_else(|| cacm::default_budget(structure)));
                (
                    mediator::NAME.to_owned(),
                    mediator::REVISION,
                    own.parameters(agents)?,
                    budget,
                    own.seconds(agents, budget),
                )
            }
        };
        // Seeding, checking and packing the plan outweigh the search where the budget is tiny.
        let each_cell = if structure.is_plant() { 200e-9 } else { 20e-9 };
        let overhead = 10e-6 + each_cell * (structure.items() * structure.periods()) as f64;
        let mut key_start = ownership.digest.clone();
        key_start.bytes(name.as_bytes()).number(revision.into()).bytes(parameters.as_bytes()).number(budget);
        Ok(JobSpec {
            settings: departures(&method, &parameters, budget, structure)?,
            key_start,
            config,
            method,
            name,
            revision,
            parameters,
            budget,
            seconds: seconds + overhead,
            ownership,
        })
    }

    /// A warning if the budget is far too small for the instance, or if the method's steps are so large
    /// that it passes the budget by more than a tenth.
    pub fn budget_warning(&self) -> Option<String> {
        let Method::Builtin { name, settings } = &*self.method else { return None };
        let (structure, config, budget) =
            (self.ownership.named.instance.structure(), &self.config, self.budget);
        let method = cacm::Config::new(name, settings, structure).ok()?;
        let solutions = method.least_solutions(structure, budget);
        let (items, periods) = (structure.items(), structure.periods());
        let overrun = (solutions > budget + budget / 10).then(|| {
            format!(
                "{config} will generate {solutions} solutions on {items} items and {periods} periods, for a budget \
                 of {budget}, since it ends only after a whole step; the report marks such results"
            )
        });
        overrun.or_else(|| cacm::budget_warning(&method, structure, budget))
    }

    /// The files of the instance, and those of the user's programs.
    pub fn inputs(&self) -> impl Iterator<Item = PathBuf> {
        let of_programs = self.method.programs().flat_map(|program| {
            program.sources.iter().filter(|file| file.hash.is_some()).map(|file| program.path(file))
        });
        self.ownership.named.files.iter().cloned().chain(of_programs)
    }

    /// The seats that these jobs share with others, if the run has a `max_parallel`.
    pub fn seats(&self) -> Option<&Seats> {
        self.method.solver()?.seats.as_ref()
    }

    /// Where in a results folder a job's logs go, if the run keeps them.
    pub fn log_stem(&self, results: &Path, seed: u64) -> Option<PathBuf> {
        self.method.solver().filter(|solver| solver.keep_logs)?;
        Some(log_stem(results, &self.config, &self.ownership.named.name, seed, &hex::encode(self.key(seed))))
    }

    /// The hash of all that a job's result depends on: the [`Digest`] of `cacm job 1`, the instance's
    /// fingerprint in hexadecimal, each item's owner, and the method, revision, parameters, budget and seed.
    pub fn key(&self, seed: u64) -> JobKey {
        self.key_start.clone().number(seed).finish()
    }

    /// The row of this specification's job with a seed.
    pub fn row(&self, seed: u64, result: JobResult) -> Row {
        let (ownership, named) = (&self.ownership, &self.ownership.named);
        let (structure, reference) = (named.instance.structure(), named.reference.as_ref());
        Row {
            instance: named.name.clone(),
            fingerprint: named.fingerprint.clone(),
            source: named.source.to_owned(),
            class: named.class.map(|(class, _)| class.to_string()),
            number: named.class.map(|(_, number)| number),
            items: structure.items() as u32,
            periods: structure.periods() as u32,
            agents: ownership.agents as u32,
            lead_time: structure.common_lead_time().and_then(|periods| periods.try_into().ok()),
            config: self.config.to_string(),
            method: self.name.clone(),
            split: ownership.split.to_string(),
            revision: self.revision,
            parameters: self.parameters.clone(),
            seed,
            budget: self.budget,
            solutions: result.solutions,
            status: if result.error.is_none() { "ok" } else { "failed" }.to_owned(),
            error: result.error,
            cost: result.cost,
            agent_costs: result.agent_costs,
            agent_names: ownership.agent_names.clone(),
            agent_lot_for_lot: ownership.lot_for_lot.clone(),
            reference: reference.map(|reference| reference.cost),
            gap: result.cost.zip(reference).and_then(|(cost, reference)| gap(cost, reference.cost)),
            reference_source: reference.map(|reference| reference.source.to_owned()),
            seconds: result.seconds,
            host: result.host,
            rank: result.rank,
            plan: result.plan,
            trace_solutions: result.trace_solutions,
            trace_cost: result.trace_cost,
            splits: vec![ownership.split.to_string()],
            lower_bound: reference.and_then(|reference| reference.lower_bound),
            key: hexadecimal(&self.key(seed)),
            ownership: Some(ownership.hash.clone()),
            agent_status_quo: ownership.status_quo().to_vec(),
            agent_payments: result.details.agent_payments,
            overruled: result.details.overruled,
            cpu_seconds: result.details.cpu_seconds,
            peak_memory: result.details.peak_memory,
            overrun_seconds: result.details.overrun_seconds,
            measures: result.details.measures,
            notes: result.details.notes,
            instance_warnings: named.caveats.clone(),
            settings: Some(self.settings.clone()),
            instance_doubts: named.doubts.clone(),
            exact_amounts: result.details.exact_amounts,
            resources: structure.is_plant().then_some(structure.resources() as u32),
            overtime: result.details.overtime,
            overtime_cost: result.details.overtime_cost,
        }
    }
}

/// The parameters and the budget that are not the default for an instance, as a JSON object.
fn departures(method: &Method, parameters: &str, budget: u64, structure: &Structure) -> Result<String> {
    let mut departures = Map::new();
    if let Method::Builtin { name, settings } = method {
        if !settings.is_empty() {
            let defaults: Value =
                serde_json::from_str(&cacm::Config::new(name, &[], structure)?.parameters())?;
            departures = serde_json::from_str(parameters)?;
            departures.retain(|key, value| defaults.get(key) != Some(value));
        }
    } else if let Some(solver) = method.solver().filter(|solver| !solver.program.settings.is_empty()) {
        departures.insert("set".to_owned(), typed_settings(&solver.program.settings).into());
    }
    // A solver has no budget.
    if budget != 0 && budget != cacm::default_budget(structure) {
        departures.insert("budget".to_owned(), budget.into());
    }
    Ok(Value::Object(departures).to_string())
}

/// Like `hex::encode`, which would take a tenth of a row's time.
fn hexadecimal(key: &JobKey) -> String {
    let mut digits = vec![0; 2 * key.len()];
    hex::encode_to_slice(key, &mut digits).expect("there are two digits for each byte");
    String::from_utf8(digits).expect("digits are text")
}
