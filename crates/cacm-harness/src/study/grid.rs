//! One `[[run]]` of a study file: a method, and the grid of jobs that it is to run.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;
use cacm_text::suggestion;
use dmlulsp::Split;

use super::field::{Field, Fields, Place};
use super::generated::Generated;
use super::instance::BenchmarkClass;
use super::mediator::MediatorKeys;
use super::program::{PROGRAM_KEYS, ProgramKeys};
use crate::job::Method;
use crate::mediator;

pub const MAX_JOBS: u64 = 5_000_000;
const MAX_BUDGET: u64 = 1_000_000_000_000_000;
const KEYS: [&str; 10] =
    ["name", "method", "instances", "agents", "split", "budget", "lead_time", "seeds", "set", "policy"];

/// Each list is an axis of the grid, and `None` on an axis means the default.
pub struct RunGrid {
    pub name: String,
    pub method: String,
    method_keys: MethodKeys,
    pub instances: Vec<(InstanceEntry, Place)>,
    pub agents: Vec<Option<usize>>,
    pub splits: Vec<Option<Split>>,
    pub budgets: Vec<Option<u64>>,
    pub lead_times: Vec<Option<usize>>,
    pub seeds: Seeds,
    /// The keys of `set` as they are written, each with its values.
    set: Vec<(String, Vec<String>)>,
    pub place: Place,
    pub command_place: Place,
    pub set_place: Place,
    pub agents_place: Place,
}

/// An element of `instances`.
pub enum InstanceEntry {
    /// A class, a path or a glob.
    Name(String),
    /// The classes of `{ benchmark = … }`.
    Classes(Vec<BenchmarkClass>),
    Generated(Vec<Generated>),
}

/// The keys that only one kind of method has.
enum MethodKeys {
    Builtin,
    Command(ProgramKeys),
    Mediator(MediatorKeys),
}

#[derive(Clone, Debug, serde::Serialize)]
#[serde(untagged)]
pub enum Seeds {
    /// 1 to this number.
    Count(u64),
    List(Vec<u64>),
}

impl RunGrid {
    /// Reads a `[[run]]`. `seeds` are those of the study.
    pub fn read(run: Field, seeds: &Seeds) -> Result<RunGrid> {
        let fields = run.fields("the run", &[&KEYS[..], &PROGRAM_KEYS].concat())?;
        let method = fields.required("method")?.parsed(method_name)?;
        let place_of = |keys: &[&str]| keys.iter().find_map(|key| fields.get(key)).unwrap_or(run).place();
        Ok(RunGrid {
            method_keys: MethodKeys::read(&method, &fields)?,
            name: fields.optional("name", Field::word)?.unwrap_or_else(|| method.clone()),
            method,
            instances: fields.required("instances")?.each(|entry| Ok((read_entry(entry)?, entry.place())))?,
            agents: fields.axis("agents", None, |agents| Ok(Some(agents.whole(1)? as usize)))?,
            splits: fields.axis("split", None, |split| split.parsed(str::parse).map(Some))?,
            budgets: fields.axis("budget", None, |budget| {
                budget.whole(1).and_then(|_| budget.parsed(parse_budget)).map(Some)
            })?,
            lead_times: fields.axis("lead_time", None, |periods| Ok(Some(periods.whole(0)? as usize)))?,
            seeds: fields.optional("seeds", Seeds::read)?.unwrap_or_else(|| seeds.clone()),
            set: fields.optional("set", read_set)?.unwrap_or_default(),
            place: run.place(),
            command_place: place_of(&["command"]),
            set_place: place_of(&["set"]),
            agents_place: place_of(&["agents", "split"]),
        })
    }

    /// How many jobs the run has for each instance.
    pub fn jobs_per_instance(&self) -> u64 {
        let axes = [self.agents.len(), self.splits.len(), self.budgets.len(), self.lead_times.len()];
        let axes = axes.into_iter().chain(self.set.iter().map(|(_, values)| values.len()));
        axes.fold(self.seeds.count(), |jobs, axis| jobs.saturating_mul(axis as u64))
    }

    /// The method with each combination of the values in `set`. `folder` is the study file's.
    pub fn methods(&self, folder: &Path) -> Result<Vec<Method>> {
        let grid = self.settings();
        let method = |settings: &Vec<(String, String)>| match &self.method_keys {
            MethodKeys::Builtin => {
                let settings = settings.iter().map(|(key, value)| (key.to_lowercase(), value.clone()));
                Ok(Method::Builtin { name: self.method.clone(), settings: settings.collect() })
            }
            MethodKeys::Command(keys) => {
                keys.check_placeholders(settings)?;
                keys.resolve(settings, folder).map(Method::Command)
            }
            MethodKeys::Mediator(keys) => keys.resolve(settings, folder).map(Method::Mediator),
        };
        grid.iter().map(method).collect()
    }

    /// Every combination of the values in `set`.
    fn settings(&self) -> Vec<Vec<(String, String)>> {
        self.set.iter().fold(vec![Vec::new()], |grid, (key, values)| {
            let extend = |settings: &Vec<_>, value: &String| {
                [settings.clone(), vec![(key.clone(), value.clone())]].concat()
            };
            grid.iter().flat_map(|settings| values.iter().map(move |value| extend(settings, value))).collect()
        })
    }
}

impl MethodKeys {
    fn read(method: &str, fields: &Fields) -> Result<MethodKeys> {
        if method == mediator::NAME {
            return MediatorKeys::read(fields).map(MethodKeys::Mediator);
        }
        fields.refuse(&["policy"], "method = \"mediator\"")?;
        match method {
            "command" => match fields.get("budget") {
                Some(budget) => Err(budget.place().error("a command has a `time_limit`, not a `budget`")),
                None => ProgramKeys::read(fields, None).map(MethodKeys::Command),
            },
            _ => fields
                .refuse(&PROGRAM_KEYS, "method = \"command\" or \"mediator\"")
                .map(|()| MethodKeys::Builtin),
        }
    }
}

impl Seeds {
    pub fn read(seeds: Field) -> Result<Seeds> {
        if seeds.is_list() {
            return Ok(Seeds::List(seeds.each(|seed| seed.whole(0))?));
        }
        match seeds.whole(1)? {
            count @ ..=MAX_JOBS => Ok(Seeds::Count(count)),
            count => Err(seeds.place().error(format!("{count} seeds are past the limit of {MAX_JOBS} jobs"))),
        }
    }

    pub fn count(&self) -> u64 {
        match self {
            Seeds::Count(count) => *count,
            Seeds::List(seeds) => seeds.len() as u64,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = u64> {
        (0..self.count()).map(move |index| match self {
            Seeds::Count(_) => index + 1,
            Seeds::List(seeds) => seeds[index as usize],
        })
    }
}

pub fn parse_budget(word: &str) -> Result<u64, String> {
    let budget = word.parse().ok().filter(|budget| (1..=MAX_BUDGET).contains(budget));
    budget.ok_or_else(|| format!("the budget is a whole number from 1 to {MAX_BUDGET}"))
}

fn read_entry(entry: Field) -> Result<InstanceEntry> {
    if entry.is_table() && entry.entries()?.iter().any(|field| field.key.eq_ignore_ascii_case("benchmark")) {
        let class = |name: &str| {
            BenchmarkClass::named(name)
                .ok_or_else(|| format!("the class is `s`, `m`, `l`, or `td-a` to `td-e`, not `{name}`"))
        };
        let classes = entry.fields("a benchmark's table", &["benchmark"])?.required("benchmark")?;
        classes.each(|name| name.parsed(class)).map(InstanceEntry::Classes)
    } else if entry.is_table() {
        Generated::read(entry).map(InstanceEntry::Generated)
    } else {
        Ok(InstanceEntry::Name(entry.text()?.to_owned()))
    }
}

fn method_name(name: &str) -> Result<String, String> {
    let known: Vec<&str> = cacm::methods().chain(["command", mediator::NAME]).collect();
    let found = known.iter().find(|known| known.eq_ignore_ascii_case(name)).map(|&known| known.to_owned());
    found.ok_or_else(|| {
        let hint = suggestion(name, known.iter().copied());
        format!("the method `{name}` is none of {}{hint}", known.join(", "))
    })
}

fn read_set(set: Field) -> Result<Vec<(String, Vec<String>)>> {
    let mut keys = HashSet::new();
    let entry = |field: Field| {
        if let Some(key) = keys.replace(field.key.to_lowercase()) {
            return Err(field.place().error(format!("the key `{key}` is there twice")));
        }
        Ok((field.key.to_owned(), field.each(Field::word)?))
    };
    set.entries()?.into_iter().map(entry).collect()
}
