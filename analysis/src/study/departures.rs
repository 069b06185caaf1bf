//! Which variant each row is of: in what it departs from the defaults of its own time.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use anyhow::{Context, Result};
use cacm_results::Row;
use serde_json::{Map, Value};

use super::programs::Program;
use super::released;
use super::variant::{BUDGET, Parameters, Variant};

type Object = Map<String, Value>;

/// A method as it ran, on an instance of one size.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Spec {
    method: String,
    revision: u32,
    parameters: String,
    budget: u64,
    /// Items, periods and agents, on which a default may depend.
    size: (u32, u32, u32),
}

/// What the rows of a [`Spec`] say.
struct Recorded {
    parameters: Object,
    /// The column `settings`. It is none if any of the rows lacks it, so that old rows keep their label.
    settings: Option<Object>,
}

/// What a first reading of the rows gathers.
#[derive(Default)]
pub struct Departures {
    specs: HashMap<Spec, Recorded>,
    /// The values that a study set for a user's program, by the program's parameters. Those of a solver
    /// have only the command that the values were filled into.
    own_values: HashMap<String, Value>,
}

/// The variant of every row.
pub struct Variants(HashMap<Spec, Rc<Variant>>);

impl Spec {
    fn of(row: &Row) -> Spec {
        let (method, parameters) = (row.method.clone(), row.parameters.clone());
        let size = (row.items, row.periods, row.agents);
        Spec { method, revision: row.revision, parameters, budget: row.budget, size }
    }

    fn is_released_default(&self, key: &str, value: &str) -> bool {
        released::default(&self.method, key, self.size.0) == Some(value)
    }
}

impl Departures {
    pub fn enter(&mut self, row: &Row) -> Result<()> {
        let settings = row.settings.as_deref().filter(|text| !text.is_empty());
        let settings: Option<Object> =
            settings.map(serde_json::from_str).transpose().context("its settings are not a JSON object")?;
        if let Some(values) = settings.as_ref().and_then(|settings| settings.get("set")) {
            self.own_values.entry(row.parameters.clone()).or_insert_with(|| values.clone());
        }
        match self.specs.entry(Spec::of(row)) {
            Entry::Occupied(mut known) if settings.is_none() => known.get_mut().settings = None,
            Entry::Occupied(_) => {}
            Entry::Vacant(new) => {
                let parameters =
                    serde_json::from_str(&row.parameters).context("its parameters are not a JSON object")?;
                new.insert(Recorded { parameters, settings });
            }
        }
        Ok(())
    }

    pub fn resolve(self) -> Variants {
        let read = |(spec, recorded): (Spec, Recorded)| {
            let mut parameters = recorded.parameters;
            parameters.extend(self.own_values.get(&spec.parameters).map(|own| ("set".into(), own.clone())));
            // A solver has no budget, and its rows have 0.
            parameters.extend((spec.budget != 0).then(|| (BUDGET.into(), spec.budget.into())));
            let all = flat(parameters);
            let settings = departures(&spec, &all, recorded.settings.map(flat));
            let variant =
                Variant { published: false, method: spec.method.clone(), settings, revision: spec.revision };
            (spec, all, variant)
        };
        let specs: Vec<_> = self.specs.into_iter().map(read).collect();
        let changed = changed_defaults(&specs);
        let finish = |(spec, all, mut variant): (Spec, Parameters, Variant)| {
            let keys = changed.get(&spec.method);
            let tells_apart = |(key, value): &(String, String)| {
                keys.is_some_and(|keys| keys.contains(key)) && !spec.is_released_default(key, value)
            };
            variant.settings.extend(all.into_iter().filter(tells_apart));
            (spec, Rc::new(variant))
        };
        Variants(specs.into_iter().map(finish).collect())
    }
}

impl Variants {
    /// The row must be one of those that were entered.
    pub fn of(&self, row: &Row) -> Result<Rc<Variant>> {
        self.0.get(&Spec::of(row)).cloned().context("it has changed while it was read")
    }
}

/// Those of `all` the parameters that were not the default.
fn departures(spec: &Spec, all: &Parameters, recorded: Option<Parameters>) -> Parameters {
    let departs = |(key, value): &(&String, &String)| match &recorded {
        _ if *key != BUDGET && Program::of(&spec.method).is_some() => true,
        Some(recorded) => recorded.contains_key(*key),
        // Nothing tells the defaults of a method that a user built in, so its rows are taken to have them.
        None => (*key == BUDGET || released::has(&spec.method)) && !spec.is_released_default(key, value),
    };
    all.iter().filter(departs).map(|(key, value)| (key.clone(), value.clone())).collect()
}

/// For each method, the keys in which rows of one variant and size differ. Such rows come from releases
/// with different defaults, and must not share a cell.
fn changed_defaults(specs: &[(Spec, Parameters, Variant)]) -> HashMap<String, BTreeSet<String>> {
    let (mut firsts, mut changed) = (BTreeMap::new(), HashMap::<_, BTreeSet<_>>::new());
    for (spec, all, variant) in specs {
        let first: &Parameters = firsts.entry((variant, spec.size)).or_insert(all);
        let keys = first.keys().chain(all.keys()).filter(|&key| first.get(key) != all.get(key));
        changed.entry(spec.method.clone()).or_default().extend(keys.cloned());
    }
    changed
}

/// A program's own values are an object under `set`. Each becomes a parameter by itself.
fn flat(mut values: Object) -> Parameters {
    if let Some(Value::Object(own)) = values.get("set").cloned() {
        values.remove("set");
        for (key, value) in own {
            let is_taken = values.contains_key(&key) || key == BUDGET;
            values.insert(if is_taken { format!("set.{key}") } else { key }, value);
        }
    }
    let text = |value: Value| match (value.as_str(), value.as_f64()) {
        (Some(word), _) => word.to_owned(),
        (_, Some(number)) if value.is_f64() => number.to_string(),
        _ => value.to_string(),
    };
    values.into_iter().map(|(key, value)| (key, text(value))).collect()
}
