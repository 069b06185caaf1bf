//! Algorithm 2 in the order item by item, without following quantities down the bill of materials.
//!
//! In this order an item's demands are final when its turn comes, and the bits below it are still
//! the ant's. Each offer is then settled by the first of these steps that can:
//!
//! 1. A bit with no demand before the next start changes no lot. That is a tie, and it passes.
//! 2. Otherwise units move between two lots, and [`Prices`] gives each agent's change of holding
//!    costs. What is left is the change of setups, and that has a bound. If no lot of the item closes,
//!    none closes below it. If one does, an agent saves [`most_saved`](super::prices::Row::most_saved)
//!    at most. So a veto is certain if `holding + setup that opens > most that closes`.
//! 3. Only the few remaining offers are followed down, through [`Setups`], for the exact change.
//!
//! For example, one agent owns a bike and its wheel, with setup costs of 50 and 30. Joining two lots
//! of bikes saves 80 at most. If it adds 100 to the holding costs it is vetoed at step 2. If it adds
//! 60, step 3 has to find out whether a lot of wheels closes too.

use std::hint::select_unpredictable;

use cacm_cpu::with_modern_instructions;
use dmlulsp::{Cost, Encoding, Instance, PaperModel};

use super::periods::Periods;
use super::prices::{Prices, STEP, padded};
use super::setups::{Move, Setups};

/// The sweep by item, for any horizon.
pub(in crate::protocol) struct ItemSweep<'a>(Box<dyn Improve + Send + Sync + 'a>);

trait Improve: std::panic::UnwindSafe + std::panic::RefUnwindSafe {
    fn improve(&mut self, ant: &Encoding) -> (&Encoding, &[Cost]);
}

impl<'a> ItemSweep<'a> {
    /// `None` where [`Prices`] would be too large.
    pub(in crate::protocol) fn new(model: PaperModel<'a>) -> Option<ItemSweep<'a>> {
        let instance = model.instance();
        Some(ItemSweep(match instance.structure().periods().div_ceil(64) {
            1 => Box::new(Search::<1>::new(instance)?),
            2..=4 => Box::new(Search::<4>::new(instance)?),
            5..=16 => Box::new(Search::<16>::new(instance)?),
            17..=160 => Box::new(Search::<160>::new(instance)?),
            _ => return None,
        }))
    }

    /// The encoding after one sweep, and each agent's cost under it.
    pub(in crate::protocol) fn improve(&mut self, ant: &Encoding) -> (&Encoding, &[Cost]) {
        self.0.improve(ant)
    }
}

/// The sweep for horizons of up to `64 · W` periods.
struct Search<'a, const W: usize> {
    instance: &'a Instance,
    prices: Prices,
    setups: Setups<'a, W>,
    /// For the item at hand, by period, its demand from that period on. Between items it is all 0.
    demand_from: Vec<i64>,
    /// For the items whose turn is over, by period, their output from that period on.
    output_from: Vec<i64>,
    /// By agent, how the offer at hand changes its cost.
    changes: Vec<i64>,
    encoding: Encoding,
    costs: Vec<Cost>,
}

impl<const W: usize> Improve for Search<'_, W> {
    fn improve(&mut self, ant: &Encoding) -> (&Encoding, &[Cost]) {
        if W == 1 {
            with_modern_instructions(
                #[inline(always)]
                || self.sweep(ant),
            );
        } else {
            self.sweep(ant);
        }
        (&self.encoding, &self.costs)
    }
}

impl<'a, const W: usize> Search<'a, W> {
    fn new(instance: &'a Instance) -> Option<Self> {
        let (structure, stride) = (instance.structure(), padded(instance.structure().periods()));
        Some(Search {
            instance,
            prices: Prices::new(instance, 64 * W)?,
            setups: Setups::new(instance),
            demand_from: vec![0; padded(64 * W)],
            output_from: vec![0; structure.items() * stride],
            changes: vec![0; structure.agents()],
            encoding: Encoding::zeros(structure),
            costs: vec![Cost::ZERO; structure.agents()],
        })
    }

    #[inline(always)]
    fn sweep(&mut self, ant: &Encoding) {
        let structure = self.instance.structure();
        self.costs.fill(Cost::ZERO);
        self.setups.load(ant);
        self.prices.fill(&self.setups);
        for item in 0..structure.items() {
            let mut vetoed = Periods::NONE;
            if structure.first_demand(item) < structure.periods() {
                self.gather_demand(item);
                let starts;
                (starts, vetoed) = self.offer_bits(item);
                let (held, setups) = (self.make_lots(item, starts), self.setups.items[item].lots.count());
                self.costs[structure.owner(item)] +=
                    self.instance.holding_cost(item) * held + self.instance.setup_cost(item) * setups;
            }
            // Every bit after the first period is inverted, unless it was vetoed.
            let row = ant.row(item);
            let word = |index: usize| row[index] ^ !(vetoed.row_word(index) | u64::from(index == 0));
            self.encoding.set_row(structure, item, word);
        }
    }

    /// Fills `demand_from` for an item whose parents have had their turn.
    #[inline(always)]
    fn gather_demand(&mut self, item: usize) {
        let (structure, stride) = (self.instance.structure(), padded(self.instance.structure().periods()));
        if self.setups.has_outside_demand(item) {
            let mut sum = 0;
            for (from, demand) in self.demand_from.iter_mut().zip(structure.demand(item)).rev() {
                sum += demand;
                *from = sum;
            }
        }
        // The formula is linear, so it also holds for the sums from a period on.
        let output_from = |parent| &self.output_from[parent * stride..][..structure.periods()];
        structure.add_parents_demand(item, &mut self.demand_from, output_from);
    }

    /// Offers an item's bits after its first demand. Returns its new starts, and the vetoed bits.
    #[inline(always)]
    fn offer_bits(&mut self, item: usize) -> (Periods<W>, Periods<W>) {
        let setup = self.instance.setup_cost(item).units();
        let (before, choices) = (self.setups.items[item].starts, self.setups.items[item].choices);
        let moving = before.covering(self.setups.demanded(item)) & choices;
        // Step 1. An offer sees the new starts before its period, and the old ones after it.
        let (mut starts, mut vetoed) = (before ^ choices ^ moving, moving);
        let Some((owner, prices)) = self.prices.of(item).next() else { return (starts, vetoed) };
        // With lengths that the compiler knows, the loop checks no index.
        let (demand_from, prices) = (&self.demand_from[..=64 * W], &prices[..64 * W]);
        // The most that the owner's holding costs may rise if a lot is split, joined or shifted.
        let (if_split, if_joined, if_shifted) = (-setup, owner.most_saved, owner.most_saved - setup);
        moving.for_each(
            #[inline(always)]
            |period| {
                let (earlier, is_set) = (starts.last_before(period), before.contains(period));
                let units = demand_from[period] - demand_from[before.first_after(period)];
                let earlier_is_empty = demand_from[earlier] == demand_from[period];
                // Step 2 for the owner, whose veto is by far the most common.
                let later = units.wrapping_mul(prices[period].wrapping_sub(prices[earlier]));
                let most = select_unpredictable(is_set, if_joined, if_split);
                if select_unpredictable(is_set, -later, later)
                    > select_unpredictable(earlier_is_empty, if_shifted, most)
                {
                    return;
                }
                let (opens, closes) = (!is_set | earlier_is_empty, is_set | earlier_is_empty);
                let (from, to) = select_unpredictable(is_set, (period, earlier), (earlier, period));
                let offer = Move { units, from, to, opens, closes };
                let passes = passes(item, offer, &self.prices, &mut self.setups, &mut self.changes);
                starts.flip_if(period, passes);
                vetoed.flip_if(period, passes);
            },
        );
        (starts, vetoed)
    }

    /// Turns `demand_from` into an item's row of `output_from`. Returns the units held over all periods.
    ///
    /// The output from a period on is the demand from the next start on. What the demand from that
    /// period on exceeds it by is the stock that the period begins with.
    #[inline(always)]
    fn make_lots(&mut self, item: usize, starts: Periods<W>) -> i64 {
        let periods = self.instance.structure().periods();
        let length = periods.next_multiple_of(STEP);
        let outputs = self.output_from[item * padded(periods)..][..length].as_chunks_mut::<STEP>().0;
        let demands = self.demand_from[..length].as_chunks_mut::<STEP>().0;
        let (mut output, mut held) = (0, 0);
        for (index, (outputs, demands)) in outputs.iter_mut().zip(demands).enumerate().rev() {
            let demands = std::mem::take(demands);
            let bits = starts.word_from(STEP * index) >> (64 - STEP);
            for lane in (0..STEP).rev() {
                output = select_unpredictable(bits >> (STEP - 1 - lane) & 1 == 1, demands[lane], output);
                outputs[lane] = output;
                held += demands[lane] - output;
            }
        }
        held
    }
}

/// Steps 2 and 3 for every agent whose cost the move can change. If it passes, the setups keep it.
#[inline(always)]
fn passes<const W: usize>(
    item: usize,
    offer: Move,
    prices: &Prices,
    setups: &mut Setups<'_, W>,
    changes: &mut [i64],
) -> bool {
    for (row, prices) in prices.of(item) {
        changes[row.agent] = offer.units.wrapping_mul(prices[offer.to].wrapping_sub(prices[offer.from]));
        if changes[row.agent] > select_unpredictable(offer.closes, row.most_saved, 0) {
            return false;
        }
    }
    setups.change(item, offer, changes);
    let passes = prices.of(item).all(|(row, _)| changes[row.agent] <= 0);
    if !passes {
        setups.undo();
    }
    passes
}
