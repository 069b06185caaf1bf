//! An instance as a folder of CSV files: items, bill of materials and demand.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use cacm_text::{quoted, read_names, spreadsheet_text};

use super::names::Names;
use super::number::{Numbers, cost_text};
use super::table::{self, Record, Table};
use crate::builder::{DraftArc, DraftItem, MAX_PERIODS, check_size};
use crate::error::Place;
use crate::{Builder, Error, Instance};

const FILES: [&str; 3] = ["items.csv", "bom.csv", "demand.csv"];
const ITEMS: [&str; 5] = ["item", "setup_cost", "holding_cost", "lead_time", "agent"];
const BOM: [&str; 3] = ["parent", "component", "quantity"];
const DEMAND: [&str; 3] = ["item", "period", "quantity"];

/// The folder's content, and warnings.
pub(super) fn parse(folder: &Path) -> Result<(Builder, Vec<String>), Error> {
    let mut warnings = Vec::new();
    let mut load = |name: &str| {
        let path = find_file(folder, name)?;
        Ok::<_, Error>((read_names(&path, &mut warnings)?, Place::file(&path)))
    };
    let (items, bom, demand) = (load(FILES[0])?, load(FILES[1])?, load(FILES[2])?);
    let items = Table::find(&items.0, &ITEMS[..3], &items.1)?;
    let bom = Table::find(&bom.0, &BOM[..2], &bom.1)?;
    let demand = Table::find(&demand.0, &DEMAND, &demand.1)
        .or_else(|error| Table::find(&demand.0, &["item", "1"], &demand.1).map_err(|_| error))?;

    let is_period = |name: &str| name.parse::<usize>().is_ok();
    warnings.extend(items.unread(&ITEMS, is_split)?);
    warnings.extend(bom.unread(&BOM, |_| false)?);
    warnings.extend(demand.unread(&DEMAND, is_period)?);
    let numeric = |name: &str| ITEMS[1..4].contains(&name) || name == "quantity" || is_period(name);
    let mut numbers = Table::numbers(&[&items, &bom, &demand], numeric);

    let mut builder = Builder::new(1);
    builder.place = items.place.clone();
    read_items(&items, &mut numbers, &mut builder)?;
    let names = Names::new(builder.items.iter().map(|item| &item.name));
    read_bom(&bom, &numbers, &names, &mut builder)?;
    read_demand(&demand, &numbers, &names, &mut builder)?;
    warnings.extend(numbers.warning);
    Ok((builder, warnings))
}

fn is_split(column: &str) -> bool {
    column.strip_prefix("split_").is_some_and(|agents| agents.parse::<usize>().is_ok())
}

/// The file of this name, in any letter case.
fn find_file(folder: &Path, name: &str) -> Result<PathBuf, Error> {
    let place = Place::file(folder);
    let entries = folder.read_dir().map_err(|error| place.error(format!("cannot be read: {error}")))?;
    let found: Vec<PathBuf> = entries
        .flatten()
        .filter(|entry| entry.file_name().eq_ignore_ascii_case(name))
        .map(|entry| entry.path())
        .collect();
    match &found[..] {
        [path] => Ok(path.clone()),
        [] => Err(place.error(format!("it has no {name}; an instance's folder holds {}", FILES.join(", ")))),
        _ => Err(place.error(format!("it has {name} twice, in different letter case"))),
    }
}

fn read_items(table: &Table, numbers: &mut Numbers, builder: &mut Builder) -> Result<(), Error> {
    let [name, setup, holding, lead_time, agent] = ITEMS.map(|name| table.column(name));
    let splits: Vec<usize> =
        (0..table.columns.len()).filter(|&column| is_split(&table.columns[column])).collect();
    for _ in &splits {
        builder.push_split(Vec::new(), &table.place)?;
    }
    for row in table.rows() {
        let row = row?;
        check_size(builder.items.len() + 1, 1, &row.place)?;
        for (owners, &column) in builder.splits.iter_mut().zip(&splits) {
            owners.push(numbers.index(row.cell(Some(column)), "agent", usize::MAX >> 1, &row.place)?);
        }
        builder.items.push(DraftItem {
            name: row.name(name).to_owned(),
            setup: numbers.cost(row.cell(setup), "setup cost", &row.place)?,
            holding: numbers.cost(row.cell(holding), "holding cost", &row.place)?,
            lead_time: numbers.count(or(row.cell(lead_time), "0"), "lead time", &row.place)?,
            demand: Vec::new(),
            agent: Some(row.name(agent).to_owned()).filter(|name| !name.is_empty()),
            place: row.place,
        });
    }
    Ok(())
}

fn read_bom(table: &Table, numbers: &Numbers, names: &Names, builder: &mut Builder) -> Result<(), Error> {
    let [parent, component, quantity] = BOM.map(|name| table.column(name));
    for row in table.rows() {
        let row = row?;
        builder.push_arc(DraftArc {
            parent: names.find(row.name(parent), &row.place)?,
            component: names.find(row.name(component), &row.place)?,
            quantity: if quantity.is_some() {
                numbers.whole(row.cell(quantity), "quantity", &row.place)?
            } else {
                1
            },
            place: row.place,
        })?;
    }
    Ok(())
}

/// Demand has one row an item and period, or one row an item with a column for each period.
fn read_demand(table: &Table, numbers: &Numbers, names: &Names, builder: &mut Builder) -> Result<(), Error> {
    let [item, period, quantity] = DEMAND.map(|name| table.column(name));
    let mut seen = HashSet::new();
    let mut record = |row: &Record, period: &str, quantity: &str| {
        let item = names.find(row.name(item), &row.place)?;
        let periods = numbers.count(period, "period", &row.place)?;
        check_size(builder.items.len(), periods.max(1), &row.place)?;
        let period = numbers.index(period, "period", MAX_PERIODS, &row.place)?;
        let DraftItem { name, demand, .. } = &mut builder.items[item];
        if !seen.insert((item, period)) {
            return Err(row
                .place
                .error(format!("item {} has a second demand in period {periods}", quoted(name))));
        }
        builder.periods = builder.periods.max(periods);
        demand.resize(demand.len().max(periods), 0);
        demand[period] = numbers.whole(quantity, "demand", &row.place)?;
        Ok(())
    };
    for row in table.rows() {
        let row = row?;
        if period.is_some() && quantity.is_some() {
            record(&row, row.cell(period), row.cell(quantity))?;
            continue;
        }
        for (column, period) in
            table.columns.iter().enumerate().filter(|(_, name)| name.parse::<usize>().is_ok())
        {
            record(&row, period, or(row.cell(Some(column)), "0"))?;
        }
    }
    if seen.is_empty() {
        return Err(table.place.error("there is no demand below the header"));
    }
    for item in builder.items.iter_mut().filter(|item| !item.demand.is_empty()) {
        item.demand.resize(builder.periods, 0);
    }
    Ok(())
}

fn or<'a>(cell: &'a str, otherwise: &'a str) -> &'a str {
    if cell.is_empty() { otherwise } else { cell }
}

/// The name and text of each of the three files.
pub(super) fn to_folder(instance: &Instance) -> [(&'static str, String); 3] {
    let structure = instance.structure();
    let name = |item: usize| spreadsheet_text(instance.item_name(item));
    let mut items = vec![table::header(&ITEMS[..4])];
    items[0].extend(instance.file_splits.iter().map(|split| match split.names.is_empty() {
        true => format!("split_{}", split.agents),
        false => "agent".to_owned(),
    }));
    let (mut bom, mut demand) = (vec![table::header(&BOM)], vec![table::header(&DEMAND)]);
    for item in 0..structure.items() {
        let costs = [instance.setup_cost(item), instance.holding_cost(item)]
            .map(|cost| cost_text(cost, instance.decimals));
        let owners = instance.file_splits.iter().map(|split| {
            let owner = split.owners[item];
            split.names.get(owner).map_or_else(|| (owner + 1).to_string(), |name| spreadsheet_text(name))
        });
        items.push(
            [name(item)]
                .into_iter()
                .chain(costs)
                .chain([structure.lead_time(item).to_string()])
                .chain(owners)
                .collect(),
        );
        for link in structure.components(item) {
            bom.push(vec![name(item), name(link.item), link.quantity.to_string()]);
        }
        for (&quantity, period) in structure.demand(item).iter().zip(1..) {
            // The last period in the file is the horizon, so it is written even without demand.
            if quantity > 0 || (item, period) == (0, structure.periods()) {
                demand.push(vec![name(item), period.to_string(), quantity.to_string()]);
            }
        }
    }
    [(FILES[0], table::to_text(items)), (FILES[1], table::to_text(bom)), (FILES[2], table::to_text(demand))]
}
