//! A plant's mixed-integer model.
//!
//! | column | for each period |
//! |---|---|
//! | `y` | whether an item is set up |
//! | `x` | its lot, in whole units |
//! | `s` | its stock at the end |
//! | `a` | how many more units of it have been made than under lot-for-lot |
//! | `o` | a resource's overtime |
//!
//! The balance of stock, the capacities and `x ≤ M y` define the problem. All other rows cut off no
//! plan, and only tighten the bound.

use dmlulsp::{Instance, Plan};

use crate::model::{Block, Model};

/// The columns of an item and period, in the order of their blocks.
const Y: usize = 0;
const X: usize = 1;
const S: usize = 2;
const A: usize = 3;
const O: usize = 4;

/// The rows that tie setups to stock look so many periods ahead.
const WINDOW: usize = 8;

/// Whether the columns of the lots are integer.
#[derive(Clone, Copy, PartialEq)]
pub enum Lots {
    Fractional,
    Whole,
}

pub struct PlantModel<'a> {
    instance: &'a Instance,
    pub model: Model,
    /// The largest `M`, or stock of an item.
    pub largest_lot: f64,
}

impl<'a> PlantModel<'a> {
    /// Returns `None` if the model would have more than `most` columns.
    pub fn new(instance: &'a Instance, lots: Lots, most: usize) -> Option<PlantModel<'a>> {
        let structure = instance.structure();
        let (items, periods) = (structure.items(), structure.periods());
        if (O * items + structure.resources()) * periods > most {
            return None;
        }
        let limits = largest_lots(instance);
        let sizes = (0..items).map(|item| limits[item][0].max(supply(instance, item)));
        let mut plant =
            PlantModel { instance, model: Model::default(), largest_lot: sizes.fold(0.0, f64::max) };
        plant.add_columns(lots, &limits);
        let latest = structure.lot_for_lot();
        (0..items).for_each(|item| plant.add_balances(item, &latest));
        plant.model.equations = plant.model.rows().count();
        (0..items).for_each(|item| plant.add_setup_rows(item, &latest, &limits[item]));
        (0..structure.resources()).for_each(|resource| plant.add_capacities(resource));
        Some(plant)
    }

    /// The value of each column under a feasible plan.
    pub fn columns_of(&self, plan: &Plan) -> Vec<f64> {
        let structure = self.instance.structure();
        let (latest, mut values) = (structure.lot_for_lot(), vec![0.0; self.model.costs.len()]);
        for item in 0..structure.items() {
            let mut ahead = 0;
            for (period, (&lot, stock)) in plan.lots(item).iter().zip(plan.stock(structure, item)).enumerate()
            {
                ahead += lot - latest.lots(item)[period];
                for (block, value) in [(Y, lot.min(1)), (X, lot), (S, stock), (A, ahead)] {
                    values[column(self.instance, block, item, period)] = value as f64;
                }
            }
        }
        for (number, resource) in self.instance.resources().iter().enumerate() {
            for (period, load) in plan.load(self.instance, number).into_iter().enumerate() {
                let overtime = (load - resource.capacity()[period]).max(0);
                values[column(self.instance, O, number, period)] = resource.time(overtime);
            }
        }
        values
    }

    fn add_columns(&mut self, lots: Lots, limits: &[Vec<f64>]) {
        let (instance, model) = (self.instance, &mut self.model);
        let (items, periods) = (instance.structure().items(), instance.structure().periods());
        let cells = || (0..items).flat_map(|item| (0..periods).map(move |period| (item, period)));
        model.setups = cells().collect();
        model.costs.extend(cells().map(|(item, _)| instance.setup_cost(item).units() as f64));
        model.costs.extend(cells().map(|_| 0.0));
        model.costs.extend(cells().map(|(item, _)| instance.holding_cost(item).units() as f64));
        model.costs.extend(cells().map(|_| 0.0));
        for resource in instance.resources() {
            let cost = resource.overtime_cost().units() as f64 * resource.time(1).recip().round();
            model.costs.extend(std::iter::repeat_n(cost, periods));
        }
        model.ceilings = cells().map(|_| 1.0).chain(limits.iter().flatten().copied()).collect();
        model.ceilings.resize(model.costs.len(), f64::INFINITY);
        model.whole_lots = if lots == Lots::Whole { items * periods } else { 0 };
        let sizes = [('x', items), ('s', items), ('a', items), ('o', instance.resources().len())];
        model.blocks = sizes.map(|(letter, rows)| Block { letter, rows }).into();
    }

    /// The equations that give `s` and `a`.
    fn add_balances(&mut self, item: usize, latest: &Plan) {
        let (instance, structure) = (self.instance, self.instance.structure());
        let lead_time = structure.lead_time(item).min(structure.periods());
        for period in 0..structure.periods() {
            let growth = |block| {
                let before =
                    period.checked_sub(1).map(|before| (column(instance, block, item, before), -1.0));
                let now = [(block, 1.0), (X, -1.0)]
                    .map(|(block, sign)| (column(instance, block, item, period), sign));
                before.into_iter().chain(now)
            };
            // The first period also pays for what was needed before it.
            let (first, opening) =
                if period == 0 { (0, structure.stock(item)) } else { (period + lead_time, 0) };
            let used = uses(instance, item, first..structure.periods().min(period + lead_time + 1));
            let given = opening + structure.receipt(item, period) - structure.demand(item)[period];
            self.model.add_row(growth(S).chain(used), given as f64);
            self.model.add_row(growth(A), -latest.lots(item)[period] as f64);
        }
    }

    fn add_setup_rows(&mut self, item: usize, latest: &Plan, limits: &[f64]) {
        let (instance, structure) = (self.instance, self.instance.structure());
        let at = |block, period| column(instance, block, item, period);
        let early = uses(instance, item, 0..structure.lead_time(item).min(structure.periods()));
        if !early.is_empty() {
            let terms = early.into_iter().map(|(lot, quantity)| (lot, -quantity));
            self.model.add_row(terms, -structure.stock(item) as f64);
        }
        let needs = latest.lots(item);
        for (period, &limit) in limits.iter().enumerate() {
            self.model.add_row([(at(Y, period), limit), (at(X, period), -1.0)], 0.0);
            // What lot-for-lot makes from `period` to `last` is made ahead, or from the first setup on.
            for last in (period..needs.len().min(period + WINDOW)).filter(|&last| needs[last] > 0) {
                let rest = |from: usize| needs[from..=last].iter().sum::<i64>() as f64;
                let ahead = period.checked_sub(1).map(|before| (at(A, before), 1.0));
                let setups = (period..=last).map(|from| (at(Y, from), rest(from)));
                self.model.add_row(ahead.into_iter().chain(setups), rest(period));
            }
        }
    }

    /// Times are in the file's unit, since ticks can be tiny.
    fn add_capacities(&mut self, number: usize) {
        let instance = self.instance;
        let (resource, made) = (&instance.resources()[number], instance.structure().items_on(number));
        let times = |item: usize| [(X, instance.unit_time(item)), (Y, instance.setup_time(item))];
        let step = made.iter().flat_map(|&item| times(item)).map(|(_, ticks)| ticks).fold(0, common_divisor);
        for (period, &capacity) in resource.capacity().iter().enumerate() {
            let overtime = (column(instance, O, number, period), 1.0);
            // This is the row `overtime ≥ slope × (load − free)`.
            let mut add = |slope: f64, free: i64| {
                let of_item = |&item: &usize| {
                    let term = |(block, ticks)| {
                        (column(instance, block, item, period), -slope * resource.time(ticks))
                    };
                    times(item).map(term)
                };
                let terms = made.iter().flat_map(of_item).chain([overtime]);
                self.model.add_row(terms, -slope * resource.time(free));
            };
            add(1.0, capacity);
            // Whole lots give loads that are multiples of `step`. Between the last that fits and the
            // next, overtime may as well rise evenly.
            if let Some(odd) = capacity.checked_rem(step).filter(|&odd| odd > 0) {
                add((step - odd) as f64 / step as f64, capacity - odd);
            }
            // A lot that does not fit by itself causes overtime.
            for &item in made.iter().filter(|&&item| instance.unit_time(item) > 0) {
                let room =
                    (column(instance, Y, item, period), resource.time(capacity - instance.setup_time(item)));
                let lot = (column(instance, X, item, period), -resource.time(instance.unit_time(item)));
                self.model.add_row([room, lot, overtime], 0.0);
            }
        }
    }
}

/// The whole lots nearest to a solution's. Each item makes up for what rounding its parents takes,
/// but the checker has the last word.
pub fn plan_of(instance: &Instance, columns: &[f64]) -> Plan {
    let (structure, mut plan) = (instance.structure(), Plan::empty(instance.structure()));
    let limits = largest_lots(instance);
    for (item, limits) in limits.iter().enumerate() {
        let (mut wanted, mut needed, mut made, mut last_setup) = (0.0, 0, 0, None);
        for (period, need) in plan.net_demand(structure, item).into_iter().enumerate() {
            // Without a solution, the columns may hold anything.
            wanted += columns[column(instance, X, item, period)].max(0.0).min(limits[period]);
            needed += need;
            let mut total = needed;
            if columns[column(instance, Y, item, period)] > 0.5 {
                (total, last_setup) = (needed.max(wanted.round() as i64), Some(period));
            }
            let (setup, more) = (last_setup.unwrap_or(period), (total - made).max(0));
            plan.set(item, setup, plan.lots(item)[setup] + more);
            made += more;
        }
    }
    plan
}

/// For the block of overtime, `item` is a resource.
fn column(instance: &Instance, block: usize, item: usize, period: usize) -> usize {
    (block * instance.structure().items() + item) * instance.structure().periods() + period
}

/// The terms for what the parents' lots of these periods use of an item.
fn uses(instance: &Instance, item: usize, periods: std::ops::Range<usize>) -> Vec<(usize, f64)> {
    let of_parent = |parent: &dmlulsp::Link| {
        let (parent, quantity) = (parent.item, parent.quantity as f64);
        periods.clone().map(move |period| (column(instance, X, parent, period), quantity))
    };
    instance.structure().parents(item).iter().flat_map(of_parent).collect()
}

/// For each item and period, the most that some optimal plan makes from then on.
///
/// Take an optimal plan that makes the fewest units. Each unit serves a demand, goes into a parent,
/// or is left over at the end. One that is made and left over has a reason, or the plan would do without it:
///
/// - It contains a unit of stock or receipts. Otherwise it could be dropped with all that went into it.
/// - It is cheaper to hold than its components, which are also off the books for their lead times.
///   Otherwise they could be left over in its place.
fn largest_lots(instance: &Instance) -> Vec<Vec<f64>> {
    let structure = instance.structure();
    let (items, periods) = (structure.items(), structure.periods());
    let supplies: Vec<f64> = (0..items).map(|item| supply(instance, item)).collect();
    // The units of stock and receipts below each item. Two paths to one item count it twice, so the
    // sum over all items may be less.
    let (mut below, all) = (vec![0.0; items], supplies.iter().sum());
    for item in (0..items).rev() {
        let parts = structure.components(item).iter();
        below[item] = parts.map(|part| supplies[part.item] + below[part.item]).sum::<f64>().min(all);
    }
    let mut limits: Vec<Vec<f64>> = Vec::new();
    for (item, below) in below.into_iter().enumerate() {
        let holding = |item| i128::from(instance.holding_cost(item).units());
        let saved = structure.components(item).iter().fold(0i128, |sum, part| {
            let periods = 1 + structure.lead_time(part.item).min(periods) as i128;
            sum.saturating_add((i128::from(part.quantity) * holding(part.item)).saturating_mul(periods))
        });
        let mut rest = if saved > holding(item) { below } else { 0.0 };
        let mut own = vec![0.0; periods];
        for period in (0..periods).rev() {
            rest += structure.demand(item)[period] as f64;
            let used = period.saturating_add(structure.lead_time(item));
            let parents = structure.parents(item).iter().filter(|_| used < periods);
            own[period] =
                rest + parents.map(|parent| parent.quantity as f64 * limits[parent.item][used]).sum::<f64>();
        }
        limits.push(own);
    }
    limits
}

/// An item's stock and all its receipts.
fn supply(instance: &Instance, item: usize) -> f64 {
    let structure = instance.structure();
    let receipts = (0..structure.periods()).map(|period| structure.receipt(item, period));
    (structure.stock(item) + receipts.sum::<i64>()) as f64
}

fn common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
