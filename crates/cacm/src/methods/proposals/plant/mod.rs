//! The annealing on a plant.
//!
//! A plant's lots depend on capacities that the mediator does not know, so it cannot work out a change
//! by itself. It draws bits to invert, and a [preview](Negotiation::preview) shows what they do.
//!
//! Overtime walls off many good plans from each other. So where the budget is large for the plant, the
//! annealing runs in *cycles* of different heat. After each, the agents vote on going back to the plan
//! that they had before it.

mod moves;

use cacm::{Negotiation, Policy};
use dmlulsp::{Decoded, Encoding, Rng, Structure};

use self::moves::Mover;
use super::STAGES;
use super::draft::Draft;

/// Unless it is the only one, a cycle has at least so many solutions, times the number of bits to the
/// power 1.5. A large plant gains more from slow cooling than from a second try.
const CYCLE: u64 = 24;

/// The cycles take these multiples of the heat in turn.
const HEATS: [f64; 3] = [1.0, 2.0, 4.0];

/// So many solutions at the end of a cycle are kept for the votes on going back.
const WAY_BACK: u64 = 20;

pub(crate) struct PlantProposer<'a> {
    structure: &'a Structure,
    mover: Mover<'a>,
    draft: Draft,
}

impl<'a> PlantProposer<'a> {
    pub(super) fn new(structure: &'a Structure) -> PlantProposer<'a> {
        PlantProposer { structure, mover: Mover::new(structure), draft: Draft::new(structure) }
    }

    /// Anneals until the budget is spent.
    pub(super) fn anneal<P: Policy>(
        mut self,
        negotiation: &mut Negotiation<'_, P>,
        heat: f64,
        rng: &mut Rng,
        mut decide: impl FnMut(&mut Negotiation<'_, P>, &Draft, f64, &mut Rng) -> bool,
    ) {
        // With every bit set, the decoder has the most ways to avoid overtime.
        negotiation.start_from(self.mover.bits());
        let cells = (self.structure.items() * self.structure.periods()) as u64;
        let cycles = (negotiation.budget() / (CYCLE * cells * cells.isqrt())).max(1);
        let mut before: Option<Encoding> = None;
        for (cycle, factor) in (0..cycles).zip(HEATS.into_iter().cycle()) {
            let start = negotiation.solutions();
            let share = (negotiation.budget() - start) / (cycles - cycle);
            let length = share.saturating_sub(if before.is_some() { WAY_BACK } else { 0 });
            while negotiation.solutions() < start + length {
                let left = 1.0 - (negotiation.solutions() - start) as f64 / length as f64;
                let temperature = heat * factor * left * left * self.typical_setup(negotiation.agreed());
                // Setting the temperature reads the whole plan, so a stage is never very short.
                let stage = length.div_ceil(STAGES).max(cells / 8);
                let stage_end = (negotiation.solutions() + stage).min(start + length);
                while negotiation.solutions() < stage_end {
                    self.mover.draw(negotiation.agreed(), rng);
                    self.put(negotiation, |negotiation, draft| decide(negotiation, draft, temperature, rng));
                }
            }
            if let Some(before) = before.filter(|_| !negotiation.is_over()) {
                self.mover.go_to(&before);
                self.put(negotiation, |negotiation, draft| decide(negotiation, draft, 0.0, rng));
            }
            before = Some(self.mover.bits().clone());
        }
        negotiation.spend(WAY_BACK);
    }

    /// Previews the mover's change, and makes it if it alters no lot or if the agents accept it.
    fn put<P: Policy>(
        &mut self,
        negotiation: &mut Negotiation<'_, P>,
        decide: impl FnOnce(&mut Negotiation<'_, P>, &Draft) -> bool,
    ) {
        self.draft.book_preview(negotiation.preview(self.mover.flips()));
        let passes = self.draft.items() == 0 || decide(negotiation, &self.draft);
        if passes {
            negotiation.commit();
        }
        self.mover.close(passes);
    }

    /// What a setup is worth in stock, judged by the agreed lots. At an economic lot size it costs as much
    /// as holding the lot, which is half its units for as long as it lasts.
    fn typical_setup(&self, agreed: &Decoded) -> f64 {
        let (mut sum, mut count) = (0.0, 0.0);
        for item in 0..self.structure.items() {
            let lots = f64::from(agreed.setups().row(item).iter().map(|word| word.count_ones()).sum::<u32>());
            if lots > 0.0 {
                let units = agreed.lots(item).iter().sum::<i64>() as f64;
                sum += units / lots / 2.0 * (self.structure.periods() as f64 / lots);
                count += 1.0;
            }
        }
        sum / f64::max(count, 1.0)
    }
}
