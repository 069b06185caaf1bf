//! The bill of materials: a row for each parent and component, or an indented list by levels.
//!
//! A list by levels shows an assembly with all its components wherever it is used. Those are
//! the same components each time, so they count once. Within one *listing* of an assembly,
//! repeated components add up.

use std::collections::{BTreeMap, HashMap};

use cacm_text::quoted;

use super::draft::{Draft, Repeats, Units};
use super::unused;
use crate::Error;
use crate::builder::{DraftArc, check_room_for_arc};
use crate::error::Place;
use crate::files::number::Numbers;
use crate::files::signs::lists;
use crate::files::table::fields::{COMPONENT, ITEM, LEVEL, PARENT, UNIT, USAGE, words};
use crate::files::table::{InputTable, Layout, PERFECT, Row};
use crate::files::warnings::Warnings;
use crate::units::ONE;

pub(super) const LAYOUT: Layout = Layout {
    fields: &[&PARENT, &COMPONENT, &ITEM, &LEVEL, &USAGE, &UNIT],
    required: &[&PARENT, &COMPONENT],
    otherwise: ", or level,item",
    merit: |header| {
        let found = [&PARENT, &COMPONENT, &ITEM, &LEVEL].iter().filter(|field| header.has(field)).count();
        (found >= 2).then_some(if header.has(&USAGE) { PERFECT } else { 0 })
    },
};

/// What a recipe calls the amount of the parent that it makes.
const BASES: &str = "baseqty basequantity basismenge batchqty batchquantity outputqty outputquantity";

pub(super) struct Columns {
    /// None where the parents follow from the levels.
    parent: Option<usize>,
    component: Option<usize>,
    level: Option<usize>,
    quantity: Option<usize>,
    units: Units,
    /// How many of the parent the quantities are for.
    base: Option<usize>,
}

/// The components of one listing of a parent: the quantity of each, and where it first stands.
type Listing = BTreeMap<usize, (i128, Place)>;

impl Columns {
    /// A column `item` is the parent beside `component`, and else the component.
    pub(super) fn find(table: &InputTable, warnings: &mut Warnings) -> Result<Columns, Error> {
        let header = &table.header;
        let (parent, component) = match (header.column(&PARENT)?, header.column(&COMPONENT)?) {
            (Some(parent), Some(component)) => (Some(parent), Some(component)),
            (None, Some(component)) => (header.column(&ITEM)?, Some(component)),
            (parent, None) => header.column(&ITEM)?.map_or((None, parent), |item| (parent, Some(item))),
        };
        let (level, quantity) = (header.column(&LEVEL)?, header.column(&USAGE)?);
        let units = Units::find(header, quantity);
        let base = header.cells.iter().position(|cell| lists(BASES, &words(cell).concat()));
        unused::review(
            table,
            [parent, component, level, quantity, units.column, base].into_iter().flatten(),
            &[&USAGE],
            warnings,
        )?;
        Ok(Columns { parent, component, level, quantity, units, base })
    }

    pub(super) fn numeric(&self) -> Vec<usize> {
        self.quantity.into_iter().collect()
    }

    pub(super) fn read(
        &self,
        table: &InputTable,
        mut numbers: Numbers,
        draft: &mut Draft,
        warnings: &mut Warnings,
    ) -> Result<(), Error> {
        // The listings by parent and number, and for each item how often it was listed so far.
        let mut listings: BTreeMap<(usize, usize), Listing> = BTreeMap::new();
        let mut times_listed = vec![0; draft.builder.items.len()];
        let (mut outline, mut repeats, mut arcs) =
            (Outline::new(table, self.level), Repeats::new(&table.header), 0);
        for row in table.rows() {
            let row = row?;
            if draft.is_total(&row, self.component) {
                continue;
            }
            self.check_base(&row)?;
            let component = draft.item(&row, self.component)?;
            let parent = match self.parent {
                None => outline.parent(&row, self.level, component)?,
                Some(_)
                    if self.level.is_some()
                        && row.cell(self.parent).is_empty()
                        && level(row.cell(self.level)) <= Some(1) =>
                {
                    None
                }
                Some(_) => Some(draft.item(&row, self.parent)?),
            };
            times_listed[component] += usize::from(self.level.is_some());
            let quantity = match self.quantity {
                Some(_) if parent.is_some() || !row.cell(self.quantity).is_empty() => {
                    draft.quantity(component, &row, (self.quantity, &self.units), "quantity", &mut numbers)?
                }
                _ => ONE,
            };
            let Some(parent) = parent else {
                if quantity != ONE && quantity != 0 {
                    return Err(row.place.error(
                        "an item at the top level has a quantity other than 1; start each list with its end \
                         item, and give the quantities for one unit of each parent",
                    ));
                }
                continue;
            };
            let listing = listings.entry((parent, times_listed[parent])).or_default();
            if let Some((sum, _)) = listing.get_mut(&component) {
                *sum = sum.saturating_add(quantity);
                repeats.note(&row.place, || {
                    format!("component {} of item {}", name(draft, component), name(draft, parent))
                });
            } else {
                check_room_for_arc(arcs, &row.place)?;
                arcs += 1;
                listing.insert(component, (quantity, row.place));
            }
        }
        numbers.finish(warnings);
        repeats.finish(warnings);
        outline.warn_of_idle_tops(draft, &listings, warnings);
        self.push_arcs(listings, draft)
    }

    /// Refuses quantities that are for a batch of the parent, such as 300 boards for 100 shelves.
    fn check_base(&self, row: &Row) -> Result<(), Error> {
        let base = row.cell(self.base);
        if base.is_empty() || base.replace(',', ".").parse() == Ok(1.0) {
            return Ok(());
        }
        Err(row.place.error(format!(
            "the quantity is for {} of the parent; give it for one, and remove the column that says so",
            quoted(base)
        )))
    }

    fn push_arcs(&self, listings: BTreeMap<(usize, usize), Listing>, draft: &mut Draft) -> Result<(), Error> {
        let mut kept: HashMap<usize, Listing> = HashMap::new();
        for ((parent, _), listing) in listings {
            let first = kept.entry(parent).or_default();
            let quantities =
                |listing: &Listing| listing.iter().map(|(&item, entry)| (item, entry.0)).collect::<Vec<_>>();
            if quantities(first) == quantities(&listing) {
                continue;
            }
            // Rows that name their parent may come in any order, and so fall into several listings.
            let may_continue = first.is_empty() || self.parent.is_some();
            for (component, (quantity, place)) in listing {
                if !may_continue || first.insert(component, (quantity, place.clone())).is_some() {
                    return Err(place.error(format!(
                        "item {} is listed again, with other components or quantities; give them for one unit \
                         of it, and the same each time",
                        name(draft, parent)
                    )));
                }
                draft.builder.push_arc(DraftArc { parent, component, quantity, place })?;
            }
        }
        Ok(())
    }
}

/// The way down from an end item to the last row of a list by levels.
#[derive(Default)]
struct Outline {
    /// Whether the rows are numbered like chapters, so that `1.2.1` is two levels below `1`.
    has_chapters: bool,
    top_level: Option<usize>,
    path: Vec<usize>,
    tops: Vec<(usize, Place)>,
}

impl Outline {
    fn new(table: &InputTable, column: Option<usize>) -> Outline {
        let mut rows = column.into_iter().flat_map(|_| table.rows().flatten());
        Outline {
            has_chapters: rows.any(|row| chapter_depth(row.cell(column)) > Some(1)),
            ..Outline::default()
        }
    }

    /// The parent of a row's item: the nearest item above it that is one level higher.
    fn parent(&mut self, row: &Row, column: Option<usize>, item: usize) -> Result<Option<usize>, Error> {
        let refusal =
            |fault: &str| row.place.error(format!("the level {} {fault}", quoted(row.cell(column))));
        let cell = row.name(column)?;
        let level = if self.has_chapters { chapter_depth(cell) } else { level(cell) };
        let level = level.ok_or_else(|| refusal("is not a whole number"))?;
        let depth = level.checked_sub(*self.top_level.get_or_insert(level));
        let depth =
            depth.ok_or_else(|| refusal("is above that of the first row, which must be an end item"))?;
        if depth > self.path.len() {
            return Err(refusal("skips a level; each component stands below its parent"));
        }
        self.path.truncate(depth);
        let parent = self.path.last().copied();
        self.path.push(item);
        if parent.is_none() {
            self.tops.push((item, row.place.clone()));
        }
        Ok(parent)
    }

    /// Some programs leave out the end item, whose components then look like end items.
    fn warn_of_idle_tops(
        &self,
        draft: &Draft,
        listings: &BTreeMap<(usize, usize), Listing>,
        warnings: &mut Warnings,
    ) {
        let mut is_needed: Vec<bool> =
            draft.builder.items.iter().map(|item| !item.demand.is_empty()).collect();
        listings.values().flat_map(Listing::keys).for_each(|&component| is_needed[component] = true);
        if let Some((item, place)) = self.tops.iter().find(|(item, _)| !is_needed[*item]) {
            let name = name(draft, *item);
            warnings.caveat(
                place,
                format!("item {name} is at the top level but has no demand; is its parent's row missing?"),
            );
        }
    }
}

/// A level, which may be indented by dots or dashes, as in `..2`.
fn level(cell: &str) -> Option<usize> {
    let digits = cell.trim_start_matches(['.', '*', '-', '_', ' ', '…']);
    // A spreadsheet turns `.1` into `0.1`, and a script may write `1.0`.
    let digits = digits.strip_suffix(".0").or(digits.strip_suffix(",0")).unwrap_or(digits);
    if digits == "0.1" || digits == "0,1" { Some(1) } else { digits.parse().ok() }
}

/// How many numbers from 1 a cell such as `1.2.1` has.
fn chapter_depth(cell: &str) -> Option<usize> {
    let numbers = cell.split('.');
    numbers
        .clone()
        .all(|number| number.parse::<u32>().is_ok_and(|number| number > 0))
        .then(|| numbers.count())
}

fn name(draft: &Draft, item: usize) -> String {
    quoted(&draft.builder.items[item].name)
}
