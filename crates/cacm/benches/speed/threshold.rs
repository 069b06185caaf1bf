//! The example in adding-a-method.md, which stands for a user's method in a crate of its own.

use cacm::{Agent, Error, Method, Negotiation, Offer, Policy, Settings};
use dmlulsp::{Rng, Structure};

pub struct Threshold {
    tolerance: f64,
}

pub struct Tolerant(f64);

impl Policy for Tolerant {
    fn vote(&mut self, offer: Offer) -> bool {
        offer.change.units() as f64 <= self.0 * (1.0 - offer.progress) * offer.cost.units() as f64
    }
}

impl Method for Threshold {
    const NAME: &'static str = "threshold";
    const REVISION: u32 = 1;
    type Policy = Tolerant;

    fn new(settings: &mut Settings<'_>, _: &Structure) -> Result<Threshold, Error> {
        Ok(Threshold { tolerance: settings.number("tolerance", 0.01, 0.0..=1.0)? })
    }

    fn effort(&self, _: &Structure, budget: u64) -> f64 {
        100.0 * budget as f64
    }

    fn policy(&self, _: Agent<'_>, _: Rng) -> Tolerant {
        Tolerant(self.tolerance)
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, Tolerant>, rng: &mut Rng) {
        let structure = negotiation.structure();
        while !negotiation.is_over() {
            let bit = (rng.below(structure.items()), rng.below(structure.periods()));
            if negotiation.propose(&[bit]) {
                negotiation.commit();
            }
        }
    }
}
