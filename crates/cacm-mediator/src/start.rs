//! The `start` message: what a program is told before the first question.

use cacm::Agent;
use dmlulsp::{Cost, Resource, Structure};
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

/// The mediator's message. A [`Structure`] has no cost, time or capacity that could get into it.
pub(crate) fn public_start(structure: &Structure, briefing: Briefing) -> Value {
    let item = |item: usize| {
        let components: Vec<_> =
            structure.components(item).iter().map(|link| (link.item, link.quantity)).collect();
        let mut fields = json!({
            "owner": structure.owner(item),
            "lead_time": structure.lead_time(item),
            "demand": structure.demand(item),
            "components": components,
        });
        if structure.is_plant() {
            fields["stock"] = structure.stock(item).into();
            fields["receipts"] =
                (0..structure.periods()).map(|period| structure.receipt(item, period)).collect();
            fields["resource"] = structure.resource(item).into();
        }
        fields
    };
    let items: Vec<Value> = (0..structure.items()).map(item).collect();
    let mut start = json!({
        "type": "start",
        "protocol": PROTOCOL,
        "seed": briefing.seed,
        "budget": briefing.budget,
        "set": typed_settings(briefing.settings),
        "structure": { "periods": structure.periods(), "agents": structure.agents(), "items": items },
    });
    if structure.is_plant() {
        start["structure"]["resources"] = structure.resources().into();
    }
    start
}

/// An agent's message: the public one, its number, its own costs, and on a plant its own resources.
pub(crate) fn agent_start(agent: Agent, briefing: Briefing, amount: impl Fn(Cost) -> f64) -> Value {
    let costs = agent.items().map(|(item, setup_cost, holding_cost)| {
        json!({ "item": item, "setup_cost": amount(setup_cost), "holding_cost": amount(holding_cost) })
    });
    let mut start = public_start(agent.structure(), briefing);
    start["agent"] = agent.number().into();
    start["costs"] = costs.collect();
    if agent.structure().is_plant() {
        start["resources"] = own_resources(agent, amount);
    }
    start
}

/// An agent's resources with the times of their items, in the unit of time of the instance's file.
fn own_resources(agent: Agent, amount: impl Fn(Cost) -> f64) -> Value {
    let describe = |(number, resource): (usize, &Resource)| {
        let made = agent.times().filter(|&(item, ..)| agent.structure().resource(item) == Some(number));
        let times = made.map(|(item, unit, setup)| {
            json!({ "item": item, "unit_time": resource.time(unit), "setup_time": resource.time(setup) })
        });
        // The model has the cost of a tick. Dividing by the length of one leaves noise in the last digits.
        let cost = amount(resource.overtime_cost()) / resource.time(1);
        json!({
            "resource": number,
            "capacity": resource.capacity().iter().map(|&ticks| resource.time(ticks)).collect::<Value>(),
            "overtime_cost": format!("{cost:.13e}").parse().unwrap_or(cost),
            "times": times.collect::<Value>(),
        })
    };
    agent.resources().map(describe).collect()
}
