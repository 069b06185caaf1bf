//! The JSON format of an instance.

use cacm_sheets::{
    Arc, Data, Item, MAX_ITEMS, MAX_PERIODS, Names, Notes, Numbers, ONE, Resource, Routing, check_size,
};
use cacm_text::{quoted, suggestion};
use serde_json::Value;

use super::json_node::{Document, Node};
use crate::error::Place;
use crate::split::Ownership;
use crate::{Error, Instance};

/// Version 2 adds the keys of plants. Any other instance is written as version 1, which older programs read.
const VERSIONS: [usize; 2] = [1, 2];

pub(super) fn parse(text: &str, file: &Place, notes: &mut Notes) -> Result<Data, Error> {
    let document = Document::new(text, file);
    let root = document.root()?;
    let mut numbers = Numbers::plain();
    let keys = ["version", "periods", "period_labels", "items", "splits", "resources"];
    let [version, periods, labels, items, splits, resources] = root.fields("an instance", keys)?;
    if let Some(node) = version
        && !VERSIONS.contains(&numbers.count(node.word(), "version", &node.place())?)
    {
        return Err(node.place().error("this release reads only versions 1 and 2 of the format"));
    }
    let periods = required(periods, "periods", root)?;
    let items = required(items, "items", root)?.array("`items`", MAX_ITEMS)?;
    let mut data = Data {
        periods: numbers.count(periods.word(), "number of periods", &periods.place())?,
        ..Data::default()
    };
    check_size(items.len(), data.periods, &periods.place())?;
    data.place = file.clone();
    if let Some(labels) = labels {
        data.period_labels = labels
            .array("`period_labels`", MAX_PERIODS)?
            .into_iter()
            .map(Node::name)
            .collect::<Result<_, _>>()?;
    }

    for node in resources.map_or(Ok(Vec::new()), |resources| resources.array("`resources`", MAX_ITEMS))? {
        data.resources.push(read_resource(node, &mut numbers)?);
    }
    let resources = Names::new(data.resources.iter().map(|resource| &resource.name));
    let mut component_lists = Vec::new();
    for node in items {
        let (item, components) = read_item(node, (&resources, &data.resources), &mut numbers)?;
        data.items.push(item);
        component_lists.push(components);
    }
    let names = Names::new(data.items.iter().map(|item| &item.name));
    for (parent, list) in component_lists.into_iter().enumerate() {
        for (name, node) in list.map_or(Ok(Vec::new()), |list| list.entries("`components`", MAX_ITEMS))? {
            let place = node.place();
            let (component, quantity) =
                (names.find(&name, &place)?, numbers.quantity(node.word(), "quantity", &place)?);
            data.push_arc(Arc { parent, component, quantity, place })?;
        }
    }
    for split in splits.map_or(Ok(Vec::new()), |splits| splits.array("`splits`", MAX_ITEMS))? {
        data.push_split(read_split(split, &names, &data)?, &split.place())?;
    }
    numbers.finish(notes);
    Ok(data)
}

fn required<'a>(field: Option<Node<'a>>, name: &str, object: Node) -> Result<Node<'a>, Error> {
    field.ok_or_else(|| object.place().error(format!("the key `{name}` is missing")))
}

/// An item, and its components for when all names are known.
fn read_item<'a>(
    node: Node<'a>,
    resources: (&Names, &[Resource]),
    numbers: &mut Numbers,
) -> Result<(Item, Option<Node<'a>>), Error> {
    #[rustfmt::skip]
    let keys = [
        "name", "agent", "setup_cost", "holding_cost", "lead_time", "demand", "components",
        "stock", "receipts", "resource", "unit_time", "setup_time",
    ];
    let [name, agent, setup, holding, lead_time, demand, components, stock, receipts, routing @ ..] =
        node.fields("an item", keys)?;
    let (setup, holding) = (required(setup, "setup_cost", node)?, required(holding, "holding_cost", node)?);
    let item = Item {
        name: required(name, "name", node)?.name()?,
        setup: numbers.cost(setup.word(), "setup cost", &setup.place())?,
        holding: numbers.cost(holding.word(), "holding cost", &holding.place())?,
        lead_time: lead_time.map_or(Ok(0), |node| numbers.count(node.word(), "lead time", &node.place()))?,
        demand: demand.map_or(Ok(Vec::new()), |list| by_period(list, "demand", numbers))?,
        stock: stock.map_or(Ok(0), |node| numbers.quantity(node.word(), "stock", &node.place()))?,
        receipts: receipts.map_or(Ok(Vec::new()), |list| by_period(list, "receipts", numbers))?,
        routing: read_routing(routing, resources, numbers)?,
        agent: agent.map(Node::name).transpose()?.filter(|name| !name.is_empty()),
        place: node.place(),
    };
    Ok((item, components))
}

/// A list with a quantity for each period.
fn by_period(list: Node, key: &str, numbers: &mut Numbers) -> Result<Vec<i128>, Error> {
    let nodes = list.array(&format!("`{key}`"), MAX_PERIODS)?;
    nodes.iter().map(|node| numbers.quantity(node.word(), key, &node.place())).collect()
}

fn read_routing(
    [resource, unit_time, setup_time]: [Option<Node>; 3],
    (names, resources): (&Names, &[Resource]),
    numbers: &mut Numbers,
) -> Result<Option<Routing>, Error> {
    let Some(resource) = resource else {
        let stray = unit_time.or(setup_time);
        return stray
            .map_or(Ok(None), |time| Err(time.place().error("an item with a time needs a `resource`")));
    };
    let (name, place) = (resource.name()?, resource.place());
    let resource = names.get(&name).ok_or_else(|| {
        let hint = suggestion(&name, resources.iter().map(|resource| resource.name.as_str()));
        place.error(format!("resource {} is not in the list `resources`{hint}", quoted(&name)))
    })?;
    let mut time = |node: Option<Node>, what, default| {
        node.map_or(Ok(default), |node| numbers.quantity(node.word(), what, &node.place()))
    };
    let (unit_time, setup_time) = (time(unit_time, "unit time", ONE)?, time(setup_time, "setup time", 0)?);
    Ok(Some(Routing { resource, unit_time, setup_time, place }))
}

fn read_resource(node: Node, numbers: &mut Numbers) -> Result<Resource, Error> {
    let [name, capacity, cost] = node.fields("a resource", ["name", "capacity", "overtime_cost"])?;
    let (capacity, cost) = (required(capacity, "capacity", node)?, required(cost, "overtime_cost", node)?);
    Ok(Resource {
        name: required(name, "name", node)?.name()?,
        capacity: match capacity.word().starts_with('[') {
            true => by_period(capacity, "capacity", numbers)?,
            false => vec![numbers.quantity(capacity.word(), "capacity", &capacity.place())?],
        },
        overtime_cost: numbers.cost(cost.word(), "overtime cost", &cost.place())?,
        place: node.place(),
    })
}

/// An owner for each item, from one list of items an agent.
fn read_split(split: Node, names: &Names, data: &Data) -> Result<Vec<usize>, Error> {
    let mut owners = vec![None; data.items.len()];
    for (agent, items) in split.array("a split", MAX_ITEMS)?.into_iter().enumerate() {
        for item in items.array("an agent's part of a split", MAX_ITEMS)? {
            if owners[names.find(&item.name()?, &item.place())?].replace(agent).is_some() {
                return Err(item
                    .place()
                    .error(format!("a split gives item {} to two agents", quoted(item.word()))));
            }
        }
    }
    let owner = |(owner, item): (Option<usize>, &Item)| {
        owner.ok_or_else(|| split.place().error(format!("a split lacks item {}", quoted(&item.name))))
    };
    owners.into_iter().zip(&data.items).map(owner).collect()
}

impl Instance {
    /// The instance as JSON, one item a line, with the agents and splits that its file gave it.
    pub fn to_json(&self) -> String {
        write(self, &self.file_splits)
    }

    /// The instance as JSON, with its present owners as the named agents.
    pub fn to_json_with_owners(&self) -> String {
        let (agents, owners) = (self.structure.agents(), self.structure.owners.clone());
        write(self, &[Ownership { agents, owners, names: self.agent_names.clone() }])
    }
}

fn write(instance: &Instance, splits: &[Ownership]) -> String {
    let structure = instance.structure();
    let name = |item: usize| Value::from(instance.item_name(item)).to_string();
    let (named, unnamed): (Vec<_>, Vec<_>) = splits.iter().partition(|split| !split.names.is_empty());
    let item = |item: usize| {
        let mut fields = vec![format!(r#""name": {}"#, name(item))];
        fields.extend(
            named
                .iter()
                .map(|split| format!(r#""agent": {}"#, Value::from(&*split.names[split.owners[item]]))),
        );
        fields.push(format!(r#""setup_cost": {}"#, instance.setup_cost_text(item)));
        fields.push(format!(r#""holding_cost": {}"#, instance.holding_cost_text(item)));
        fields.push(format!(r#""lead_time": {}"#, structure.lead_time(item)));
        for (key, units) in
            [("demand", structure.demand(item)), ("receipts", &structure.supplies[item].receipts)]
        {
            if units.iter().any(|&units| units > 0) {
                let units: Vec<_> =
                    units.iter().map(|&units| instance.quantity_text(item, units.into())).collect();
                fields.push(format!(r#""{key}": [{}]"#, units.join(",")));
            }
        }
        if structure.stock(item) > 0 {
            fields
                .push(format!(r#""stock": {}"#, instance.quantity_text(item, structure.stock(item).into())));
        }
        if let Some(resource) = structure.resource(item) {
            fields.push(format!(r#""resource": {}"#, Value::from(instance.resources[resource].name())));
            fields.push(format!(r#""unit_time": {}"#, instance.unit_time_text(item, resource)));
            fields.push(format!(
                r#""setup_time": {}"#,
                instance.time_text(resource, instance.setup_time(item).into())
            ));
        }
        let links = structure
            .components(item)
            .iter()
            .map(|link| format!("{}: {}", name(link.item), instance.link_text(item, link)));
        fields.push(format!(r#""components": {{{}}}"#, links.collect::<Vec<_>>().join(", ")));
        format!("    {{{}}}", fields.join(", "))
    };
    let split = |split: &&Ownership| {
        let names =
            |items: Vec<usize>| items.into_iter().map(|item| instance.item_name(item)).collect::<Value>();
        format!("    {}", split.parts().into_iter().map(names).collect::<Value>())
    };
    let list = |key: &str, lines: Vec<String>| match &lines[..] {
        [] => String::new(),
        lines => format!(",\n  \"{key}\": [\n{}\n  ]", lines.join(",\n")),
    };
    let items = list("items", (0..structure.items()).map(item).collect());
    let resources = (0..structure.resources()).map(|resource| write_resource(instance, resource));
    let resources = list("resources", resources.collect());
    let splits = list("splits", unnamed.iter().map(split).collect());
    let labels = match &instance.period_labels[..] {
        [] => String::new(),
        labels => format!(",\n  \"period_labels\": {}", Value::from(labels)),
    };
    let (version, periods) = (VERSIONS[usize::from(structure.is_plant())], structure.periods());
    format!("{{\n  \"version\": {version},\n  \"periods\": {periods}{labels}{items}{resources}{splits}\n}}\n")
}

fn write_resource(instance: &Instance, number: usize) -> String {
    let resource = &instance.resources[number];
    let times: Vec<String> =
        resource.capacity().iter().map(|&ticks| instance.time_text(number, ticks.into())).collect();
    let capacity = match times.iter().all(|time| *time == times[0]) {
        true => times[0].clone(),
        false => format!("[{}]", times.join(",")),
    };
    let (name, cost) = (Value::from(resource.name()), instance.overtime_cost_text(number));
    format!(r#"    {{"name": {name}, "capacity": {capacity}, "overtime_cost": {cost}}}"#)
}
