//! Users' own programs, which cannot describe themselves, and what their jobs used and reported.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use cacm::{Description, Disclosed, Disclosure};
use cacm_results::Row;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Program {
    Solver,
    Mediator,
}

impl Program {
    /// By a row's `method`.
    pub fn of(method: &str) -> Option<Program> {
        match method {
            "command" => Some(Program::Solver),
            "mediator" => Some(Program::Mediator),
            _ => None,
        }
    }

    /// Its label is a remark, which follows the name that the user gave the program.
    pub fn description(self) -> Description {
        const SOLVER: &[Disclosure] = &[Disclosure::new(
            Disclosed::Costs,
            "The whole instance, with every agent's setup and holding costs.",
            "Nothing is left to infer.",
        )];
        const MEDIATOR: &[Disclosure] = &[Disclosure::new(
            Disclosed::Ranks,
            "Each agent's yes or no to every proposal, and its ranking of every ballot, if the program holds any.",
            "The ratios between one agent's costs, and amounts of money if agents heed offers of money.",
        )];
        match self {
            Program::Solver => Description::new("sees all costs", SOLVER),
            Program::Mediator => Description::new("own mediator", MEDIATOR),
        }
    }
}

/// What the jobs of one series used and reported, failed ones too.
#[derive(Default)]
pub struct Usage {
    pub seconds: Vec<f64>,
    pub cpu_seconds: Vec<f64>,
    pub peak_bytes: Vec<f64>,
    /// The seconds past the time limit, of the jobs that went past it.
    pub overruns: Vec<f64>,
    /// The program's own figures, by their names.
    pub measures: BTreeMap<String, Measure>,
}

#[derive(Default)]
pub struct Measure {
    pub numbers: Vec<f64>,
    /// Every other value, such as a status, and how often it came.
    pub texts: BTreeMap<String, usize>,
}

impl Usage {
    pub(super) fn enter(&mut self, row: &Row) -> Result<()> {
        let mut times = row.cpu_seconds.iter().chain(&row.overrun_seconds);
        ensure!(times.all(|time| (0.0..1e30).contains(time)), "a time is negative or no number");
        if row.cpu_seconds.is_some() || row.peak_memory.is_some() || row.overrun_seconds.is_some() {
            self.seconds.push(row.seconds);
        }
        self.cpu_seconds.extend(row.cpu_seconds);
        self.peak_bytes.extend(row.peak_memory.map(|bytes| bytes as f64));
        self.overruns.extend(row.overrun_seconds.filter(|&seconds| seconds > 0.0));
        let Some(measures) = row.measures.as_deref().filter(|text| !text.is_empty()) else { return Ok(()) };
        let measures: BTreeMap<String, serde_json::Value> =
            serde_json::from_str(measures).context("its measures are not a JSON object")?;
        for (name, value) in measures.into_iter().filter(|(_, value)| !value.is_null()) {
            let measure = self.measures.entry(name).or_default();
            match (value.as_f64(), value.as_str()) {
                (Some(number), _) => measure.numbers.push(number),
                (_, text) => {
                    *measure.texts.entry(text.map_or(value.to_string(), Into::into)).or_default() += 1
                }
            }
        }
        Ok(())
    }
}
