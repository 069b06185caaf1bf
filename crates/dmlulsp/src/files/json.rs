//! The JSON format of an instance.

use cacm_sheets::{Arc, Data, Item, MAX_ITEMS, MAX_PERIODS, Names, Notes, Numbers, check_size};
use cacm_text::quoted;
use serde_json::Value;

use super::json_node::{Document, Node};
use crate::error::Place;
use crate::instance::Ownership;
use crate::{Error, Instance};

const VERSION: usize = 1;

pub(super) fn parse(text: &str, file: &Place, notes: &mut Notes) -> Result<Data, Error> {
    let document = Document::new(text, file);
    let root = document.root()?;
    let mut numbers = Numbers::plain();
    let [version, periods, labels, items, splits] =
        root.fields("an instance", ["version", "periods", "period_labels", "items", "splits"])?;
    if let Some(node) = version
        && numbers.count(node.word(), "version", &node.place())? != VERSION
    {
        return Err(node.place().error(format!("this release reads only version {VERSION} of the format")));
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

    let mut component_lists = Vec::new();
    for node in items {
        let (item, components) = read_item(node, &mut numbers)?;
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
fn read_item<'a>(node: Node<'a>, numbers: &mut Numbers) -> Result<(Item, Option<Node<'a>>), Error> {
    let keys = ["name", "agent", "setup_cost", "holding_cost", "lead_time", "demand", "components"];
    let [name, agent, setup, holding, lead_time, demand, components] = node.fields("an item", keys)?;
    let (setup, holding) = (required(setup, "setup_cost", node)?, required(holding, "holding_cost", node)?);
    let demand = demand.map_or(Ok(Vec::new()), |demand| demand.array("`demand`", MAX_PERIODS))?;
    let item = Item {
        name: required(name, "name", node)?.name()?,
        setup: numbers.cost(setup.word(), "setup cost", &setup.place())?,
        holding: numbers.cost(holding.word(), "holding cost", &holding.place())?,
        lead_time: lead_time.map_or(Ok(0), |node| numbers.count(node.word(), "lead time", &node.place()))?,
        demand: demand
            .iter()
            .map(|node| numbers.quantity(node.word(), "demand", &node.place()))
            .collect::<Result<_, _>>()?,
        agent: agent.map(Node::name).transpose()?.filter(|name| !name.is_empty()),
        place: node.place(),
    };
    Ok((item, components))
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
        if structure.demand(item).iter().any(|&demand| demand > 0) {
            let demand =
                structure.demand(item).iter().map(|&units| instance.quantity_text(item, units.into()));
            fields.push(format!(r#""demand": [{}]"#, demand.collect::<Vec<_>>().join(",")));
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
    let list = |key: &str, lines: Vec<String>| format!(",\n  \"{key}\": [\n{}\n  ]", lines.join(",\n"));
    let items = list("items", (0..structure.items()).map(item).collect());
    let splits =
        if unnamed.is_empty() { String::new() } else { list("splits", unnamed.iter().map(split).collect()) };
    let labels = match &instance.period_labels[..] {
        [] => String::new(),
        labels => format!(",\n  \"period_labels\": {}", Value::from(labels)),
    };
    format!(
        "{{\n  \"version\": {VERSION},\n  \"periods\": {}{labels}{items}{splits}\n}}\n",
        structure.periods()
    )
}
