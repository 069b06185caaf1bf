//! Variants: a method with the settings in which it departs from its defaults.

use std::collections::BTreeMap;

use cacm::{Cheat, Config, Description};
use dmlulsp::Builder;

use super::programs::Program;
use crate::words::natural;

/// The method that the paper presents, which is the yardstick wherever the report needs one.
pub const PAPERS_METHOD: &str = "cacm";

/// The key under which a budget stands among the parameters.
pub(super) const BUDGET: &str = "budget";

/// Values by key, as a study file would write them.
pub(super) type Parameters = BTreeMap<String, String>;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variant {
    /// Whether the figures are the paper's.
    pub published: bool,
    pub method: String,
    /// The parameters, and the budget, that were not the default for the instance's size.
    /// A user's program has no defaults, so it has all its parameters here.
    pub settings: Parameters,
    pub revision: u32,
}

/// A method's name in print.
pub fn method_name(method: &str) -> &str {
    cacm::describe(method).map_or(method, |description| description.label)
}

impl Variant {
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
        self.settings.is_empty() || self.program().is_some() && !self.settings.contains_key(BUDGET)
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

    /// Its name in tables, where it need not be told from a namesake. `config` names a user's program.
    pub fn label(&self, config: &str, overrules: bool) -> String {
        self.label_with(config, overrules, self.settings.iter().map(|(key, value)| format!("{key}={value}")))
    }

    /// Its name and what kind of method it is, with these remarks.
    pub(super) fn label_with(
        &self,
        config: &str,
        overrules: bool,
        remarks: impl IntoIterator<Item = String>,
    ) -> String {
        let program = self.program();
        let traits = [
            self.published.then_some("published"),
            self.is_reconstruction().then_some("reconstruction"),
            program.map(|program| program.description().label),
            overrules.then_some("overrules"),
        ];
        let remarks: Vec<String> = traits.into_iter().flatten().map(str::to_owned).chain(remarks).collect();
        let name = if program.is_some() { config } else { method_name(&self.method) };
        if remarks.is_empty() { name.into() } else { format!("{name} ({})", remarks.join(", ")) }
    }

    /// The agent, of so many, that its settings make break the rules, if there is one.
    pub(super) fn cheat(&self, agents: u32) -> Option<Cheat> {
        let settings: Vec<_> = self.without(&[BUDGET]).settings.into_iter().collect();
        if settings.is_empty() || self.place().is_none() || agents > MOST_AGENTS {
            return None;
        }
        // Only the method knows which of its keys mean a cheat. To read them it wants a structure, in
        // which it looks up the agent's number.
        let mut builder = Builder::new(1);
        for name in (1..=agents).map(|agent| agent.to_string()) {
            let item = builder.item(&name, 1.0, 1.0);
            builder.demand(item, &[1]).agent(item, &name);
        }
        Config::new(&self.method, &settings, builder.build().ok()?.structure()).ok()?.cheat()
    }
}

/// No instance has more items than this, so only an edited row has more agents.
const MOST_AGENTS: u32 = 100_000;
