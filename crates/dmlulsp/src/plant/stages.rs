//! The order in which a plant's items are decoded.

use std::collections::BTreeMap;

use crate::Structure;

/// Items of one resource, none of which goes into another, or one item without a resource. They are
/// decoded together, on the capacity that earlier stages have left.
#[derive(Clone, Debug)]
pub(super) struct Stage {
    pub(super) resource: Option<usize>,
    /// In rising order.
    pub(super) items: Vec<usize>,
}

/// The stages, with every item after its parents.
///
/// A stage begins as the items of one level on one resource. Each item then moves on to the last stage
/// of its resource that still comes before its components. The fuller a stage is, the more choice it
/// has of what to make early.
pub(super) fn stages(structure: &Structure) -> Vec<Stage> {
    let items = structure.items();
    let mut level = vec![0; items];
    for item in 0..items {
        level[item] = structure.parents(item).iter().map(|parent| level[parent.item] + 1).max().unwrap_or(0);
    }
    // An item without a resource is like a resource of its own.
    let group = |item: usize| structure.resource(item).unwrap_or(structure.resources() + item);
    let mut levels_of = vec![Vec::new(); structure.resources() + items];
    (0..items).for_each(|item| levels_of[group(item)].push(level[item]));
    levels_of.iter_mut().for_each(|levels| levels.sort_unstable());

    let mut stages: BTreeMap<(usize, usize), Vec<usize>> = BTreeMap::new();
    for item in (0..items).rev() {
        let components = structure.components(item).iter().map(|link| (level[link.item], group(link.item)));
        let (first_below, levels) = (components.min().unwrap_or((usize::MAX, 0)), &levels_of[group(item)]);
        level[item] = levels[levels.partition_point(|&level| (level, group(item)) < first_below) - 1];
        stages.entry((level[item], group(item))).or_default().push(item);
    }
    let stage = |mut items: Vec<usize>| {
        items.reverse();
        Stage { resource: structure.resource(items[0]), items }
    };
    stages.into_values().map(stage).collect()
}
