//! The random start and the random changes that `sa` and `es` share.

use cacm::{Error, Negotiation, Policy, Settings};
use dmlulsp::{Encoding, Rng, Structure};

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

    /// Draws a change into `room`.
    pub(super) fn draw<'a>(
        &self,
        structure: &Structure,
        rng: &mut Rng,
        room: &'a mut Vec<(usize, usize)>,
    ) -> &'a [(usize, usize)] {
        room.clear();
        room.extend((0..self.flips).map(|_| random_bit(structure, rng)));
        room
    }
}

/// Any of the encoding's bits, with equal probability.
#[inline(always)]
pub(super) fn random_bit(structure: &Structure, rng: &mut Rng) -> (usize, usize) {
    (rng.below(structure.items()), rng.below(structure.periods()))
}
