//! Writes an instance as CSV files.

use cacm_sheets::{beyond_doubt, is_calendar, to_text};
use cacm_text::spreadsheet_text;

use crate::Instance;

type Rows = Vec<Vec<String>>;

impl Instance {
    /// The name and text of each of the three CSV files.
    pub fn to_csv_files(&self) -> [(&'static str, String); 3] {
        let demand =
            if is_calendar(&self.period_labels) { demand_by_label(self) } else { demand_by_number(self) };
        [
            ("items.csv", to_text(&items(self))),
            ("bom.csv", to_text(&bom(self))),
            ("demand.csv", to_text(&demand)),
        ]
    }

    /// What the instance has that [`to_csv_files`](Self::to_csv_files) cannot write.
    pub fn lost_in_csv(&self) -> Vec<&'static str> {
        self.lost_in_all_csv().into_iter().chain(self.plant_data()).collect()
    }

    /// The part of that which [`plant_csv_files`](Self::plant_csv_files) cannot write either.
    pub fn lost_in_all_csv(&self) -> Vec<&'static str> {
        // JSON takes any text as a label, but a sheet's periods must show their order by themselves.
        let has_own_labels = !self.period_labels.is_empty() && !is_calendar(&self.period_labels);
        has_own_labels.then_some("period labels").into_iter().collect()
    }

    /// The name of each further CSV file that a plant may have, with its text if this instance needs it.
    /// With these, the CSV files lose none of the instance's stock, receipts or resources.
    pub fn plant_csv_files(&self) -> [(&'static str, Option<String>); 3] {
        [("stock.csv", stock(self)), ("resources.csv", resources(self)), ("routing.csv", routing(self))]
            .map(|(name, rows)| (name, (rows.len() > 1).then(|| to_text(&rows))))
    }

    /// The kinds of data that make the instance a plant.
    pub(super) fn plant_data(&self) -> impl Iterator<Item = &'static str> {
        let supplies = &self.structure.supplies;
        let kinds = [
            ("stock", supplies.iter().any(|supply| supply.stock > 0)),
            ("receipts", supplies.iter().any(|supply| !supply.receipts.is_empty())),
            ("resources", !self.resources.is_empty()),
        ];
        kinds.into_iter().filter_map(|(kind, is_there)| is_there.then_some(kind))
    }
}

fn header(names: &[&str]) -> Rows {
    vec![names.iter().map(|&name| name.to_owned()).collect()]
}

fn name(instance: &Instance, item: usize) -> String {
    spreadsheet_text(instance.item_name(item))
}

fn items(instance: &Instance) -> Rows {
    let mut rows = header(&["item", "setup_cost", "holding_cost", "lead_time"]);
    rows[0].extend(instance.file_splits.iter().map(|split| match split.names.is_empty() {
        true => format!("split_{}", split.agents),
        false => "agent".to_owned(),
    }));
    for item in 0..instance.structure().items() {
        let lead_time = instance.structure().lead_time(item).to_string();
        let mut row = vec![
            name(instance, item),
            instance.setup_cost_text(item),
            instance.holding_cost_text(item),
            lead_time,
        ];
        row.extend(instance.file_splits.iter().map(|split| {
            let owner = split.owners[item];
            split.names.get(owner).map_or_else(|| (owner + 1).to_string(), |name| spreadsheet_text(name))
        }));
        rows.push(row);
    }
    rows
}

fn bom(instance: &Instance) -> Rows {
    let mut rows = header(&["parent", "component", "quantity"]);
    for item in 0..instance.structure().items() {
        for link in instance.structure().components(item) {
            rows.push(vec![
                name(instance, item),
                name(instance, link.item),
                beyond_doubt(instance.link_text(item, link)),
            ]);
        }
    }
    rows
}

fn demand_by_number(instance: &Instance) -> Rows {
    let (structure, mut rows) = (instance.structure(), header(&["item", "period", "quantity"]));
    for item in 0..structure.items() {
        for (&demand, period) in structure.demand(item).iter().zip(1..) {
            // The last period marks the horizon. The first shows that 2701 is no year and week.
            let is_mark = period == structure.periods() || (period == 1 && structure.periods() >= 100);
            if demand > 0 || (item == 0 && is_mark) {
                let quantity = beyond_doubt(instance.quantity_text(item, demand.into()));
                rows.push(vec![name(instance, item), period.to_string(), quantity]);
            }
        }
    }
    rows
}

fn demand_by_label(instance: &Instance) -> Rows {
    let (structure, mut rows) = (instance.structure(), header(&["item"]));
    rows[0].extend(instance.period_labels.iter().map(|label| spreadsheet_text(label)));
    for item in
        (0..structure.items()).filter(|&item| item == 0 || structure.demand(item).iter().any(|&d| d > 0))
    {
        let demand = structure
            .demand(item)
            .iter()
            .map(|&demand| beyond_doubt(instance.quantity_text(item, demand.into())));
        rows.push([name(instance, item)].into_iter().chain(demand).collect());
    }
    rows
}

/// A period as the file of the demand names it.
fn period_names(instance: &Instance) -> Vec<String> {
    match is_calendar(&instance.period_labels) {
        true => instance.period_labels.iter().map(|label| spreadsheet_text(label)).collect(),
        false => (1..=instance.structure().periods()).map(|period| period.to_string()).collect(),
    }
}

fn stock(instance: &Instance) -> Rows {
    let (structure, periods, mut rows) =
        (instance.structure(), period_names(instance), header(&["item", "quantity", "period"]));
    for item in 0..structure.items() {
        let receipts =
            structure.supplies[item].receipts.iter().copied().zip(periods.iter().map(String::as_str));
        for (units, period) in
            [(structure.stock(item), "")].into_iter().chain(receipts).filter(|&(units, _)| units > 0)
        {
            rows.push(vec![
                name(instance, item),
                beyond_doubt(instance.quantity_text(item, units.into())),
                period.to_owned(),
            ]);
        }
    }
    rows
}

/// A row for each resource with its first capacity, and one for each period that has another.
fn resources(instance: &Instance) -> Rows {
    let (periods, mut rows) =
        (period_names(instance), header(&["resource", "capacity", "overtime_cost", "period"]));
    for (number, resource) in instance.resources().iter().enumerate() {
        let usual = resource.capacity()[0];
        let others = resource
            .capacity()
            .iter()
            .copied()
            .zip(periods.iter().map(String::as_str))
            .filter(|&(ticks, _)| ticks != usual);
        for (ticks, period) in [(usual, "")].into_iter().chain(others) {
            let capacity = beyond_doubt(instance.time_text(number, ticks.into()));
            rows.push(vec![
                spreadsheet_text(resource.name()),
                capacity,
                beyond_doubt(instance.overtime_cost_text(number)),
                period.to_owned(),
            ]);
        }
    }
    rows
}

fn routing(instance: &Instance) -> Rows {
    let (structure, mut rows) =
        (instance.structure(), header(&["item", "resource", "unit_time", "setup_time"]));
    for item in 0..structure.items() {
        let Some(resource) = structure.resource(item) else { continue };
        rows.push(vec![
            name(instance, item),
            spreadsheet_text(instance.resources()[resource].name()),
            beyond_doubt(instance.unit_time_text(item, resource)),
            beyond_doubt(instance.time_text(resource, instance.setup_time(item).into())),
        ]);
    }
    rows
}
