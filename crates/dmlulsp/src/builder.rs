//! Collects items and arcs in any order.

use cacm_sheets::{Arc, Data, Item, Numbers, ONE, Resource, Routing};
use cacm_text::Place;

use crate::{Error, Instance, validation};

/// Builds an [`Instance`] in code. Mistakes in the data are reported by [`build`](Self::build).
///
/// The instance keeps the items in the order given, as far as parents come before their components.
/// A method that takes an item panics unless the number came from [`item`](Self::item).
#[derive(Clone, Debug)]
pub struct Builder {
    pub(crate) data: Data,
    mistake: Option<Error>,
}

impl Builder {
    /// An instance of so many periods, without items yet.
    pub fn new(periods: usize) -> Builder {
        Builder { data: Data { periods, ..Data::default() }, mistake: None }
    }

    /// Adds an item and returns its number in this builder. Costs are rounded to six decimals.
    pub fn item(&mut self, name: &str, setup_cost: f64, holding_cost: f64) -> usize {
        let (setup, holding) = (self.cost(setup_cost, "setup cost"), self.cost(holding_cost, "holding cost"));
        self.data.items.push(Item { name: name.trim().to_owned(), setup, holding, ..Item::default() });
        self.data.items.len() - 1
    }

    /// Sets an item's demand from outside, one figure a period.
    pub fn demand(&mut self, item: usize, demand: &[i64]) -> &mut Builder {
        self.data.items[item].demand = demand.iter().map(|&units| i128::from(units) * ONE).collect();
        self
    }

    /// Sets an item's lead time, which is otherwise 0.
    pub fn lead_time(&mut self, item: usize, periods: usize) -> &mut Builder {
        self.data.items[item].lead_time = periods;
        self
    }

    /// Sets the units of an item that are on hand before the first period.
    pub fn stock(&mut self, item: usize, units: i64) -> &mut Builder {
        self.data.items[item].stock = i128::from(units) * ONE;
        self
    }

    /// Sets what open orders bring of an item, one figure a period.
    pub fn receipts(&mut self, item: usize, receipts: &[i64]) -> &mut Builder {
        self.data.items[item].receipts = receipts.iter().map(|&units| i128::from(units) * ONE).collect();
        self
    }

    /// Adds a resource and returns its number in this builder. Its capacity is one figure for all
    /// periods, or one for each.
    pub fn resource(&mut self, name: &str, capacity: &[f64], overtime_cost: f64) -> usize {
        let capacity = capacity.iter().map(|&time| self.time(time, "capacity")).collect();
        let (name, overtime_cost) = (name.trim().to_owned(), self.cost(overtime_cost, "overtime cost"));
        self.data.resources.push(Resource { name, capacity, overtime_cost, place: Place::default() });
        self.data.resources.len() - 1
    }

    /// Says that an item is made on a resource, which takes a time for each unit and one for each lot.
    pub fn routing(&mut self, item: usize, resource: usize, unit_time: f64, setup_time: f64) -> &mut Builder {
        assert!(resource < self.data.resources.len(), "no such resource in this builder");
        let (unit_time, setup_time) =
            (self.time(unit_time, "unit time"), self.time(setup_time, "setup time"));
        self.data.items[item].routing =
            Some(Routing { resource, unit_time, setup_time, place: Place::default() });
        self
    }

    /// Names an item's owner. Either all items have one, or one agent owns everything.
    pub fn agent(&mut self, item: usize, name: &str) -> &mut Builder {
        self.data.items[item].agent = Some(name.trim().to_owned()).filter(|name| !name.is_empty());
        self
    }

    /// Says that `quantity` units of `component` go into each unit of `parent`.
    pub fn component(&mut self, parent: usize, component: usize, quantity: i64) -> &mut Builder {
        assert!(parent.max(component) < self.data.items.len(), "no such item in this builder");
        let quantity = i128::from(quantity) * ONE;
        if let Err(error) = self.data.push_arc(Arc { parent, component, quantity, place: Place::default() }) {
            self.mistake.get_or_insert(error);
        }
        self
    }

    /// The instance, or the first thing wrong with it.
    pub fn build(&self) -> Result<Instance, Error> {
        self.mistake.clone().map_or_else(|| validation::instance(&self.data), Err)
    }

    fn cost(&mut self, cost: f64, what: &str) -> i128 {
        self.or_note(Numbers::plain().cost(cost.to_string().as_str(), what, &self.data.place))
    }

    fn time(&mut self, time: f64, what: &str) -> i128 {
        self.or_note(Numbers::plain().quantity(time.to_string().as_str(), what, &self.data.place))
    }

    /// The number, or 0 with its mistake kept for [`build`](Self::build).
    fn or_note(&mut self, number: Result<i128, Error>) -> i128 {
        number.unwrap_or_else(|error| {
            self.mistake.get_or_insert(error);
            0
        })
    }
}
