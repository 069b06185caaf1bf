//! `mrp`: the status quo. Each item is planned alone, parents first, on the orders that come down to it.

mod wagner_whitin;

use cacm::{Agent, Description, Disclosed, Disclosure, Error, Method, Negotiation, NoLoss, Offer, Outcome};
use cacm::{Policy, Respondent, Settings};
use dmlulsp::{Cost, Encoding, Instance, Rng, Structure};

use self::wagner_whitin::best_lots;

/// The plan of firms that do not coordinate: each item gets the lots that are cheapest at its own setup
/// and holding cost, for the orders of its parents. It does not depend on who owns what.
pub fn status_quo(instance: &Instance) -> Encoding {
    run(instance).encoding
}

/// Each agent's cost under the [`status_quo`].
pub fn status_quo_costs(instance: &Instance) -> Vec<Cost> {
    run(instance).agent_costs
}

fn run(instance: &Instance) -> Outcome {
    let mut negotiation = Negotiation::new(instance, 0, Planner::new);
    plan_alone(&mut negotiation);
    negotiation.finish()
}

pub(super) struct Mrp;

impl Method for Mrp {
    const NAME: &'static str = "mrp";
    const REVISION: u32 = 1;
    const DESCRIPTION: Description = Description::new(
        "MRP",
        &[Disclosure::new(
            Disclosed::Nothing,
            "Only each item's lots, which are the orders that its suppliers get anyway.",
            "A range for each item's ratio of setup cost to holding cost, but no amount of money.",
        )],
    )
    .with_notes(&[
        "MRP is the status quo: each item is planned alone, by Wagner-Whitin, on its parents' orders.",
    ])
    .as_status_quo();
    type Policy = Planner;

    fn new(_: &mut Settings<'_>, _: &Structure) -> Result<Mrp, Error> {
        Ok(Mrp)
    }

    fn effort(&self, structure: &Structure, _: u64) -> f64 {
        50.0 * (structure.items() * structure.periods()) as f64
    }

    fn policy(&self, agent: Agent<'_>, _: Rng) -> Planner {
        Planner::new(agent)
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, Planner>, _: &mut Rng) {
        plan_alone(negotiation);
    }

    fn least_solutions(&self, _: &Structure, _: u64) -> u64 {
        0
    }
}

/// The question of how an agent would make one of its items. The answer is a lot for each period.
pub(super) struct Orders {
    item: usize,
    demand: Vec<i64>,
}

/// Passes the orders down the bill of materials, and makes the lots that come back the agreed plan.
pub(super) fn plan_alone<P: Respondent<Orders, Answer = Vec<i64>>>(negotiation: &mut Negotiation<'_, P>) {
    let structure = negotiation.structure();
    let mut lots: Vec<Vec<i64>> = Vec::with_capacity(structure.items());
    for item in 0..structure.items() {
        let mut demand = structure.demand(item).to_vec();
        structure.add_parents_demand(item, &mut demand, |parent| &lots[parent]);
        lots.push(negotiation.ask(structure.owner(item), Orders { item, demand }));
    }
    negotiation.start_from(&Encoding::from_fn(structure, |item, period| lots[item][period] > 0));
}

/// An agent that plans each of its items alone.
pub(super) struct Planner {
    items: Vec<(usize, Cost, Cost)>,
    /// The cost of the lots that it has planned so far.
    cost: Cost,
}

impl Planner {
    pub(super) fn new(agent: Agent<'_>) -> Planner {
        Planner { items: agent.items().collect(), cost: Cost::ZERO }
    }

    /// The agent's cost under the status quo, once [`plan_alone`] has run.
    pub(super) fn cost(&self) -> Cost {
        self.cost
    }
}

impl Respondent<Orders> for Planner {
    type Answer = Vec<i64>;

    fn answer(&mut self, orders: Orders, _: Cost) -> Vec<i64> {
        let (_, setup, holding) = self.items[self.items.partition_point(|own| own.0 < orders.item)];
        let (lots, cost) = best_lots(&orders.demand, setup, holding);
        self.cost += cost;
        lots
    }
}

impl Policy for Planner {
    fn vote(&mut self, offer: Offer) -> bool {
        NoLoss.vote(offer)
    }
}
