//! The search that `accord` and `settle` share: an annealing whose proposals follow from public data.
//!
//! The two methods differ only in how the agents decide on a proposal. No cost appears in this module,
//! apart from the price that an agent works out for itself in `stock`.
//!
//! | module | job |
//! |---|---|
//! | `proposer` | picks where a change starts, and learns from the votes |
//! | `draft` | what a change is, with a worked example |
//! | `plain`, `short` | carry a change down the bill of materials: for any horizon, and faster for a short one |
//! | `lots` | cuts a stretch of one item's demand into lots |
//! | `plant` | takes the place of `proposer` and its drafters on a plant |
//! | `stock` | the public measure in which changes are weighed |

mod draft;
mod lots;
mod plain;
mod plant;
mod proposer;
mod short;
mod stock;
#[cfg(test)]
mod tests;

use cacm::{Negotiation, Policy};
use dmlulsp::{Decoded, Rng, Structure};

use self::draft::Drafter;
pub(super) use self::draft::{Draft, Impact};
use self::plain::PlainDrafter;
use self::plant::PlantProposer;
use self::proposer::Proposer;
use self::short::ShortDrafter;
pub use self::stock::StockMeasure;

/// The temperature is set so many times in a run.
const STAGES: u64 = 500;

/// The temperature falls as the budget that is left, to this power.
const COOLING: f64 = 3.0;

/// The source of proposals for a structure.
pub(super) enum Search<'a> {
    Paper(Proposer<'a>),
    Plant(PlantProposer<'a>),
}

impl<'a> Search<'a> {
    /// None if there is only one plan.
    pub(super) fn new(structure: &'a Structure, lot_for_lot: &Decoded) -> Option<Search<'a>> {
        if structure.is_plant() {
            Some(Search::Plant(PlantProposer::new(structure)))
        } else {
            Proposer::new(structure, lot_for_lot).map(Search::Paper)
        }
    }

    /// Drafts changes of the agreed plan until the budget is spent, and makes those that pass.
    ///
    /// `decide` proposes a draft to the agents, at a temperature in stock, and says whether it passed.
    /// In the paper's model the agreed plan must have no idle bit, which is a set bit that starts no lot.
    /// The drafts keep it so.
    pub(super) fn anneal<P: Policy>(
        self,
        negotiation: &mut Negotiation<'_, P>,
        heat: f64,
        rng: &mut Rng,
        decide: impl FnMut(&mut Negotiation<'_, P>, &Draft, f64, &mut Rng) -> bool,
    ) {
        let structure = negotiation.structure();
        match self {
            Search::Plant(proposer) => proposer.anneal(negotiation, heat, rng, decide),
            Search::Paper(proposer) if structure.periods() <= short::PERIODS => {
                anneal_with(ShortDrafter::new(structure), negotiation, proposer, heat, rng, decide);
            }
            Search::Paper(proposer) => {
                anneal_with(PlainDrafter::new(structure), negotiation, proposer, heat, rng, decide);
            }
        }
    }
}

fn anneal_with<P: Policy>(
    mut drafter: impl Drafter,
    negotiation: &mut Negotiation<'_, P>,
    mut proposer: Proposer<'_>,
    heat: f64,
    rng: &mut Rng,
    mut decide: impl FnMut(&mut Negotiation<'_, P>, &Draft, f64, &mut Rng) -> bool,
) {
    while !negotiation.is_over() {
        let progress = negotiation.progress();
        let temperature = heat * libm::pow(1.0 - progress, COOLING) * proposer.typical_threshold();
        let stage_end = negotiation.solutions().saturating_add(negotiation.budget().div_ceil(STAGES));
        while negotiation.solutions() < stage_end && !negotiation.is_over() {
            let root = proposer.draw(&mut drafter, negotiation.agreed(), progress, rng);
            // A change of many items is the sum of many gains and losses, whose spread grows as the root.
            let temperature = temperature * (proposer.draft().items() as f64).sqrt();
            let accepted = decide(negotiation, proposer.draft(), temperature, rng);
            if accepted {
                negotiation.commit();
                debug_assert!(negotiation.agreed().encoding() == negotiation.agreed().setups());
            }
            if let Some(root) = root {
                proposer.learn(root, accepted);
            }
        }
    }
}
