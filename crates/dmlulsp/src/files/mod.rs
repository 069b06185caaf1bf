//! Instances and plans in files.

pub(crate) mod folder;
pub(crate) mod json;
mod json_node;
mod names;
pub(crate) mod number;
pub(crate) mod plan_csv;
pub(crate) mod req;
pub(crate) mod table;

use std::path::Path;

use cacm_text::{has_extension, read_names};

use crate::error::Place;
use crate::{Error, Instance, Plan, Verdict, check};

/// An instance from a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The file's name without its extension, or the folder's name.
    pub name: String,
    /// The instance, with the agents that the file names, or else with one.
    pub instance: Instance,
    /// What the user should know, such as that a cost was rounded.
    pub warnings: Vec<String>,
    /// Those warnings that bear on the results, such as a capacity that the model ignores.
    /// They name no folder, so they can be stored with the results.
    pub caveats: Vec<String>,
    /// The files that were read.
    pub files: Vec<std::path::PathBuf>,
}

/// A plan from a file or from a solver, checked and priced.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadedPlan {
    /// The plan, in whole lots.
    pub plan: Plan,
    /// Whether it is feasible, and what it costs.
    pub verdict: Verdict,
    /// What the user should know, such as that the lots were derived from the setups.
    pub notes: Vec<String>,
}

/// Reads a plan from a file.
pub fn read_plan(path: impl AsRef<Path>, instance: &Instance) -> Result<LoadedPlan, Error> {
    let plan = Plan::read_csv(path, instance)?;
    Ok(LoadedPlan { verdict: check(instance, &plan), plan, notes: Vec::new() })
}

/// Finds the plan in what a solver printed. Messages name `origin` as its file.
pub fn read_solver_output(output: &[u8], origin: &Path, instance: &Instance) -> Result<LoadedPlan, Error> {
    let plan = plan_csv::parse_plan(&cacm_text::decode_text(output, origin)?, origin, instance)?;
    Ok(LoadedPlan { verdict: check(instance, &plan), plan, notes: Vec::new() })
}

impl Instance {
    /// The instance as JSON, with the agents and splits that its file gave it.
    pub fn to_json(&self) -> String {
        json::to_json(self)
    }

    /// The instance as JSON, with its present owners as the named agents.
    pub fn to_json_with_owners(&self) -> String {
        json::to_resolved_json(self)
    }

    /// The instance as `.req` text, without what [`lost_in_req`](Self::lost_in_req) names.
    pub fn to_req(&self) -> String {
        req::to_req(self)
    }

    /// What the instance has that `.req` cannot hold.
    pub fn lost_in_req(&self) -> Vec<&'static str> {
        req::lost_in_req(self)
    }

    /// The name and text of each of the three CSV files.
    pub fn to_csv_files(&self) -> [(&'static str, String); 3] {
        folder::to_folder(self)
    }
}

/// Reads a `.req` file, a `.json` file or a folder of CSV files.
///
/// `.req` has no field for lead times: the benchmark's large instances get 1, all others 0.
pub fn read(path: impl AsRef<Path>) -> Result<Loaded, Error> {
    let path = path.as_ref();
    if path.is_dir() {
        let (builder, warnings) = folder::parse(path)?;
        let full = path.canonicalize().unwrap_or_default();
        let name = path.file_name().or(full.file_name()).unwrap_or_default().to_string_lossy().into_owned();
        return Ok(Loaded {
            name,
            instance: builder.build()?,
            warnings,
            caveats: Vec::new(),
            files: ["items.csv", "bom.csv", "demand.csv"].map(|file| path.join(file)).into(),
        });
    }
    if has_extension(path, "csv") {
        return Err(Place::file(path).error("an instance in CSV is three files; name their folder"));
    }
    let mut warnings = Vec::new();
    let mut loaded = parse(&read_names(path, &mut warnings)?, path)?;
    loaded.warnings.extend(warnings);
    loaded.files.push(path.to_owned());
    Ok(loaded)
}

/// The instance in a `.req` or JSON text. It and its messages take their name from `origin`.
pub fn parse(text: &str, origin: &Path) -> Result<Loaded, Error> {
    let (place, name) =
        (Place::file(origin), origin.file_stem().unwrap_or_default().to_string_lossy().into_owned());
    if has_extension(origin, "json") || text.trim_start().starts_with('{') {
        let (builder, warnings) = json::parse(text, &place)?;
        return Ok(Loaded {
            name,
            instance: builder.build()?,
            warnings,
            caveats: Vec::new(),
            files: Vec::new(),
        });
    }
    let (builder, warnings) = req::parse(text, &place)?;
    Ok(Loaded {
        name,
        instance: builder.build()?.with_benchmark_lead_time(),
        warnings,
        caveats: Vec::new(),
        files: Vec::new(),
    })
}
