//! Tells a plan's rows from the log around them.
//!
//! The rows that follow one another without a break are read strictly: a mistake in one is an
//! error. After a line of log, only a faultless row is taken for part of the plan. In a solver's
//! output, a line with nothing like an item's name is log too, if the plan is feasible without it.

use std::collections::HashSet;

use cacm_sheets::{
    FINEST, ITEM, LOT, Lookup, Names, Numbers, PERIOD, SETUP, is_label, proven_mark, split_line, unguarded,
};
use cacm_text::{quoted, suggestion};

use super::listing::Listing;
use super::lots::{self, Lot};
use super::{Author, LoadedPlan};
use crate::error::Place;
use crate::{Error, Instance};

pub(super) struct Reader<'a> {
    instance: &'a Instance,
    author: Author,
    names: Names,
    labels: Lookup,
    /// The most line ends in an item's name.
    name_breaks: usize,
}

struct Columns {
    item: usize,
    period: usize,
    /// The quantities, or else the setups' zeros and ones.
    value: Option<usize>,
    has_quantities: bool,
}

/// A row of a plan.
struct Entry {
    item: usize,
    /// Its period as a label, and as a number from 1. At least one of the two exists.
    periods: [Option<usize>; 2],
    value: String,
    place: Place,
}

/// The rows of one listing.
#[derive(Default)]
struct Rows {
    entries: Vec<Entry>,
    /// How many of them stand before the first line of log, and where that is.
    unbroken: Option<(usize, usize)>,
    /// The first mistake in a row after that line.
    late_fault: Option<Error>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(instance: &'a Instance, author: Author) -> Reader<'a> {
        let name_breaks =
            instance.item_names.iter().map(|name| name.matches('\n').count()).max().unwrap_or(0);
        let (names, labels) = (Names::new(instance.item_names.iter()), Lookup::new(&instance.period_labels));
        Reader { instance, author, names, labels, name_breaks }
    }

    /// The plan of a listing, unless it has no rows.
    pub(super) fn read(&self, listing: &Listing) -> Option<Result<LoadedPlan, Error>> {
        let found = columns(listing).and_then(|columns| Ok((self.rows(listing, &columns)?, columns)));
        match found {
            Ok((rows, _)) if rows.entries.is_empty() => None,
            Ok((rows, columns)) => Some(self.choose(listing, &columns, rows)),
            Err(error) => Some(Err(error)),
        }
    }

    /// The plan of a listing without rows, which makes nothing.
    pub(super) fn read_empty(&self) -> Result<LoadedPlan, Error> {
        lots::from_lots(self.instance, &[])
    }

    /// Rows after a line of log count if the plan needs them. A plan of setups may be feasible
    /// without them, and yet not be the plan that was meant, so it always takes them.
    fn choose(&self, listing: &Listing, columns: &Columns, rows: Rows) -> Result<LoadedPlan, Error> {
        let plan = |entries| self.plan(entries, listing.delimiter, columns);
        let all = plan(&rows.entries);
        if let Some((count, line)) = rows.unbroken.filter(|&(count, _)| count < rows.entries.len())
            && (columns.has_quantities || all.is_err())
            && let Ok(mut first) = plan(&rows.entries[..count])
            && first.verdict.is_feasible()
            && !all.as_ref().is_ok_and(|all| all.plan == first.plan)
        {
            first.notes.push(format!(
                "the plan ends before line {line}; later lines that look like rows are taken for log"
            ));
            return Ok(first);
        }
        match (all?, rows.late_fault) {
            (loaded, Some(fault)) if !loaded.verdict.is_feasible() => Err(fault),
            (mut loaded, fault) => {
                loaded
                    .notes
                    .extend(fault.map(|fault| format!("a line like a row is taken for log: {fault}")));
                Ok(loaded)
            }
        }
    }

    fn rows(&self, listing: &Listing, columns: &Columns) -> Result<Rows, Error> {
        let mut rows = Rows::default();
        let mut lines = listing.body.lines().zip(listing.header.place.line_number() + 1..);
        while let Some((line, number)) = lines.next() {
            let mut cells = split_line(line, listing.delimiter);
            // A quoted name may go on over several lines.
            let (mut joined, mut ahead) = (String::new(), lines.clone());
            for _ in 0..if line.matches('"').count() % 2 == 1 { self.name_breaks } else { 0 } {
                joined = joined + "\n" + ahead.next().map_or("", |(line, _)| line);
                let longer = split_line(&format!("{line}{joined}"), listing.delimiter);
                if longer.get(columns.item).is_some_and(|name| self.item(name).is_some()) {
                    (cells, lines) = (longer, ahead);
                    break;
                }
            }
            // pandas and R print a row's number before it, under no header.
            let is_numbered = listing.delimiter == b' ' && cells.len() == listing.header.cells.len() + 1;
            if is_numbered && columns.has_quantities && cells[0].parse::<usize>().is_ok() {
                cells.remove(0);
            }
            let place = listing.header.place.line(number);
            // Only the first fault is told, and the search for a name like an unknown one is slow.
            let is_known = cells.get(columns.item).is_some_and(|name| self.item(name).is_some());
            if rows.late_fault.is_some() && !is_known {
                continue;
            }
            match self.entry(&cells, listing, columns, place) {
                Some(Ok(entry)) => rows.entries.push(entry),
                Some(Err(fault))
                    if !is_known && !rows.entries.is_empty() && self.is_no_name(&cells, columns) =>
                {
                    rows.unbroken = rows.unbroken.or(Some((rows.entries.len(), number)));
                    rows.late_fault = rows.late_fault.or(Some(fault));
                }
                Some(Err(fault)) if rows.unbroken.is_none() => return Err(fault),
                Some(Err(fault)) => rows.late_fault = rows.late_fault.or(Some(fault)),
                None if rows.entries.is_empty() || cells.iter().all(String::is_empty) => {}
                None => rows.unbroken = rows.unbroken.or(Some((rows.entries.len(), number))),
            }
        }
        Ok(rows)
    }

    /// The item that a cell names. A `'` in front may be a spreadsheet's guard, or part of the name.
    fn item(&self, cell: &str) -> Option<usize> {
        self.names.get(unguarded(cell)).or_else(|| self.names.get(cell))
    }

    /// Whether a line of a program, such as `nodes,1,17`, has nothing like an item's name.
    fn is_no_name(&self, cells: &[String], columns: &Columns) -> bool {
        let names = self.instance.item_names.iter().map(String::as_str);
        self.author == Author::Program
            && cells.get(columns.item).is_some_and(|name| suggestion(name, names).is_empty())
    }

    /// A line as a row, unless it is log. It is a row if two of these hold: it names an item, it
    /// names a period, and it has the header's width and a number in the place of the quantity.
    fn entry(
        &self,
        cells: &[String],
        listing: &Listing,
        columns: &Columns,
        place: Place,
    ) -> Option<Result<Entry, Error>> {
        let cell = |column: usize| cells.get(column).map_or("", |cell| unguarded(cell));
        let (name, period, value) =
            (cell(columns.item), cell(columns.period), columns.value.map_or("1", cell));
        let width = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let header_width = listing.header.cells.len();
        if period.is_empty() && value.is_empty() || listing.delimiter == b' ' && width != header_width {
            return None;
        }
        let count = Numbers::new(proven_mark(period), None).whole(period.into()).ok();
        let last = self.instance.structure().periods();
        let by_label = self.labels.get(period).or_else(|| self.labels.get(&count?.to_string()));
        let periods = [by_label, count.filter(|count| (1..=last).contains(count)).map(|count| count - 1)];
        let is_period = periods != [None, None];
        let is_number = |cell: &str| cell.replace(',', ".").parse::<f64>().is_ok();
        let has_value = width == header_width && is_number(value) && !period.is_empty();
        let item = cells.get(columns.item).and_then(|cell| self.item(cell));
        let lacks_period = item.is_some() && period.is_empty() && width == header_width && is_number(value);
        let looks_right = item.is_some() && (is_period || has_value || is_number(period) || is_label(period));
        if !(looks_right || lacks_period || (is_period && has_value)) {
            return None;
        }
        let cause = if width > header_width {
            "the row has more cells than the header; a cell that holds the delimiter needs quotes".to_owned()
        } else if is_period {
            let entry = |item| Entry { item, periods, value: value.to_owned(), place: place.clone() };
            return Some(item.map_or_else(|| self.names.find(name, &place), Ok).map(entry));
        } else if lacks_period {
            "the period is missing".to_owned()
        } else {
            let (first, last) = (self.instance.period_label(0), self.instance.period_label(last - 1));
            format!("period {} is unknown: they run from {first} to {last}", quoted(period))
        };
        Some(Err(place.error(cause)))
    }

    /// Labels such as `52, 1, 2` can be mistaken for numbers from 1, so both are tried.
    fn plan(&self, entries: &[Entry], delimiter: u8, columns: &Columns) -> Result<LoadedPlan, Error> {
        let all_as = |way: usize| entries.iter().map(|entry| entry.periods[way]).collect::<Option<Vec<_>>>();
        let plan = |periods: Vec<usize>| self.plan_in(&periods, entries, delimiter, columns);
        let (labels, numbers) = match (all_as(0), all_as(1)) {
            (Some(labels), Some(numbers)) if labels != numbers => (labels, numbers),
            (Some(periods), _) | (_, Some(periods)) => return plan(periods),
            (None, None) => {
                return plan(
                    entries.iter().filter_map(|entry| entry.periods[0].or(entry.periods[1])).collect(),
                );
            }
        };
        let mut ways = [(plan(labels), "the instance's labels"), (plan(numbers), "numbers from 1")];
        if self.author == Author::Program {
            ways.reverse();
        }
        ways.sort_by_key(|(loaded, _)| !loaded.as_ref().is_ok_and(|loaded| loaded.verdict.is_feasible()));
        let [(loaded, way), _] = ways;
        let mut loaded = loaded?;
        loaded.notes.push(format!("the periods could be labels or numbers, and are read as {way}"));
        Ok(loaded)
    }

    fn plan_in(
        &self,
        periods: &[usize],
        entries: &[Entry],
        delimiter: u8,
        columns: &Columns,
    ) -> Result<LoadedPlan, Error> {
        let numbers =
            Numbers::new(entries.iter().find_map(|entry| proven_mark(&entry.value)), Some(delimiter));
        let has_quantities = columns.has_quantities && entries.iter().any(|entry| !entry.value.is_empty());
        let (mut lots, mut seen) = (Vec::new(), HashSet::new());
        for (Entry { item, value, place, .. }, &period) in entries.iter().zip(periods) {
            if !seen.insert((item, period)) {
                let (name, period) =
                    (quoted(self.instance.item_name(*item)), self.instance.period_label(period));
                return Err(place.error(format!("item {name} has a second lot in period {period}")));
            }
            let amount = match (has_quantities, columns.has_quantities) {
                (true, _) => numbers.lot(value, "quantity", place)?,
                (false, true) => FINEST,
                (false, false) => setup(value, &numbers, place)?,
            };
            lots.push(Lot { item: *item, period, amount, place });
        }
        if has_quantities {
            lots::from_lots(self.instance, &lots)
        } else {
            Ok(lots::from_setups(self.instance, &lots))
        }
    }
}

/// Whether a listing has a plan's columns. A log may also show the demand or the stocks by item and period.
pub(super) fn is_plan(listing: &Listing) -> bool {
    columns(listing).is_ok()
}

fn columns(listing: &Listing) -> Result<Columns, Error> {
    let header = &listing.header;
    let quantity = header.column(&LOT)?;
    let value = if quantity.is_some() { quantity } else { header.column(&SETUP)? };
    let is_unknown = |&column: &usize| !header.is_known(column) && !header.cells[column].is_empty();
    if let (None, Some(unknown)) = (value, (0..header.cells.len()).find(is_unknown)) {
        return Err(header.place.error(format!(
            "the header lacks the column `quantity`, and {} is unknown; it needs item,period,quantity, or \
             item,period for setups alone",
            quoted(&header.cells[unknown])
        )));
    }
    let (item, period) = (header.column(&ITEM)?.unwrap_or(0), header.column(&PERIOD)?.unwrap_or(0));
    Ok(Columns { item, period, value, has_quantities: quantity.is_some() })
}

/// A setup as a lot of 1, and no setup as a lot of 0. A solver's binaries may be off by its tolerance.
fn setup(cell: &str, numbers: &Numbers, place: &Place) -> Result<i128, Error> {
    let amount = match cell.to_lowercase().as_str() {
        "true" | "yes" | "x" => FINEST,
        "false" | "no" | "" => 0,
        _ => numbers.lot(cell, "setup", place)?,
    };
    let nearest = [0, FINEST].into_iter().find(|whole| (amount - whole).abs() <= FINEST / 10_000);
    nearest.ok_or_else(|| place.error(format!("the setup {} is neither 0 nor 1", quoted(cell))))
}
