//! A table's form, and the role of each of its columns.

use std::collections::{HashMap, HashSet};

use cacm_text::Error;

use super::across::{item_columns, period_columns};
use super::header_row::lacking;
use super::unused::{Profile, profiles};
use crate::cells::{Grid, unguarded};
use crate::header::Header;
use crate::layout::Layout;
use crate::names::{Names, words};
use crate::notes::{Notes, Refusal};
use crate::number::Numbers;
use crate::outline::chapter;
use crate::reading::Reading;
use crate::roles::{
    CAPACITY, COMPONENT, END_ITEM, Form, ITEM, LEVEL, Match, PARENT, PERIOD, QUANTITY, Role, SPLIT, Schema,
    UNIT, YEAR,
};

/// Gives each role to the column that names it best.
pub(super) fn assign(
    schema: &'static Schema,
    sheet: &str,
    grid: Grid,
    header: Header,
    reading: &Reading,
    names: &Names,
) -> Result<Layout, Error> {
    let mut layout = Layout {
        schema,
        sheet: sheet.to_owned(),
        form: schema.forms[0].0,
        roles: vec![None; header.cells.len()],
        numbers: Numbers::new(None, grid.delimiter),
        grid,
        header,
        skipped: HashSet::new(),
        confirmed: HashSet::new(),
        reads_hidden: false,
        filters: Vec::new(),
        fills: Vec::new(),
        scales: HashMap::new(),
        repeats: None,
        drops_unknown_items: false,
    };
    for &role in schema.roles {
        let candidates = layout.header.candidates(role);
        let taken = match candidates[..] {
            _ if *role == SPLIT => usize::MAX,
            // Of two units, one is likely the parent's, and to take it would refuse a sound bill.
            [(best, _), (next, _), ..] if *role == UNIT && best == next => 0,
            _ => 1,
        };
        candidates.iter().take(taken).for_each(|&(_, column)| layout.roles[column] = Some(role));
    }
    let forms: Vec<&str> = schema.forms.iter().map(|(form, _)| form.name()).collect();
    let form = reading
        .get(schema.name, "form")
        .map(|line| line.choice(&forms))
        .transpose()?
        .map(|k| schema.forms[k].0);
    match schema.name {
        "bom" => arrange_bom(&mut layout, form, names),
        "demand" => arrange_demand(&mut layout, form, names),
        "resources" => arrange_resources(&mut layout, form),
        _ => {}
    }
    refuse_stated_twins(&layout, reading)?;
    Ok(layout)
}

fn refuse_stated_twins(layout: &Layout, reading: &Reading) -> Result<(), Error> {
    let is_shared =
        |role: &Role| *role == SPLIT || ([&QUANTITY, &CAPACITY].contains(&role) && layout.is_across());
    for role in layout.schema.roles.iter().filter(|role| !is_shared(role)) {
        if let [(_, one), (Match::Stated, other), ..] = layout.header.candidates(role)[..] {
            let lines = reading.all(&[layout.schema.name, "columns"]);
            let line = lines
                .iter()
                .rfind(|line| [Some(one), Some(other)].contains(&layout.header.find(line.subject())));
            let (one, other) = (layout.header.title(one), layout.header.title(other));
            let cause =
                format!("both {one} and {other} have the role `{}`; give one of them \"ignore\"", role.name);
            return Err(line.map_or(&layout.header.place, |line| &line.place).error(cause));
        }
    }
    Ok(())
}

/// A column `item` is the parent beside `component`, and else the component.
fn arrange_bom(layout: &mut Layout, form: Option<Form>, names: &Names) {
    let [parent, component, item] = [&PARENT, &COMPONENT, &ITEM].map(|role| layout.column(role));
    let has_levels = layout.column(&LEVEL).is_some();
    let (parent, component) = match (parent, component, item) {
        // Beside levels, it may also number the lines.
        (None, Some(_), Some(item))
            if has_levels
                && !layout.grid.rows().any(|row| names.get(unguarded(row.cell(item))).is_some()) =>
        {
            (None, component)
        }
        (None, Some(_), _) => (item, component),
        (_, None, Some(_)) => (parent, item),
        (Some(only), None, None) if has_levels && !layout.header.is_stated(only) => (None, parent),
        _ => (parent, component),
    };
    layout.form = form.unwrap_or(if parent.is_none() && has_levels { Form::Levels } else { Form::Parents });
    // Where the levels give the parents, a column that looks like the parent can only be the end item.
    let parent_role = if layout.form == Form::Parents { &PARENT } else { &END_ITEM };
    let parent = parent.filter(|_| layout.form == Form::Parents || layout.column(&END_ITEM).is_none());
    layout.roles.iter_mut().for_each(|role| *role = role.filter(|&role| ![&ITEM, &PARENT].contains(&role)));
    for (column, role) in [(parent, parent_role), (component, &COMPONENT)] {
        column.into_iter().for_each(|column| layout.roles[column] = Some(role));
    }
    let is_end_item = |&column: &usize| {
        let header = &layout.header;
        layout.roles[column].is_none()
            && header.is_known(column)
            && !header.is_stated(column)
            && END_ITEM.matches(&words(&header.cells[column])).is_some()
    };
    if let (None, Some(column)) = (layout.column(&END_ITEM), (0..layout.roles.len()).find(is_end_item)) {
        layout.roles[column] = Some(&END_ITEM);
    }
}

/// The guesses about a bill of materials that take its rows, and so wait until its totals are skipped.
pub(super) fn refine_bom(layout: &mut Layout, reading: &Reading, notes: &mut Notes) {
    let (parent, level) = (layout.column(&PARENT), layout.column(&LEVEL));
    let is_open = layout.form == Form::Levels && reading.get("bom", "form").is_none();
    if is_open
        && layout
            .rows()
            .flatten()
            .any(|row| chapter(row.cell(level)).is_some_and(|numbers| numbers.len() > 1))
    {
        layout.form = Form::Outline;
    }
    // Merged cells that are saved as CSV keep the parent only in the first of its rows.
    let (Some(parent), None) = (parent, level) else { return };
    let gap = layout.rows().flatten().enumerate().find(|(_, row)| row.cell(parent).is_empty());
    if let Some((1.., row)) = gap {
        let lines = vec![layout.column_line("fill", parent, "above"), layout.column_line("drop", parent, "")];
        notes.doubt(
            "empty_cell",
            &row.place,
            "the parent is missing, and is taken from the row above",
            lines,
        );
        layout.fills.push((parent, None));
    }
}

fn arrange_demand(layout: &mut Layout, form: Option<Form>, names: &Names) {
    let header = &layout.header;
    let stated: Vec<usize> = header
        .candidates(&QUANTITY)
        .into_iter()
        .filter(|&(how, _)| how == Match::Stated)
        .map(|(_, column)| column)
        .collect();
    let periods: Vec<usize> = period_columns(header).into_iter().map(|(column, _)| column).collect();
    let items = item_columns(header, names);
    layout.form = form.unwrap_or(match (header.has(&ITEM), header.has(&PERIOD)) {
        (true, true) if header.has(&QUANTITY) => Form::Rows,
        (false, true) if !items.is_empty() => Form::ItemsAcross,
        (_, has_period) if !periods.is_empty() || (!has_period && stated.len() > 1) => Form::PeriodsAcross,
        _ => Form::Rows,
    });
    let (amounts, unfit): (_, &[&Role]) = match layout.form {
        Form::PeriodsAcross => (periods, &[&PERIOD, &QUANTITY, &YEAR]),
        Form::ItemsAcross => (items, &[&ITEM, &QUANTITY]),
        _ => return,
    };
    for (column, role) in layout.roles.iter_mut().enumerate() {
        *role = role.filter(|role| !unfit.contains(role) || (**role == YEAR && header.is_stated(column)));
    }
    amounts.into_iter().chain(stated).for_each(|column| layout.roles[column] = Some(&QUANTITY));
}

fn arrange_resources(layout: &mut Layout, form: Option<Form>) {
    let periods = period_columns(&layout.header);
    let is_across = !layout.header.has(&CAPACITY) && !periods.is_empty();
    layout.form = form.unwrap_or(if is_across { Form::PeriodsAcross } else { Form::Rows });
    if layout.is_across() {
        let stated = layout.header.candidates(&CAPACITY).into_iter().filter(|&(how, _)| how == Match::Stated);
        let columns = periods.into_iter().map(|(column, _)| column).chain(stated.map(|(_, column)| column));
        layout
            .roles
            .iter_mut()
            .for_each(|role| *role = role.filter(|role| ![&PERIOD, &CAPACITY].contains(role)));
        columns.for_each(|column| layout.roles[column] = Some(&CAPACITY));
    }
}

/// Refuses a table that lacks a role of its form, and offers the columns that could have it.
pub(super) fn require_roles(layout: &mut Layout, notes: &mut Notes) -> Result<(), Refusal> {
    let forms = layout.schema.forms.iter().filter(|(form, _)| *form == layout.form);
    for &role in forms.flat_map(|(_, roles)| *roles).collect::<Vec<_>>() {
        if layout.column(role).is_some() {
            continue;
        }
        let mut columns: Vec<(usize, Profile)> = profiles(layout);
        columns.retain(|(column, profile)| {
            profile.suits(role) || role.is_mentioned(&layout.header.cells[*column])
        });
        columns.sort_by_key(|(column, profile)| {
            (!role.is_mentioned(&layout.header.cells[*column]), *role == PERIOD && !profile.is_dated)
        });
        // A bill's `Item` is taken for the component, but is as often the parent.
        let items = layout
            .header
            .candidates(&ITEM)
            .into_iter()
            .filter(|&(_, column)| *role == PARENT && layout.roles[column].is_some());
        let mut lines: Vec<_> = items
            .map(|(_, column)| column)
            .take(1)
            .chain(columns.iter().map(|&(column, _)| column))
            .take(4)
            .map(|column| layout.column_line("columns", column, role.name))
            .collect();
        let dated: Vec<usize> =
            columns.iter().filter(|(_, profile)| profile.is_dated).map(|&(column, _)| column).collect();
        match dated[..] {
            [only] if *role == PERIOD => {
                let cause = format!(
                    "the column {} is taken for `period`, since it alone has dates",
                    layout.header.title(only)
                );
                lines = vec![layout.column_line("columns", only, role.name)];
                notes.doubt("role", &layout.header.place, cause, lines);
                layout.roles[only] = Some(role);
            }
            _ => {
                return Err(Refusal::new(
                    &layout.header.place,
                    lacking(&layout.header, layout.schema, role),
                    lines,
                ));
            }
        }
    }
    Ok(())
}
