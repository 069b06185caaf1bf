//! Makes whole lots of what a solver hands in.
//!
//! A MIP solver works in floating point, within tolerances. Its lots are of three kinds:
//!
//! 1. Nearly whole, such as 19.9999999999 or -2e-13. They are rounded, and then checked exactly.
//! 2. Truly fractional, such as 153.84 and then 1.16 for demands of 150 and 5. Rounding may break
//!    such a plan, since the components were made for the fractions. If it balances within a
//!    tolerance, only its setups are kept, and each gets the lot that lasts until the next: 150 and 5.
//! 3. Absent, in a plan of setups alone. These get their lots in the same way.
//!
//! On a plant a lot may rightly end amid a period's demand, where its resource is full. So there the
//! second kind is [rounded](round_down) and then [relieved](super::relief), and the third is decoded.
//!
//! Whatever the kind, the cost is that of the whole lots, by the checker.

use cacm_sheets::FINEST;

use super::LoadedPlan;
use super::relief::relieve;
use crate::check::too_early;
use crate::error::Place;
use crate::units::decimal_text;
use crate::{Encoding, Error, Instance, Plan, Violation, check};

/// A lot this near to a whole number is that number: 0.00001, in the parts of [`Lot::amount`].
const NEAR: i128 = FINEST / 100_000;

/// Up to so many units of an item, a float holds every whole number.
const MOST_ROUNDED: f64 = (1u64 << 53) as f64;

pub(super) struct Lot<'a> {
    pub(super) item: usize,
    pub(super) period: usize,
    /// In parts of which [`FINEST`] make one of the user's units.
    pub(super) amount: i128,
    pub(super) place: &'a Place,
}

pub(super) fn from_lots(instance: &Instance, lots: &[Lot]) -> Result<LoadedPlan, Error> {
    let mut rounded = Plan::empty(instance.structure());
    let (mut is_exact, mut fractional) = (true, false);
    for lot in lots {
        let refusal =
            |fault| lot.place.error(format!("the quantity `{}` {fault}", decimal_text(lot.amount, FINEST)));
        if lot.amount < -NEAR {
            return Err(refusal("is negative"));
        }
        let unit = FINEST / i128::from(instance.scales[lot.item]);
        // Noise must not become a lot, however fine the item's unit is.
        let is_noise = lot.amount < 0 || (lot.amount <= NEAR / 10 && lot.amount % unit != 0);
        let units = if is_noise { 0 } else { (lot.amount + unit / 2) / unit };
        rounded.set(lot.item, lot.period, units.try_into().map_err(|_| refusal("is too large"))?);
        let error = (lot.amount - units * unit).abs();
        is_exact &= error == 0;
        fractional |= error > NEAR + lot.amount / 1_000_000_000_000;
    }
    let mut loaded = checked(instance, rounded, Vec::new());
    if !fractional && loaded.verdict.is_feasible() {
        loaded.notes.extend(
            (!is_exact).then(|| "lots within 0.00001 of a whole number of units were rounded".to_owned()),
        );
        return Ok(loaded);
    }

    let balance = Balance::of(instance, lots);
    if !balance.violations.is_empty() {
        if fractional {
            loaded.verdict.violations = balance.violations;
        }
        return Ok(loaded);
    }
    // A lot within the tolerance has leaked past a setup that is 0, unless the plan needs it.
    let is_real = |lot: &&Lot| in_units(lot) > balance.tolerances[lot.item];
    if instance.structure().is_plant() {
        let note = "the plan has fractional lots that balance within the tolerance, so they were rounded \
                    to whole lots, with a few units moved to avoid overtime, and priced";
        let plan = whole_lots(instance, lots, &encoding(instance, lots.iter().filter(is_real)))?;
        return Ok(checked(instance, plan, vec![note.to_owned()]));
    }
    let note = "the plan has fractional lots that balance within the tolerance, so its setups were kept, \
                and whole lots were derived from them and priced";
    let loaded = checked(instance, derive(instance, lots.iter().filter(is_real)), vec![note.to_owned()]);
    if loaded.verdict.is_feasible() {
        return Ok(loaded);
    }
    Ok(checked(instance, derive(instance, lots.iter()), loaded.notes))
}

/// The plan that has its setups where these lots are above 0.
pub(super) fn from_setups(instance: &Instance, setups: &[Lot]) -> LoadedPlan {
    if instance.structure().is_plant() {
        let note = "the plan has setups alone; the decoder gave them whole lots, and added any setup that \
                    the demand cannot do without";
        return checked(instance, instance.decode(&encoding(instance, setups.iter())), vec![note.to_owned()]);
    }
    let note = "the plan has setups alone; whole lots were derived from them and priced".to_owned();
    checked(instance, derive(instance, setups.iter()), vec![note])
}

fn checked(instance: &Instance, plan: Plan, notes: Vec<String>) -> LoadedPlan {
    LoadedPlan { verdict: check(instance, &plan), plan, notes }
}

fn in_units(lot: &Lot) -> f64 {
    lot.amount as f64 / FINEST as f64
}

/// The encoding with a bit for each of these lots that is above 0.
fn encoding<'a>(instance: &Instance, lots: impl Iterator<Item = &'a Lot<'a>>) -> Encoding {
    let mut setups = Encoding::zeros(instance.structure());
    lots.for_each(|lot| setups.set(lot.item, lot.period, lot.amount > 0));
    setups
}

/// A feasible plan for a plant that is as near as whole lots can be to fractional ones that balance.
fn whole_lots(instance: &Instance, lots: &[Lot], setups: &Encoding) -> Result<Plan, Error> {
    let structure = instance.structure();
    let mut made = vec![vec![0.0; structure.periods()]; structure.items()];
    let mut totals = vec![0.0; structure.items()];
    for lot in lots {
        made[lot.item][lot.period] = in_units(lot).max(0.0) * instance.scales[lot.item] as f64;
        totals[lot.item] += made[lot.item][lot.period];
        if totals[lot.item] > MOST_ROUNDED {
            let quantity = decimal_text(lot.amount, FINEST);
            return Err(lot
                .place
                .error(format!("the quantity `{quantity}` is too large for a plan with fractions")));
        }
    }
    // Three lots of 33.3333 are meant as 100. Taking them so may overdraw a stock, though, and so may a
    // plan that is short within the tolerance. The decoder's plan is always feasible.
    let mut rounded = [1e-3, 0.0].into_iter().map(|slack| round_down(instance, &made, setups, slack));
    let plan = rounded.find(|plan| (0..structure.items()).all(|item| plan.shortfall(structure, item) == 0));
    Ok(relieve(instance, plan.unwrap_or_else(|| instance.decode(setups)), &made))
}

/// Rounds down what each item has made up to each of its setups: 2.5, 2.5 and 3 become 2, 3 and 3.
///
/// This keeps a plan feasible. No parent has then used more of a component by any period than before,
/// and what it has used is whole, so the component's rounded output still covers it.
fn round_down(instance: &Instance, made: &[Vec<f64>], setups: &Encoding, slack: f64) -> Plan {
    let mut plan = Plan::empty(instance.structure());
    for (item, made) in made.iter().enumerate() {
        let (mut exact, mut whole, mut needed, mut start) = (slack, 0, 0, None);
        for (period, need) in plan.net_demand(instance.structure(), item).into_iter().enumerate() {
            (exact, needed) = (exact + made[period], needed + need);
            let is_setup = setups.get(item, period);
            if is_setup || (start.is_none() && need > 0) {
                start = Some(period);
            }
            // What the solver was short of, within the tolerance, joins the last lot.
            let target = needed.max(if is_setup { exact as i64 } else { whole });
            plan.lots_mut(item)[start.unwrap_or(period)] += (target - whole).max(0);
            whole = whole.max(target);
        }
    }
    plan
}

/// Parents first, each setup makes what is needed until the item's next one.
///
/// Unlike [`decode`](crate::decode), this adds no setup: what is needed before an item's first one
/// stays short, for the checker to find. A setup with nothing to make is dropped.
fn derive<'a>(instance: &Instance, setups: impl Iterator<Item = &'a Lot<'a>>) -> Plan {
    let structure = instance.structure();
    let mut is_setup = vec![false; structure.items() * structure.periods()];
    setups.for_each(|lot| is_setup[lot.item * structure.periods() + lot.period] = lot.amount > 0);
    let mut plan = Plan::empty(structure);
    for (item, is_setup) in is_setup.chunks(structure.periods()).enumerate() {
        let (demand, mut needed) = (plan.demand(structure, item), 0);
        for period in (0..structure.periods()).rev() {
            needed += demand[period];
            if is_setup[period] {
                plan.set(item, period, std::mem::take(&mut needed));
            }
        }
    }
    plan
}

/// The balance equations of a plan with fractional lots, in the user's units.
struct Balance {
    /// For each item, the shortage that is forgiven: 0.00001 of all that is needed of it, but at
    /// least 0.00001 and at most 0.1.
    tolerances: Vec<f64>,
    violations: Vec<Violation>,
}

impl Balance {
    fn of(instance: &Instance, lots: &[Lot]) -> Balance {
        let structure = instance.structure();
        let mut made = vec![vec![0.0; structure.periods()]; structure.items()];
        lots.iter().for_each(|lot| made[lot.item][lot.period] = in_units(lot));
        let mut balance = Balance { tolerances: Vec::new(), violations: Vec::new() };
        for item in 0..structure.items() {
            let mut used: Vec<f64> =
                structure.demand(item).iter().map(|&demand| instance.quantity(item, demand)).collect();
            let (mut faults, mut stock) = (Vec::new(), instance.quantity(item, structure.stock(item)));
            // A need before the first period comes out of the opening stock.
            let forgiven = (1e-5 * stock).min(0.1);
            for parent in structure.parents(item) {
                let each = instance.quantity(item, parent.quantity) / instance.quantity(parent.item, 1);
                for (period, &lot) in made[parent.item].iter().enumerate() {
                    match period.checked_sub(structure.lead_time(item)) {
                        Some(due) => used[due] += each * lot,
                        None if each * lot <= stock + forgiven => stock -= each * lot,
                        None if lot <= balance.tolerances[parent.item] => {}
                        None => faults.push((period, too_early(instance, parent.item))),
                    }
                }
            }
            let tolerance = (1e-5 * used.iter().sum::<f64>()).clamp(1e-5, 0.1);
            stock = stock.max(0.0);
            for (period, (made, used)) in made[item].iter().zip(used).enumerate() {
                stock += made + instance.quantity(item, structure.receipt(item, period)) - used;
                if stock < -tolerance {
                    faults.push((period, format!("{} units are short", (-stock * 1e6).round() / 1e6)));
                    stock = 0.0;
                }
            }
            balance.tolerances.push(tolerance);
            balance
                .violations
                .extend(faults.iter().map(|(period, fault)| Violation::new(instance, item, *period, fault)));
        }
        balance
    }
}
