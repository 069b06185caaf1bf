//! What holds for every proposal of `accord`.

use cacm_testing::irregular;
use dmlulsp::{Builder, Encoding, Instance, Plan, Split, decode, generate, generate_class};

use super::*;

/// One vote on a proposal, as all who take part see it.
#[derive(Debug, PartialEq)]
struct Round {
    held: Encoding,
    flips: Vec<(usize, usize)>,
    /// Under full sharing.
    burdens: Vec<f64>,
    votes: Vec<bool>,
}

const BUDGET: u64 = 3001;

/// A record of every vote of a run, and the plan that the run returns.
fn rounds(instance: &Instance) -> (Vec<Round>, Encoding) {
    let accord = Accord { offers: 5, heat: 0.7, sharing: 1.4, setup_weight: 0.6, refuser: None };
    let mut negotiation =
        Negotiation::new(instance, BUDGET, |agent| accord.policy(agent, Rng::new(agent.number() as u64)));
    let mut rounds = Vec::new();
    accord.run(&mut negotiation, &mut Rng::new(99), |draft, negotiation| {
        rounds.push(Round {
            held: negotiation.agreed().encoding().clone(),
            flips: draft.flips().to_vec(),
            burdens: full_burdens(draft).collect(),
            votes: negotiation.votes().to_vec(),
        });
    });
    let outcome = negotiation.finish();
    assert_eq!([rounds.len() as u64, outcome.solutions, outcome.overruled], [BUDGET, BUDGET, 0]);
    (rounds, outcome.encoding)
}

impl Round {
    fn proposed(&self) -> Encoding {
        let mut encoding = self.held.clone();
        self.flips.iter().for_each(|&(item, period)| encoding.flip(item, period));
        encoding
    }
}

fn instances() -> [Instance; 5] {
    let split = |instance: &Instance, agents| instance.with_agents(agents, Split::Equal).unwrap();
    [
        split(&generate(5, 12, 3).unwrap(), 5),
        split(&generate_class(Class::Medium, 1)[27], 5),
        split(&irregular(9, 20, 1), 2),
        split(&irregular(14, 70, 2), 3),
        split(&irregular(6, 200, 5), 2),
    ]
}

/// The instance with its costs in whole units, and one agent's setup and holding costs multiplied.
fn scaled(instance: &Instance, agent: usize, factors: [i64; 2]) -> Instance {
    let structure = instance.structure();
    let mut builder = Builder::new(structure.periods());
    for item in 0..structure.items() {
        let [setup, holding] = if structure.owner(item) == agent { factors } else { [1, 1] };
        let (setup, holding) = (instance.setup_cost(item) * setup, instance.holding_cost(item) * holding);
        builder.item(&item.to_string(), setup.units() as f64, holding.units() as f64);
        builder.demand(item, structure.demand(item)).lead_time(item, structure.lead_time(item));
        for link in structure.parents(item) {
            builder.component(link.item, item, link.quantity);
        }
    }
    builder.build().unwrap().with_agents(structure.agents(), Split::Equal).unwrap()
}

#[test]
fn multiplying_one_agents_costs_by_1024_changes_no_proposal_and_no_vote() {
    for instance in instances() {
        let original = rounds(&instance);
        for agent in 0..instance.structure().agents() {
            assert!(rounds(&scaled(&instance, agent, [1024, 1024])) == original, "agent {agent}");
        }
        // The rounds do show a change of an agent's preferences.
        assert!(rounds(&scaled(&instance, 0, [1024, 1])) != original);
    }
}

#[test]
fn the_plan_changes_by_unanimous_votes_alone_and_the_last_one_is_the_answer() {
    for instance in instances() {
        let (rounds, answer) = rounds(&instance);
        let structure = instance.structure();
        let mut held = decode(structure, &Encoding::ones(structure)).setups(structure);
        for round in &rounds {
            assert_eq!(round.held, held);
            if round.votes.iter().all(|&vote| vote) {
                held = round.proposed();
            }
        }
        assert_eq!(answer, held);
    }
}

#[test]
fn every_proposal_changes_a_lot_and_has_no_idle_bit() {
    for instance in instances() {
        let structure = instance.structure();
        for round in rounds(&instance).0 {
            let proposed = round.proposed();
            assert_ne!(proposed, round.held);
            assert_eq!(decode(structure, &proposed).setups(structure), proposed);
        }
    }
}

/// The parts that each agent holds under a plan, summed over the periods.
fn stocks(structure: &Structure, plan: &Plan) -> Vec<f64> {
    let mut stocks = vec![0.0; structure.agents()];
    let mut parts = vec![1.0; structure.items()];
    for item in (0..structure.items()).rev() {
        parts[item] += structure
            .components(item)
            .iter()
            .map(|link| link.quantity as f64 * parts[link.item])
            .sum::<f64>();
        let mut stock = 0;
        for period in 0..structure.periods() {
            stock += plan.lots(item)[period] - structure.demand(item)[period];
            for link in structure.parents(item) {
                stock -= link.quantity
                    * plan.lots(link.item).get(period + structure.lead_time(item)).unwrap_or(&0);
            }
            stocks[structure.owner(item)] += parts[item] * stock as f64;
        }
    }
    stocks
}

#[test]
fn full_sharing_hands_out_the_whole_change_of_stock_and_no_more() {
    for instance in instances() {
        let structure = instance.structure();
        let stocks = |encoding: &Encoding| stocks(structure, &decode(structure, encoding));
        for round in rounds(&instance).0.iter().step_by(7) {
            let (before, after) = (stocks(&round.held), stocks(&round.proposed()));
            let total: f64 = after.iter().sum::<f64>() - before.iter().sum::<f64>();
            assert!(round.burdens.iter().sum::<f64>().abs() < 1e-6);
            for (agent, burden) in round.burdens.iter().enumerate() {
                let borne = after[agent] - before[agent] + burden;
                assert!(total.min(0.0) - 1e-6 < borne && borne < total.max(0.0) + 1e-6);
            }
        }
    }
}
