//! What holds for every proposal of `accord`.

use std::sync::Mutex;

use cacm_testing::irregular;
use dmlulsp::{Builder, Encoding, Instance, Plan, Split, decode, generate, generate_class};

use super::*;
use crate::protocol::negotiate;

/// A proposal, as all who take part see it.
#[derive(Debug, PartialEq)]
struct Minute {
    held: Encoding,
    flips: Vec<(usize, usize)>,
    /// Under full sharing.
    burdens: Vec<f64>,
    votes: Vec<bool>,
}

/// `accord`, with minutes taken.
struct Minuted(Accord, Mutex<Vec<Minute>>);

impl Method for Minuted {
    const NAME: &'static str = "minuted";
    const REVISION: u32 = 1;
    type Policy = Partner;

    fn new(settings: &mut Settings<'_>, structure: &Structure) -> Result<Minuted, Error> {
        Ok(Minuted(Accord::new(settings, structure)?, Mutex::default()))
    }

    fn effort(&self, _: &Structure, _: u64) -> f64 {
        0.0
    }

    fn policy(&self, agent: Agent<'_>, rng: Rng) -> Partner {
        self.0.policy(agent, rng)
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, Partner>, rng: &mut Rng) {
        self.0.anneal(negotiation, rng, |draft, negotiation| {
            self.1.lock().unwrap().push(Minute {
                held: negotiation.agreed().encoding().clone(),
                flips: draft.flips().to_vec(),
                burdens: draft.terms(1.0).map(|terms| terms.burden).collect(),
                votes: negotiation.votes().to_vec(),
            });
        });
    }
}

const BUDGET: u64 = 3001;

/// The minutes of a run, and the plan that it returns.
fn minutes(instance: &Instance) -> (Vec<Minute>, Encoding) {
    let method = Minuted::new(&mut Settings::new("", &[]).unwrap(), instance.structure()).unwrap();
    let outcome = negotiate(&method, instance, 5, BUDGET);
    let minutes = method.1.into_inner().unwrap();
    assert_eq!([minutes.len() as u64, outcome.solutions], [BUDGET; 2]);
    (minutes, outcome.encoding)
}

impl Minute {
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
        let original = minutes(&instance);
        for agent in 0..instance.structure().agents() {
            assert!(minutes(&scaled(&instance, agent, [1024, 1024])) == original, "agent {agent}");
        }
        // The minutes do show a change of an agent's preferences.
        assert!(minutes(&scaled(&instance, 0, [1024, 1])) != original);
    }
}

#[test]
fn the_plan_changes_by_unanimous_votes_alone_and_the_last_one_is_the_answer() {
    for instance in instances() {
        let (minutes, answer) = minutes(&instance);
        let structure = instance.structure();
        let mut held = decode(structure, &Encoding::ones(structure)).setups(structure);
        for minute in &minutes {
            assert_eq!(minute.held, held);
            if minute.votes.iter().all(|&vote| vote) {
                held = minute.proposed();
            }
        }
        assert_eq!(answer, held);
    }
}

#[test]
fn every_proposal_changes_a_lot_and_has_no_idle_bit() {
    for instance in instances() {
        let structure = instance.structure();
        for minute in minutes(&instance).0 {
            let proposed = minute.proposed();
            assert_ne!(proposed, minute.held);
            assert_eq!(decode(structure, &proposed).setups(structure), proposed);
        }
    }
}

/// The parts that each agent holds under a plan, summed over the periods.
fn stocks(structure: &Structure, plan: &Plan) -> Vec<f64> {
    let mut stocks = vec![0.0; structure.agents()];
    for (item, parts) in contents(structure).into_iter().enumerate() {
        let mut stock = 0;
        for period in 0..structure.periods() {
            stock += plan.lots(item)[period] - structure.demand(item)[period];
            for link in structure.parents(item) {
                stock -= link.quantity
                    * plan.lots(link.item).get(period + structure.lead_time(item)).unwrap_or(&0);
            }
            stocks[structure.owner(item)] += parts * stock as f64;
        }
    }
    stocks
}

#[test]
fn full_sharing_deals_out_the_whole_change_of_stock_and_no_more() {
    for instance in instances() {
        let structure = instance.structure();
        let stocks = |encoding: &Encoding| stocks(structure, &decode(structure, encoding));
        for minute in minutes(&instance).0.iter().step_by(7) {
            let (before, after) = (stocks(&minute.held), stocks(&minute.proposed()));
            let total: f64 = after.iter().sum::<f64>() - before.iter().sum::<f64>();
            assert!(minute.burdens.iter().sum::<f64>().abs() < 1e-6);
            for (agent, burden) in minute.burdens.iter().enumerate() {
                let borne = after[agent] - before[agent] + burden;
                assert!(total.min(0.0) - 1e-6 < borne && borne < total.max(0.0) + 1e-6);
            }
        }
    }
}
