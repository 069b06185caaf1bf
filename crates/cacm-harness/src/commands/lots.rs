//! A plan as a list of lots, for programs that read JSON.

use dmlulsp::{Instance, Plan};
use serde::Serialize;
use serde_json::Value;

/// One lot, with the instance's own names, periods and units.
#[derive(Serialize)]
pub struct Lot<'a> {
    item: &'a str,
    /// The period's label. It is a number unless the instance has dates, weeks or months.
    period: Value,
    quantity: f64,
}

/// The plan's lots, item by item.
pub fn lots<'a>(instance: &'a Instance, plan: &Plan) -> Vec<Lot<'a>> {
    let mut lots = Vec::new();
    for item in 0..instance.structure().items() {
        for (period, &lot) in plan.lots(item).iter().enumerate().filter(|(_, lot)| **lot != 0) {
            let label = instance.period_label(period);
            let period = label.parse::<u64>().map_or_else(|_| label.into(), Value::from);
            lots.push(Lot { item: instance.item_name(item), period, quantity: instance.quantity(item, lot) });
        }
    }
    lots
}
