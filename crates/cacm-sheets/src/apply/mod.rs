//! Turns the rows of the three tables into the data of an instance, as their layouts say.

mod amounts;
mod bom;
mod catalogue;
mod conversions;
mod demand;
mod items;
mod levels;
mod repeats;

use conversions::Conversions;

use crate::data::Data;
use crate::draft::Draft;
use crate::notes::{Notes, Refusal};
use crate::reading::Reading;

pub(crate) fn apply(draft: &Draft, reading: &Reading, notes: &mut Notes) -> Result<Data, Refusal> {
    let ([items, bom, demand], Some(periods)) = (&draft.layouts[..], &draft.periods) else {
        unreachable!("the draft is complete")
    };
    let conversions = Conversions::new(reading)?;
    let (mut data, mut catalogue) = items::read(items, periods.horizon.length, &conversions, notes)?;
    demand::read(demand, periods, &mut catalogue, &mut data, notes)?;
    bom::read(bom, reading, &mut catalogue, &mut data, notes)?;
    catalogue.finish(notes);
    Ok(data)
}
