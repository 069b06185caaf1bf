//! Which resource makes an item, and how long that takes. It stands in the table of routing, or beside the item.

use cacm_text::{quoted, suggestion};

use super::amounts::Amounts;
use super::catalogue::Catalogue;
use super::repeats::Subjects;
use crate::cells::Row;
use crate::data::{Data, Routing};
use crate::layout::Layout;
use crate::line::Line;
use crate::names::Names;
use crate::notes::{Notes, Refusal};
use crate::number::ONE;
use crate::roles::{ITEM, RESOURCE, RESOURCES, Role, SETUP_TIME, UNIT_TIME};

pub(super) fn read(
    layout: &Layout,
    catalogue: &Catalogue,
    data: &mut Data,
    notes: &mut Notes,
) -> Result<(), Refusal> {
    let Some(column) = layout.column(&RESOURCE) else {
        return match [&UNIT_TIME, &SETUP_TIME].into_iter().find_map(|role| layout.column(role)) {
            Some(column) => {
                let cause = format!(
                    "the column {} is a time, but no column has the role `resource`",
                    layout.header.title(column)
                );
                Err(Refusal::new(
                    &layout.header.place,
                    cause,
                    vec![layout.column_line("columns", column, "ignore")],
                ))
            }
            None => Ok(()),
        };
    };
    let names = Names::new(data.resources.iter().map(|resource| &resource.name));
    let (mut amounts, mut subjects) = (Amounts::new(layout, &UNIT_TIME), Subjects::new(layout));
    let mut untimed = None;
    for row in layout.rows() {
        layout.with_advice(row, |row| {
            // A bought part has no resource.
            let name = Some(row.name(column)?).filter(|name| !["", "-"].contains(name));
            let Some((name, item)) = name.zip(catalogue.item(layout, row, layout.column(&ITEM))?) else {
                return Ok(());
            };
            if !subjects.admit(item, row, || format!("item {}", catalogue.name(item)))? {
                return Ok(());
            }
            let resource = names.get(name).ok_or_else(|| unknown(layout, row, column, data))?;
            let mut time = |role: &Role, what, default| match layout.column(role) {
                Some(column) if !row.cell(column).is_empty() => amounts.time((row, column), what),
                _ => Ok(default),
            };
            let (unit_time, setup_time) =
                (time(&UNIT_TIME, "unit time", ONE)?, time(&SETUP_TIME, "setup time", 0)?);
            if let Some(column) = layout.column(&UNIT_TIME).filter(|&column| row.cell(column).is_empty()) {
                untimed.get_or_insert((row.place.clone(), column));
            }
            let none = Routing { resource, unit_time: 0, setup_time: 0, place: row.place.clone() };
            // Several operations on one resource add up.
            let routing = data.items[item].routing.get_or_insert(none);
            if routing.resource != resource {
                let (item, first) = (catalogue.name(item), quoted(&data.resources[routing.resource].name));
                let cause = format!(
                    "item {item} is made on {first} and on {}, but can use only one resource",
                    quoted(name)
                );
                let lines = vec![
                    layout.line("repeats", "first"),
                    layout.column_line("drop", column, row.cell(column)),
                ];
                return Err(Refusal::new(&row.place, cause, lines));
            }
            routing.unit_time = routing.unit_time.saturating_add(unit_time);
            routing.setup_time = routing.setup_time.saturating_add(setup_time);
            Ok(())
        })?;
    }
    if let Some((place, column)) = untimed {
        let lines = [1, 0].map(|time| layout.column_line("fill", column, time)).into();
        notes.doubt("empty_cell", &place, "the unit time is missing, and is taken to be 1", lines);
    }
    amounts.finish(notes);
    subjects.finish(notes);
    Ok(())
}

fn unknown(layout: &Layout, row: &Row, column: usize, data: &Data) -> Refusal {
    let name = row.cell(column);
    if data.resources.is_empty() {
        let cause = format!("resource {} has no capacity, since no sheet of resources is read", quoted(name));
        return Refusal::new(&row.place, cause, vec![Line::new(&[RESOURCES.name, "sheet"], RESOURCES.name)]);
    }
    let hint = suggestion(name, data.resources.iter().map(|resource| resource.name.as_str()));
    let cause = format!("resource {} is not in the sheet of resources{hint}", quoted(name));
    // Leaving its rows out would leave out their items too, if they stand beside them.
    let drop = (layout.schema.name != "items").then(|| layout.column_line("drop", column, name));
    Refusal::new(&row.place, cause, drop.into_iter().collect())
}
