//! An instance in echelon form.
//!
//! Lot-for-lot holds no stock. Any plan without surplus costs its setups, and for each unit and each
//! period that the unit is made ahead of lot-for-lot, the item's echelon cost: its holding cost less
//! that of its components.

use dmlulsp::{Instance, PaperModel, Structure};

/// An instance with what every method here derives from it. Costs are in the instance's unit.
pub struct Problem<'a> {
    pub instance: &'a Instance,
    pub structure: &'a Structure,
    pub setup: Vec<f64>,
    pub holding: Vec<f64>,
    /// Negative where an item is cheaper to hold than its components.
    pub echelon: Vec<f64>,
    /// Some optimal plan has no lot before this period. It leaves time for the components.
    pub earliest: Vec<usize>,
}

impl<'a> Problem<'a> {
    /// The echelon form, and so every bound that rests on it, would be wrong for a plant.
    pub fn new(model: PaperModel<'a>) -> Problem<'a> {
        let instance = model.instance();
        let structure = instance.structure();
        let items = 0..structure.items();
        let is_needed = |item: usize| structure.first_demand(item) < structure.periods();
        let holding = |item: usize| i128::from(instance.holding_cost(item).units());
        let echelon = |item: usize| {
            let parts = structure.components(item).iter();
            let rest = parts.fold(holding(item), |rest, part| {
                rest.saturating_sub(i128::from(part.quantity) * holding(part.item))
            });
            if is_needed(item) { rest as f64 } else { 0.0 }
        };
        let echelon: Vec<f64> = items.clone().map(echelon).collect();

        // A lot before the item's first demand can pay only if some echelon cost is negative.
        let mut earliest: Vec<usize> = items.clone().map(|item| structure.first_demand(item)).collect();
        if echelon.iter().any(|&cost| cost < 0.0) {
            for item in items.clone().rev().filter(|&item| is_needed(item)) {
                let parts = structure.components(item).iter();
                let ready = parts.map(|part| earliest[part.item] + structure.lead_time(part.item));
                earliest[item] = ready.max().unwrap_or(0);
            }
        }
        Problem {
            instance,
            structure,
            setup: items.clone().map(|item| instance.setup_cost(item).units() as f64).collect(),
            holding: items.map(|item| holding(item) as f64).collect(),
            echelon,
            earliest,
        }
    }

    pub fn items(&self) -> usize {
        self.structure.items()
    }

    pub fn periods(&self) -> usize {
        self.structure.periods()
    }
}
