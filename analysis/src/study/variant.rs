//! Variants: a method with the settings in which it departs from its defaults.
//!
//! All that the report knows of a method comes from [`cacm::describe`] and [`cacm::Config`].

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use cacm::{Cheat, Config, Description};
use cacm_results::Row;
use dmlulsp::{Instance, Split};
use serde_json::Value;

use super::programs::Program;
use crate::words::natural;

/// Values by key, as a study file would write them.
type Parameters = BTreeMap<String, String>;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variant {
    /// Whether the figures are the paper's.
    pub published: bool,
    pub method: String,
    /// The parameters, and the budget, that are not the default for the instance's size.
    pub settings: Parameters,
    pub revision: u32,
}

/// A method's name in print.
pub fn method_name(method: &str) -> &str {
    cacm::describe(method).map_or(method, |description| description.label)
}

impl Variant {
    /// A parameter that the row lacks was added later, and is no departure.
    pub(super) fn of(row: &Row, defaults: Option<&Defaults>) -> Result<Variant> {
        let mut settings = parse(&row.parameters).context("its parameters are not a JSON object")?;
        let usual = defaults.and_then(|defaults| defaults.parameters(&row.method, &[])).unwrap_or_default();
        settings.retain(|key, value| usual.get(key) != Some(value));
        if row.budget != 0 && Some(row.budget) != defaults.map(Defaults::budget) {
            settings.insert("budget".into(), row.budget.to_string());
        }
        Ok(Variant { published: false, method: row.method.clone(), settings, revision: row.revision })
    }

    /// What kind of program it is, if it is a user's own.
    pub fn program(&self) -> Option<Program> {
        Program::of(&self.method)
    }

    /// What the measured method says about itself. That need not hold for its published namesake.
    pub fn description(&self) -> Option<Description> {
        let description = self.program().map(Program::description).or_else(|| cacm::describe(&self.method));
        description.filter(|_| !self.published)
    }

    /// Whether it is our reading of a method that the paper only cites.
    pub fn is_reconstruction(&self) -> bool {
        self.description().is_some_and(|description| description.reconstruction)
    }

    /// Whether it is what firms do without any coordination.
    pub fn is_status_quo(&self) -> bool {
        self.description().is_some_and(|description| description.status_quo)
    }

    /// Whether it stands for its method: the defaults, or a user's program at the default budget.
    pub fn is_plain(&self) -> bool {
        self.settings.is_empty() || self.program().is_some() && !self.settings.contains_key("budget")
    }

    /// The same variant with the defaults for these keys.
    pub fn without(&self, keys: &[&str]) -> Variant {
        let mut variant = self.clone();
        variant.settings.retain(|key, _| !keys.contains(&key.as_str()));
        variant
    }

    /// The method's place among the known ones.
    pub fn place(&self) -> Option<usize> {
        cacm::methods().position(|method| method == self.method)
    }

    /// A key that puts variants in the order of the tables.
    pub fn order(&self) -> impl Ord + use<> {
        let settings: Vec<_> =
            self.settings.iter().map(|(key, value)| (key.clone(), natural(value))).collect();
        (self.published, self.place().unwrap_or(usize::MAX), self.method.clone(), settings, self.revision)
    }

    /// Its name in tables. `namesakes` are the variants of the same method or, for a program, config.
    /// A program has no defaults, so its label has only the settings that tell it from those.
    pub fn label(&self, config: &str, namesakes: &[&Variant], overrules: bool) -> String {
        let program = self.program();
        let traits = [
            self.published.then_some("published"),
            self.is_reconstruction().then_some("reconstruction"),
            program.map(|program| program.description().label),
            overrules.then_some("overrules"),
        ];
        let mut remarks: Vec<String> = traits.into_iter().flatten().map(str::to_owned).collect();
        for (key, value) in &self.settings {
            let tells_apart = || namesakes.iter().any(|other| other.settings.get(key) != Some(value));
            if program.is_none() || key == "budget" || tells_apart() {
                remarks.push(format!("{key}={value}"));
            }
        }
        if namesakes.iter().any(|other| other.revision != self.revision) {
            remarks.push(format!("revision {}", self.revision));
        }
        let name = if program.is_some() { config } else { method_name(&self.method) };
        if remarks.is_empty() { name.into() } else { format!("{name} ({})", remarks.join(", ")) }
    }
}

/// The methods' defaults for instances of one size.
pub(super) struct Defaults(Instance);

impl Defaults {
    pub fn at(items: u32, periods: u32, agents: u32) -> Option<Defaults> {
        let instance = dmlulsp::generate(items as usize, periods as usize, 1).ok()?;
        instance.with_agents(agents as usize, Split::Equal).ok().map(Defaults)
    }

    fn budget(&self) -> u64 {
        cacm::default_budget(self.0.structure())
    }

    fn config<'a>(&self, method: &str, settings: impl Iterator<Item = (&'a str, &'a str)>) -> Option<Config> {
        let settings: Vec<_> = settings.map(|(key, value)| (key.into(), value.into())).collect();
        Config::new(method, &settings, self.0.structure()).ok()
    }

    fn parameters(&self, method: &str, settings: &[(&str, &str)]) -> Option<Parameters> {
        parse(&self.config(method, settings.iter().copied())?.parameters()).ok()
    }

    /// The [`Variant::settings`] of a run that sets these.
    pub fn changes(&self, method: &str, settings: &[(&str, &str)]) -> Option<Parameters> {
        let (usual, mut changed) = (self.parameters(method, &[])?, self.parameters(method, settings)?);
        changed.retain(|key, value| usual.get(key) != Some(value));
        Some(changed)
    }

    /// The agent that a variant makes break the rules, if there is one.
    pub fn cheat(&self, variant: &Variant) -> Option<Cheat> {
        let variant = variant.without(&["budget"]);
        let settings = variant.settings.iter().map(|(key, value)| (key.as_str(), value.as_str()));
        self.config(&variant.method, settings)?.cheat()
    }
}

/// A mediator program's own values are an object under `set`. Each becomes a parameter by itself.
fn parse(parameters: &str) -> serde_json::Result<Parameters> {
    let mut values: BTreeMap<String, Value> = serde_json::from_str(parameters)?;
    if let Some(Value::Object(own)) = values.get("set").cloned() {
        values.remove("set");
        for (key, value) in own {
            let is_taken = values.contains_key(&key) || key == "budget";
            values.insert(if is_taken { format!("set.{key}") } else { key }, value);
        }
    }
    let text = |value: Value| match (value.as_str(), value.as_f64()) {
        (Some(word), _) => word.to_owned(),
        (_, Some(number)) if value.is_f64() => number.to_string(),
        _ => value.to_string(),
    };
    Ok(values.into_iter().map(|(key, value)| (key, text(value))).collect())
}
