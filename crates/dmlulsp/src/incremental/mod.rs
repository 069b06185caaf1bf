//! The incremental evaluator: it follows a change only through the lots that the change alters.

mod bits;
mod decoded;

pub use decoded::Decoded;

use crate::{Cost, Encoding, Instance};

/// Holds one encoding with its lots and costs, and prices changes to it.
///
/// ```
/// use dmlulsp::{Encoding, Evaluator, evaluate, generate};
///
/// let instance = generate(20, 12, 1)?;
/// let mut evaluator = Evaluator::new(&instance, &Encoding::ones(instance.structure()));
/// let before = evaluator.costs()[0];
/// let change = evaluator.trial(&[(0, 3), (7, 3)])[0];
/// evaluator.commit();
/// assert_eq!(evaluate(&instance, evaluator.decoded().encoding()), [before + change]);
/// # Ok::<(), dmlulsp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Evaluator<'a> {
    instance: &'a Instance,
    decoded: Decoded,
    costs: Vec<Cost>,
    changes: Vec<Cost>,
    flips: Vec<(usize, usize)>,
    demand_edits: Vec<(usize, usize, i64)>,
    lot_edits: Vec<(usize, usize, i64)>,
    toggled: Encoding,
    arriving: Vec<i64>,
    waiting: Vec<u64>,
}

impl<'a> Evaluator<'a> {
    /// Decodes and prices an encoding.
    pub fn new(instance: &'a Instance, encoding: &Encoding) -> Evaluator<'a> {
        let structure = instance.structure();
        let mut evaluator = Evaluator {
            instance,
            decoded: Decoded::empty(structure),
            costs: vec![Cost::ZERO; structure.agents()],
            changes: vec![Cost::ZERO; structure.agents()],
            flips: Vec::new(),
            demand_edits: Vec::new(),
            lot_edits: Vec::new(),
            toggled: Encoding::zeros(structure),
            arriving: vec![0; structure.items() * structure.periods()],
            waiting: vec![0; structure.items().div_ceil(64)],
        };
        evaluator.load(encoding);
        evaluator
    }

    /// The encoding with its lots and demands. It holds no cost.
    #[inline]
    pub fn decoded(&self) -> &Decoded {
        &self.decoded
    }

    /// Each agent's cost.
    #[inline]
    pub fn costs(&self) -> &[Cost] {
        &self.costs
    }

    /// Moves to another encoding of the same instance, and forgets the last trial.
    pub fn load(&mut self, encoding: &Encoding) {
        let structure = self.instance.structure();
        let periods = structure.periods();
        self.forget();
        self.costs.fill(Cost::ZERO);
        let Decoded { demand, lots, setups, demanded, .. } = &mut self.decoded;
        for item in 0..structure.items() {
            let demand = &mut demand[item * periods..][..periods];
            demand.copy_from_slice(structure.demand(item));
            for parent in structure.parents(item) {
                let made = lots[parent.item * periods..][..periods].iter().skip(structure.lead_time(item));
                demand.iter_mut().zip(made).for_each(|(demand, lot)| *demand += parent.quantity * lot);
            }
            let (mut stock, mut held, mut count) = (0, 0, 0);
            for period in (0..periods).rev() {
                stock += demand[period];
                let starts = encoding.get(item, period) || period == structure.first_demand(item);
                let lot = if starts { stock } else { 0 };
                stock -= lot;
                held += stock;
                count += i64::from(lot > 0);
                lots[item * periods + period] = lot;
                setups.set(item, period, lot > 0);
                demanded.set(item, period, demand[period] > 0);
            }
            self.costs[structure.owner(item)] +=
                self.instance.holding_cost(item) * held + self.instance.setup_cost(item) * count;
        }
        self.decoded.encoding.clone_from(encoding);
    }

    /// How each agent's cost would change if these bits, each an item and a period, were inverted.
    ///
    /// The bits may come in any order. One that is named twice stays as it is.
    ///
    /// # Panics
    /// If a bit lies outside the instance.
    pub fn trial(&mut self, flips: &[(usize, usize)]) -> &[Cost] {
        let structure = self.instance.structure();
        self.forget();
        self.flips.extend_from_slice(flips);
        for &(item, period) in flips {
            assert!(item < structure.items() && period < structure.periods(), "no such item or period");
            self.toggled.flip(item, period);
            bits::set(&mut self.waiting, item);
        }
        let mut item = 0;
        while let Some(next) = bits::first_from(&self.waiting, item) {
            item = next;
            self.waiting[item / 64] &= !(1 << (item % 64));
            self.visit(item);
        }
        for &(item, period) in flips {
            self.toggled.set(item, period, false);
        }
        &self.changes
    }

    /// Makes the change of the last [`trial`](Self::trial), if it is not made yet.
    pub fn commit(&mut self) {
        let decoded = &mut self.decoded;
        for &(item, period) in &self.flips {
            decoded.encoding.flip(item, period);
        }
        for &(item, period, demand) in &self.demand_edits {
            decoded.demand[item * decoded.periods + period] = demand;
            decoded.demanded.set(item, period, demand > 0);
        }
        for &(item, period, lot) in &self.lot_edits {
            decoded.lots[item * decoded.periods + period] = lot;
            decoded.setups.set(item, period, lot > 0);
        }
        self.costs.iter_mut().zip(&self.changes).for_each(|(cost, &change)| *cost += change);
        self.forget();
    }

    fn forget(&mut self) {
        self.changes.fill(Cost::ZERO);
        self.flips.clear();
        self.demand_edits.clear();
        self.lot_edits.clear();
    }

    fn visit(&mut self, item: usize) {
        let structure = self.instance.structure();
        let periods = structure.periods();
        let (mut stock, mut held, mut count) = (0, 0, 0);
        for period in (0..periods).rev() {
            let cell = item * periods + period;
            let more = std::mem::take(&mut self.arriving[cell]);
            if more != 0 {
                self.demand_edits.push((item, period, self.decoded.demand[cell] + more));
            }
            stock += self.decoded.demand[cell] + more;
            let starts = self.decoded.encoding.get(item, period) != self.toggled.get(item, period)
                || period == structure.first_demand(item);
            let (old, lot) = (self.decoded.lots[cell], if starts { stock } else { 0 });
            stock -= lot;
            held += (more - (lot - old)) * period as i64;
            if lot != old {
                count += i64::from(lot > 0) - i64::from(old > 0);
                self.lot_edits.push((item, period, lot));
                for link in structure.components(item) {
                    let due = period - structure.lead_time(link.item);
                    self.arriving[link.item * periods + due] += link.quantity * (lot - old);
                    bits::set(&mut self.waiting, link.item);
                }
            }
        }
        self.changes[structure.owner(item)] +=
            self.instance.holding_cost(item) * held + self.instance.setup_cost(item) * count;
    }
}
