//! Finds parents by levels or by an outline's numbers, and holds named parents to their levels.

use std::collections::HashMap;

use cacm_text::{Error, quoted};

use super::catalogue::Catalogue;
use crate::cells::Row;
use crate::layout::Layout;
use crate::notes::Refusal;
use crate::outline::{chapter, level};
use crate::roles::{COMPONENT, Form, LEVEL, PARENT};

/// A row that may be the parent of later ones.
#[derive(Clone, Copy)]
pub(super) struct Node {
    /// None if the row is dropped.
    pub(super) item: Option<usize>,
    /// How often the item has been listed, this row included.
    pub(super) listing: usize,
    /// How many of it one end item has, in a list that gives its quantities so.
    pub(super) quantity: f64,
}

/// The rows so far. Each is first asked for its parent, and then pushed.
#[derive(Default)]
pub(super) struct Tree {
    top_level: Option<usize>,
    /// The way down from an end item to the last row.
    path: Vec<Node>,
    /// The last row of each number in an outline, and the present row's number.
    chapters: HashMap<Vec<u32>, Node>,
    chapter: Option<Vec<u32>>,
}

impl Tree {
    pub(super) fn parent(
        &mut self,
        form: Form,
        row: &Row,
        column: Option<usize>,
    ) -> Result<Option<Node>, Error> {
        let cell = row.name(column)?;
        let parent = if form == Form::Outline { self.by_chapter(cell) } else { self.by_level(cell) };
        parent.map_err(|fault| row.place.error(format!("the level {} {fault}", quoted(cell))))
    }

    pub(super) fn push(&mut self, node: Node) {
        match self.chapter.take() {
            Some(numbers) => _ = self.chapters.insert(numbers, node),
            None if self.top_level.is_some() => self.path.push(node),
            None => {}
        }
    }

    /// The nearest row above that is one level higher.
    fn by_level(&mut self, cell: &str) -> Result<Option<Node>, &'static str> {
        let level = level(cell).ok_or("is not a whole number")?;
        let depth = level.checked_sub(*self.top_level.get_or_insert(level));
        let depth = depth.ok_or("is above that of the first row, which must be an end item")?;
        if depth > self.path.len() {
            return Err("skips a level; each component stands below its parent");
        }
        self.path.truncate(depth);
        Ok(self.path.last().copied())
    }

    /// The nearest row above whose number this one continues.
    fn by_chapter(&mut self, cell: &str) -> Result<Option<Node>, &'static str> {
        let numbers = self.chapter.insert(chapter(cell).ok_or("is not a number like 1.2.1")?);
        let Some((_, above)) = numbers.split_last() else { return Ok(None) };
        // A spreadsheet takes `1.10` for a number, and saves it as `1.1`.
        let shortened = || match *above {
            [first, second] if second % 10 == 0 => self.chapters.get(&[first, second / 10][..]),
            _ => None,
        };
        let parent = self.chapters.get(above).or_else(shortened).copied();
        if numbers.len() > *self.top_level.get_or_insert(numbers.len()) && parent.is_none() {
            return Err("continues the number of no row above it");
        }
        Ok(parent)
    }
}

/// Refuses a row whose level contradicts the parent that it names.
///
/// A level may be the component's, the parent's, or the deepest at which the component is used, and
/// may count from any number. The rules here hold for each of these.
pub(super) fn check_levels(layout: &Layout, catalogue: &Catalogue) -> Result<(), Refusal> {
    let [Some(parent), Some(component), Some(column)] =
        [&PARENT, &COMPONENT, &LEVEL].map(|role| layout.column(role))
    else {
        return Ok(());
    };
    // An outline's `1` and `2` are no levels, and its `1.1` shows that.
    if layout.rows().flatten().any(|row| !row.cell(column).is_empty() && level(row.cell(column)).is_none()) {
        return Ok(());
    }
    let link = |row: Row| {
        let item = |column: usize| catalogue.names.get(row.name(column).ok()?);
        Some((item(parent), item(component)?, level(row.cell(column))?, row.place.clone()))
    };
    let links: Vec<_> = layout.rows().flatten().filter_map(link).collect();
    // For each item: its highest and deepest level, the highest of its components, and its parent if it
    // has only one.
    let (mut own, mut below, mut parents) = (HashMap::new(), HashMap::new(), HashMap::new());
    for &(parent, component, level, _) in &links {
        let (least, most) = own.entry(component).or_insert((level, level));
        (*least, *most) = (level.min(*least), level.max(*most));
        below.entry(parent).and_modify(|least: &mut usize| *least = level.min(*least)).or_insert(level);
        parents
            .entry(component)
            .and_modify(|only| *only = parent.filter(|_| *only == parent))
            .or_insert(parent);
    }
    // Levels that never rise from a parent to a component are all the same, or count upwards.
    let rises = |&(parent, _, level, _): &(Option<usize>, usize, usize, _)| {
        parent.and_then(|parent| own.get(&parent)).map(|&(least, _)| level > least)
    };
    let counts_down =
        links.iter().filter_map(rises).any(|rises| rises) || links.iter().all(|link| rises(link).is_none());
    for link in links.iter().filter(|_| counts_down) {
        let &(Some(parent), component, level, ref place) = link else { continue };
        let deepest = own.get(&parent).map_or(below[&Some(parent)], |&(_, most)| most.saturating_add(1));
        if rises(link) == Some(false) || (level > deepest && parents[&component].is_some()) {
            let (component, parent) = (catalogue.name(component), catalogue.name(parent));
            let cause = format!("the level {level} of item {component} contradicts its parent {parent}");
            let lines = vec![layout.line("form", "levels"), layout.column_line("columns", column, "ignore")];
            return Err(Refusal::new(place, cause, lines));
        }
    }
    Ok(())
}
