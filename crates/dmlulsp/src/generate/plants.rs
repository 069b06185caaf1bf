//! Seeded plants of a given utilisation.

use crate::{Builder, Error, Instance, Rng, Structure, generate};

/// No run of a method has a stream of this number.
const STREAM: u64 = u64::MAX - 1;

/// A unit of overtime costs as much as holding a unit of the resource's dearest item for so many periods.
const OVERTIME_IN_PERIODS: f64 = 50.0;

/// A plant with the items and costs that [`generate`] gives, on resources that make blocks of consecutive items.
///
/// Each capacity is such that lot-for-lot takes the share `utilisation` of it over the horizon, setup
/// times included. Demand starts at half its level, so that there is time to work ahead. Items without
/// components have a lead time of 1 and some stock, and every third of them has an open order.
pub fn generate_plant(
    items: usize,
    periods: usize,
    resources: usize,
    utilisation: f64,
    seed: u64,
) -> Result<Instance, Error> {
    let model = generate(items, periods, seed)?;
    if !(1..=items).contains(&resources) {
        return Err(Error::new(format!(
            "a plant of {items} items has 1 to {items} resources, not {resources}"
        )));
    }
    if !(0.01..=2.0).contains(&utilisation) {
        return Err(Error::new(format!(
            "the utilisation is a share from 0.01 to 2, such as 0.9, not {utilisation}"
        )));
    }
    let mut rng = Rng::for_run(model.structure(), seed, STREAM);
    let mut builder = with_supplies(&model, &mut rng);
    let latest = builder.build()?.structure().lot_for_lot();
    for number in 0..resources {
        let made = number * items / resources..(number + 1) * items / resources;
        let (mut load, mut dearest, mut times) = (0, 0.0, Vec::new());
        for item in made.clone() {
            let (units, lots) =
                (latest.lots(item).iter().sum::<i64>(), latest.lots(item).iter().filter(|&&lot| lot > 0));
            // A setup takes up to a fifth of the time of a period's units.
            let unit_time = 1 + rng.below(3) as i64;
            let setup_time = (0.2 * rng.unit() * (unit_time * units) as f64 / periods as f64) as i64;
            load += unit_time * units + setup_time * lots.count() as i64;
            dearest = model.amount(model.holding_cost(item)).max(dearest);
            times.push((unit_time as f64, setup_time as f64));
        }
        let capacity = (load as f64 / periods as f64 / utilisation).ceil();
        let resource =
            builder.resource(&format!("line {}", number + 1), &[capacity], OVERTIME_IN_PERIODS * dearest);
        for (item, (unit_time, setup_time)) in made.zip(times) {
            builder.routing(item, resource, unit_time, setup_time);
        }
    }
    builder.build()
}

/// The same items, with a slow start of demand, and with lead times, stock and receipts for bought parts.
fn with_supplies(model: &Instance, rng: &mut Rng) -> Builder {
    let (structure, mut builder) = (model.structure(), Builder::new(model.structure().periods()));
    let latest = structure.lot_for_lot();
    for item in 0..structure.items() {
        let [setup, holding] =
            [model.setup_cost(item), model.holding_cost(item)].map(|cost| model.amount(cost));
        builder.item(model.item_name(item), setup, holding);
        let mut demand = structure.demand(item).to_vec();
        demand[0] /= 2;
        builder.demand(item, &demand);
        for parent in structure.parents(item) {
            builder.component(parent.item, item, parent.quantity);
        }
        if is_bought(structure, item) {
            let (needs, mut receipts) = (latest.lots(item), vec![0; structure.periods()]);
            let mean = needs.iter().sum::<i64>() / needs.len() as i64;
            receipts[rng.below(needs.len().div_ceil(2))] = if rng.below(3) == 0 { mean } else { 0 };
            let stock = needs[0] + (rng.unit() * mean as f64) as i64;
            builder.lead_time(item, 1).stock(item, stock).receipts(item, &receipts);
        }
    }
    builder
}

fn is_bought(structure: &Structure, item: usize) -> bool {
    structure.components(item).is_empty() && !structure.parents(item).is_empty()
}
