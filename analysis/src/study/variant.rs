//! Variants: a method with the settings in which it departs from its defaults.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use cacm::Config;
use cacm_results::Row;
use dmlulsp::{Instance, Split};
use serde_json::Value;

use crate::words::natural;

/// The methods in the order of the tables, each with its name in print.
const METHODS: [(&str, &str); 7] = [
    ("cacm", "CACM"),
    ("cacm-ex", "CACM-ex"),
    ("cls", "CLS"),
    ("es", "ES"),
    ("sa", "SA"),
    ("aco", "ACO"),
    ("accord", "accord"),
];

type Settings = BTreeMap<String, String>;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variant {
    /// Whether the figures are the paper's.
    pub published: bool,
    pub method: String,
    /// The parameters, and the budget, that are not the default for the instance's size.
    pub settings: Settings,
    pub revision: u32,
}

pub fn method_name(method: &str) -> &str {
    METHODS.iter().find(|(key, _)| *key == method).map_or(method, |(_, name)| name)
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

    /// Whether it is a user's own solver.
    pub fn is_command(&self) -> bool {
        self.method == "command"
    }

    /// Whether it is our reading of a method that the paper only cites.
    pub fn is_reconstruction(&self) -> bool {
        !self.published && ["es", "sa", "aco"].contains(&self.method.as_str())
    }

    /// Whether it stands for its method: the defaults, or a user's solver.
    pub fn is_plain(&self) -> bool {
        self.settings.is_empty() || self.is_command()
    }

    /// The method's place among the known ones.
    pub fn place(&self) -> Option<usize> {
        METHODS.iter().position(|(key, _)| *key == self.method)
    }

    /// A key that puts variants in the order of the tables.
    pub fn order(&self) -> impl Ord + use<> {
        let settings: Vec<_> =
            self.settings.iter().map(|(key, value)| (key.clone(), natural(value))).collect();
        (self.published, self.place().unwrap_or(METHODS.len()), self.method.clone(), settings, self.revision)
    }

    /// Its name in tables. `namesakes` are the variants of the same method or, for a solver, config.
    pub fn label(&self, config: &str, namesakes: &[&Variant]) -> String {
        let traits = [
            (self.published, "published"),
            (self.is_reconstruction(), "reconstruction"),
            (self.is_command(), "sees all costs"),
        ];
        let mut remarks: Vec<String> =
            traits.iter().filter(|(holds, _)| *holds).map(|(_, remark)| remark.to_string()).collect();
        for (key, value) in &self.settings {
            if !self.is_command() || namesakes.iter().any(|other| other.settings.get(key) != Some(value)) {
                remarks.push(format!("{key}={value}"));
            }
        }
        if namesakes.iter().any(|other| other.revision != self.revision) {
            remarks.push(format!("revision {}", self.revision));
        }
        let name = if self.is_command() { config } else { method_name(&self.method) };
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

    fn parameters(&self, method: &str, settings: &[(&str, &str)]) -> Option<Settings> {
        let settings: Vec<_> = settings.iter().map(|&(key, value)| (key.into(), value.into())).collect();
        parse(&Config::new(method, &settings, self.0.structure()).ok()?.parameters()).ok()
    }

    /// The [`Variant::settings`] of a run that sets these.
    pub fn changes(&self, method: &str, settings: &[(&str, &str)]) -> Option<Settings> {
        let (usual, mut changed) = (self.parameters(method, &[])?, self.parameters(method, settings)?);
        changed.retain(|key, value| usual.get(key) != Some(value));
        Some(changed)
    }
}

fn parse(parameters: &str) -> serde_json::Result<Settings> {
    let values: BTreeMap<String, Value> = serde_json::from_str(parameters)?;
    let text = |value: Value| match (value.as_str(), value.as_f64()) {
        (Some(word), _) => word.to_owned(),
        (_, Some(number)) if value.is_f64() => number.to_string(),
        _ => value.to_string(),
    };
    Ok(values.into_iter().map(|(key, value)| (key, text(value))).collect())
}
