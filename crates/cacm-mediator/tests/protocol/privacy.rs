//! No program is sent another party's costs.

use super::messages::Mixed;
use super::*;

/// The instance with each item's costs multiplied by a factor that goes by its owner.
fn scaled(instance: &Instance, factor: impl Fn(usize) -> f64) -> Instance {
    let structure = instance.structure();
    let mut builder = Builder::new(structure.periods());
    for item in 0..structure.items() {
        let cost = |cost| instance.amount(cost) * factor(structure.owner(item));
        builder.item(
            instance.item_name(item),
            cost(instance.setup_cost(item)),
            cost(instance.holding_cost(item)),
        );
        builder.agent(item, &instance.agent_names()[structure.owner(item)]);
        builder.lead_time(item, structure.lead_time(item));
        builder.demand(item, structure.demand(item));
        structure.parents(item).iter().for_each(|link| _ = builder.component(link.item, item, link.quantity));
    }
    builder.build().unwrap().with_agents(structure.agents(), Split::File).unwrap()
}

#[test]
fn no_byte_to_the_mediator_changes_when_all_costs_are_doubled() {
    for seed in 0..20 {
        let instance = irregular(8, 12, seed);
        let sent = |factor: f64| {
            let instance = scaled(&instance, |_| factor);
            let mut requests = Mixed::requests(instance.structure());
            requests.push(json!({"type": "propose", "change": [[0, 7]]}));
            requests.push(json!({"type": "plan"}));
            let (agreement, transcript) =
                run(&instance, 201, &requests, all(&instance, BuiltinPolicy::NoLoss));
            (transcript.text(), amounts(&instance, &agreement).iter().sum::<f64>())
        };
        let ((once, cost), (twice, doubled_cost)) = (sent(1.0), sent(2.0));
        assert_eq!((once, 2.0 * cost), (twice, doubled_cost));
    }
}

#[test]
fn an_agents_program_is_sent_its_own_costs_and_offers_and_nothing_of_the_others() {
    let sent = |instance: &Instance| {
        let requests = [
            json!({"type": "propose", "change": supplier_loses_8(), "terms": [{"secret": 1}, {"why": "please"}]}),
            json!({"type": "commit"}),
            json!({"type": "ballot", "changes": [supplier_loses_8(), []]}),
            json!({"type": "adopt", "candidate": 1}),
        ];
        let ranks = "{\"type\": \"ranks\", \"ranks\": [1, 0]}\n";
        let (mut agent, to_agent) = program(Role::Agent(1), [HELLO, YES, ranks].concat());
        let parties = vec![Party::Builtin(BuiltinPolicy::NoLoss), Party::Program(&mut agent)];
        let (agreement, to_mediator) = run(instance, 4, &requests, parties);
        agent.close().unwrap();
        assert_eq!(agreement.outcome.overruled, 0);
        assert_eq!(to_mediator.messages()[2]["ranks"], json!([[0, 0], [1, 0]]));
        to_agent.messages()
    };
    let messages = sent(&bike(1.0));
    assert_eq!(messages[0]["agent"], 1);
    assert_eq!(messages[0]["costs"], json!([{"item": 1, "setup_cost": 12.0, "holding_cost": 0.25}]));
    let expected = [
        json!({"type": "offer", "cost": 36.0, "cost_change": 8.0, "progress": 0.25, "terms": {"why": "please"}}),
        json!({"type": "ballot", "cost": 44.0, "cost_changes": [-8.0, 0.0]}),
    ];
    assert_eq!(messages[1..], expected);
    assert_eq!(messages, sent(&scaled(&bike(1.0), |owner| if owner == 0 { 1.0625 } else { 1.0 })));
}
