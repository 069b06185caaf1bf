//! The random start and the random changes that `sa` and `es` share.

use dmlulsp::{Encoding, Rng, Structure};

use crate::{Error, Negotiation, Policy, Settings};

pub(super) struct Mutation {
    flips: usize,
    random_start: bool,
}

impl Mutation {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Mutation, Error> {
        Ok(Mutation {
            flips: settings.count("flips", 1, 1..=100)?,
            random_start: settings.word("start", &[("lot-for-lot", false), ("random", true)])?,
        })
    }

    /// How many bits a change inverts.
    pub(super) fn flips(&self) -> usize {
        self.flips
    }

    /// Sets the plan that the search starts from.
    pub(super) fn start(&self, negotiation: &mut Negotiation<'_, impl Policy>, rng: &mut Rng) {
        if self.random_start {
            negotiation.start_from(&Encoding::from_fn(negotiation.structure(), |_, _| rng.chance(0.5)));
        }
    }

    /// Draws a change: each of its bits is any of the encoding's, with equal probability.
    #[inline]
    pub(super) fn draw(&self, structure: &Structure, rng: &mut Rng, change: &mut Vec<(usize, usize)>) {
        change.clear();
        change
            .extend((0..self.flips).map(|_| (rng.below(structure.items()), rng.below(structure.periods()))));
    }
}
