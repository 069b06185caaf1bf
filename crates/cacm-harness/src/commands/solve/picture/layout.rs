//! Where each part of the picture goes, in pixels from the top left corner.

use std::ops::Range;

use dmlulsp::{Instance, Structure};

use super::svg::Text;

pub const MARGIN: f64 = 16.0;
/// Where the first firm's band starts.
pub const TOP: f64 = 106.0;
/// The height of the line that names a firm.
pub const HEADING: f64 = 26.0;

/// The height of the line that names a resource.
pub const RESOURCE_HEADING: f64 = 20.0;

/// Up to so many items, each has its name and its own node. More are drawn as an overview.
const MOST_DETAILED: usize = 64;

pub struct Layout {
    pub is_detailed: bool,
    /// For each item, the longest path from it to an end product, in links.
    pub levels: Vec<usize>,
    /// The items from the top row to the bottom one.
    pub order: Vec<usize>,
    /// The top of each item's row.
    tops: Vec<f64>,
    pub row_height: f64,
    /// Each firm's extent from top to bottom.
    pub bands: Vec<Range<f64>>,
    /// The extent of each resource's bars, below the items of its firm.
    pub resources: Vec<Range<f64>>,
    pub bottom: f64,
    /// The supply chain ends here.
    pub names_left: f64,
    pub lots_left: f64,
    pub period_width: f64,
    pub right: f64,
}

impl Layout {
    pub fn new(instance: &Instance) -> Layout {
        let structure = instance.structure();
        let (items, periods) = (structure.items(), structure.periods() as f64);
        let is_detailed = items <= MOST_DETAILED;
        let levels = levels(structure);
        let mut order = depth_first(structure);
        // An overview has one node for a firm's items of one level, so their rows must be together.
        order.sort_by_key(|&item| (structure.owner(item), if is_detailed { 0 } else { levels[item] }));

        let heights = if is_detailed { 18.0..28.0 } else { 1.0..12.0 };
        let row_height = (1000.0 / items as f64).floor().clamp(heights.start, heights.end);
        let (mut tops, mut bands, mut y) = (vec![0.0; items], Vec::new(), TOP);
        let mut rows = order.iter().peekable();
        let mut resources = vec![0.0..0.0; structure.resources()];
        let bar_height = (600.0 / resources.len() as f64).floor().clamp(12.0, 44.0);
        let mut resources_of = vec![Vec::new(); structure.agents()];
        (0..resources.len())
            .for_each(|resource| resources_of[structure.resource_owner(resource)].push(resource));
        for (firm, own_resources) in resources_of.into_iter().enumerate() {
            let top = y;
            y += HEADING;
            while let Some(&item) = rows.next_if(|&&item| structure.owner(item) == firm) {
                tops[item] = y;
                y += row_height;
            }
            for resource in own_resources {
                resources[resource] = y + RESOURCE_HEADING..y + RESOURCE_HEADING + bar_height;
                y = resources[resource].end;
            }
            bands.push(top..y + 4.0);
            y += 8.0;
        }

        let depth = levels.iter().max().map_or(0, |deepest| deepest + 1);
        let names_left = MARGIN + (64.0 * depth as f64).clamp(120.0, 400.0);
        let names = (0..items).map(|item| Text::PLAIN.width(instance.item_name(item)) + 12.0);
        let lots_left = names_left + if is_detailed { names.fold(0.0, f64::max).min(200.0) } else { 0.0 };
        let lots_width = (44.0 * periods).clamp(660.0, if is_detailed { 1100.0 } else { 780.0 });
        let (period_width, right) = (lots_width / periods, lots_left + lots_width);
        Layout {
            is_detailed,
            levels,
            order,
            tops,
            row_height,
            bands,
            resources,
            bottom: y,
            names_left,
            lots_left,
            period_width,
            right,
        }
    }

    /// An item's extent from top to bottom.
    pub fn row(&self, item: usize) -> Range<f64> {
        self.tops[item]..self.tops[item] + self.row_height
    }

    pub fn middle(&self, item: usize) -> f64 {
        self.tops[item] + self.row_height / 2.0
    }

    /// Where a period's column starts.
    pub fn left(&self, period: usize) -> f64 {
        self.lots_left + self.period_width * period as f64
    }
}

fn levels(structure: &Structure) -> Vec<usize> {
    let mut levels: Vec<usize> = Vec::new();
    for item in 0..structure.items() {
        levels.push(structure.parents(item).iter().map(|parent| levels[parent.item] + 1).max().unwrap_or(0));
    }
    levels
}

/// The items as in an indented bill of materials, which keeps links short. A shared component
/// follows the last of its parents.
fn depth_first(structure: &Structure) -> Vec<usize> {
    let mut parents_left: Vec<usize> =
        (0..structure.items()).map(|item| structure.parents(item).len()).collect();
    let mut stack: Vec<usize> =
        (0..structure.items()).rev().filter(|&item| parents_left[item] == 0).collect();
    let mut order = Vec::new();
    while let Some(item) = stack.pop() {
        order.push(item);
        for component in structure.components(item).iter().rev() {
            parents_left[component.item] -= 1;
            stack.extend((parents_left[component.item] == 0).then_some(component.item));
        }
    }
    order
}
