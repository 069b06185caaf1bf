//! The status quo of a plant.
//!
//! Each item gets the lots that are cheapest for what stock and receipts leave of its orders. Where those
//! lots overload a resource, its owner moves and drops setups for as long as that lowers its own cost,
//! overtime included. It pays no heed to its suppliers, who then plan on the orders as they come.

use dmlulsp::{Cost, Encoding, Evaluator, Instance, Split};

use super::wagner_whitin::best_lots;

/// Resources can be each other's suppliers, so their owners take turns up to so many times.
const ROUNDS: usize = 3;

/// The most times that an owner goes through its bits in one descent.
const SWEEPS: usize = 12;

pub(super) fn status_quo(instance: &Instance) -> Encoding {
    let resources = instance.resources().len();
    let firms = instance.with_agents(resources.max(1), Split::Resource).expect("a firm for each resource");
    let structure = firms.structure();
    let evaluator = Evaluator::new(&firms, &Encoding::ones(structure));
    let mut planner = Planner { firms: &firms, evaluator, is_relieved: vec![false; resources] };
    // The items before this one have their own best lots for their orders, or those of a relieved resource.
    let mut planned = 0;
    for resource in (0..ROUNDS).flat_map(|_| 0..resources) {
        let items = structure.items_on(resource);
        let end = planned.max(items[items.len() - 1] + 1);
        (planned..end).for_each(|item| planner.plan_alone(item));
        planned = if planner.relieve(resource) { items[0] + 1 } else { end };
    }
    (planned..structure.items()).for_each(|item| planner.plan_alone(item));
    planner.evaluator.decoded().encoding().clone()
}

/// Firm `r` of `firms` owns resource `r`.
struct Planner<'a> {
    firms: &'a Instance,
    evaluator: Evaluator<'a>,
    is_relieved: Vec<bool>,
}

impl Planner<'_> {
    fn plan_alone(&mut self, item: usize) {
        let (structure, agreed) = (self.firms.structure(), self.evaluator.decoded());
        if structure.resource(item).is_some_and(|resource| self.is_relieved[resource]) {
            return;
        }
        let mut needs = agreed.demands(item).to_vec();
        structure.net(item, structure.early_demand(item, |parent| agreed.lots(parent)), &mut needs);
        let (lots, _) = best_lots(&needs, self.firms.setup_cost(item), self.firms.holding_cost(item));
        self.set_bits(&[item], |_, period| lots[period] > 0);
    }

    /// Lets a resource's owner plan its items again if they overload it. True if that lowers its cost.
    fn relieve(&mut self, resource: usize) -> bool {
        let items = self.firms.structure().items_on(resource);
        if !self.is_overloaded(resource) {
            return false;
        }
        // One descent starts from the lots as they are, and one from lot-for-lot, which spreads the load best.
        let before = self.evaluator.costs()[resource];
        let (near_cost, near) = (self.descend(resource), self.evaluator.decoded().encoding().clone());
        self.set_bits(items, |_, _| true);
        if self.descend(resource) >= near_cost {
            self.set_bits(items, |item, period| near.get(item, period));
        }
        let is_lower = self.evaluator.costs()[resource] < before;
        self.is_relieved[resource] |= is_lower;
        is_lower
    }

    /// Whether the lots need overtime, although the decoder has pulled forward what it can.
    fn is_overloaded(&self, resource: usize) -> bool {
        let (firms, agreed) = (self.firms, self.evaluator.decoded());
        let ticks = |item: usize, period| match agreed.lot(item, period) {
            0 => 0,
            lot => firms.unit_time(item) * lot + firms.setup_time(item),
        };
        let load = |period| {
            firms.structure().items_on(resource).iter().map(|&item| ticks(item, period)).sum::<i64>()
        };
        firms.resources()[resource]
            .capacity()
            .iter()
            .enumerate()
            .any(|(period, &capacity)| load(period) > capacity)
    }

    /// Inverts single bits and shifts setups by a period while that lowers the owner's cost, and returns it.
    fn descend(&mut self, resource: usize) -> Cost {
        let structure = self.firms.structure();
        for _ in 0..SWEEPS {
            let before = self.evaluator.costs()[resource];
            for period in (0..structure.periods()).rev() {
                for &item in structure.items_on(resource) {
                    self.try_flips(resource, &[(item, period)]);
                    let bits = self.evaluator.decoded().encoding();
                    if period > 0 && bits.get(item, period) != bits.get(item, period - 1) {
                        self.try_flips(resource, &[(item, period), (item, period - 1)]);
                    }
                }
            }
            if self.evaluator.costs()[resource] == before {
                break;
            }
        }
        self.evaluator.costs()[resource]
    }

    fn try_flips(&mut self, firm: usize, flips: &[(usize, usize)]) {
        if self.evaluator.trial(flips)[firm] < Cost::ZERO {
            self.evaluator.commit();
        }
    }

    fn set_bits(&mut self, items: &[usize], bit: impl Fn(usize, usize) -> bool) {
        let (periods, bits) = (self.firms.structure().periods(), self.evaluator.decoded().encoding());
        let cells = items.iter().flat_map(|&item| (0..periods).map(move |period| (item, period)));
        let flips: Vec<_> =
            cells.filter(|&(item, period)| bits.get(item, period) != bit(item, period)).collect();
        self.evaluator.trial(&flips);
        self.evaluator.commit();
    }
}
