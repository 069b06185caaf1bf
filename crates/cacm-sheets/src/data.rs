//! The plain data of an instance, as any reader gathers it, and the limits of its size.

use cacm_text::{Error, ErrorKind, Place};

/// The limit of items.
pub const MAX_ITEMS: usize = 100_000;
/// The limit of periods.
pub const MAX_PERIODS: usize = 10_000;
/// The limit of arcs in the bill of materials.
pub const MAX_ARCS: usize = 1_000_000;
const MAX_CELLS: usize = 10_000_000;
const MAX_SPLITS: usize = 100;

/// Items, arcs and periods in the order given. Nothing but their number has been checked.
#[derive(Clone, Debug, Default)]
pub struct Data {
    /// The length of the horizon.
    pub periods: usize,
    /// Empty where the periods only have numbers.
    pub period_labels: Vec<String>,
    /// The items.
    pub items: Vec<Item>,
    /// The bill of materials.
    pub arcs: Vec<Arc>,
    /// The resources. One that no item uses is left out of the instance.
    pub resources: Vec<Resource>,
    /// Splits among agents that have no names: an owner for each item.
    pub splits: Vec<Vec<usize>>,
    /// What to name for a fault of the whole.
    pub place: Place,
}

/// A product or component.
#[derive(Clone, Debug, Default)]
pub struct Item {
    /// Its name.
    pub name: String,
    /// The cost of a lot, in millionths.
    pub setup: i128,
    /// The cost of holding a unit for a period, in millionths.
    pub holding: i128,
    /// In periods.
    pub lead_time: usize,
    /// In billionths, for each period; or empty.
    pub demand: Vec<i128>,
    /// On hand before the first period, in billionths.
    pub stock: i128,
    /// What open orders bring, in billionths, for each period; or empty.
    pub receipts: Vec<i128>,
    /// Its work on a resource, if it has any.
    pub routing: Option<Routing>,
    /// Its owner.
    pub agent: Option<String>,
    /// Where it is listed.
    pub place: Place,
}

/// The time that an item takes, in billionths.
#[derive(Clone, Debug)]
pub struct Routing {
    /// The resource, by its number in the data.
    pub resource: usize,
    /// For one unit.
    pub unit_time: i128,
    /// For each lot.
    pub setup_time: i128,
    /// Where it is listed.
    pub place: Place,
}

/// A machine, line or crew.
#[derive(Clone, Debug)]
pub struct Resource {
    /// Its name.
    pub name: String,
    /// Its time in billionths: one figure for all periods, or one for each.
    pub capacity: Vec<i128>,
    /// The cost of a unit of time above the capacity, in millionths.
    pub overtime_cost: i128,
    /// Where it is listed.
    pub place: Place,
}

/// A component of an item.
#[derive(Clone, Debug)]
pub struct Arc {
    /// The item that is made.
    pub parent: usize,
    /// The item that goes into it.
    pub component: usize,
    /// For one unit of the parent, in billionths.
    pub quantity: i128,
    /// Where it is listed.
    pub place: Place,
}

impl Data {
    /// Adds an arc, unless that is past the limit.
    pub fn push_arc(&mut self, arc: Arc) -> Result<(), Error> {
        check_room_for_arc(self.arcs.len(), &arc.place)?;
        self.arcs.push(arc);
        Ok(())
    }

    /// Adds a split, unless that is past the limit.
    pub fn push_split(&mut self, owners: Vec<usize>, place: &Place) -> Result<(), Error> {
        if self.splits.len() == MAX_SPLITS {
            return Err(past_limit(place, format!("the splits are past the limit of {MAX_SPLITS}")));
        }
        self.splits.push(owners);
        Ok(())
    }
}

/// Refuses a size past the limits, before memory is taken for it.
pub fn check_size(items: usize, periods: usize, place: &Place) -> Result<(), Error> {
    let cause = if items == 0 || periods == 0 {
        return Err(place.error("an instance needs at least one item and one period"));
    } else if items > MAX_ITEMS {
        format!("{items} items are past the limit of {MAX_ITEMS}")
    } else if periods > MAX_PERIODS {
        format!("{periods} periods are past the limit of {MAX_PERIODS}")
    } else if items * periods > MAX_CELLS {
        format!("{items} items times {periods} periods are past the limit of {MAX_CELLS}")
    } else {
        return Ok(());
    };
    Err(past_limit(place, cause))
}

/// Refuses another arc if there are as many as the limit allows.
pub(crate) fn check_room_for_arc(arcs: usize, place: &Place) -> Result<(), Error> {
    if arcs == MAX_ARCS {
        return Err(past_limit(place, format!("the bill of materials is past the limit of {MAX_ARCS} arcs")));
    }
    Ok(())
}

pub(crate) fn past_limit(place: &Place, cause: impl Into<String>) -> Error {
    place.error(cause).of_kind(ErrorKind::Limit)
}
