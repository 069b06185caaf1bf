//! `plans`: the stored plans of a results file, as lots.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use cacm_benchmark::PlantClass;
use cacm_cli::{Exit, print};
use cacm_results::{Metadata, ResultsFile, Row};
use cacm_text::quoted;
use dmlulsp::{Class, Instance, Loaded, Plan};
use serde::Serialize;

use super::lots::{Lot, lots};
use crate::study::generated::Generated;
use crate::study::grid::InstanceEntry;
use crate::study::instance::NamedInstance;
use crate::study::{StudyFile, benchmark, plants};

const EXAMPLES: &str = "\
Examples:
  cacm-harness plans results/bicycle > plans.jsonl
  cacm-harness plans filtered.parquet moved/plant.xlsx";

/// Print the stored plans of a study as lots, one line of JSON for each row
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A results folder or Parquet file
    results: PathBuf,
    /// Instances that are no longer where the study found them
    #[arg(value_name = "INSTANCE")]
    files: Vec<PathBuf>,
    /// Only the row with this key; may be repeated
    #[arg(long)]
    key: Vec<String>,
    /// The benchmark's folder [default: as for a study]
    #[arg(long, value_name = "DIR")]
    instances: Option<PathBuf>,
    /// Refuse sheets that are read with a doubt
    #[arg(long)]
    strict: bool,
}

#[derive(Serialize)]
struct Line<'a> {
    key: &'a str,
    instance: &'a str,
    config: &'a str,
    seed: u64,
    lots: Vec<Lot<'a>>,
}

pub fn run(args: &Args) -> Result<Exit> {
    let path =
        if args.results.is_dir() { args.results.join("results.parquet") } else { args.results.clone() };
    let results = ResultsFile::open(&path)?;
    if let Some(column) = ["key", "plan"].iter().find(|column| !results.has_column(column)) {
        bail!("{}: it has no column `{column}`", path.display());
    }
    let mut search = InstanceSearch::new(args, &results.metadata)?;
    let mut instances = HashMap::new();
    let mut was_seen: HashMap<&str, bool> = args.key.iter().map(|key| (key.as_str(), false)).collect();
    for batch in results.batches() {
        for row in batch? {
            match was_seen.get_mut(row.key.as_str()) {
                Some(seen) => *seen = true,
                None if args.key.is_empty() => {}
                None => continue,
            }
            let Some(bytes) = &row.plan else { continue };
            let instance = match instances.entry((row.instance.clone(), row.fingerprint.clone())) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(search.find(&row)?),
            };
            let plan = Plan::from_bytes(instance.structure(), bytes)
                .with_context(|| format!("{}: the row with the key {}", path.display(), row.key))?;
            let Row { key, instance: name, config, seed, .. } = &row;
            let line = Line { key, instance: name, config, seed: *seed, lots: lots(instance, &plan) };
            print(&(serde_json::to_string(&line)? + "\n"));
        }
    }
    if let Some(key) = args.key.iter().find(|key| !was_seen[key.as_str()]) {
        bail!("{}: no row has the key {}", path.display(), quoted(key));
    }
    Ok(Exit::Done)
}

/// Where instances may be.
enum Source {
    File(PathBuf),
    Generated(Generated),
    Builtin(Class),
    Benchmark(PathBuf, Class),
    Plants(Option<PathBuf>, PlantClass),
}

impl Source {
    fn read(&self, strict: bool) -> Result<Vec<(String, Instance)>> {
        let made = |named: NamedInstance| (named.name, named.instance);
        let read = |loaded: Loaded| (loaded.name, loaded.instance);
        Ok(match self {
            Source::File(path) if strict => vec![read(cacm_cli::read_instance(path, true)?)],
            Source::File(path) => vec![read(dmlulsp::read(path)?)],
            Source::Generated(generated) => generated.instances()?.into_iter().map(made).collect(),
            Source::Builtin(class) => NamedInstance::builtin(*class).map(made).collect(),
            Source::Plants(folder, class) => {
                plants::load(folder.as_deref(), *class)?.into_iter().map(read).collect()
            }
            Source::Benchmark(folder, class) => {
                benchmark::load(folder, *class)?.into_iter().map(read).collect()
            }
        })
    }
}

/// Finds each row's instance by its content, and reads no more sources than that takes.
struct InstanceSearch {
    /// Each instance that has been read, with its name.
    known: Vec<(String, Instance)>,
    unread: std::vec::IntoIter<Source>,
    strict: bool,
}

impl InstanceSearch {
    fn new(args: &Args, metadata: &Metadata) -> Result<InstanceSearch> {
        let named = args.files.iter().map(|path| Source::File(path.clone()).read(args.strict));
        let known = named.collect::<Result<Vec<_>>>()?.concat();
        let mut sources: Vec<Source> =
            metadata.instance_files.iter().map(|file| Source::File(file.into())).collect();
        // A file that another tool has saved again may have lost its study.
        let study = StudyFile::parse(metadata.study.clone(), &args.results);
        for (entry, _) in study.iter().flat_map(|study| &study.runs).flat_map(|run| &run.instances) {
            if let InstanceEntry::Generated(grid) = entry {
                sources.extend(grid.iter().copied().map(Source::Generated));
            }
        }
        for class in Class::ALL {
            sources.push(Source::Builtin(class));
            sources.extend(
                benchmark::folder(args.instances.as_deref()).map(|folder| Source::Benchmark(folder, class)),
            );
        }
        sources.extend(PlantClass::ALL.map(|class| Source::Plants(args.instances.clone(), class)));
        Ok(InstanceSearch { known, unread: sources.into_iter(), strict: args.strict })
    }

    /// Two instances with the same content may name their items differently, so one that also has the
    /// row's name comes first.
    fn find(&mut self, row: &Row) -> Result<Instance> {
        loop {
            let mut namesakes =
                self.known.iter().filter(|(name, _)| row.instance.rsplit('/').next() == Some(name));
            if let Some(found) = namesakes.find_map(|(_, instance)| as_in_row(instance, row)) {
                return Ok(found);
            }
            let Some(source) = self.unread.next() else { break };
            // A source that is gone matters only if no other has the instance, and the error below says so.
            self.known.extend(source.read(self.strict).unwrap_or_default());
        }
        self.known.iter().find_map(|(_, instance)| as_in_row(instance, row)).with_context(|| {
            let remedy = match row.source.as_str() {
                "benchmark"
                    if row.class.as_ref().is_some_and(|class| class.parse::<PlantClass>().is_ok()) =>
                {
                    "`cacm-harness fetch --plants` gets it"
                }
                "benchmark" => "`cacm-harness fetch` gets the benchmark",
                _ => "name its file, with the content that it had when the study ran",
            };
            format!("the instance {} was not found; {remedy}", quoted(&row.instance))
        })
    }
}

/// The instance if it is the row's, as it is or under the lead time that the study gave it.
fn as_in_row(instance: &Instance, row: &Row) -> Option<Instance> {
    if instance.structure().items() != row.items as usize {
        return None;
    }
    let changed = row.lead_time.and_then(|periods| instance.with_lead_time(periods as usize).ok());
    [instance.clone()].into_iter().chain(changed).find(|instance| instance.fingerprint() == row.fingerprint)
}
