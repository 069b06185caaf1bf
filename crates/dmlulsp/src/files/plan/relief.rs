//! Takes away the overtime that rounding has added to a plant's plan.
//!
//! A solver fills a resource to the last fraction, so a lot that was rounded up overloads it, and overtime
//! may be dear. A *shift* moves the few units too many to another period, and brings their components
//! along. It may overload a resource in turn, so shifts are tried in chains. A chain stands if it saves money.
//!
//! The solver's own overtime counts as capacity here. Removing it would credit the solver with a better plan
//! than it found.

use crate::{Instance, Plan};

/// Each pass has the length of its chains, and says whether it is a last resort. Only then may a shift start
/// a lot, since a setup costs far more than holding a few units.
const PASSES: [(usize, bool); 7] =
    [(1, false), (2, false), (3, false), (4, false), (1, true), (2, true), (3, true)];
/// A chain goes on from so many of the cheapest shifts.
const BREADTH: usize = 12;
/// In the last resort, a shift may take so many units more than it must. Those of another item, which take
/// another time, may then fill the gap better.
const SPARE_UNITS: i64 = 3;
/// Units are shifted by at most so many periods.
const REACH: usize = 24;
/// A pass ends when it has updated so many stocks, which bounds the time for a huge plan.
const EFFORT: usize = 200_000_000;

/// A feasible plan near this feasible one, with as little overtime as was found beyond that of the
/// fractional lots `made`.
pub(super) fn relieve(instance: &Instance, plan: Plan, made: &[Vec<f64>]) -> Plan {
    let mut search = Search::new(instance, plan, made);
    let structure = instance.structure();
    for (length, is_last_resort) in PASSES {
        (search.effort, search.is_last_resort) = (0, is_last_resort);
        let mut has_saved = true;
        while std::mem::take(&mut has_saved) {
            for period in (0..structure.periods()).rev() {
                for resource in 0..structure.resources() {
                    has_saved |= search.relieve(resource, period, length);
                    search.log.clear();
                }
            }
        }
    }
    search.plan
}

#[derive(Clone, Copy)]
struct Shift {
    item: usize,
    from: usize,
    to: usize,
    units: i64,
}

struct Search<'a> {
    instance: &'a Instance,
    plan: Plan,
    /// For each item, what is left of its opening stock, and then its stock at the end of each period.
    stocks: Vec<Vec<i64>>,
    /// By resource and period, the ticks that are free. An overload is below 0.
    room: Vec<Vec<i128>>,
    /// The item, period and units of each addition to a lot, so that it can be undone.
    log: Vec<(usize, usize, i64)>,
    /// The change in cost since the start.
    cost: i128,
    effort: usize,
    is_last_resort: bool,
}

impl<'a> Search<'a> {
    fn new(instance: &'a Instance, plan: Plan, made: &[Vec<f64>]) -> Search<'a> {
        let structure = instance.structure();
        let stocks = |item: usize| {
            let opening = structure.stock(item) - plan.early_demand(structure, item);
            [opening].into_iter().chain(plan.stock(structure, item)).collect()
        };
        let room = |resource: usize, period: usize| {
            let (mut solvers, mut rounded) = (0.0, 0);
            for &item in structure.items_on(resource) {
                let lot = plan.lots(item)[period];
                rounded += ticks(instance, item, lot);
                solvers += made[item][period] * instance.unit_time(item) as f64;
                solvers += if lot > 0 { instance.setup_time(item) as f64 } else { 0.0 };
            }
            i128::from(instance.resources()[resource].capacity()[period]).max(solvers as i128) - rounded
        };
        let rooms = |resource| (0..structure.periods()).map(|period| room(resource, period)).collect();
        let (stocks, room) =
            ((0..structure.items()).map(stocks).collect(), (0..structure.resources()).map(rooms).collect());
        Search { instance, plan, stocks, room, log: Vec::new(), cost: 0, effort: 0, is_last_resort: false }
    }

    /// Makes the best chain of at most this length that starts at an overload, if one saves money.
    fn relieve(&mut self, resource: usize, period: usize, length: usize) -> bool {
        if self.room[resource][period] >= 0 || length == 0 || self.effort > EFFORT {
            return false;
        }
        let (start, mut best) = (self.log.len(), (self.cost, Vec::new()));
        let mut priced = Vec::new();
        for shift in self.shifts(resource, period) {
            if self.effort <= EFFORT && self.shift(shift) {
                priced.push((self.cost, shift));
            }
            self.undo(start);
        }
        priced.sort_by_key(|&(cost, _)| cost);
        for (_, shift) in priced.into_iter().take(if length == 1 { 1 } else { BREADTH }) {
            let is_feasible = self.shift(shift);
            for step in (start..self.log.len()).filter(|_| is_feasible) {
                let (item, period, units) = self.log[step];
                if let Some(resource) = self.instance.structure().resource(item).filter(|_| units > 0) {
                    self.relieve(resource, period, length - 1);
                }
            }
            if is_feasible && self.cost < best.0 {
                best = (self.cost, self.log[start..].to_vec());
            }
            self.undo(start);
        }
        best.1.iter().for_each(|&(item, period, units)| self.add(item, period, units));
        !best.1.is_empty()
    }

    /// The shifts that would end an overload, as far as one lot can.
    fn shifts(&self, resource: usize, from: usize) -> Vec<Shift> {
        let (structure, mut shifts) = (self.instance.structure(), Vec::new());
        for &item in structure.items_on(resource) {
            let (lots, unit_time) = (self.plan.lots(item), i128::from(self.instance.unit_time(item)));
            if lots[from] == 0 || unit_time == 0 {
                continue;
            }
            let units =
                ((unit_time - 1 - self.room[resource][from]) / unit_time).min(lots[from].into()) as i64;
            let near = from.saturating_sub(REACH)..structure.periods().min(from + REACH + 1);
            for to in near.filter(|&to| to != from && (lots[to] > 0 || self.is_last_resort)) {
                let spare = if self.is_last_resort { SPARE_UNITS } else { 0 };
                let amounts = units..=lots[from].min(units + spare);
                shifts.extend(amounts.map(|units| Shift { item, from, to, units }));
                // Several periods may each have room for a part.
                let fitting = self.room[resource][to] / unit_time;
                if (1..units.into()).contains(&fitting) {
                    shifts.push(Shift { item, from, to, units: fitting as i64 });
                }
            }
        }
        shifts
    }

    /// Makes a shift, and says whether the plan is still feasible.
    fn shift(&mut self, Shift { item, from, to, units }: Shift) -> bool {
        self.add(item, from, -units);
        self.add(item, to, units);
        if to > from { self.stocks[item].iter().all(|&stock| stock >= 0) } else { self.supply(item) }
    }

    /// Has an item's components made early enough for its lots, unless an opening stock is too small for that.
    fn supply(&mut self, parent: usize) -> bool {
        let structure = self.instance.structure();
        for item in structure.components(parent).iter().map(|link| link.item) {
            let steps = self.log.len();
            while let Some(place) = self.stocks[item].iter().position(|&stock| stock < 0) {
                let Some(due) = place.checked_sub(1) else { return false };
                let (lots, short) = (self.plan.lots(item), -self.stocks[item][place]);
                // With no later lot to take the units from, an open order came too late for them.
                let from = (due + 1..lots.len()).find(|&later| lots[later] > 0);
                let units = from.map_or(short, |from| short.min(lots[from]));
                let has_room = |&period: &usize| {
                    let needed = i128::from(units) * i128::from(self.instance.unit_time(item));
                    structure.resource(item).is_none_or(|resource| self.room[resource][period] >= needed)
                };
                let mut earlier = (0..=due).rev().filter(|&period| lots[period] > 0);
                let to = earlier.clone().find(has_room).or(earlier.next()).unwrap_or(due);
                from.into_iter().for_each(|from| self.add(item, from, -units));
                self.add(item, to, units);
            }
            if self.log.len() > steps && (self.effort > EFFORT || !self.supply(item)) {
                return false;
            }
        }
        true
    }

    fn add(&mut self, item: usize, period: usize, units: i64) {
        self.log.push((item, period, units));
        self.change_lot(item, period, units);
    }

    fn undo(&mut self, steps: usize) {
        for (item, period, units) in self.log.split_off(steps).into_iter().rev() {
            self.change_lot(item, period, -units);
        }
    }

    fn change_lot(&mut self, item: usize, period: usize, units: i64) {
        let (instance, structure) = (self.instance, self.instance.structure());
        let (old, new) = (self.plan.lots(item)[period], self.plan.lots(item)[period] + units);
        self.plan.set(item, period, new);
        self.cost +=
            (i128::from(new > 0) - i128::from(old > 0)) * i128::from(instance.setup_cost(item).units());
        if let Some(resource) = structure.resource(item) {
            let room = &mut self.room[resource][period];
            let overload = -(*room).min(0);
            *room -= ticks(instance, item, new) - ticks(instance, item, old);
            let price = instance.resources()[resource].overtime_cost().units();
            self.cost += (-(*room).min(0) - overload) * i128::from(price);
        }
        self.change_stock(item, period + 1, units);
        for link in structure.components(item) {
            let first = (period + 1).saturating_sub(structure.lead_time(link.item));
            self.change_stock(link.item, first, -units * link.quantity);
        }
    }

    /// Adds to an item's [`stocks`](Self::stocks) from this place on. The opening stock costs nothing.
    fn change_stock(&mut self, item: usize, first: usize, units: i64) {
        let stocks = &mut self.stocks[item];
        stocks[first..].iter_mut().for_each(|stock| *stock += units);
        let held = (stocks.len() - first.max(1)) as i128 * i128::from(units);
        self.cost += held * i128::from(self.instance.holding_cost(item).units());
        self.effort += stocks.len();
    }
}

fn ticks(instance: &Instance, item: usize, lot: i64) -> i128 {
    let setup = if lot > 0 { instance.setup_time(item) } else { 0 };
    i128::from(lot) * i128::from(instance.unit_time(item)) + i128::from(setup)
}
