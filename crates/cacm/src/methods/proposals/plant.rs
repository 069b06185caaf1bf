//! The proposals for a plant.
//!
//! A plant's lots depend on capacities that the mediator does not know, so it cannot work out a change
//! by itself. It draws bits to invert, and a [preview](Negotiation::preview) shows what they do.
//!
//! A *move* adds, drops or shifts one setup of an item, and most moves give linked items the same bits.
//! Some changes make a second move on the same resource, since one item's lot often has to make room
//! for another's.

use cacm::{Negotiation, Policy};
use dmlulsp::{Decoded, Encoding, Rng, Structure};

use super::STAGES;
use super::draft::Draft;

pub(crate) fn knob(k: &str, d: f64) -> f64 {
    std::env::var(k).ok().map_or(d, |v| v.parse().unwrap())
}

pub(crate) struct PlantProposer<'a> {
    structure: &'a Structure,
    draft: Draft,
    /// The agreed bits, with those of the change at hand inverted.
    bits: Encoding,
    /// The bits that the change has inverted, some of them twice.
    flips: Vec<(usize, usize)>,
    /// The items that the move at hand has reached, each with how many periods earlier it takes the bits.
    reached: Vec<(usize, isize)>,
    is_seen: Vec<bool>,
    seen: Vec<usize>,
    k: [f64; 8],
}

/// New values for the bit of a period, and perhaps for that of a neighbour.
type Bits = [Option<(usize, bool)>; 2];

impl<'a> PlantProposer<'a> {
    pub(super) fn new(structure: &'a Structure) -> PlantProposer<'a> {
        PlantProposer {
            structure,
            draft: Draft::new(structure),
            bits: Encoding::ones(structure),
            flips: Vec::new(),
            reached: Vec::new(),
            is_seen: vec![false; structure.items()],
            seen: Vec::new(),
            k: [
                knob("TWO", 0.33),
                knob("SHIFT", 0.67),
                knob("W0", 0.25),
                knob("W1", 0.25),
                knob("W3", 0.25),
                knob("SWAP", 0.),
                knob("COOL", 2.),
                knob("SIZE", 0.),
            ],
        }
    }

    /// Anneals until the budget is spent, in several cycles where it is large for the plant.
    pub(super) fn anneal<P: Policy>(
        mut self,
        negotiation: &mut Negotiation<'_, P>,
        heat: f64,
        rng: &mut Rng,
        mut decide: impl FnMut(&mut Negotiation<'_, P>, &Draft, f64, &mut Rng) -> bool,
    ) {
        let cells = (self.structure.items() * self.structure.periods()) as u64;
        let cycles = (negotiation.budget() / (cells * knob("CYC", 300.) as u64)).max(1);
        let mut best: Option<Encoding> = None;
        let heat = heat * knob("HEAT", 1.0);
        negotiation.start_from(&self.bits);
        for cycles_left in (1..=cycles).rev() {
            let start = negotiation.solutions();
            // The last few solutions of a cycle are kept for the way back.
            let length = ((negotiation.budget() - start) / cycles_left).saturating_sub(if cycles > 1 {
                20
            } else {
                0
            });
            while negotiation.solutions() < start + length {
                let left = 1.0 - (negotiation.solutions() - start) as f64 / length as f64;
                let temperature =
                    heat * libm::pow(left, self.k[6]) * self.typical_setup(negotiation.agreed());
                let stage_end =
                    (negotiation.solutions() + length.div_ceil(STAGES).max(cells / 8)).min(start + length);
                while negotiation.solutions() < stage_end {
                    self.draw(negotiation.agreed(), rng);
                    self.put(negotiation, |negotiation, draft| {
                        decide(negotiation, draft, temperature * if true { 1.0 } else { 1.0 }, rng)
                    });
                }
            }
            if let Some(best) = &best
                && !negotiation.is_over()
            {
                best.flips_to(&self.bits).into_iter().for_each(|(item, period)| self.flip(item, period));
                self.put(negotiation, |negotiation, draft| decide(negotiation, draft, 0.0, rng));
            }
            best = Some(self.bits.clone());
        }
        negotiation.spend(u64::MAX);
    }

    /// Previews the change at hand, and makes it if it alters no lot or if the agents accept it.
    fn put<P: Policy>(
        &mut self,
        negotiation: &mut Negotiation<'_, P>,
        decide: impl FnOnce(&mut Negotiation<'_, P>, &Draft) -> bool,
    ) {
        self.draft.book_preview(negotiation.preview(&self.flips));
        if self.draft.items() == 0 || decide(negotiation, &self.draft) {
            negotiation.commit();
        } else {
            self.flips.iter().for_each(|&(item, period)| self.bits.flip(item, period));
        }
        self.flips.clear();
    }

    /// What a setup is worth in stock, judged by the agreed lots: at an economic lot size, it costs as much
    /// as holding the lot, which is half its units for as long as it lasts.
    fn typical_setup(&self, agreed: &Decoded) -> f64 {
        let (mut sum, mut count) = (0.0, 0.0);
        for item in 0..self.structure.items() {
            let lots: u32 = agreed.setups().row(item).iter().map(|word| word.count_ones()).sum();
            if lots > 0 {
                let (units, lots) = (agreed.lots(item).iter().sum::<i64>() as f64, f64::from(lots));
                let x = units / lots / 2.0 * (self.structure.periods() as f64 / lots);
                sum += if self.k[7] > 0.0 { libm::log(x) } else { x };
                count += 1.0;
            }
        }
        if self.k[7] > 0.0 { libm::exp(sum / f64::max(count, 1.0)) } else { sum / f64::max(count, 1.0) }
    }

    fn draw(&mut self, agreed: &Decoded, rng: &mut Rng) {
        let (item, period) = (rng.below(self.structure.items()), rng.below(self.structure.periods()));
        let bits = self.move_one(item, period, rng);
        self.spread(item, bits, rng);
        if let Some(resource) = self.structure.resource(item)
            && rng.chance(self.k[0])
        {
            let items = self.structure.items_on(resource);
            let other = items[rng.below(items.len())];
            let bits = if rng.chance(self.k[5]) {
                bits.map(|bit| bit.map(|(period, set)| (period, !set)))
            } else {
                self.move_one(other, period, rng)
            };
            self.spread(other, bits, rng);
        }
    }

    fn move_one(&self, item: usize, period: usize, rng: &mut Rng) -> Bits {
        let (is_set, neighbour) = (self.bits.get(item, period), (period + 2 * rng.below(2)).wrapping_sub(1));
        let can_shift = neighbour < self.structure.periods() && self.bits.get(item, neighbour) != is_set;
        [Some((period, !is_set)), (can_shift && rng.chance(self.k[1])).then_some((neighbour, is_set))]
    }

    /// Gives an item these bits, and some of the items that are linked to it too.
    fn spread(&mut self, item: usize, bits: Bits, rng: &mut Rng) {
        let w = rng.unit();
        let k = self.k;
        let (down, up) = if w < k[2] {
            (0.0, 0.0)
        } else if w < k[2] + k[3] {
            (0.6, 0.0)
        } else if w < k[2] + k[3] + k[4] {
            (1.0, 0.5)
        } else {
            (1.0, 0.0)
        };
        let structure = self.structure;
        self.reach(item, 0, 1.0, rng);
        while let Some((item, earlier)) = self.reached.pop() {
            for (period, set) in bits.into_iter().flatten() {
                let period = period.wrapping_add_signed(-earlier);
                if period < structure.periods() && self.bits.get(item, period) != set {
                    self.flip(item, period);
                }
            }
            let lead_time = |item| structure.lead_time(item).min(structure.periods()) as isize;
            for link in structure.components(item) {
                self.reach(link.item, earlier + lead_time(link.item), down, rng);
            }
            for link in structure.parents(item) {
                self.reach(link.item, earlier - lead_time(item), up, rng);
            }
        }
        self.seen.drain(..).for_each(|item| self.is_seen[item] = false);
    }

    /// Gives an item its one chance to be part of the move.
    #[inline]
    fn reach(&mut self, item: usize, earlier: isize, chance: f64, rng: &mut Rng) {
        if chance > 0.0 && !std::mem::replace(&mut self.is_seen[item], true) {
            self.seen.push(item);
            if chance == 1.0 || rng.chance(chance) {
                self.reached.push((item, earlier));
            }
        }
    }

    fn flip(&mut self, item: usize, period: usize) {
        self.bits.flip(item, period);
        self.flips.push((item, period));
    }
}
