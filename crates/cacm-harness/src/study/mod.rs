//! From a study file to its jobs.

pub(crate) mod benchmark;
mod catalog;
mod executable;
mod field;
pub(crate) mod file;
pub(crate) mod generated;
pub(crate) mod grid;
mod implied;
pub(crate) mod instance;
mod mediator;
pub(crate) mod mistakes;
mod names;
pub(crate) mod paths;
pub mod plants;
pub(crate) mod program;
pub(crate) mod spec;

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use cacm_cli::Diagnostic;
use cacm_results::Row;
use dmlulsp::Split;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use self::catalog::{InstanceCatalog, Selection};
pub use self::file::StudyFile;
use self::generated::GeneratedSize;
use self::grid::{MAX_JOBS, RunGrid, Seeds};
use self::instance::NamedInstance;
use self::mistakes::{mistakes, unwatched_files};
use self::spec::JobSpec;
use crate::job::{JobKey, JobResult, Method};
use crate::process::Program;

/// One method with its settings, on one instance, with one seed.
#[derive(Clone, Debug)]
pub struct Job {
    pub key: JobKey,
    pub seed: u64,
    /// An index into the study's specifications.
    pub spec: u32,
    /// For each of the [`SPLITS`], whether the study names the job under it. Several can give the same owners.
    splits: [bool; SPLITS.len()],
}

const SPLITS: [Split; 3] = [Split::Equal, Split::File, Split::Resource];

/// A study with every instance read and every setting checked.
#[derive(Clone, Default)]
pub struct Study {
    pub name: String,
    pub text: String,
    /// Each run with its defaults filled in.
    pub resolved: Vec<Value>,
    /// The specifications of each run.
    runs: Vec<Range<usize>>,
    pub specs: Vec<JobSpec>,
    /// In the order of the results file, without repeats.
    pub jobs: Vec<Job>,
    /// Whether generated instances stand in for the benchmark.
    pub builtin: bool,
    /// Every file that the study reads.
    pub inputs: Vec<PathBuf>,
    /// The absolute path of each instance that the study names by a path.
    pub instance_files: Vec<String>,
    /// Those instances as they were read, but for the benchmark's.
    pub own_instances: Vec<Arc<NamedInstance>>,
    pub references: Option<PathBuf>,
}

impl Study {
    /// Expands a study file. `benchmark` and `seeds` are the flags `--instances` and `--seeds`.
    pub fn new(mut file: StudyFile, benchmark: Option<&Path>, seeds: Option<u64>) -> Result<Study> {
        if let Some(count) = seeds {
            file.runs.iter_mut().for_each(|run| run.seeds = Seeds::Count(count));
        }
        let selections = select(&file)?;
        let study = Study {
            name: file.name.clone(),
            text: file.text.clone(),
            instance_files: instance_files(&selections),
            ..Study::default()
        };
        let mut catalog = InstanceCatalog::new(&file, benchmark)?;
        for (run, selections) in file.runs.iter().zip(&selections) {
            for (selection, entry) in selections {
                catalog.instances(selection, None).map_err(|error| run.instances[*entry].1.error(error))?;
            }
        }
        catalog.tell_namesakes_apart();
        let references = file.references.as_ref().map(|(path, _)| path.clone());
        let study = Study { own_instances: catalog.own_instances(), references, ..study };
        let mut expansion =
            Expansion { study, catalog, known: FxHashMap::default(), warnings: Warnings::default() };
        for (run, selections) in file.runs.iter().zip(selections) {
            expansion.add_run(run, &selections, &file.folder)?;
        }
        expansion.warnings.0.into_values().for_each(Diagnostic::emit);
        let own_files = file.path.iter().chain(&expansion.study.references).cloned();
        let inputs: BTreeSet<PathBuf> =
            expansion.study.specs.iter().flat_map(JobSpec::inputs).chain(own_files).collect();
        let inputs = inputs.into_iter().collect();
        Ok(Study { builtin: expansion.catalog.used_builtin, inputs, ..expansion.study })
    }

    /// The user's programs, once for each run and combination of its settings.
    pub fn programs(&self) -> Vec<&Program> {
        let mut seen = HashSet::new();
        let methods =
            self.specs.iter().map(|spec| &spec.method).filter(|method| seen.insert(Arc::as_ptr(method)));
        methods.flat_map(|method| method.programs()).collect()
    }

    /// The study with a change to each of the user's programs, and with the keys that follow from it.
    pub fn with_programs(mut self, change: impl Fn(&mut Program)) -> Result<Study> {
        // The old method is kept too, so that no new one gets its address.
        let mut changed: HashMap<*const Method, [Arc<Method>; 2]> = HashMap::new();
        let mut is_new = vec![false; self.specs.len()];
        for (spec, is_new) in
            self.specs.iter_mut().zip(&mut is_new).filter(|(spec, _)| spec.method.solver().is_some())
        {
            let [old, new] = changed.entry(Arc::as_ptr(&spec.method)).or_insert_with(|| {
                let mut method = Method::clone(&spec.method);
                method.programs_mut().for_each(&change);
                [spec.method.clone(), Arc::new(method)]
            });
            if old != new {
                *spec = JobSpec::new(
                    spec.config.clone(),
                    spec.ownership.clone(),
                    new.clone(),
                    Some(spec.budget),
                )?;
                *is_new = true;
            }
        }
        for job in self.jobs.iter_mut().filter(|job| is_new[job.spec as usize]) {
            job.key = self.specs[job.spec as usize].key(job.seed);
        }
        for (run, specs) in self.resolved.iter_mut().zip(&self.runs) {
            run["parameters"] = json!(distinct(&self.specs[specs.clone()], |spec| &spec.parameters));
        }
        Ok(self)
    }

    pub fn spec(&self, job: &Job) -> &JobSpec {
        &self.specs[job.spec as usize]
    }

    pub fn row(&self, job: &Job, result: JobResult) -> Row {
        let mut row = self.spec(job).row(job.seed, result);
        let splits = SPLITS.iter().zip(job.splits).filter(|(_, is_named)| *is_named);
        if splits.clone().count() > 1 {
            row.splits = splits.map(|(split, _)| split.to_string()).collect();
        }
        row
    }
}

/// Each run's selections, with the index of the entry that named them. Nothing is read
/// yet, so a study that is too large is refused at once.
fn select(file: &StudyFile) -> Result<Vec<Vec<(Selection, usize)>>> {
    let (mut jobs, mut size, mut generated) = (0_u64, GeneratedSize::default(), HashSet::new());
    let select_run = |run: &RunGrid| {
        let mut selections = Vec::new();
        for (index, (entry, place)) in run.instances.iter().enumerate() {
            for selection in Selection::of(entry, &file.folder).map_err(|error| place.error(error))? {
                jobs = jobs.saturating_add(run.jobs_per_instance().saturating_mul(selection.instances()));
                if jobs > MAX_JOBS {
                    return Err(run.place.error(format!(
                        "with this run the study is past the limit of {MAX_JOBS} jobs; split it"
                    )));
                }
                if let Selection::Generated(instances) = selection {
                    // The instances are held as they were made, and once more for each other lead time.
                    for &lead_time in run.lead_times.iter().chain([&None]) {
                        if generated.insert((instances, lead_time)) {
                            size.add(&instances).map_err(|error| place.error(error))?;
                        }
                    }
                }
                selections.push((selection, index));
            }
        }
        Ok(selections)
    };
    file.runs.iter().map(select_run).collect()
}

fn instance_files(selections: &[Vec<(Selection, usize)>]) -> Vec<String> {
    let absolute = |(selection, _): &(Selection, usize)| match selection {
        Selection::Path(path) => Some(std::path::absolute(path).ok()?.to_string_lossy().into_owned()),
        _ => None,
    };
    selections.iter().flatten().filter_map(absolute).collect::<BTreeSet<_>>().into_iter().collect()
}

struct Expansion {
    study: Study,
    catalog: InstanceCatalog,
    /// The index of each job, by its key.
    known: FxHashMap<JobKey, u32>,
    warnings: Warnings,
}

/// Warnings by their text, since many jobs give the same one.
#[derive(Default)]
struct Warnings(BTreeMap<String, Diagnostic>);

impl Warnings {
    fn add(&mut self, warning: Diagnostic) {
        self.0.insert(warning.to_string(), warning);
    }
}

impl Expansion {
    fn add_run(&mut self, run: &RunGrid, selections: &[(Selection, usize)], folder: &Path) -> Result<()> {
        let methods: Vec<Arc<Method>> = run.methods(folder)?.into_iter().map(Arc::new).collect();
        for program in methods.iter().flat_map(|method| method.programs()) {
            for warning in mistakes(program).into_iter().chain(unwatched_files(program)) {
                self.warnings.add(run.command_place.locate(warning));
            }
        }
        let (first_spec, first_job) = (self.study.specs.len(), self.study.jobs.len());
        for &lead_time in &run.lead_times {
            for (selection, entry) in selections {
                let instances = self.catalog.instances(selection, lead_time);
                for named in instances.map_err(|error| run.instances[*entry].1.error(error))? {
                    self.add_instance(run, &named, &methods)?;
                }
            }
        }
        let resolved = describe(run, &self.study.specs[first_spec..], self.study.jobs.len() - first_job);
        self.study.resolved.push(resolved);
        self.study.runs.push(first_spec..self.study.specs.len());
        Ok(())
    }

    fn add_instance(
        &mut self,
        run: &RunGrid,
        named: &Arc<NamedInstance>,
        methods: &[Arc<Method>],
    ) -> Result<()> {
        if self.catalog.lacks_reference(named) {
            let text = format!("the references have no line for {}, as it is now", named.origin);
            self.warnings.add(Diagnostic::warning("no_reference", text));
        }
        let config: Arc<str> = run.name.as_str().into();
        for (&agents, &split) in
            run.agents.iter().flat_map(|agents| run.splits.iter().map(move |split| (agents, split)))
        {
            let ownership = self
                .catalog
                .ownership(named, agents, split)
                .map_err(|error| run.agents_place.error(error))?;
            for (method, &budget) in
                methods.iter().flat_map(|method| run.budgets.iter().map(move |budget| (method, budget)))
            {
                let spec = JobSpec::new(config.clone(), ownership.clone(), method.clone(), budget);
                self.add_spec(spec.map_err(|error| run.set_place.error(error))?, &run.seeds);
            }
        }
        Ok(())
    }

    fn add_spec(&mut self, spec: JobSpec, seeds: &Seeds) {
        let Study { specs, jobs, .. } = &mut self.study;
        let (index, ownership) = (specs.len(), spec.ownership.clone());
        spec.budget_warning()
            .into_iter()
            .for_each(|text| self.warnings.add(Diagnostic::warning("budget", text)));
        specs.push(spec);
        let splits = SPLITS.map(|split| split == ownership.split);
        for seed in seeds.iter() {
            let key = specs[index].key(seed);
            match self.known.entry(key) {
                Entry::Vacant(entry) => {
                    entry.insert(jobs.len() as u32);
                    jobs.push(Job { key, seed, spec: index as u32, splits });
                }
                Entry::Occupied(entry) => {
                    let job = &mut jobs[*entry.get() as usize];
                    let first = &specs[job.spec as usize].ownership;
                    job.splits = std::array::from_fn(|split| job.splits[split] || splits[split]);
                    if first.named.name != ownership.named.name {
                        let (this, kept) = (&ownership.named.origin, &first.named.name);
                        let text = format!(
                            "{this} has the same content as {kept}; the jobs that they share run once, as {kept}"
                        );
                        self.warnings.add(Diagnostic::warning("same_instance", text));
                    }
                }
            }
        }
    }
}

/// A run as the results file's metadata gives it.
fn describe(run: &RunGrid, specs: &[JobSpec], jobs: usize) -> Value {
    json!({
        "name": run.name,
        "method": run.method,
        "instances": distinct(specs, |spec| &spec.ownership.named.name),
        "agents": distinct(specs, |spec| spec.ownership.agents),
        "split": distinct(specs, |spec| spec.ownership.split.to_string()),
        "budget": distinct(specs, |spec| spec.budget),
        "lead_time": distinct(specs, |spec| spec.ownership.named.instance.structure().common_lead_time()),
        "seeds": run.seeds,
        "parameters": distinct(specs, |spec| &spec.parameters),
        "jobs": jobs,
    })
}

fn distinct<'a, T: Ord>(specs: &'a [JobSpec], of: impl Fn(&'a JobSpec) -> T) -> BTreeSet<T> {
    specs.iter().map(of).collect()
}
