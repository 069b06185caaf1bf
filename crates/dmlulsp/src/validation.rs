//! Turns plain data into an instance. Every invariant of an instance is checked here, whatever the
//! data came from, so all that one reader accepts can be written as JSON and read again.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use cacm_sheets::{Arc, Data, Item, check_size, fold};
use cacm_text::quoted;

use crate::plant::Supply;
use crate::split::{Ownership, equal_split};
use crate::units::Units;
use crate::{Error, Instance, Link, Structure};

/// The instance, or the first thing wrong with the data. No number is rounded.
pub(crate) fn instance(data: &Data) -> Result<Instance, Error> {
    check_size(data.items.len(), data.periods, &data.place)?;
    check_items(data)?;
    check_arcs(data)?;
    check_labels(data)?;
    check_resources(data)?;
    let order = parents_first(data)?;
    let items: Vec<&Item> = order.iter().map(|&given| &data.items[given]).collect();
    let units = Units::choose(data, &order)?;
    let costs = items.iter().zip(&order).map(|(item, &given)| units.costs(given, item));
    let (setup, holding) = costs.collect::<Result<_, _>>()?;
    let times = items.iter().zip(&order).map(|(item, &given)| units.times(given, item));
    let structure = structure(data, &order, &units)?;
    let used = structure.items_on.iter().filter_map(|made| items[made[0]].routing.as_ref());
    let mut instance = Instance {
        resources: used.map(|routing| units.resource(routing.resource, data)).collect::<Result<_, _>>()?,
        times: times.collect::<Result<_, _>>()?,
        structure,
        item_names: items.iter().map(|item| item.name.clone()).collect(),
        agent_names: Vec::new(),
        setup,
        holding,
        decimals: units.decimals,
        file_splits: file_splits(data, &order)?,
        scales: order.iter().map(|&given| units.scales[given] as i64).collect(),
        period_labels: data.period_labels.clone(),
    };
    instance.set_owners(instance.named_split().cloned().unwrap_or_else(|| equal_split(items.len(), 1)));
    let at_item = |(item, error): (usize, Error)| items[item].place.error(error.text()).of_kind(error.kind());
    instance.validate().map_err(at_item)?;
    if let Some(named) = instance.named_split() {
        instance.check_resources_whole(named).map_err(at_item)?;
    }
    Ok(instance)
}

fn check_items(data: &Data) -> Result<(), Error> {
    let mut names = HashSet::new();
    for item in &data.items {
        let (given, periods) = (item.demand.len(), data.periods);
        let fault = if item.name.is_empty() {
            "has no name".to_owned()
        } else if !names.insert(&item.name) {
            "is listed twice".to_owned()
        } else if given != 0 && given != periods {
            format!("has demand for {given} periods, but the instance has {periods}")
        } else if item.demand.iter().any(|&demand| demand < 0) {
            "has a negative demand".to_owned()
        } else if ![0, periods].contains(&item.receipts.len()) {
            format!("has receipts for {} periods, but the instance has {periods}", item.receipts.len())
        } else if item.stock < 0 || item.receipts.iter().any(|&units| units < 0) {
            "has a negative stock or receipt".to_owned()
        } else {
            continue;
        };
        return Err(item.place.error(format!("item {} {fault}", quoted(&item.name))));
    }
    Ok(())
}

fn check_resources(data: &Data) -> Result<(), Error> {
    let mut names = HashSet::new();
    for resource in &data.resources {
        let (given, periods) = (resource.capacity.len(), data.periods);
        let fault = if resource.name.is_empty() {
            "has no name".to_owned()
        } else if !names.insert(fold(&resource.name)) {
            "is listed twice".to_owned()
        } else if given != 1 && given != periods {
            format!("has a capacity for {given} periods, but the instance has {periods}")
        } else {
            continue;
        };
        return Err(resource.place.error(format!("resource {} {fault}", quoted(&resource.name))));
    }
    Ok(())
}

/// Plans name their periods by these labels, each on one line.
fn check_labels(data: &Data) -> Result<(), Error> {
    let (labels, periods) = (&data.period_labels, data.periods);
    let is_usable = |label: &&String| !label.is_empty() && !label.contains(char::is_control);
    let different: HashSet<String> = labels.iter().filter(is_usable).map(|label| fold(label)).collect();
    if !labels.is_empty() && (labels.len() != periods || different.len() != periods) {
        return Err(data
            .place
            .error(format!("`period_labels` needs {periods} different labels of one line each")));
    }
    Ok(())
}

fn check_arcs(data: &Data) -> Result<(), Error> {
    let mut seen = HashSet::new();
    for arc in &data.arcs {
        let fault = if arc.quantity < 1 {
            "needs a quantity above 0"
        } else if !seen.insert((arc.parent, arc.component)) {
            "is listed twice"
        } else {
            continue;
        };
        let (component, parent) = (name(data, arc.component), name(data, arc.parent));
        return Err(arc.place.error(format!("component {component} of item {parent} {fault}")));
    }
    Ok(())
}

/// Kahn's topological order, taking the earliest given item whenever there is a choice.
fn parents_first(data: &Data) -> Result<Vec<usize>, Error> {
    let mut waiting = vec![0usize; data.items.len()];
    let mut components = vec![Vec::new(); data.items.len()];
    for arc in &data.arcs {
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
        Some(item) => Err(cycle_above(data, item, &waiting)),
        None => Ok(order),
    }
}

/// Every item that still waits has a parent that does, so walking up must come full circle.
fn cycle_above(data: &Data, mut item: usize, waiting: &[usize]) -> Error {
    let up: HashMap<usize, &Arc> =
        data.arcs.iter().filter(|arc| waiting[arc.parent] > 0).map(|arc| (arc.component, arc)).collect();
    let mut visited = HashSet::new();
    while visited.insert(item) {
        item = up[&item].parent;
    }
    let cycle = std::iter::successors(Some(up[&item]), |arc| (arc.parent != item).then(|| up[&arc.parent]));
    let names: Vec<String> = cycle.take(12).map(|arc| name(data, arc.parent)).collect();
    let (start, path) = (name(data, item), names.join(", which goes into "));
    up[&item].place.error(format!("the bill of materials has a cycle: item {start} goes into {path}"))
}

fn structure(data: &Data, order: &[usize], units: &Units) -> Result<Structure, Error> {
    let mut number = vec![0; order.len()];
    let mut demand = vec![0; order.len() * data.periods];
    for (item, &given) in order.iter().enumerate() {
        number[given] = item;
        let row = units.demand(given, &data.items[given])?;
        demand[item * data.periods..][..row.len()].copy_from_slice(&row);
    }
    let renumber = |arc: &Arc| Ok((number[arc.parent], number[arc.component], units.quantity(arc)?));
    let mut arcs: Vec<_> = data.arcs.iter().map(renumber).collect::<Result<_, Error>>()?;
    arcs.sort_unstable();
    let (mut components, mut parents) = (vec![Vec::new(); order.len()], vec![Vec::new(); order.len()]);
    for (parent, component, quantity) in arcs {
        components[parent].push(Link { item: component, quantity });
        parents[component].push(Link { item: parent, quantity });
    }
    // Resources are numbered in the order of their first items, so the order of their list plays no part.
    let (mut numbers, mut items_on) = (vec![None; data.resources.len()], Vec::<Vec<usize>>::new());
    let mut resource_of = vec![None; order.len()];
    for (item, &given) in order.iter().enumerate() {
        let Some(routing) = &data.items[given].routing else { continue };
        let resource = *numbers[routing.resource].get_or_insert(items_on.len());
        items_on.resize(items_on.len().max(resource + 1), Vec::new());
        items_on[resource].push(item);
        resource_of[item] = Some(resource);
    }
    let supplies = order.iter().map(|&given| units.supply(given, &data.items[given]));
    let supplies: Vec<Supply> = supplies.collect::<Result<_, _>>()?;
    Ok(Structure {
        is_plant: !items_on.is_empty() || !supplies.iter().all(Supply::is_none),
        supplies,
        resource_of,
        items_on,
        periods: data.periods,
        lead_times: order.iter().map(|&given| data.items[given].lead_time).collect(),
        components,
        parents,
        demand,
        first_demand: Vec::new(),
        agents: 0,
        owners: Vec::new(),
        digest: [0; 32],
    })
}

fn file_splits(data: &Data, order: &[usize]) -> Result<Vec<Ownership>, Error> {
    let mut splits: Vec<Ownership> = named_split(data, order)?.into_iter().collect();
    for given in &data.splits {
        let owners: Vec<usize> = order.iter().map(|&item| given[item]).collect();
        let agents = owners.iter().collect::<HashSet<_>>().len();
        if owners.iter().any(|&owner| owner >= agents) {
            return Err(data.place.error("a split has an agent without items"));
        }
        if splits.iter().any(|other| other.agents == agents) {
            return Err(data.place.error(format!("there are two splits among {agents} agents")));
        }
        splits.push(Ownership { agents, owners, names: Vec::new() });
    }
    Ok(splits)
}

/// Agents are numbered in the order of their first items.
fn named_split(data: &Data, order: &[usize]) -> Result<Option<Ownership>, Error> {
    if data.items.iter().all(|item| item.agent.is_none()) {
        return Ok(None);
    }
    let (mut numbers, mut names, mut owners) = (HashMap::new(), Vec::new(), Vec::new());
    for item in order.iter().map(|&given| &data.items[given]) {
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

fn name(data: &Data, item: usize) -> String {
    quoted(&data.items[item].name)
}
