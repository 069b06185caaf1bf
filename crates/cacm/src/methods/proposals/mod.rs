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
//! | `stock` | the public measure in which changes are weighed |

mod draft;
mod lots;
mod plain;
mod proposer;
mod short;
mod stock;
#[cfg(test)]
mod tests;

use cacm::{Negotiation, Policy};
use dmlulsp::Rng;

use self::draft::Drafter;
pub(super) use self::draft::{Draft, Impact};
use self::plain::PlainDrafter;
pub(super) use self::proposer::Proposer;
use self::short::ShortDrafter;
pub use self::stock::StockMeasure;

/// The temperature is set so many times in a run.
const STAGES: u64 = 500;

/// The temperature falls as the budget that is left, to this power.
const COOLING: f64 = 3.0;

/// Drafts changes of the agreed plan until the budget is spent, and makes those that pass.
///
/// `decide` proposes a draft to the agents, at a temperature in stock, and says whether it passed.
/// The agreed plan must have no idle bit, which is a set bit that starts no lot. The drafts keep it so.
pub(super) fn anneal<P: Policy>(
    negotiation: &mut Negotiation<'_, P>,
    proposer: Proposer<'_>,
    heat: f64,
    rng: &mut Rng,
    decide: impl FnMut(&mut Negotiation<'_, P>, &Draft, f64, &mut Rng) -> bool,
) {
    let structure = negotiation.structure();
    if structure.periods() <= short::PERIODS {
        anneal_with(ShortDrafter::new(structure), negotiation, proposer, heat, rng, decide);
    } else {
        anneal_with(PlainDrafter::new(structure), negotiation, proposer, heat, rng, decide);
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
