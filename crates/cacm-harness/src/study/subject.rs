//! An instance as a study sees it: where it came from, and who owns what.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use cacm_results::published;
use dmlulsp::internal::Digest;
use dmlulsp::{Class, Encoding, Instance, Loaded, Split, evaluate};

/// What an instance's gaps are measured from.
#[derive(Clone, Debug)]
pub struct Reference {
    pub cost: f64,
    pub source: &'static str,
    pub lower_bound: Option<f64>,
}

/// An instance with its lead times settled.
#[derive(Clone, Debug)]
pub struct Subject {
    pub name: String,
    /// How messages name it: by its path, if it has one.
    pub origin: String,
    pub instance: Instance,
    pub fingerprint: String,
    pub source: &'static str,
    pub class: Option<(Class, u32)>,
    pub reference: Option<Reference>,
}

impl Subject {
    /// Reads a file or folder, and shows its warnings.
    pub fn read(path: &Path) -> Result<Subject> {
        let Loaded { name, instance, warnings, .. } = dmlulsp::read(path)?;
        warnings.iter().for_each(|warning| note!("warning: {warning}"));
        Ok(Subject::new(name, path.display().to_string(), instance))
    }

    /// The benchmark's instance if its content says so, and else the user's own.
    pub fn new(name: String, origin: String, instance: Instance) -> Subject {
        let entry = instance.benchmark_entry();
        let reference = entry.and_then(published::reference);
        Subject {
            name,
            origin,
            fingerprint: instance.fingerprint(),
            instance,
            source: if entry.is_some() { "benchmark" } else { "user" },
            class: entry.map(|entry| (entry.class, entry.number)),
            reference: reference.map(|(cost, source)| Reference { cost, source, lower_bound: None }),
        }
    }

    /// The generated stand-ins for a class of the benchmark.
    pub fn builtin(class: Class) -> impl Iterator<Item = Subject> {
        dmlulsp::generate_class(class, 1).into_iter().zip(1..).map(move |(instance, number)| {
            let name = format!("builtin-{class}{number:02}");
            Subject {
                source: "builtin",
                class: Some((class, number)),
                ..Subject::new(name.clone(), name, instance)
            }
        })
    }

    /// The subject under one lead time for all items, unless that changes nothing.
    pub fn with_lead_time(&self, lead_time: Option<usize>) -> Result<Option<Subject>> {
        let Some(lead_time) =
            lead_time.filter(|&new| Some(new) != self.instance.structure().common_lead_time())
        else {
            return Ok(None);
        };
        let instance =
            self.instance.with_lead_time(lead_time).map_err(|error| anyhow!("{}: {error}", self.origin))?;
        let mut changed = Subject::new(self.name.clone(), self.origin.clone(), instance);
        if self.source == "builtin" {
            changed.source = self.source;
        }
        Ok(Some(changed))
    }
}

/// A subject with its items dealt to agents.
#[derive(Debug)]
pub struct Deal {
    pub subject: Arc<Subject>,
    pub agents: usize,
    pub split: Split,
    pub agent_names: Vec<String>,
    pub lot_for_lot: Vec<f64>,
    /// The start of a job's key: the instance and its owners.
    pub(super) digest: Digest,
}

impl Deal {
    /// By default the agents are those that the file names, or else one.
    pub fn new(subject: Arc<Subject>, agents: Option<usize>, split: Option<Split>) -> Result<Deal> {
        let named = subject.instance.named_agents();
        if (agents.or(named), split) == (None, Some(Split::File)) {
            return Err(anyhow!(
                "{}: it names no agents, so the `file` split needs their number",
                subject.origin
            ));
        }
        let agents = agents.or(named).unwrap_or(1);
        let split = split.unwrap_or(if named == Some(agents) { Split::File } else { Split::Equal });
        let instance = subject
            .instance
            .with_agents(agents, split)
            .map_err(|error| anyhow!("{}: {error}", subject.origin))?;

        let structure = instance.structure();
        let mut digest = Digest::new("cacm job 1");
        digest.bytes(subject.fingerprint.as_bytes());
        for item in 0..structure.items() {
            digest.number(structure.owner(item) as u64);
        }
        let lot_for_lot = evaluate(&instance, &Encoding::ones(structure))
            .iter()
            .map(|&cost| instance.amount(cost))
            .collect();
        Ok(Deal { agent_names: instance.agent_names().to_vec(), lot_for_lot, subject, agents, split, digest })
    }

    /// The instance with these owners.
    pub fn instance(&self) -> Result<Instance> {
        Ok(self.subject.instance.with_agents(self.agents, self.split)?)
    }
}
