//! A shortcut for several large changes of a small plan.
//!
//! Following a bit through the lots costs as much as decoding dozens of cells, mostly in branches that
//! the processor cannot predict. So where changes have many bits for the size of the plan, the changed
//! encodings are decoded afresh, as [`evaluate`](crate::evaluate) does it. That takes the same steps
//! whatever the bits are, so each encoding gets one lane of the processor's vectors.

use std::array::from_fn;

use cacm_cpu::with_modern_instructions;

use super::bits::bit_of;
use super::moves::Bom;
use crate::{Cost, Encoding, Instance};

/// How many encodings are decoded at once.
pub(super) const LANES: usize = 4;

/// A bit of a trial takes about as long as so many cells in all lanes.
const CELLS_A_BIT: usize = 16;

/// With more cells, the lots would outgrow the processor's nearest caches.
const MOST_CELLS: usize = 4096;

#[derive(Clone, Debug, Default)]
pub(super) struct SideBySide {
    /// By item, its row of the encoding.
    bits: Vec<[u64; LANES]>,
    /// By item and period, first the demand and then the lot.
    cells: Vec<[i64; LANES]>,
    /// By agent, its cost.
    costs: Vec<[Cost; LANES]>,
}

impl SideBySide {
    /// Whether these changes can be priced side by side, and faster than by a trial each.
    pub(super) fn pays(bom: &Bom, changes: &[Vec<(usize, usize)>]) -> bool {
        // Adding a parent's lot to a demand is about a third of a cell's work.
        let cells = (bom.items.len() + bom.arcs.len() / 3) * bom.periods;
        let bits: usize = changes.iter().map(Vec::len).sum();
        bom.periods <= 64 && cells <= MOST_CELLS.min(CELLS_A_BIT * bits)
    }

    /// Each agent's costs under up to [`LANES`] changes of an encoding whose rows have one word.
    pub(super) fn price(
        &mut self,
        instance: &Instance,
        bom: &Bom,
        encoding: &Encoding,
        changes: &[Vec<(usize, usize)>],
    ) -> &[[Cost; LANES]] {
        self.bits.clear();
        self.bits.extend(encoding.words().iter().map(|&row| [row; LANES]));
        for (lane, flips) in changes.iter().enumerate() {
            for &(item, period) in flips {
                self.bits[bom.item_of(item, period).number()][lane] ^= bit_of(period);
            }
        }
        self.cells.resize(bom.items.len() * bom.periods, [0; LANES]);
        self.costs.clear();
        self.costs.resize(instance.structure().agents(), [Cost::ZERO; LANES]);
        with_modern_instructions(
            #[inline(always)]
            || {
                for item in 0..bom.items.len() {
                    self.decode_item(instance, item);
                }
            },
        );
        &self.costs
    }

    /// Decodes an item whose parents are decoded, and adds its costs to its owner's.
    #[inline(always)]
    fn decode_item(&mut self, instance: &Instance, item: usize) {
        let (structure, periods) = (instance.structure(), instance.structure().periods());
        let (above, row) = self.cells.split_at_mut(item * periods);
        let row = &mut row[..periods];
        row.iter_mut().zip(structure.demand(item)).for_each(|(cell, &demand)| *cell = [demand; LANES]);
        let lots = |parent| above[parent * periods..][..periods].as_flattened();
        structure.add_parents_demand_in_lanes(item, LANES, row.as_flattened_mut(), lots);
        // The period at hand is in the sign bit, from the last period back to the first.
        let first = bit_of(structure.first_demand(item));
        let mut starts = self.bits[item].map(|bits| ((bits | first) << (64 - periods)) as i64);
        let [mut stock, mut held, mut setups] = [[0; LANES]; 3];
        for cell in row.iter_mut().rev() {
            let due: [i64; LANES] = from_fn(|lane| stock[lane] + cell[lane]);
            *cell = from_fn(|lane| due[lane] & starts[lane] >> 63);
            stock = from_fn(|lane| due[lane] - cell[lane]);
            held = from_fn(|lane| held[lane] + stock[lane]);
            setups = from_fn(|lane| setups[lane] + i64::from(cell[lane] > 0));
            starts = starts.map(|starts| starts << 1);
        }
        for (lane, cost) in self.costs[structure.owner(item)].iter_mut().enumerate() {
            *cost += instance.holding_cost(item) * held[lane] + instance.setup_cost(item) * setups[lane];
        }
    }
}
