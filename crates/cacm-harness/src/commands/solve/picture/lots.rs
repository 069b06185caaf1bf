//! The right panel: when each item is made, and how long it is held in stock.

use dmlulsp::{Instance, Plan};

use super::layout::{HEADING, Layout, TOP};
use super::svg::{Align, GREY, INK, Svg, Text, colour, shortened};

/// Draws the panel, and returns its caption.
pub fn draw(svg: &mut Svg, layout: &Layout, instance: &Instance, plan: &Plan) -> String {
    periods(svg, layout, instance);
    for &item in &layout.order {
        if layout.is_detailed {
            detailed_row(svg, layout, instance, plan, item);
        } else {
            thin_row(svg, layout, instance, plan, item);
        }
    }
    let caption = if layout.is_detailed {
        "A box is a lot, and the line after it lasts while the item is in stock. Point at a box for its exact size."
    } else {
        "Each thin row is an item, and each mark a period in which it is made. Point at a mark for the item's name."
    };
    caption.to_owned()
}

/// Marks the stock on hand and the open orders, and returns their caption if there are any.
pub fn draw_supplies(svg: &mut Svg, layout: &Layout, instance: &Instance) -> Option<String> {
    let (structure, mut caption) = (instance.structure(), None);
    let half_height = (layout.row_height / 2.0).min(5.0);
    for item in 0..structure.items() {
        let mut mark = |x: f64, units: i64, what: &str| {
            let hint = format!("{}, {what}: {}", instance.item_name(item), instance.quantity(item, units));
            let y = layout.middle(item);
            svg.rectangle(x - 2.0..x + 2.0, y - half_height..y + half_height, INK, 1.0, &hint);
            caption =
                Some("A black mark is stock on hand before the first period, or an open order in a period.");
        };
        if structure.stock(item) > 0 {
            mark(layout.left(0) - 4.0, structure.stock(item), "on hand");
        }
        for period in (0..structure.periods()).filter(|&period| structure.receipt(item, period) > 0) {
            let what = format!("open order in period {}", instance.period_label(period));
            mark(layout.left(period) + 0.1 * layout.period_width, structure.receipt(item, period), &what);
        }
    }
    caption.map(str::to_owned)
}

/// Labels as many periods as there is room for, each with a line down through the bands.
fn periods(svg: &mut Svg, layout: &Layout, instance: &Instance) {
    let style = Text { size: 11.0, colour: GREY, align: Align::Middle, ..Text::PLAIN };
    let label = |period: usize| shortened(&instance.period_label(period), 12);
    let periods = instance.structure().periods();
    let widest = (0..periods).map(|period| style.width(&label(period))).fold(0.0, f64::max);
    for period in (0..periods).step_by(((widest + 10.0) / layout.period_width).ceil() as usize) {
        let x = layout.left(period);
        if x + (layout.period_width + widest) / 2.0 <= layout.right + 8.0 {
            svg.text(x + layout.period_width / 2.0, TOP - 10.0, style, &label(period));
        }
        for band in &layout.bands {
            svg.rectangle(x - 0.5..x + 0.5, band.start + HEADING..band.end, GREY, 0.15, "");
        }
    }
}

fn detailed_row(svg: &mut Svg, layout: &Layout, instance: &Instance, plan: &Plan, item: usize) {
    let structure = instance.structure();
    let (colour, y, width) = (colour(structure.owner(item)), layout.middle(item), layout.period_width);
    let mut period = 0;
    if structure.stock(item) > structure.early_demand(item, |parent| plan.lots(parent)) {
        svg.rectangle(layout.left(0) - 2.0..layout.left(0) + width / 2.0, y - 1.5..y + 1.5, colour, 0.45, "");
    }
    for run in plan.stock(structure, item).chunk_by(|a, b| (*a > 0) == (*b > 0)) {
        let (from, to) = (layout.left(period), layout.left(period + run.len()));
        if run[0] > 0 {
            // A plant may have stock left at the end.
            svg.rectangle(
                from + width / 2.0..layout.right.min(to + width / 2.0),
                y - 1.5..y + 1.5,
                colour,
                0.45,
                "",
            );
        }
        period += run.len();
    }
    let style = Text { size: 10.0, colour: "#fff", align: Align::Middle, ..Text::PLAIN };
    let (half_width, half_height) = ((0.47 * width).min(50.0), layout.row_height / 2.0 - 2.0);
    for (period, &lot) in plan.lots(item).iter().enumerate().filter(|(_, lot)| **lot > 0) {
        let (x, quantity) = (layout.left(period) + width / 2.0, instance.quantity(item, lot));
        let hint =
            format!("{}, period {}: {quantity}", instance.item_name(item), instance.period_label(period));
        svg.rectangle(x - half_width..x + half_width, y - half_height..y + half_height, colour, 1.0, &hint);
        if let Some(size) = spellings(quantity).find(|size| style.width(size) <= 2.0 * half_width) {
            svg.text(x, y, style, &size);
        }
    }
}

fn thin_row(svg: &mut Svg, layout: &Layout, instance: &Instance, plan: &Plan, item: usize) {
    let made = plan.lots(item).iter().enumerate().filter(|(_, lot)| **lot > 0);
    let lefts = made.map(|(period, _)| layout.left(period) + 0.05 * layout.period_width);
    let colour = colour(instance.structure().owner(item));
    svg.marks(lefts, 0.9 * layout.period_width, layout.row(item), colour, instance.item_name(item));
}

/// Ways to write a quantity, from the exact one to the shortest: 12345, 12.3k and 12k.
fn spellings(quantity: f64) -> impl Iterator<Item = String> {
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"), (1.0, "")];
    let unit = units.into_iter().find(|&(unit, _)| quantity >= unit);
    let rounded =
        unit.map(|(unit, suffix)| [1, 0].map(|decimals| format!("{:.decimals$}{suffix}", quantity / unit)));
    [quantity.to_string()].into_iter().chain(rounded.into_iter().flatten())
}
