//! What `inspect` has found. With `--json` it prints just this.

use cacm_sheets::Inspection;
use dmlulsp::{Instance, Loaded};
use serde::Serialize;

#[derive(Serialize)]
pub struct Findings {
    /// The reading file, if there is one.
    pub reading: Option<String>,
    pub tables: Vec<Table>,
    /// None, like all items, if the instance is refused.
    pub periods: Option<Periods>,
    pub items: Vec<Item>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub resources: Vec<Resource>,
    pub doubts: Vec<Doubt>,
}

#[derive(Serialize)]
pub struct Table {
    pub name: &'static str,
    /// Where its header stands.
    pub place: String,
    pub form: &'static str,
    pub columns: Vec<Column>,
    pub rows: usize,
    pub skipped_rows: Vec<usize>,
    pub titles: Vec<String>,
}

#[derive(Serialize)]
pub struct Column {
    pub header: String,
    pub role: &'static str,
    pub example: String,
}

#[derive(Serialize)]
pub struct Periods {
    pub count: usize,
    pub first: String,
    pub last: String,
    pub length: Option<String>,
}

/// All figures are in the units of the instance's file.
#[derive(Serialize)]
pub struct Item {
    pub name: String,
    pub agent: Option<String>,
    pub setup_cost: f64,
    pub holding_cost: f64,
    pub lead_time: usize,
    /// From outside, over all periods.
    pub demand: f64,
    /// That, and what its parents need of it.
    pub total_need: f64,
    pub components: Vec<Component>,
    #[serde(flatten)]
    pub plant: Option<OnPlant>,
}

/// What an item of a plant has besides.
#[derive(Serialize)]
pub struct OnPlant {
    pub stock: f64,
    /// Over all periods.
    pub receipts: f64,
    pub resource: Option<String>,
    pub unit_time: f64,
    pub setup_time: f64,
}

/// The times are sums over all periods.
#[derive(Serialize)]
pub struct Resource {
    pub name: String,
    pub capacity: f64,
    /// What lot-for-lot would take.
    pub load: f64,
    pub overtime_cost: f64,
}

#[derive(Serialize)]
pub struct Component {
    #[serde(skip)]
    pub item: usize,
    pub name: String,
    pub quantity: f64,
}

#[derive(Serialize)]
pub struct Doubt {
    kind: String,
    place: String,
    text: String,
    lines: Vec<String>,
}

impl Findings {
    pub fn new(sheets: Option<&Inspection>, loaded: Option<&Loaded>) -> Findings {
        let instance = loaded.map(|loaded| &loaded.instance);
        let periods = |instance: &Instance| {
            let count = instance.structure().periods();
            let length = sheets.and_then(Inspection::period_length);
            Periods { count, first: instance.period_label(0), last: instance.period_label(count - 1), length }
        };
        let doubt = |doubt: &dmlulsp::Doubt| Doubt {
            kind: doubt.kind().to_owned(),
            place: doubt.place(),
            text: doubt.text().to_owned(),
            lines: doubt.lines(),
        };
        let reading = sheets.map(|sheets| &sheets.reading_file).filter(|file| file.exists());
        Findings {
            reading: reading.map(|file| file.display().to_string()),
            tables: sheets.into_iter().flat_map(Inspection::tables).map(table).collect(),
            periods: instance.map(periods),
            items: instance.map(items).unwrap_or_default(),
            resources: instance.map(resources).unwrap_or_default(),
            doubts: sheets.iter().flat_map(|sheets| &sheets.notes.doubts).map(doubt).collect(),
        }
    }
}

fn table(table: cacm_sheets::Table) -> Table {
    let cacm_sheets::Table { name, header, form, columns, rows, skipped, titles } = table;
    let column = |cacm_sheets::Column { header, role, example }| Column { header, role, example };
    let columns = columns.into_iter().map(column).collect();
    Table {
        name,
        place: header.name().unwrap_or_default(),
        form,
        columns,
        rows,
        skipped_rows: skipped,
        titles,
    }
}

fn items(instance: &Instance) -> Vec<Item> {
    let structure = instance.structure();
    let lot_for_lot = structure.lot_for_lot();
    let for_one_unit = |item: usize, amount: f64| for_one(amount, instance.quantity(item, 1));
    let item = |item: usize| {
        let component = |link: &dmlulsp::Link| Component {
            item: link.item,
            name: instance.item_name(link.item).to_owned(),
            quantity: for_one_unit(item, instance.quantity(link.item, link.quantity)),
        };
        let early = structure.early_demand(item, |parent| lot_for_lot.lots(parent));
        let resource = structure.resource(item).map(|resource| &instance.resources()[resource]);
        let time = |ticks| resource.map_or(0.0, |resource| resource.time(ticks));
        let receipts = (0..structure.periods()).map(|period| structure.receipt(item, period));
        Item {
            plant: structure.is_plant().then(|| OnPlant {
                stock: instance.quantity(item, structure.stock(item)),
                receipts: instance.quantity(item, receipts.sum()),
                resource: resource.map(|resource| resource.name().to_owned()),
                unit_time: for_one_unit(item, time(instance.unit_time(item))),
                setup_time: time(instance.setup_time(item)),
            }),
            name: instance.item_name(item).to_owned(),
            agent: instance.named_agents().map(|_| instance.agent_names()[structure.owner(item)].clone()),
            setup_cost: instance.amount(instance.setup_cost(item)),
            holding_cost: for_one_unit(item, instance.amount(instance.holding_cost(item))),
            lead_time: structure.lead_time(item),
            demand: instance.quantity(item, structure.demand(item).iter().sum()),
            total_need: instance
                .quantity(item, early + lot_for_lot.demand(structure, item).iter().sum::<i64>()),
            components: structure.components(item).iter().map(component).collect(),
        }
    };
    (0..structure.items()).map(item).collect()
}

fn resources(instance: &Instance) -> Vec<Resource> {
    let lot_for_lot = instance.structure().lot_for_lot();
    let resource = |(number, resource): (usize, &dmlulsp::Resource)| Resource {
        name: resource.name().to_owned(),
        capacity: resource.time(resource.capacity().iter().sum()),
        load: resource.time(lot_for_lot.load(instance, number).iter().sum()),
        overtime_cost: for_one(instance.amount(resource.overtime_cost()), resource.time(1)),
    };
    instance.resources().iter().enumerate().map(resource).collect()
}

/// The model may count in parts of a unit. Dividing by one of them leaves noise in the last digits.
fn for_one(amount: f64, part: f64) -> f64 {
    let exact = amount / part;
    format!("{exact:.13e}").parse().unwrap_or(exact)
}
