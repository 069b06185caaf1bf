//! Turns a run's `instances` into named instances, and reads each file once.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};
use cacm_records::{JsonLine, read_json_lines};
use cacm_text::has_extension;
use dmlulsp::Split;

use super::file::StudyFile;
use super::generated::Generated;
use super::grid::InstanceEntry;
use super::instance::{BenchmarkClass, NamedInstance, Reference, SplitInstance};
use super::names::distinct_names;
use super::paths::matches;
use super::{benchmark, plants};

/// Instances that are read or generated together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Selection {
    Class(BenchmarkClass),
    Path(PathBuf),
    Generated(Generated),
}

impl Selection {
    /// What an element of `instances` stands for. `folder` is the study file's.
    pub fn of(entry: &InstanceEntry, folder: &Path) -> Result<Vec<Selection>> {
        let name = match entry {
            InstanceEntry::Generated(grid) => {
                return Ok(grid.iter().copied().map(Selection::Generated).collect());
            }
            InstanceEntry::Classes(classes) => {
                return Ok(classes.iter().copied().map(Selection::Class).collect());
            }
            InstanceEntry::Name(name) => name,
        };
        // A file or folder called `td-a` was the user's own before there was such a class.
        let is_class =
            |class: &_| matches!(class, BenchmarkClass::Paper(_)) || !is_instance(&folder.join(name));
        if let Some(class) = BenchmarkClass::named(name).filter(is_class) {
            return Ok(vec![Selection::Class(class)]);
        }
        let mut paths = matches(name, folder)?;
        paths.retain(|path| !is_lock_file(path) && !path.to_string_lossy().ends_with(".reading.toml"));
        ensure!(!paths.is_empty(), "`{name}` matches only the lock file of an open workbook, or a reading");
        Ok(paths.into_iter().map(Selection::Path).collect())
    }

    pub fn instances(&self) -> u64 {
        match self {
            Selection::Class(BenchmarkClass::Paper(class)) => class.instances().into(),
            Selection::Class(BenchmarkClass::Plants(class)) => class.entries().count() as u64,
            Selection::Path(_) => 1,
            Selection::Generated(generated) => generated.count() as u64,
        }
    }
}

fn is_instance(path: &Path) -> bool {
    dmlulsp::read(path).is_ok()
}

/// While `plant.xlsx` is open, Excel keeps `~$plant.xlsx` beside it.
fn is_lock_file(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"~$"))
        && has_extension(path, "xlsx")
}

/// An instance's origin and fingerprint, and the run's `agents` and `split`.
type SplitKey = (String, String, Option<usize>, Option<Split>);

#[derive(Default)]
pub struct InstanceCatalog {
    /// The folder of `--instances`.
    named_folder: Option<PathBuf>,
    benchmark: Option<PathBuf>,
    strict: bool,
    references: Option<HashMap<String, JsonLine>>,
    instances: HashMap<(Selection, Option<usize>), Vec<Arc<NamedInstance>>>,
    ownerships: HashMap<SplitKey, Arc<SplitInstance>>,
    /// Whether generated instances stood in for the benchmark.
    pub used_builtin: bool,
}

impl InstanceCatalog {
    pub fn new(study: &StudyFile, benchmark: Option<&Path>) -> Result<InstanceCatalog> {
        let references = study
            .references
            .as_ref()
            .map(|(path, place)| read_json_lines(path).map_err(|error| place.error(error)));
        Ok(InstanceCatalog {
            named_folder: benchmark.map(Path::to_owned),
            benchmark: benchmark::folder(benchmark),
            strict: study.strict,
            references: references.transpose()?,
            ..InstanceCatalog::default()
        })
    }

    pub fn instances(
        &mut self,
        selection: &Selection,
        lead_time: Option<usize>,
    ) -> Result<Vec<Arc<NamedInstance>>> {
        let key = (selection.clone(), lead_time);
        if let Some(known) = self.instances.get(&key) {
            return Ok(known.clone());
        }
        let instances: Vec<Arc<NamedInstance>> = if lead_time.is_none() {
            self.load(selection)?.into_iter().map(|named| self.referenced(named)).collect()
        } else {
            let originals = self.instances(selection, None)?;
            let change = |named: Arc<NamedInstance>| {
                Ok(named.with_lead_time(lead_time)?.map_or(named, |new| self.referenced(new)))
            };
            originals.into_iter().map(change).collect::<Result<_>>()?
        };
        self.instances.insert(key, instances.clone());
        Ok(instances)
    }

    /// Renames the instances that were read from different paths under one name. Call it once all are
    /// read, and before any gets another lead time or owners.
    pub fn tell_namesakes_apart(&mut self) {
        let (mut from_paths, mut others) = (Vec::new(), Vec::new());
        for ((selection, _), instances) in &mut self.instances {
            match selection {
                Selection::Path(path) => from_paths.extend(instances.iter_mut().map(|named| (path, named))),
                _ => others.extend(instances.iter().map(|named| (named.name.as_str(), &named.fingerprint))),
            }
        }
        // A path to one of the benchmark's files, beside its class, names the same instance again.
        let read: HashSet<_> =
            from_paths.iter().map(|(_, named)| (named.name.as_str(), &named.fingerprint)).collect();
        let others: Vec<&str> =
            others.iter().filter(|other| !read.contains(other)).map(|(name, _)| *name).collect();
        let paths: Vec<_> =
            from_paths.iter().map(|(path, named)| (path.as_path(), named.name.as_str())).collect();
        let names = distinct_names(&paths, &others);
        for ((_, named), name) in from_paths.into_iter().zip(names) {
            Arc::make_mut(named).name = name;
        }
    }

    /// The instances that were read from the user's own files, before any got another lead time.
    pub fn own_instances(&self) -> Vec<Arc<NamedInstance>> {
        let read = self.instances.iter().filter(|(key, _)| matches!(key, (Selection::Path(_), None)));
        let mut own: Vec<_> =
            read.flat_map(|(_, all)| all).filter(|named| named.source == "user").cloned().collect();
        own.sort_by(|a, b| a.origin.cmp(&b.origin));
        own
    }

    pub fn ownership(
        &mut self,
        named: &Arc<NamedInstance>,
        agents: Option<usize>,
        split: Option<Split>,
    ) -> Result<Arc<SplitInstance>> {
        let key = (named.origin.clone(), named.fingerprint.clone(), agents, split);
        if !self.ownerships.contains_key(&key) {
            self.ownerships.insert(key.clone(), Arc::new(SplitInstance::new(named.clone(), agents, split)?));
        }
        Ok(self.ownerships[&key].clone())
    }

    /// Whether the study names references, but has none for this instance of the user's.
    pub fn lacks_reference(&self, named: &NamedInstance) -> bool {
        self.references.is_some() && named.source == "user" && named.reference.is_none()
    }

    fn load(&mut self, selection: &Selection) -> Result<Vec<NamedInstance>> {
        match (selection, &self.benchmark) {
            (Selection::Path(path), _) => Ok(vec![NamedInstance::read(path, self.strict)?]),
            (Selection::Generated(generated), _) => generated.instances(),
            (Selection::Class(BenchmarkClass::Plants(class)), _) => {
                let files = plants::load(self.named_folder.as_deref(), *class)?.into_iter();
                Ok(files.map(|file| NamedInstance::loaded(file.name.clone(), file)).collect())
            }
            (Selection::Class(BenchmarkClass::Paper(class)), Some(folder)) => {
                let files = benchmark::load(folder, *class)?.into_iter();
                Ok(files.map(|file| NamedInstance::loaded(file.name.clone(), file)).collect())
            }
            (Selection::Class(BenchmarkClass::Paper(class)), None) => {
                self.used_builtin = true;
                Ok(NamedInstance::builtin(*class).collect())
            }
        }
    }

    /// The benchmark keeps the paper's references.
    fn referenced(&self, mut named: NamedInstance) -> Arc<NamedInstance> {
        let bounds = self.references.as_ref().and_then(|references| references.get(&named.fingerprint));
        if let Some(bounds) = bounds.filter(|_| named.reference.is_none()) {
            let source = if bounds.optimal { "optimum" } else { "best plan of cacm-bounds" };
            named.reference =
                Some(Reference { cost: bounds.cost, source, lower_bound: Some(bounds.lower_bound) });
        }
        Arc::new(named)
    }
}
