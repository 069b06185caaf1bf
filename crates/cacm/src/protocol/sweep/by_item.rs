//! The local search item by item, without following quantities down the bill of materials.
//!
//! In this order an item's demands are final when its turn comes, and the bits below it are still
//! the ant's. So the holding costs of an inversion are read from [`Prices`], and most vetoes are
//! certain from them alone. Only the rest are followed, through [`Setups`].

use std::hint::select_unpredictable;

use dmlulsp::{Cost, Encoding, Instance};

use super::prices::Prices;
use super::setups::{Move, Setups};

pub(in crate::protocol) struct ItemSweep<'a> {
    instance: &'a Instance,
    prices: Prices,
    setups: Setups<'a>,
    encoding: Encoding,
    /// By cell, for the items whose turn is over.
    lots: Vec<i64>,
    /// By period, for the item at hand: its demand, and the demand from there to the next set bit.
    demand: Vec<i64>,
    covered: Vec<i64>,
    costs: Vec<Cost>,
}

impl<'a> ItemSweep<'a> {
    /// `None` where [`Prices`] would be too large.
    pub(in crate::protocol) fn new(instance: &'a Instance) -> Option<ItemSweep<'a>> {
        let structure = instance.structure();
        Some(ItemSweep {
            instance,
            prices: Prices::new(instance)?,
            setups: Setups::new(instance),
            encoding: Encoding::zeros(structure),
            lots: vec![0; structure.items() * structure.periods()],
            demand: vec![0; structure.periods()],
            covered: vec![0; structure.periods()],
            costs: vec![Cost::ZERO; structure.agents()],
        })
    }

    /// The encoding after one sweep, and each agent's cost under it.
    pub(in crate::protocol) fn improve(&mut self, ant: &Encoding) -> (&Encoding, &[Cost]) {
        let structure = self.instance.structure();
        self.encoding.clone_from(ant);
        self.costs.fill(Cost::ZERO);
        self.setups.load(ant);
        let needed = |&item: &usize| structure.first_demand(item) < structure.periods();
        for item in (0..structure.items()).rev().filter(needed) {
            self.prices.fill(item, structure.first_demand(item), &self.setups.serving);
        }
        for item in 0..structure.items() {
            // Up to the first demand no bit matters, so every inversion is a tie.
            for period in 1..structure.periods().min(structure.first_demand(item) + 1) {
                self.encoding.flip(item, period);
            }
            if needed(&item) {
                self.gather_demand(item);
                self.sweep(item);
            }
        }
        (&self.encoding, &self.costs)
    }

    fn gather_demand(&mut self, item: usize) {
        let structure = self.instance.structure();
        let (periods, first) = (structure.periods(), structure.first_demand(item));
        self.demand.copy_from_slice(structure.demand(item));
        for parent in structure.parents(item) {
            let made =
                &self.lots[parent.item * periods..][..periods][structure.lead_time(item).min(periods)..];
            let cells = self.demand.iter_mut().zip(made);
            match parent.quantity {
                1 => cells.for_each(|(demand, lot)| *demand += lot),
                quantity => cells.for_each(|(demand, lot)| *demand += quantity * lot),
            }
        }
        let (demand, covered) = (&self.demand[..periods], &mut self.covered[..periods]);
        let (serving, mut later) = (&self.setups.serving[item * periods..][..periods], 0);
        for period in (first..periods).rev() {
            covered[period] = later + demand[period];
            later = select_unpredictable(serving[period] == period as u16, 0, covered[period]);
        }
    }

    /// Offers an item's bits after its first demand, and adds its cost to its owner's.
    fn sweep(&mut self, item: usize) {
        let structure = self.instance.structure();
        let (periods, first) = (structure.periods(), structure.first_demand(item));
        let rows = self.prices.of(item);
        let (own, saving) = (rows.row(0), rows.stakes[0].saving);
        let setup = self.instance.setup_cost(item);
        let (demand, covered) = (&self.demand[..periods], &self.covered[..periods]);
        let lots = &mut self.lots[item * periods..][..periods];
        lots.fill(0);
        lots[first] = demand[first];
        // The last set bit so far, and the demand since then.
        let (mut start, mut served) = (first, demand[first]);
        let (mut held, mut count) = (0, 1);
        for period in first + 1..periods {
            let (mut set, units) = (self.encoding.get(item, period), covered[period]);
            if units == 0 {
                // No lot changes, so all agents let it pass.
                self.encoding.flip(item, period);
                (start, served) = select_unpredictable(set, (start, served), (period, 0));
                continue;
            }
            // The owner's veto, where it is certain whatever happens to the setups below.
            let later = units.wrapping_mul(own[period].wrapping_sub(own[start]));
            let vetoed = match (set, served == 0) {
                (true, false) => -later > saving,
                (false, false) => setup.units() + later > 0,
                (true, true) => setup.units() - later > saving,
                (false, true) => setup.units() + later > saving,
            };
            if !vetoed {
                let (from, to) = if set { (period, start) } else { (start, period) };
                let (opens, closes) = (!set || served == 0, set || served == 0);
                if self.setups.offer(&Move { item, units, from, to, opens, closes }, &rows) {
                    self.encoding.flip(item, period);
                    set = !set;
                }
            }
            (start, served) = select_unpredictable(set, (period, 0), (start, served));
            count += i64::from((served == 0) & (demand[period] > 0));
            served += demand[period];
            held += demand[period] * (period - start) as i64;
            lots[start] = served;
        }
        self.costs[structure.owner(item)] += self.instance.holding_cost(item) * held + setup * count;
    }
}
