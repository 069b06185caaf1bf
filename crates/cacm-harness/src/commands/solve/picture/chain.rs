//! The left panel: the bill of materials, with end products on the right.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use dmlulsp::Instance;

use super::layout::{Layout, MARGIN};
use super::svg::{GREY, Svg, colour};

/// More lines than this would hide each other, so those that stand for the fewest links are left out.
const MOST_LINES: usize = 400;

/// Draws the panel, and returns its caption.
pub fn draw(svg: &mut Svg, layout: &Layout, instance: &Instance) -> String {
    let structure = instance.structure();
    // A node is one item, or in an overview all of a firm's items on one level.
    let place = |item: usize| (structure.owner(item), layout.levels[item]);
    let nodes: Vec<&[usize]> =
        layout.order.chunk_by(|&a, &b| !layout.is_detailed && place(a) == place(b)).collect();
    let mut node_of = vec![0; structure.items()];
    for (node, items) in nodes.iter().enumerate() {
        items.iter().for_each(|&item| node_of[item] = node);
    }

    let mut links = BTreeMap::<(usize, usize), usize>::new();
    for item in 0..structure.items() {
        for parent in structure.parents(item) {
            *links.entry((node_of[item], node_of[parent.item])).or_default() += 1;
        }
    }
    let mut lines: Vec<_> = links.into_iter().collect();
    lines.sort_by_key(|&(_, links)| Reverse(links));
    let left_out = lines.len().saturating_sub(MOST_LINES);
    lines.truncate(MOST_LINES);

    let deepest = layout.levels.iter().copied().fold(1, usize::max) as f64;
    let (left, right) = (MARGIN + 14.0, layout.names_left - 18.0);
    let centre = |items: &[usize]| {
        let x = right - (right - left) * layout.levels[items[0]] as f64 / deepest;
        (x, f64::midpoint(layout.middle(items[0]), layout.middle(items[items.len() - 1])))
    };
    let most_links = lines.first().map_or(1, |&(_, links)| links) as f64;
    for &((from, to), links) in &lines {
        let (supplier, customer) = (structure.owner(nodes[from][0]), structure.owner(nodes[to][0]));
        let weight = links as f64 / most_links;
        let (width, opacity) =
            if layout.is_detailed { (1.4, 0.8) } else { (0.6 + 5.0 * weight, 0.3 + 0.4 * weight) };
        let (colour, opacity) =
            if supplier == customer { (GREY, 0.6 * opacity) } else { (colour(supplier), opacity) };
        svg.curve(centre(nodes[from]), centre(nodes[to]), colour, width, opacity);
    }
    for items in &nodes {
        let ((x, y), (firm, level)) = (centre(items), place(items[0]));
        let (half, hint) = if layout.is_detailed {
            (4.5, instance.item_name(items[0]).to_owned())
        } else {
            (
                (layout.row_height * items.len() as f64 / 2.0).max(1.5),
                format!("level {level}, items: {}", items.len()),
            )
        };
        // This line leads the eye from the node to its rows in the other panel.
        svg.rectangle(x..layout.names_left - 4.0, y - 0.5..y + 0.5, colour(firm), 0.15, "");
        svg.rectangle(x - 4.5..x + 4.5, y - half..y + half, colour(firm), 1.0, &hint);
    }

    let mut caption = "Goods flow from left to right, and coloured lines join two firms.".to_owned();
    if !layout.is_detailed {
        caption += " A bar is a firm's items of one level. A thicker line has more links.";
    }
    if left_out > 0 {
        caption += &format!(" Not drawn: {left_out} lines.");
    }
    caption
}
