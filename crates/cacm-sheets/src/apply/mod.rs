//! Turns the rows of the tables into the data of an instance, as their layouts say.

mod amounts;
mod bom;
mod catalogue;
mod conversions;
mod dates;
mod demand;
mod items;
mod levels;
mod repeats;
mod resources;
mod routing;
mod stock;

use conversions::Conversions;
use dates::Dates;

use crate::data::Data;
use crate::draft::Draft;
use crate::notes::{Notes, Refusal};
use crate::periods::Calendar;
use crate::reading::Reading;
use crate::roles::{RESOURCES, ROUTING, STOCKS, Schema};

pub(crate) fn apply(draft: &Draft, reading: &Reading, notes: &mut Notes) -> Result<Data, Refusal> {
    let ([items, bom, demand, plant @ ..], Some(periods)) = (&draft.layouts[..], &draft.periods) else {
        unreachable!("the draft is complete")
    };
    let conversions = Conversions::new(reading)?;
    let (mut data, mut catalogue) = items::read(items, periods.horizon.length, &conversions, notes)?;
    demand::read(demand, periods, &mut catalogue, &mut data, notes)?;
    bom::read(bom, reading, &mut catalogue, &mut data, notes)?;

    let table = |schema: &Schema| plant.iter().find(|layout| layout.schema.name == schema.name);
    let mut dates = Dates::new(&periods.horizon, &Calendar::new(reading)?);
    if let Some(layout) = table(&STOCKS) {
        stock::read(layout, &mut dates, &mut catalogue, &mut data, notes)?;
    }
    if let Some(layout) = table(&RESOURCES) {
        data.resources = resources::read(layout, (&periods.horizon, &mut dates), reading, notes)?;
    }
    for layout in [items].into_iter().chain(table(&ROUTING)) {
        routing::read(layout, &catalogue, &mut data, notes)?;
    }
    if let Some(layout) = table(&RESOURCES).filter(|_| data.items.iter().all(|item| item.routing.is_none())) {
        notes.caveat(
            &layout.header.place,
            "no item is made on a resource, so no capacity counts; a sheet `routing` would say which are",
        );
    }
    dates.finish(notes);
    catalogue.finish(notes);
    Ok(data)
}
