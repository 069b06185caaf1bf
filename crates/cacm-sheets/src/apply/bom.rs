//! The bill of materials.
//!
//! An exploded list shows an assembly with all its components wherever it is used. Those are the
//! same components each time, so they count once. Only within one *listing* of an assembly can a
//! component repeat.

use std::collections::{BTreeMap, HashMap};

use cacm_text::{Place, quoted};

use super::amounts::Amounts;
use super::catalogue::Catalogue;
use super::levels::{Node, Tree, check_levels};
use super::repeats::Subjects;
use crate::cells::Row;
use crate::data::{Arc, Data, check_room_for_arc};
use crate::layout::{Layout, Repeats};
use crate::line::Line;
use crate::notes::{Notes, Refusal};
use crate::number::ONE;
use crate::outline::level;
use crate::reading::Reading;
use crate::roles::{BASE, COMPONENT, END_ITEM, Form, LEVEL, PARENT, USAGE};

/// A parent, the end item under which it is listed, and how often it was listed before.
type ListingKey = (usize, Option<usize>, usize);
/// The components of one listing: the quantity of each, and where it first stands.
type Listing = BTreeMap<usize, (i128, Place)>;

struct Reader<'a> {
    layout: &'a Layout,
    /// The columns of the parent, component, end item, level, quantity and base.
    columns: [Option<usize>; 6],
    /// The end item of a list that leaves it out.
    end_item: Option<usize>,
    /// Whether a quantity is for one end item and not for one parent, if the reading says.
    is_cumulative: Option<bool>,
    amounts: Amounts<'a>,
    subjects: Subjects<'a, (ListingKey, usize)>,
    tree: Tree,
    times_listed: Vec<usize>,
    listings: BTreeMap<ListingKey, Listing>,
    arcs: usize,
    /// The rows without a parent.
    tops: Vec<(usize, Place)>,
    /// The first row with a base other than 1.
    batch: Option<Place>,
}

pub(super) fn read(
    layout: &Layout,
    reading: &Reading,
    catalogue: &mut Catalogue,
    data: &mut Data,
    notes: &mut Notes,
) -> Result<(), Refusal> {
    let stated = |key| match reading.get("bom", key) {
        Some(line) if layout.form == Form::Parents => {
            Err(line.mistake("left out, unless the levels give the parents"))
        }
        line => Ok(line),
    };
    let end_item = stated("end_item")?.map(|line| catalogue.names.find(line.value()?, &line.place));
    let quantities = stated("quantities")?.map(|line| line.choice(&["per_parent", "per_end_item"]));
    let mut reader = Reader {
        layout,
        columns: [&PARENT, &COMPONENT, &END_ITEM, &LEVEL, &USAGE, &BASE].map(|role| layout.column(role)),
        end_item: end_item.transpose()?,
        is_cumulative: quantities.transpose()?.map(|choice| choice == 1),
        amounts: Amounts::new(layout, &USAGE),
        subjects: Subjects::new(layout),
        tree: Tree::default(),
        times_listed: vec![0; data.items.len()],
        listings: BTreeMap::new(),
        arcs: 0,
        tops: Vec::new(),
        batch: None,
    };
    check_levels(layout, catalogue)?;
    for row in layout.rows() {
        layout.with_advice(row, |row| reader.add(row, catalogue, data))?;
    }
    reader.doubt(catalogue, data, notes);
    reader.amounts.finish(notes);
    reader.subjects.finish(notes);
    push_arcs(layout, reader.listings, catalogue, data)
}

impl Reader<'_> {
    fn add(&mut self, row: &Row, catalogue: &mut Catalogue, data: &Data) -> Result<(), Refusal> {
        let (layout, [parent, component, end_item, level_column, ..]) = (self.layout, self.columns);
        let component = catalogue.item(layout, row, component)?;
        // The column may also have codes that are no items, and then tells nothing.
        let end_item = catalogue.names.get(row.name(end_item)?).or(self.end_item);
        let parent = match layout.form {
            Form::Parents
                if level_column.is_some()
                    && row.cell(parent).is_empty()
                    && level(row.cell(level_column)) <= Some(1) =>
            {
                None
            }
            Form::Parents => Some(self.node(catalogue.item(layout, row, parent)?, 1.0)),
            _ => {
                let top = end_item.filter(|_| end_item != component).map(|item| self.node(Some(item), 1.0));
                self.tree.parent(layout.form, row, level_column)?.or(top)
            }
        };
        // Whatever stands below an item that is dropped is dropped with it.
        let Some(component) = component.filter(|_| parent.is_none_or(|parent| parent.item.is_some())) else {
            self.tree.push(self.node(None, 1.0));
            return Ok(());
        };
        self.times_listed[component] += usize::from(level_column.is_some());
        let divisor =
            parent.filter(|_| self.is_cumulative == Some(true)).map_or(1.0, |parent| parent.quantity);
        let quantity = self.quantity(row, component, parent.is_some(), divisor, catalogue)?;
        let in_end_item = if quantity == 0 { 1.0 } else { quantity as f64 / ONE as f64 * divisor };
        self.tree.push(self.node(Some(component), in_end_item));
        let Some(Node { item: Some(parent), listing, .. }) = parent else {
            if quantity != ONE && quantity != 0 && self.is_cumulative.is_none() {
                let lines = ["per_parent", "per_end_item"].map(|rule| layout.line("quantities", rule));
                let lines = self
                    .end_item_line(data)
                    .into_iter()
                    .chain(lines)
                    .filter(|_| layout.form != Form::Parents);
                return Err(Refusal::new(
                    &row.place,
                    "an item at the top level has a quantity other than 1",
                    lines.collect(),
                ));
            }
            self.tops.push((component, row.place.clone()));
            return Ok(());
        };
        let (key, name) = ((parent, end_item, listing), || {
            format!("component {} of item {}", catalogue.name(component), catalogue.name(parent))
        });
        if self.subjects.admit((key, component), row, name)? {
            check_room_for_arc(self.arcs, &row.place)?;
            let (sum, _) = self.listings.entry(key).or_default().entry(component).or_insert_with(|| {
                self.arcs += 1;
                (0, row.place.clone())
            });
            *sum = sum.saturating_add(quantity);
        }
        Ok(())
    }

    fn node(&self, item: Option<usize>, quantity: f64) -> Node {
        Node { item, listing: item.map_or(0, |item| self.times_listed[item]), quantity }
    }

    /// A row's quantity for one unit of its parent.
    fn quantity(
        &mut self,
        row: &Row,
        item: usize,
        has_parent: bool,
        divisor: f64,
        catalogue: &mut Catalogue,
    ) -> Result<i128, Refusal> {
        let [.., quantity, base] = self.columns;
        let Some(column) = quantity.filter(|&column| has_parent || !row.cell(column).is_empty()) else {
            return Ok(ONE);
        };
        // A base of `1.000` is 1, unless the table's other numbers show that it is a thousand.
        let is_one = |cell: &str| {
            let has_other_mark = self.layout.numbers.own_mark().is_some_and(|mark| !cell.contains(mark));
            cell.is_empty() || (!has_other_mark && cell.replace(',', ".").parse() == Ok(1.0))
        };
        let base = match base.filter(|&base| has_parent && !is_one(row.cell(base))) {
            Some(base) => self.amounts.read(row.word(base), (row, base), 1.0, "base", |numbers, word| {
                numbers.real(word, "base", &row.place)
            })?,
            None => 1.0,
        };
        if base == 0.0 {
            return Err(row.place.error("the quantity is for 0 of the parent").into());
        } else if base != 1.0 {
            self.batch.get_or_insert_with(|| row.place.clone());
        }
        self.amounts.quantity(item, (row, column), 1.0 / base / divisor, "quantity", catalogue)
    }

    /// The line that names the end item: the first item with demand that has not been listed.
    fn end_item_line(&self, data: &Data) -> Option<Line> {
        let is_unlisted = |&item: &usize| !data.items[item].demand.is_empty() && self.times_listed[item] == 0;
        (0..data.items.len())
            .find(is_unlisted)
            .map(|item| self.layout.line("end_item", &data.items[item].name))
    }

    fn doubt(&self, catalogue: &Catalogue, data: &Data, notes: &mut Notes) {
        let (layout, [.., base]) = (self.layout, self.columns);
        if let Some((place, column)) =
            self.batch.as_ref().zip(base).filter(|&(_, column)| !layout.header.is_stated(column))
        {
            let cause = format!(
                "the quantities are divided by the column {}, as being for so many of the parent",
                quoted(&layout.header.cells[column])
            );
            notes.doubt(
                "role",
                place,
                cause,
                ["base", "ignore"].map(|role| layout.column_line("columns", column, role)).into(),
            );
        }
        // Some programs leave out the end item, whose components then look like end items.
        let mut is_needed: Vec<bool> = data.items.iter().map(|item| !item.demand.is_empty()).collect();
        self.listings.values().flat_map(Listing::keys).for_each(|&component| is_needed[component] = true);
        let is_idle = |(item, place): &&(usize, Place)| {
            !is_needed[*item] && !layout.confirmed.contains(&place.line_number())
        };
        let idle: Vec<_> =
            self.tops.iter().filter(|_| layout.form != Form::Parents).filter(is_idle).collect();
        if let Some((item, place)) = idle.first() {
            let cause = format!(
                "item {} is at the top level but has no demand, so its parent's row may be missing",
                catalogue.name(*item)
            );
            let rows = Line {
                values: idle.iter().take(20).map(|(_, place)| place.line_number().to_string()).collect(),
                ..layout.line("read", "")
            };
            notes.doubt("bom", place, cause, [rows].into_iter().chain(self.end_item_line(data)).collect());
        }
    }
}

/// Enters each parent's components, and refuses listings of it that disagree.
fn push_arcs(
    layout: &Layout,
    listings: BTreeMap<ListingKey, Listing>,
    catalogue: &Catalogue,
    data: &mut Data,
) -> Result<(), Refusal> {
    let mut kept: HashMap<usize, BTreeMap<usize, i128>> = HashMap::new();
    for ((parent, ..), listing) in listings {
        let first = kept.entry(parent).or_default();
        let is_same = first.iter().eq(listing.iter().map(|(component, (quantity, _))| (component, quantity)));
        // Rows that name their parent may come in any order, and so fall into several listings.
        let may_continue = first.is_empty() || layout.form == Form::Parents;
        if is_same {
            continue;
        }
        for (component, (quantity, place)) in listing {
            if !may_continue || first.contains_key(&component) {
                if layout.repeats == Some(Repeats::First) {
                    continue;
                }
                let cause = format!(
                    "item {} is listed again, with other components or quantities",
                    catalogue.name(parent)
                );
                let cumulative =
                    (layout.form != Form::Parents).then(|| layout.line("quantities", "per_end_item"));
                return Err(Refusal::new(
                    &place,
                    cause,
                    cumulative.into_iter().chain([layout.line("repeats", "first")]).collect(),
                ));
            } else if quantity == 0 {
                let cause = format!(
                    "component {} of item {} needs a quantity above 0",
                    catalogue.name(component),
                    catalogue.name(parent)
                );
                return Err(Refusal::new(&place, cause, vec![layout.line("skip", place.line_number())]));
            }
            first.insert(component, quantity);
            data.push_arc(Arc { parent, component, quantity, place })?;
        }
    }
    Ok(())
}
