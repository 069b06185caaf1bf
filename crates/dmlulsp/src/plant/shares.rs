//! How much an item may make early without using up the stock of a component.
//!
//! A component with a lead time cannot be made in time for its parents' first lots, so those can be
//! only as large as its stock allows. Lot-for-lot needs the least, and what it leaves over is *slack*.
//! Each parent gets a share of that slack in proportion to its total output. A plan in which every item
//! keeps to its shares is feasible.
//!
//! For example, a wheel has a lead time of 1 and a stock of 70, and a bike needs two. If 20 bikes are
//! due in period 0, the slack is 30 wheels, so up to 35 bikes may be made then.

use crate::{Plan, Structure};

/// By item and period, the most that the item may have made by then. A row ends where no limit is left.
#[derive(Clone, Debug)]
pub(super) struct Shares(Vec<Vec<i64>>);

impl Shares {
    /// No limit on any item.
    pub(super) fn unlimited(structure: &Structure) -> Shares {
        Shares(vec![Vec::new(); structure.items()])
    }

    /// `None` if no item has a limit, so that no plan can run short.
    pub(super) fn new(structure: &Structure) -> Option<Shares> {
        let (latest, mut shares) = (structure.lot_for_lot(), Shares::unlimited(structure));
        let output: Vec<i128> =
            (0..structure.items()).map(|item| latest.lots(item).iter().sum::<i64>().into()).collect();
        for item in (0..structure.items()).rev() {
            shares.finish(item, &latest);
            let slack = shares.slack(structure, item, &latest);
            let parents = structure.parents(item);
            let needed: i128 = parents.iter().map(|link| i128::from(link.quantity) * output[link.item]).sum();
            // A parent that lot-for-lot never makes has no reason to be made early.
            for parent in parents {
                let share = |slack: i64| (i128::from(slack) * output[parent.item] / needed.max(1)) as i64;
                let row = &mut shares.0[parent.item];
                row.resize(row.len().max(slack.len()), i64::MAX);
                row.iter_mut().zip(&slack).for_each(|(extra, &slack)| *extra = share(slack).min(*extra));
            }
        }
        shares.0.iter().any(|row| !row.is_empty()).then_some(shares)
    }

    /// The most that an item may have made by the end of a period.
    #[inline(always)]
    pub(super) fn most(&self, item: usize, period: usize) -> Option<i64> {
        self.0[item].get(period).copied()
    }

    /// Turns an item's row from the units that it may be ahead of lot-for-lot into those it may have made.
    fn finish(&mut self, item: usize, latest: &Plan) {
        let (row, mut made) = (&mut self.0[item], 0);
        for (most, lot) in row.iter_mut().zip(latest.lots(item)) {
            made += lot;
            *most += made;
        }
        // What is made stays made, so a later limit holds for earlier periods too.
        (1..row.len()).rev().for_each(|period| row[period - 1] = row[period - 1].min(row[period]));
    }

    /// By a parent's period, the units of an item that could be there beyond those that lot-for-lot has used.
    fn slack(&self, structure: &Structure, item: usize, latest: &Plan) -> Vec<i64> {
        let mut left = structure.stock(item) - latest.early_demand(structure, item);
        let mut slack = vec![left; structure.lead_time(item).min(structure.periods())];
        for (period, (most, demand)) in self.0[item].iter().zip(latest.demand(structure, item)).enumerate() {
            left += structure.receipt(item, period) - demand;
            slack.push(left + most);
        }
        slack.truncate(structure.periods());
        slack
    }
}
