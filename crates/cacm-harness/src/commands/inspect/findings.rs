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
    // The model may count in parts of a unit. Dividing by one of them leaves noise in the last digits.
    let for_one_unit = |item: usize, amount: f64| {
        let exact = amount / instance.quantity(item, 1);
        format!("{exact:.13e}").parse().unwrap_or(exact)
    };
    let item = |item: usize| {
        let component = |link: &dmlulsp::Link| Component {
            item: link.item,
            name: instance.item_name(link.item).to_owned(),
            quantity: for_one_unit(item, instance.quantity(link.item, link.quantity)),
        };
        let early = structure.early_demand(item, |parent| lot_for_lot.lots(parent));
        Item {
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
