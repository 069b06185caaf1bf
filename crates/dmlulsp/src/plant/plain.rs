//! The decoder for plants, written for reading. The tests hold the incremental one to it.
//!
//! [Stages](super::stages) are decoded parents first, each in three steps:
//!
//! 1. **Net.** Stock and receipts serve an item's earliest needs.
//! 2. **Fill.** Each need that is left is made at the last *start* at or before it. A start is a set bit,
//!    or a need that no earlier start can take.
//! 3. **Pull forward.** From the last period back, while the resource is overloaded, units move to their
//!    item's start before. The item goes first whose holding cost is least for each tick that it frees.
//!    Units move only if holding them is cheaper than overtime, and only into time that is free then or
//!    earlier, unless holding costs next to nothing against overtime. What cannot move is overtime.
//!
//! For example, 10, 10 and 30 units are due on a machine that makes 20 a period. Bits 1 1 1 give the lots
//! 10, 20 and 20. Bits 1 0 1 give 20, 0 and 30, with overtime for 10 units, since period 0 is full.
//!
//! If that plan needs more of a component before the first period than is in stock, it is decoded
//! again, with each item held to its [shares](super::shares).
//!
//! Step 3 reads the costs and capacity of the resource's owner alone, so each firm could take it by itself.

use super::shares::Shares;
use super::stages::{Stage, stages};
use crate::{Encoding, Instance, Plan, Resource};

/// The plan of an encoding.
pub(crate) fn decode(instance: &Instance, encoding: &Encoding) -> Plan {
    let structure = instance.structure();
    let plan = decode_within(instance, encoding, &Shares::unlimited(structure));
    if (0..structure.items()).all(|item| plan.shortfall(structure, item) == 0) {
        return plan;
    }
    decode_within(instance, encoding, &Shares::new(structure).expect("only a lead time causes a shortfall"))
}

fn decode_within(instance: &Instance, encoding: &Encoding, shares: &Shares) -> Plan {
    let structure = instance.structure();
    let mut decoder = Decoder { instance, shares, plan: Plan::empty(structure), starts: encoding.clone() };
    for stage in stages(structure) {
        stage.items.iter().for_each(|&item| decoder.fill(item));
        for period in (1..structure.periods()).rev() {
            while let Some(Pull { item, to, units, .. }) = decoder.best_pull(&stage, period) {
                decoder.plan.lots_mut(item)[period] -= units;
                decoder.plan.lots_mut(item)[to] += units;
            }
        }
    }
    decoder.plan
}

struct Decoder<'a> {
    instance: &'a Instance,
    shares: &'a Shares,
    plan: Plan,
    starts: Encoding,
}

/// Units of an item that could be made in an earlier period, at a price for each tick that they free.
struct Pull {
    item: usize,
    to: usize,
    units: i64,
    price: f64,
}

impl Decoder<'_> {
    /// Steps 1 and 2.
    fn fill(&mut self, item: usize) {
        let (mut start, mut made) = (None, 0);
        for (period, need) in self.plan.net_demand(self.instance.structure(), item).into_iter().enumerate() {
            made += need;
            let can_take = |start: usize| self.shares.most(item, start).is_none_or(|most| made <= most);
            if self.starts.get(item, period) || (need > 0 && !start.is_some_and(can_take)) {
                self.starts.set(item, period, true);
                start = Some(period);
            }
            self.plan.lots_mut(item)[start.unwrap_or(period)] += need;
        }
    }

    /// Step 3: the cheapest way to relieve a period, if it is overloaded and there is one.
    fn best_pull(&self, stage: &Stage, period: usize) -> Option<Pull> {
        let number = stage.resource?;
        let (resource, load) = (&self.instance.resources()[number], self.plan.load(self.instance, number));
        let left: Vec<i64> =
            resource.capacity().iter().zip(load).map(|(capacity, load)| capacity - load).collect();
        let pulls = stage.items.iter().filter_map(|&item| self.pull(item, period, resource, &left));
        pulls.min_by(|one, other| one.price.total_cmp(&other.price))
    }

    fn pull(&self, item: usize, period: usize, resource: &Resource, left: &[i64]) -> Option<Pull> {
        let (lots, unit_time) = (self.plan.lots(item), self.instance.unit_time(item));
        if left[period] >= 0 || unit_time == 0 {
            return None;
        }
        let to = (0..period).rev().find(|&earlier| self.starts.get(item, earlier))?;
        let price = self.instance.holding_cost(item).units() as f64 / unit_time as f64 * (period - to) as f64;
        let overtime_cost = resource.overtime_cost().units() as f64;
        let share =
            self.shares.most(item, to).map_or(i64::MAX, |most| most - lots[..=to].iter().sum::<i64>());
        let wanted = (unit_time - 1 - left[period]) / unit_time;
        let mut units = wanted.min(lots[period]).min(share);
        if !is_worth_a_try(price, overtime_cost) {
            // An overloaded period takes up free time of those before it.
            let free = left[..=to].iter().fold(0, |free, left| (free + left).max(0));
            let setup = if lots[to] == 0 { self.instance.setup_time(item) } else { 0 };
            units = units.min((free - setup) / unit_time);
        }
        (units > 0 && price < overtime_cost).then_some(Pull { item, to, units, price })
    }
}

/// Whether units move at this price even though no earlier time seems free. Lots that move on in their
/// turn may close and free their setup times, and if they do not, next to nothing is lost.
#[inline(always)]
pub(super) fn is_worth_a_try(price: f64, overtime_cost: f64) -> bool {
    100.0 * price < overtime_cost
}
