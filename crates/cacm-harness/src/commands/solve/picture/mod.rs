//! The picture of `solve --picture`: the supply chain by firm, beside the plan's lots.
//!
//! Each firm has a band, and each of its items a row in that band. The two panels share these rows.
//! Below them come the loads of the firm's resources.

mod chain;
mod layout;
mod loads;
mod lots;
mod svg;

use cacm_results::Row;
use dmlulsp::{Instance, Plan};

use self::layout::{HEADING, Layout, MARGIN, TOP};
use self::svg::{Align, GREY, RED, Svg, Text, colour, shortened};
use super::accounts::Accounts;
use crate::commands::money;

/// The picture of a job's plan, as SVG.
pub fn draw(row: &Row, accounts: &Accounts, instance: &Instance, plan: &Plan) -> String {
    let layout = Layout::new(instance);
    let mut svg = Svg::default();
    let title = format!("{}: the plan of {}", shortened(&row.instance, 60), row.method);
    svg.text(MARGIN, 24.0, Text { size: 16.0, bold: true, ..Text::PLAIN }, &title);
    svg.text(MARGIN, 46.0, Text::PLAIN, &accounts.finding());
    let heading = Text { bold: true, ..Text::PLAIN };
    svg.text(MARGIN, TOP - 30.0, heading, "Supply chain");
    svg.text(layout.lots_left, TOP - 30.0, heading, "Lots by period");

    bands(&mut svg, &layout, accounts, instance);
    let payments =
        "A payment is what the firm receives from the others. Net is its cost together, less that.";
    let captions = [
        Some(chain::draw(&mut svg, &layout, instance)),
        Some(lots::draw(&mut svg, &layout, instance, plan)),
        lots::draw_supplies(&mut svg, &layout, instance),
        loads::draw(&mut svg, &layout, instance, plan),
        Some(payments.to_owned()),
    ];
    let mut y = layout.bottom + 20.0;
    for caption in captions.iter().flatten() {
        svg.text(MARGIN, y, Text { size: 11.0, colour: GREY, ..Text::PLAIN }, caption);
        y += 18.0;
    }
    let bottom = doubts(&mut svg, &layout, &row.instance_doubts, y);
    svg.finish(layout.right + MARGIN, bottom, &title)
}

/// Says beside the title that the instance may be misread, and why below `top`. Returns where that ends.
fn doubts(svg: &mut Svg, layout: &Layout, doubts: &[String], top: f64) -> f64 {
    const MOST_DOUBTS: usize = 12;
    if doubts.is_empty() {
        return top;
    }
    let style = Text { size: 11.0, colour: RED, ..Text::PLAIN };
    let heading = format!(
        "In doubt ({}): the sheets may be misread. See below, or run cacm-harness inspect.",
        doubts.len()
    );
    svg.text(MARGIN, 61.0, Text { bold: true, ..style }, &heading);
    let mut y = top + 6.0;
    for line in doubts.iter().take(MOST_DOUBTS).flat_map(|doubt| style.wrapped(doubt, layout.right - MARGIN))
    {
        svg.text(MARGIN, y, style, &line);
        y += 15.0;
    }
    y + 3.0
}

/// Draws each firm's background, with its name, its account and the names of its items.
fn bands(svg: &mut Svg, layout: &Layout, accounts: &Accounts, instance: &Instance) {
    for (firm, (band, (firm_name, account))) in layout.bands.iter().zip(&accounts.firms).enumerate() {
        svg.rectangle(MARGIN..layout.right + 4.0, band.clone(), colour(firm), 0.07, "");
        let figures = format!(
            "alone {} · together {} · payment {} · net {}",
            money(account.alone),
            money(account.together),
            money(account.payment),
            money(account.net)
        );
        let (y, small) = (band.start + HEADING / 2.0, Text { size: 11.0, align: Align::End, ..Text::PLAIN });
        let name = Text { size: 13.0, bold: true, colour: colour(firm), ..Text::PLAIN };
        let room = layout.right - layout.names_left - small.width(&figures) - 12.0;
        // A firm that has only a number would look like an item that has only a number.
        let prefix = if firm_name.parse::<usize>().is_ok() { "Firm " } else { "" };
        svg.text(layout.names_left, y, name, &name.fitted(&format!("{prefix}{firm_name}"), room));
        svg.text(layout.right, y, small, &figures);
    }
    if layout.is_detailed {
        let style = Text::PLAIN;
        for item in 0..instance.structure().items() {
            let name = style.fitted(instance.item_name(item), layout.lots_left - layout.names_left);
            svg.text(layout.names_left, layout.middle(item), style, &name);
        }
    }
}
