//! Each resource's load against its capacity, in the columns of the lots.

use dmlulsp::{Instance, Plan};

use super::layout::{Layout, RESOURCE_HEADING};
use super::svg::{Align, GREY, INK, RED, Svg, Text, colour};
use crate::commands::loads::{Load, loads, time};
use crate::commands::money;

/// Draws the loads, and returns their caption if there are any.
pub fn draw(svg: &mut Svg, layout: &Layout, instance: &Instance, plan: &Plan) -> Option<String> {
    let loads = loads(instance, plan);
    for (number, (load, bars)) in loads.iter().zip(&layout.resources).enumerate() {
        heading(svg, layout, load, bars.start - RESOURCE_HEADING / 2.0);
        let colour = colour(instance.structure().resource_owner(number));
        let highest = load.capacity.iter().chain(&load.load).copied().fold(f64::MIN_POSITIVE, f64::max);
        let y = |time: f64| bars.end - (bars.end - bars.start) * (time / highest);
        for (period, (&used, &capacity)) in load.load.iter().zip(&load.capacity).enumerate() {
            let (left, right) = (layout.left(period), layout.left(period + 1));
            let x = left + 0.15 * layout.period_width..right - 0.15 * layout.period_width;
            let hint =
                format!("{}, period {}: {used} of {capacity}", load.resource, instance.period_label(period));
            svg.rectangle(x.clone(), y(used.min(capacity))..bars.end, colour, 0.4, &hint);
            if used > capacity {
                // The least overtime must still show above the line.
                svg.rectangle(x, y(used).min(y(capacity) - 3.0)..y(capacity), RED, 1.0, &hint);
            }
            svg.rectangle(left..right, y(capacity) - 0.5..y(capacity) + 0.5, INK, 1.0, "");
        }
    }
    let caption = "An upright bar is a resource's load, the black line its capacity, and red is overtime.";
    (!loads.is_empty()).then(|| caption.to_owned())
}

fn heading(svg: &mut Svg, layout: &Layout, load: &Load, y: f64) {
    let [capacity, all, overtime] = load.totals();
    let (overtime, colour) = match overtime {
        0.0 => ("no overtime".to_owned(), GREY),
        _ => (format!("overtime {}, which costs {}", time(overtime), money(load.overtime_cost)), RED),
    };
    let figures = format!("load {} of {} · {overtime}", time(all), time(capacity));
    let small = Text { size: 11.0, colour, align: Align::End, ..Text::PLAIN };
    let name = Text { size: 11.0, bold: true, ..Text::PLAIN };
    let room = layout.right - layout.lots_left - small.width(&figures) - 12.0;
    svg.text(layout.lots_left, y, name, &name.fitted(&format!("Load of {}", load.resource), room));
    svg.text(layout.right, y, small, &figures);
}
