//! A study file, as written.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use cacm_cli::parse_duration;
use cacm_text::{read_names, suggestion};
use dmlulsp::Split;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::MAX_JOBS;
use super::value::{Document, Place, Value};

const MAX_FILE_BYTES: usize = 1 << 20;
pub const MAX_BUDGET: u64 = 1_000_000_000_000_000;

pub struct StudyFile {
    pub name: String,
    pub text: String,
    /// Where relative paths start.
    pub folder: PathBuf,
    pub references: Option<(PathBuf, Place)>,
    pub runs: Vec<Run>,
}

/// One `[[run]]`. Each list is an axis of its grid; `None` on an axis means the default.
pub struct Run {
    pub name: String,
    pub method: String,
    pub instances: Vec<(String, Place)>,
    pub agents: Vec<Option<usize>>,
    pub splits: Vec<Option<Split>>,
    pub budgets: Vec<Option<u64>>,
    pub lead_times: Vec<Option<usize>>,
    pub seeds: Seeds,
    pub set: Vec<(String, Vec<String>)>,
    pub solver: Option<SolverKeys>,
    pub place: Place,
    pub set_place: Place,
    pub agents_place: Place,
}

/// The keys that only `method = "command"` has.
pub struct SolverKeys {
    pub command: Vec<String>,
    pub time_limit: Duration,
    pub files: Vec<String>,
    pub place: Place,
}

#[derive(Clone, Debug, serde::Serialize)]
#[serde(untagged)]
pub enum Seeds {
    /// 1 to this number.
    Count(u64),
    List(Vec<u64>),
}

impl Seeds {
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

impl StudyFile {
    pub fn read(path: &Path) -> Result<StudyFile> {
        let mut warnings = Vec::new();
        let text = read_names(path, &mut warnings)?;
        warnings.iter().for_each(|warning| note!("warning: {warning}"));
        StudyFile::parse(text, path)
    }

    /// The built-in copy of jobs/paper.toml.
    pub fn paper() -> Result<StudyFile> {
        StudyFile::parse(include_str!("../../paper.toml").to_owned(), Path::new("paper.toml"))
    }

    pub fn parse(text: String, path: &Path) -> Result<StudyFile> {
        ensure!(text.len() <= MAX_FILE_BYTES, "{}: a study file is past the limit of 1 MiB", path.display());
        let document = Document::new(path, &text);
        let table = DeTable::parse(&text).map_err(|error| {
            let place = document.place(error.span().map_or(0, |span| span.start));
            place.error(format!("this is not TOML: {}", error.message()))
        })?;
        let table = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        let root = document.root(&table);
        let [name, seeds, references, runs] = root.fields(["name", "seeds", "references", "run"])?;

        let stem = || Ok(path.file_stem().unwrap_or_default().to_string_lossy().into_owned());
        let name = name.map_or_else(stem, |name| name.parsed(folder_name))?;
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let references =
            references.map(|file| file.text().map(|name| (folder.join(name), file.place()))).transpose()?;
        let seeds = seeds.map_or(Ok(Seeds::Count(1)), read_seeds)?;
        let runs = runs.ok_or_else(|| root.place().error("the study has no [[run]]"))?;
        let runs = runs.each(|run| read_run(run, &seeds))?;
        Ok(StudyFile { name, text: text.clone(), folder, references, runs })
    }
}

impl Run {
    /// How many jobs the run has for each instance.
    pub fn jobs_per_instance(&self) -> u64 {
        let axes = [self.agents.len(), self.splits.len(), self.budgets.len(), self.lead_times.len()];
        let axes = axes.into_iter().chain(self.set.iter().map(|(_, values)| values.len()));
        axes.fold(self.seeds.count(), |jobs, axis| jobs.saturating_mul(axis as u64))
    }

    /// Every combination of the values in `set`.
    pub fn settings(&self) -> Vec<Vec<(String, String)>> {
        self.set.iter().fold(vec![Vec::new()], |grid, (key, values)| {
            let extend = |settings: &Vec<_>, value: &String| {
                [settings.clone(), vec![(key.clone(), value.clone())]].concat()
            };
            grid.iter().flat_map(|settings| values.iter().map(move |value| extend(settings, value))).collect()
        })
    }
}

fn folder_name(name: &str) -> Result<String, &'static str> {
    let unfit = matches!(name.trim(), "" | "." | "..")
        || name.len() > 200
        || name.contains(|c: char| c == '/' || c.is_control());
    if unfit {
        Err("the study's name is its folder in results/, so it is short, not empty, and has no `/`")
    } else {
        Ok(name.to_owned())
    }
}

fn read_seeds(value: Value) -> Result<Seeds> {
    if !value.is_list() {
        let count = value.whole(1)?;
        let too_many = || value.place().error(format!("{count} seeds are past the limit of {MAX_JOBS} jobs"));
        return if count > MAX_JOBS { Err(too_many()) } else { Ok(Seeds::Count(count)) };
    }
    Ok(Seeds::List(value.each(|seed| seed.whole(0))?))
}

fn read_run(run: Value, seeds: &Seeds) -> Result<Run> {
    let [
        name,
        method,
        instances,
        agents,
        split,
        budget,
        lead_time,
        own_seeds,
        set,
        command,
        time_limit,
        files,
    ] = run.fields([
        "name",
        "method",
        "instances",
        "agents",
        "split",
        "budget",
        "lead_time",
        "seeds",
        "set",
        "command",
        "time_limit",
        "files",
    ])?;
    let missing = |key: &str| run.place().error(format!("the run has no `{key}`"));
    let method = method.ok_or_else(|| missing("method"))?.parsed(method_name)?;
    let solver = if method == "command" {
        if let Some(budget) = budget {
            return Err(budget.place().error("a command has a `time_limit`, not a `budget`"));
        }
        Some(read_solver(
            command.ok_or_else(|| missing("command"))?,
            time_limit.ok_or_else(|| missing("time_limit"))?,
            files,
        )?)
    } else if let Some(stray) = command.or(time_limit).or(files) {
        return Err(stray.place().error(format!("`{}` goes only with method = \"command\"", stray.key)));
    } else {
        None
    };
    Ok(Run {
        name: name.map_or(Ok(method.clone()), Value::word)?,
        method,
        instances: instances
            .ok_or_else(|| missing("instances"))?
            .each(|name| Ok((name.text()?.to_owned(), name.place())))?,
        agents: axis(agents, |agents| Ok(agents.whole(1)? as usize))?,
        splits: axis(split, |split| split.parsed(str::parse))?,
        budgets: axis(budget, |budget| budget.whole(1).and_then(|_| budget.parsed(parse_budget)))?,
        lead_times: axis(lead_time, |periods| Ok(periods.whole(0)? as usize))?,
        seeds: own_seeds.map_or(Ok(seeds.clone()), read_seeds)?,
        set: set.map_or(Ok(Vec::new()), read_set)?,
        solver,
        place: run.place(),
        set_place: set.unwrap_or(run).place(),
        agents_place: agents.or(split).unwrap_or(run).place(),
    })
}

fn axis<T>(value: Option<Value>, read: impl Fn(Value) -> Result<T>) -> Result<Vec<Option<T>>> {
    value.map_or(Ok(vec![None]), |value| value.each(|value| read(value).map(Some)))
}

fn method_name(name: &str) -> Result<String, String> {
    let known: Vec<&str> = cacm::methods().chain(["command"]).collect();
    let found = known.iter().find(|known| known.eq_ignore_ascii_case(name)).map(|&known| known.to_owned());
    found.ok_or_else(|| {
        format!(
            "the method `{name}` is none of {}{}",
            known.join(", "),
            suggestion(name, known.iter().copied())
        )
    })
}

pub fn parse_budget(word: &str) -> Result<u64, String> {
    let budget = word.parse().ok().filter(|budget| (1..=MAX_BUDGET).contains(budget));
    budget.ok_or_else(|| format!("the budget is a whole number from 1 to {MAX_BUDGET}"))
}

fn read_set(set: Value) -> Result<Vec<(String, Vec<String>)>> {
    let mut keys = HashSet::new();
    let entry = |value: Value| {
        let key = value.key.to_lowercase();
        if !keys.insert(key.clone()) {
            return Err(value.place().error(format!("the key `{key}` is there twice")));
        }
        Ok((key, value.each(Value::word)?))
    };
    set.entries()?.into_iter().map(entry).collect()
}

fn read_solver(command: Value, time_limit: Value, files: Option<Value>) -> Result<SolverKeys> {
    if !command.is_list() {
        return Err(command
            .place()
            .error("no shell is involved, so `command` is a list: [\"python3\", \"solver.py\"]"));
    }
    let limit = time_limit.parsed(parse_duration)?;
    if limit.is_zero() {
        return Err(time_limit.place().error("the time limit must be above 0"));
    }
    let files = files.map_or(Ok(Vec::new()), |files| files.each(Value::word))?;
    Ok(SolverKeys { command: command.each(Value::word)?, time_limit: limit, files, place: command.place() })
}
