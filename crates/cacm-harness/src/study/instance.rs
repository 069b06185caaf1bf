//! An instance as a study sees it: where it came from, and who owns what.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::{Result, anyhow};
use cacm_benchmark::{PlantClass, plant_entry};
use cacm_results::published;
use dmlulsp::Digest;
use dmlulsp::{Class, Encoding, Instance, Loaded, Split, evaluate};

/// What an instance's gaps are measured from.
#[derive(Clone, Debug)]
pub struct Reference {
    pub cost: f64,
    pub source: &'static str,
    pub lower_bound: Option<f64>,
}

/// A class of either benchmark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BenchmarkClass {
    Paper(Class),
    Plants(PlantClass),
}

impl BenchmarkClass {
    pub fn named(name: &str) -> Option<BenchmarkClass> {
        name.parse().map(Self::Paper).or_else(|_| name.parse().map(Self::Plants)).ok()
    }
}

impl fmt::Display for BenchmarkClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            BenchmarkClass::Paper(class) => class.fmt(f),
            BenchmarkClass::Plants(class) => class.fmt(f),
        }
    }
}

/// An instance with its lead times settled.
#[derive(Clone, Debug)]
pub struct NamedInstance {
    pub name: String,
    /// How messages name it: by its path, if it has one.
    pub origin: String,
    pub instance: Instance,
    pub fingerprint: String,
    pub source: &'static str,
    pub class: Option<(BenchmarkClass, u32)>,
    pub reference: Option<Reference>,
    /// The reader's warnings that bear on the results, such as a capacity that the model ignores.
    pub caveats: Vec<String>,
    /// What was in doubt when its sheets were read.
    pub doubts: Vec<String>,
    /// The files that it was read from.
    pub files: Vec<PathBuf>,
}

impl NamedInstance {
    /// Reads a file, workbook or folder, and shows its warnings. `strict` refuses any doubt.
    pub fn read(path: &Path, strict: bool) -> Result<NamedInstance> {
        Ok(NamedInstance::loaded(path.display().to_string(), cacm_cli::read_instance(path, strict)?))
    }

    pub fn loaded(origin: String, loaded: Loaded) -> NamedInstance {
        let Loaded { name, instance, caveats, doubts, files, .. } = loaded;
        let doubts = doubts.iter().map(|doubt| doubt.without_folder().to_string()).collect();
        NamedInstance { caveats, doubts, files, ..NamedInstance::new(name, origin, instance) }
    }

    /// A benchmark's instance if its content says so, and else the user's own.
    pub fn new(name: String, origin: String, instance: Instance) -> NamedInstance {
        let fingerprint = instance.fingerprint();
        let plant = instance.structure().is_plant().then(|| plant_entry(&fingerprint)).flatten();
        let (class, reference) = match (instance.benchmark_entry(), plant) {
            (Some(entry), _) => {
                let published = |(cost, source)| Reference { cost, source, lower_bound: None };
                (
                    Some((BenchmarkClass::Paper(entry.class), entry.number)),
                    published::reference(entry).map(published),
                )
            }
            (_, Some(entry)) => {
                let proven = |cost| Reference { cost, source: "optimum", lower_bound: Some(cost) };
                (Some((BenchmarkClass::Plants(entry.class), entry.number)), entry.optimum.map(proven))
            }
            _ => (None, None),
        };
        NamedInstance {
            name,
            origin,
            fingerprint,
            instance,
            source: if class.is_some() { "benchmark" } else { "user" },
            class,
            reference,
            caveats: Vec::new(),
            doubts: Vec::new(),
            files: Vec::new(),
        }
    }

    /// The generated stand-ins for a class of the benchmark.
    pub fn builtin(class: Class) -> impl Iterator<Item = NamedInstance> {
        dmlulsp::generate_class(class, 1).into_iter().zip(1..).map(move |(instance, number)| {
            let name = format!("builtin-{class}{number:02}");
            NamedInstance {
                source: "builtin",
                class: Some((BenchmarkClass::Paper(class), number)),
                ..NamedInstance::new(name.clone(), name, instance)
            }
        })
    }

    /// The instance under one lead time for all items, unless that changes nothing.
    pub fn with_lead_time(&self, lead_time: Option<usize>) -> Result<Option<NamedInstance>> {
        let Some(lead_time) =
            lead_time.filter(|&new| Some(new) != self.instance.structure().common_lead_time())
        else {
            return Ok(None);
        };
        let instance =
            self.instance.with_lead_time(lead_time).map_err(|error| anyhow!("{}: {error}", self.origin))?;
        let mut changed = NamedInstance::new(self.name.clone(), self.origin.clone(), instance);
        if self.source == "builtin" {
            changed.source = self.source;
        }
        let NamedInstance { caveats, doubts, files, .. } = self.clone();
        Ok(Some(NamedInstance { caveats, doubts, files, ..changed }))
    }
}

/// An instance whose items are split among agents.
#[derive(Debug)]
pub struct SplitInstance {
    pub named: Arc<NamedInstance>,
    pub agents: usize,
    pub split: Split,
    pub agent_names: Vec<String>,
    /// Each agent's cost with every bit set. A plant's decoder then still works ahead where a resource is full.
    pub lot_for_lot: Vec<f64>,
    /// The [`Digest`] of `cacm ownership 1` and each item's owner, in hexadecimal.
    pub hash: String,
    /// The start of a job's key: the instance and its owners.
    pub(super) digest: Digest,
    status_quo: OnceLock<Vec<f64>>,
}

impl SplitInstance {
    /// By default the agents are those that the file names, or else a firm for each resource, or else one.
    pub fn new(
        named: Arc<NamedInstance>,
        agents: Option<usize>,
        split: Option<Split>,
    ) -> Result<SplitInstance> {
        let in_file = named.instance.named_agents();
        if (agents.or(in_file), split) == (None, Some(Split::File)) {
            return Err(anyhow!(
                "{}: it names no agents, so the `file` split needs their number",
                named.origin
            ));
        }
        let resources = named.instance.resources().len();
        let agents =
            agents.or(in_file.filter(|_| split != Some(Split::Resource))).unwrap_or(resources.max(1));
        let split = split.unwrap_or(match resources {
            _ if in_file == Some(agents) => Split::File,
            0 => Split::Equal,
            _ => Split::Resource,
        });
        let instance = named
            .instance
            .with_agents(agents, split)
            .map_err(|error| anyhow!("{}: {error}", named.origin))?;

        let structure = instance.structure();
        let mut digest = Digest::new("cacm job 1");
        digest.bytes(named.fingerprint.as_bytes());
        let mut owners = Digest::new("cacm ownership 1");
        for owner in (0..structure.items()).map(|item| structure.owner(item) as u64) {
            digest.number(owner);
            owners.number(owner);
        }
        let hash = hex::encode(owners.finish());
        let lot_for_lot = evaluate(&instance, &Encoding::ones(structure))
            .iter()
            .map(|&cost| instance.amount(cost))
            .collect();
        Ok(SplitInstance {
            agent_names: instance.agent_names().to_vec(),
            lot_for_lot,
            named,
            agents,
            split,
            hash,
            digest,
            status_quo: OnceLock::new(),
        })
    }

    /// Each agent's cost if all plan alone. It is worked out when the first row needs it.
    pub fn status_quo(&self) -> &[f64] {
        self.status_quo.get_or_init(|| {
            let instance = self.instance().expect("the same owners were accepted before");
            cacm::status_quo_costs(&instance).into_iter().map(|cost| instance.amount(cost)).collect()
        })
    }

    /// The instance with these owners.
    pub fn instance(&self) -> Result<Instance> {
        Ok(self.named.instance.with_agents(self.agents, self.split)?)
    }
}
