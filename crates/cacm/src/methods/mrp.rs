//! `mrp`: the status quo. Each item is planned alone, parents first, on the orders that come down to it.

use cacm::{Agent, Description, Disclosed, Disclosure, Error, Method, Negotiation, NoLoss, Settings};
use dmlulsp::{Rng, Structure};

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
    type Policy = NoLoss;

    fn new(_: &mut Settings<'_>, _: &Structure) -> Result<Mrp, Error> {
        Ok(Mrp)
    }

    fn effort(&self, structure: &Structure, _: u64) -> f64 {
        50.0 * (structure.items() * structure.periods()) as f64
    }

    fn policy(&self, _: Agent<'_>, _: Rng) -> NoLoss {
        NoLoss
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, NoLoss>, _: &mut Rng) {
        negotiation.start_from_status_quo();
    }

    fn least_solutions(&self, _: &Structure, _: u64) -> u64 {
        0
    }
}
