//! `cls`: the collaborative local search on its own.

use dmlulsp::{Rng, Structure};

use super::mean_reach;
use crate::protocol::Sweep;
use crate::{Agent, Error, Method, Negotiation, NoLoss, Settings};

/// Sweeps again and again, from all ones.
pub(super) struct Cls(Sweep);

impl Method for Cls {
    const NAME: &'static str = "cls";
    const REVISION: u32 = 1;
    type Policy = NoLoss;

    fn new(settings: &mut Settings<'_>, _: &Structure) -> Result<Cls, Error> {
        settings.word("sweep", Sweep::WORDS).map(Cls)
    }

    fn effort(&self, structure: &Structure, budget: u64) -> f64 {
        budget as f64 * (10.0 + 5.0 * mean_reach(structure))
    }

    fn policy(&self, _: Agent<'_>, _: Rng) -> NoLoss {
        NoLoss
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, NoLoss>, _: &mut Rng) {
        while !negotiation.is_over() {
            let agreed = negotiation.agreed().encoding().clone();
            let candidate = negotiation.nominate_improved(&agreed, self.0);
            negotiation.adopt(candidate);
        }
    }
}
