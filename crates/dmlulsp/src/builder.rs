//! Collects items and arcs in any order, and turns them into a valid instance.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use cacm_text::quoted;

use crate::error::Place;
use crate::files::number::Numbers;
use crate::instance::{Ownership, equal_split};
use crate::units::{ONE, Units};
use crate::{Error, Instance, Link, Structure};

pub(crate) const MAX_ITEMS: usize = 100_000;
pub(crate) const MAX_PERIODS: usize = 10_000;
pub(crate) const MAX_CELLS: usize = 10_000_000;
pub(crate) const MAX_ARCS: usize = 1_000_000;
const MAX_SPLITS: usize = 100;

/// Refuses a size past the limits, before memory is taken for it.
pub(crate) fn check_size(items: usize, periods: usize, place: &Place) -> Result<(), Error> {
    let cause = if items == 0 || periods == 0 {
        "an instance needs at least one item and one period".to_owned()
    } else if items > MAX_ITEMS {
        format!("{items} items are past the limit of {MAX_ITEMS}")
    } else if periods > MAX_PERIODS {
        format!("{periods} periods are past the limit of {MAX_PERIODS}")
    } else if items * periods > MAX_CELLS {
        format!("{items} items times {periods} periods are past the limit of {MAX_CELLS}")
    } else {
        return Ok(());
    };
    Err(place.error(cause))
}

/// Refuses another arc if there are as many as the limit allows.
pub(crate) fn check_room_for_arc(arcs: usize, place: &Place) -> Result<(), Error> {
    if arcs == MAX_ARCS {
        return Err(place.error(format!("the bill of materials is past the limit of {MAX_ARCS} arcs")));
    }
    Ok(())
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DraftItem {
    pub(crate) name: String,
    /// Costs are in millionths until the instance's unit is chosen.
    pub(crate) setup: i128,
    pub(crate) holding: i128,
    pub(crate) lead_time: usize,
    /// Quantities are in billionths until the item's unit is chosen.
    pub(crate) demand: Vec<i128>,
    pub(crate) agent: Option<String>,
    pub(crate) place: Place,
}

#[derive(Clone, Debug)]
pub(crate) struct DraftArc {
    pub(crate) parent: usize,
    pub(crate) component: usize,
    /// In billionths.
    pub(crate) quantity: i128,
    pub(crate) place: Place,
}

/// Builds an [`Instance`] in code. Mistakes in the data are reported by [`build`](Self::build).
///
/// The instance keeps the items in the order given, as far as parents come before their components.
/// A method that takes an item panics unless the number came from [`item`](Self::item).
#[derive(Clone, Debug)]
pub struct Builder {
    pub(crate) periods: usize,
    /// Empty where the periods only have numbers.
    pub(crate) period_labels: Vec<String>,
    pub(crate) items: Vec<DraftItem>,
    pub(crate) arcs: Vec<DraftArc>,
    /// Splits among agents that have no names: an owner for each item.
    pub(crate) splits: Vec<Vec<usize>>,
    pub(crate) place: Place,
    mistake: Option<Error>,
}

impl Builder {
    /// An instance of so many periods, without items yet.
    pub fn new(periods: usize) -> Builder {
        Builder {
            periods,
            period_labels: Vec::new(),
            items: Vec::new(),
            arcs: Vec::new(),
            splits: Vec::new(),
            place: Place::default(),
            mistake: None,
        }
    }

    /// Adds an item and returns its number in this builder. Costs are rounded to six decimals.
    pub fn item(&mut self, name: &str, setup_cost: f64, holding_cost: f64) -> usize {
        let mut millionths = |cost: f64, what: &str| {
            let parsed = Numbers::plain().cost(cost.to_string().as_str(), what, &self.place);
            parsed.unwrap_or_else(|error| {
                self.mistake.get_or_insert(error);
                0
            })
        };
        let (setup, holding) =
            (millionths(setup_cost, "setup cost"), millionths(holding_cost, "holding cost"));
        self.items.push(DraftItem { name: name.trim().to_owned(), setup, holding, ..DraftItem::default() });
        self.items.len() - 1
    }

    /// Sets an item's demand from outside, one figure a period.
    pub fn demand(&mut self, item: usize, demand: &[i64]) -> &mut Builder {
        self.items[item].demand = demand.iter().map(|&units| i128::from(units) * ONE).collect();
        self
    }

    /// Sets an item's lead time, which is otherwise 0.
    pub fn lead_time(&mut self, item: usize, periods: usize) -> &mut Builder {
        self.items[item].lead_time = periods;
        self
    }

    /// Names an item's owner. Either all items have one, or one agent owns everything.
    pub fn agent(&mut self, item: usize, name: &str) -> &mut Builder {
        self.items[item].agent = Some(name.trim().to_owned()).filter(|name| !name.is_empty());
        self
    }

    /// Says that `quantity` units of `component` go into each unit of `parent`.
    pub fn component(&mut self, parent: usize, component: usize, quantity: i64) -> &mut Builder {
        assert!(parent.max(component) < self.items.len(), "no such item in this builder");
        let quantity = i128::from(quantity) * ONE;
        if let Err(error) = self.push_arc(DraftArc { parent, component, quantity, place: Place::default() }) {
            self.mistake.get_or_insert(error);
        }
        self
    }

    /// The instance, or the first thing wrong with it.
    pub fn build(&self) -> Result<Instance, Error> {
        if let Some(mistake) = &self.mistake {
            return Err(mistake.clone());
        }
        check_size(self.items.len(), self.periods, &self.place)?;
        self.check_items()?;
        self.check_arcs()?;
        let order = self.parents_first()?;
        let items: Vec<&DraftItem> = order.iter().map(|&given| &self.items[given]).collect();
        let units = Units::choose(self, &order)?;
        let costs = items.iter().zip(&order).map(|(item, &given)| units.costs(given, item));
        let (setup, holding) = costs.collect::<Result<_, _>>()?;
        let mut instance = Instance {
            structure: self.structure(&order, &units)?,
            item_names: items.iter().map(|item| item.name.clone()).collect(),
            agent_names: Vec::new(),
            setup,
            holding,
            decimals: units.decimals,
            file_splits: self.file_splits(&order)?,
            scales: order.iter().map(|&given| units.scales[given] as i64).collect(),
            period_labels: self.period_labels.clone(),
        };
        instance.set_owners(instance.named_split().cloned().unwrap_or_else(|| equal_split(items.len(), 1)));
        instance.validate().map_err(|(item, cause)| items[item].place.error(cause))?;
        Ok(instance)
    }

    pub(crate) fn push_arc(&mut self, arc: DraftArc) -> Result<(), Error> {
        check_room_for_arc(self.arcs.len(), &arc.place)?;
        self.arcs.push(arc);
        Ok(())
    }

    pub(crate) fn push_split(&mut self, owners: Vec<usize>, place: &Place) -> Result<(), Error> {
        if self.splits.len() == MAX_SPLITS {
            return Err(place.error(format!("the splits are past the limit of {MAX_SPLITS}")));
        }
        self.splits.push(owners);
        Ok(())
    }

    fn check_items(&self) -> Result<(), Error> {
        let mut names = HashSet::new();
        for item in &self.items {
            let (given, periods) = (item.demand.len(), self.periods);
            let fault = if item.name.is_empty() {
                "has no name".to_owned()
            } else if !names.insert(&item.name) {
                "is listed twice".to_owned()
            } else if given != 0 && given != periods {
                format!("has demand for {given} periods, but the instance has {periods}")
            } else if item.demand.iter().any(|&demand| demand < 0) {
                "has a negative demand".to_owned()
            } else {
                continue;
            };
            return Err(item.place.error(format!("item {} {fault}", quoted(&item.name))));
        }
        Ok(())
    }

    fn check_arcs(&self) -> Result<(), Error> {
        let mut seen = HashSet::new();
        for arc in &self.arcs {
            let fault = if arc.quantity < 1 {
                "needs a quantity above 0"
            } else if !seen.insert((arc.parent, arc.component)) {
                "is listed twice"
            } else {
                continue;
            };
            let (component, parent) = (self.name(arc.component), self.name(arc.parent));
            return Err(arc.place.error(format!("component {component} of item {parent} {fault}")));
        }
        Ok(())
    }

    /// Kahn's topological order, taking the earliest given item whenever there is a choice.
    fn parents_first(&self) -> Result<Vec<usize>, Error> {
        let mut waiting = vec![0usize; self.items.len()];
        let mut components = vec![Vec::new(); self.items.len()];
        for arc in &self.arcs {
            waiting[arc.component] += 1;
            components[arc.parent].push(arc.component);
        }
        let mut ready: BinaryHeap<_> =
            (0..waiting.len()).filter(|&item| waiting[item] == 0).map(Reverse).collect();
        let mut order = Vec::with_capacity(waiting.len());
        while let Some(Reverse(item)) = ready.pop() {
            order.push(item);
            for &component in &components[item] {
                waiting[component] -= 1;
                if waiting[component] == 0 {
                    ready.push(Reverse(component));
                }
            }
        }
        match waiting.iter().position(|&parents| parents > 0) {
            Some(item) => Err(self.cycle_above(item, &waiting)),
            None => Ok(order),
        }
    }

    /// Every item that still waits has a parent that does, so walking up must come full circle.
    fn cycle_above(&self, mut item: usize, waiting: &[usize]) -> Error {
        let up: HashMap<usize, &DraftArc> =
            self.arcs.iter().filter(|arc| waiting[arc.parent] > 0).map(|arc| (arc.component, arc)).collect();
        let mut visited = HashSet::new();
        while visited.insert(item) {
            item = up[&item].parent;
        }
        let cycle =
            std::iter::successors(Some(up[&item]), |arc| (arc.parent != item).then(|| up[&arc.parent]));
        let names: Vec<String> = cycle.take(12).map(|arc| self.name(arc.parent)).collect();
        let (start, path) = (self.name(item), names.join(", which goes into "));
        up[&item].place.error(format!("the bill of materials has a cycle: item {start} goes into {path}"))
    }

    fn structure(&self, order: &[usize], units: &Units) -> Result<Structure, Error> {
        let mut number = vec![0; order.len()];
        let mut demand = vec![0; order.len() * self.periods];
        for (item, &given) in order.iter().enumerate() {
            number[given] = item;
            let row = units.demand(given, &self.items[given])?;
            demand[item * self.periods..][..row.len()].copy_from_slice(&row);
        }
        let renumber = |arc: &DraftArc| Ok((number[arc.parent], number[arc.component], units.quantity(arc)?));
        let mut arcs: Vec<_> = self.arcs.iter().map(renumber).collect::<Result<_, Error>>()?;
        arcs.sort_unstable();
        let (mut components, mut parents) = (vec![Vec::new(); order.len()], vec![Vec::new(); order.len()]);
        for (parent, component, quantity) in arcs {
            components[parent].push(Link { item: component, quantity });
            parents[component].push(Link { item: parent, quantity });
        }
        Ok(Structure {
            periods: self.periods,
            lead_times: order.iter().map(|&given| self.items[given].lead_time).collect(),
            components,
            parents,
            demand,
            first_demand: Vec::new(),
            agents: 0,
            owners: Vec::new(),
            digest: [0; 32],
        })
    }

    fn file_splits(&self, order: &[usize]) -> Result<Vec<Ownership>, Error> {
        let mut splits: Vec<Ownership> = self.named_split(order)?.into_iter().collect();
        for given in &self.splits {
            let owners: Vec<usize> = order.iter().map(|&item| given[item]).collect();
            let agents = owners.iter().collect::<HashSet<_>>().len();
            if owners.iter().any(|&owner| owner >= agents) {
                return Err(self.place.error("a split has an agent without items"));
            }
            if splits.iter().any(|other| other.agents == agents) {
                return Err(self.place.error(format!("there are two splits among {agents} agents")));
            }
            splits.push(Ownership { agents, owners, names: Vec::new() });
        }
        Ok(splits)
    }

    /// Agents are numbered in the order of their first items.
    fn named_split(&self, order: &[usize]) -> Result<Option<Ownership>, Error> {
        if self.items.iter().all(|item| item.agent.is_none()) {
            return Ok(None);
        }
        let (mut numbers, mut names, mut owners) = (HashMap::new(), Vec::new(), Vec::new());
        for item in order.iter().map(|&given| &self.items[given]) {
            let name = item.agent.as_ref().ok_or_else(|| {
                item.place.error(format!("item {} has no agent, though other items have", quoted(&item.name)))
            })?;
            owners.push(*numbers.entry(name.to_lowercase()).or_insert_with(|| {
                names.push(name.clone());
                names.len() - 1
            }));
        }
        Ok(Some(Ownership { agents: names.len(), owners, names }))
    }

    fn name(&self, item: usize) -> String {
        quoted(&self.items[item].name)
    }
}
