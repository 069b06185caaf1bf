//! Shortens the numbers of an instance that cannot be counted exactly.
//!
//! Decimals add up from level to level: 0.142857 of a part that takes 0.583333 of another needs
//! twelve, and the holding cost adds its own. If a plan's cost then overflows, all fractions are
//! rounded to the same number of significant digits, and to as many as fit. An instance that fits as
//! it is keeps every digit.

use cacm_sheets::{Data, Notes, ONE, ONE_COST};
use cacm_text::{Place, quoted};

use crate::units::decimal_text;
use crate::{Error, ErrorKind, Instance, validation};

const MOST_DIGITS: u32 = 12;
const FEWEST_DIGITS: u32 = 2;
/// A number that moves by more than this share of itself is in doubt.
const NOTICEABLE: f64 = 0.001;

/// The instance of the data, or else of the least rounded data that fits.
pub(super) fn instance(data: &Data, notes: &mut Notes) -> Result<Instance, Error> {
    let overflow = match validation::instance(data) {
        Err(error) if error.kind() == ErrorKind::Overflow => error,
        exact => return exact,
    };
    for digits in (FEWEST_DIGITS..=MOST_DIGITS).rev() {
        let (shorter, Some(Change { share, place, text })) = rounded(data, digits) else { continue };
        match validation::instance(&shorter) {
            Err(error) if error.kind() == ErrorKind::Overflow => {}
            fitting => {
                let percent = format!("{:.1e}", 100.0 * share).parse().unwrap_or(100.0 * share);
                let cause = format!(
                    "exact costs would overflow, so fractions are rounded to {digits} significant digits; \
                     the largest change is {percent}%, of {text}"
                );
                if share > NOTICEABLE {
                    let advice = "round the numbers yourself, or count in units that make them whole";
                    notes.doubt_rounding(&place, format!("{cause}; {advice}"));
                } else {
                    notes.caveat(&place, cause);
                }
                return fitting;
            }
        }
    }
    Err(overflow)
}

/// How far rounding has moved a number.
struct Change {
    share: f64,
    place: Place,
    text: String,
}

/// The data with so many significant digits, and the largest change, if there is any.
fn rounded(data: &Data, digits: u32) -> (Data, Option<Change>) {
    let (mut shorter, mut largest) = (data.clone(), None::<Change>);
    let mut round = |number: &mut i128,
                     (one, digits): (i128, u32),
                     what: &str,
                     (kind, name): (&str, &str),
                     place: &Place| {
        // Whole units are never rounded away.
        let step = 10i128.pow((number.checked_ilog10().unwrap_or(0) + 1).saturating_sub(digits)).min(one);
        let old = std::mem::replace(number, number.saturating_add(step / 2) / step * step);
        let share = (old - *number).abs() as f64 / old.max(1) as f64;
        if share > largest.as_ref().map_or(0.0, |change| change.share) {
            let (old, new) = (decimal_text(old, one), decimal_text(*number, one));
            let text = format!("the {what} of {kind} {} from {old} to {new}", quoted(name));
            largest = Some(Change { share, place: place.clone(), text });
        }
    };
    let (cost, figure) = ((ONE_COST, digits), (ONE, digits));
    for item in &mut shorter.items {
        let (name, place) = (("item", item.name.as_str()), &item.place);
        // A setup cost's decimals do not add up from level to level, so it can keep more.
        round(&mut item.setup, (ONE_COST, digits.max(6)), "setup cost", name, place);
        round(&mut item.holding, cost, "holding cost", name, place);
        round(&mut item.stock, figure, "stock", name, place);
        item.demand.iter_mut().for_each(|demand| round(demand, figure, "demand", name, place));
        item.receipts.iter_mut().for_each(|receipt| round(receipt, figure, "receipt", name, place));
        if let Some(routing) = &mut item.routing {
            round(&mut routing.unit_time, figure, "unit time", name, &routing.place);
            round(&mut routing.setup_time, figure, "setup time", name, &routing.place);
        }
    }
    for arc in &mut shorter.arcs {
        round(&mut arc.quantity, figure, "quantity", ("item", &data.items[arc.component].name), &arc.place);
    }
    for resource in &mut shorter.resources {
        let (name, place) = (("resource", resource.name.as_str()), &resource.place);
        round(&mut resource.overtime_cost, cost, "overtime cost", name, place);
        resource.capacity.iter_mut().for_each(|capacity| round(capacity, figure, "capacity", name, place));
    }
    (shorter, largest)
}
