//! The `start` message: what a program is told before the first question.

use cacm::Agent;
use dmlulsp::{Cost, Structure};
use serde_json::{Map, Value, json};

use crate::PROTOCOL;

/// What every program of a negotiation is told beside the structure.
#[derive(Clone, Copy, Debug)]
pub struct Briefing<'a> {
    /// The job's seed.
    pub seed: u64,
    /// How many proposals and candidates the mediator may put to the agents.
    pub budget: u64,
    /// The run's `set` values.
    pub settings: &'a [(String, String)],
}

/// The `set` values as programs get them: numbers and truth values where they read as such, and else text.
pub fn typed_settings(settings: &[(String, String)]) -> Map<String, Value> {
    let typed = |word: &str| match serde_json::from_str(word) {
        Ok(value @ (Value::Number(_) | Value::Bool(_))) => value,
        _ => word.into(),
    };
    settings.iter().map(|(key, word)| (key.clone(), typed(word))).collect()
}

/// The mediator's message. A [`Structure`] has no cost that could get into it.
pub(crate) fn public_start(structure: &Structure, briefing: Briefing) -> Value {
    let item = |item: usize| {
        let components: Vec<_> =
            structure.components(item).iter().map(|link| (link.item, link.quantity)).collect();
        json!({
            "owner": structure.owner(item),
            "lead_time": structure.lead_time(item),
            "demand": structure.demand(item),
            "components": components,
        })
    };
    let items: Vec<Value> = (0..structure.items()).map(item).collect();
    json!({
        "type": "start",
        "protocol": PROTOCOL,
        "seed": briefing.seed,
        "budget": briefing.budget,
        "set": typed_settings(briefing.settings),
        "structure": { "periods": structure.periods(), "agents": structure.agents(), "items": items },
    })
}

/// An agent's message: the public one, its number and its own costs.
pub(crate) fn agent_start(agent: Agent, briefing: Briefing, amount: impl Fn(Cost) -> f64) -> Value {
    let costs = agent.items().map(|(item, setup_cost, holding_cost)| {
        json!({ "item": item, "setup_cost": amount(setup_cost), "holding_cost": amount(holding_cost) })
    });
    let mut start = public_start(agent.structure(), briefing);
    start["agent"] = agent.number().into();
    start["costs"] = costs.collect();
    start
}
