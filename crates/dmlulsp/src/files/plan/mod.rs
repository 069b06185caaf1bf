//! Plans as CSV: `item,period,quantity`, one row a lot.

mod listing;
mod lots;
mod relief;
mod rows;

use std::path::Path;

use cacm_sheets::{is_packed, no_plan_header, sheets_as_csv, to_text};
use cacm_text::{MAX_FILE_BYTES, decode_log, read_bytes_within, spreadsheet_text};
use listing::Listing;
use rows::Reader;

use crate::error::Place;
use crate::{Error, Instance, Plan, Verdict, check};

/// A plan from a file or from a solver, checked and priced.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadedPlan {
    /// The plan, in whole lots.
    pub plan: Plan,
    /// Whether it is feasible, and what it costs.
    pub verdict: Verdict,
    /// What the user should know, such as that the lots were derived from the setups.
    pub notes: Vec<String>,
}

/// Who wrote a plan. Where periods have labels such as `52, 1, 2`, a program likely counts them
/// from 1, while a person likely uses the labels.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Author {
    Person,
    Program,
}

/// Reads a plan from a CSV file, a log or a workbook, by the rules of [`read_solver_output`].
pub fn read_plan(path: impl AsRef<Path>, instance: &Instance) -> Result<LoadedPlan, Error> {
    let (place, bytes) =
        (Place::file(path.as_ref()), read_bytes_within(path.as_ref(), most_bytes(instance))?);
    if !is_packed(&bytes) {
        return find_plan(&decode_log(&bytes), &place, instance, Author::Person);
    }
    let mut plans = sheets_as_csv(&bytes, &place)?;
    plans.retain(|(_, text)| !Listing::find_all(text, &place).is_empty());
    if plans.len() > 1 {
        plans.retain(|(name, _)| name.trim().eq_ignore_ascii_case("plan"));
    }
    match &plans[..] {
        [(name, text)] => find_plan(text, &place.sheet(name), instance, Author::Person),
        _ => {
            Err(place.error("it needs one sheet with the columns item,period,quantity, or one called `plan`"))
        }
    }
}

/// Finds the plan in what a solver printed. Messages name `origin` as its file.
///
/// - Any log may stand before, amid and after the plan. Of several plans, the last feasible one counts.
/// - A period is its label or its number from 1, and a quantity is in the units of the instance's file.
/// - A quantity within 0.00001 of a whole number is that number.
/// - A plan with fractional lots must balance within a tolerance. Whole lots are then derived from
///   its setups, as they are for a plan that has only the columns `item` and `period`. On a plant,
///   fractional lots are instead rounded, and a few units are moved where that would cause overtime.
///
/// An infeasible plan is no error: its verdict says what is wrong with it.
///
/// ```
/// let mut builder = dmlulsp::Builder::new(2);
/// let bolt = builder.item("bolt", 10.0, 1.0);
/// let instance = builder.demand(bolt, &[3, 4]).build()?;
///
/// let output = b"solving...\nitem,period,quantity\nbolt,1,6.9999999999\nbolt,2,-2e-13\ndone\n";
/// let loaded = dmlulsp::read_solver_output(output, "stdout".as_ref(), &instance)?;
/// assert_eq!(loaded.plan.lots(bolt), [7, 0]);
/// assert_eq!(instance.amount(loaded.verdict.total()), 14.0);
/// # Ok::<(), dmlulsp::Error>(())
/// ```
pub fn read_solver_output(output: &[u8], origin: &Path, instance: &Instance) -> Result<LoadedPlan, Error> {
    find_plan(&decode_log(output), &Place::file(origin), instance, Author::Program)
}

fn find_plan(text: &str, file: &Place, instance: &Instance, author: Author) -> Result<LoadedPlan, Error> {
    let mut listings = Listing::find_all(text, file);
    if listings.iter().any(rows::is_plan) {
        listings.retain(rows::is_plan);
    }
    if listings.is_empty() {
        return Err(no_plan_header(text, file));
    }
    let reader = Reader::new(instance, author);
    // What is wrong with the last plan that has any rows.
    let mut failure = None;
    for listing in listings.iter().rev() {
        match reader.read(listing) {
            Some(Ok(mut loaded)) if loaded.verdict.is_feasible() => {
                if failure.is_some() {
                    let line = listing.header.place.line_number();
                    loaded.notes.push(format!(
                        "the last plan is broken off or infeasible, so the one at line {line} counts"
                    ));
                }
                return Ok(loaded);
            }
            result => failure = failure.or(result),
        }
    }
    failure.unwrap_or_else(|| reader.read_empty())
}

/// The limit for a plan's file: that of any file, or more if a plan for this instance may need it.
fn most_bytes(instance: &Instance) -> u64 {
    // Quotes may double a text, and a quantity has fewer than 40 digits.
    let label = instance.period_labels.iter().map(String::len).max().unwrap_or(5);
    let rows = instance.item_names.iter().map(|name| 2 * (name.len() + label) + 50);
    ((rows.sum::<usize>() * instance.structure().periods()) as u64).max(MAX_FILE_BYTES)
}

impl Plan {
    /// The plan that [`read_plan`] reads. A plan with fractional lots that do not balance is refused.
    pub fn read_csv(path: impl AsRef<Path>, instance: &Instance) -> Result<Plan, Error> {
        let LoadedPlan { plan, verdict, .. } = read_plan(&path, instance)?;
        match verdict.violations.first() {
            Some(violation) if verdict != check(instance, &plan) => {
                Err(Place::file(path.as_ref()).error(&violation.message))
            }
            _ => Ok(plan),
        }
    }

    /// The plan as CSV, in the item names, period labels and units of the instance's file.
    pub fn to_csv(&self, instance: &Instance) -> String {
        let mut rows = vec![["item", "period", "quantity"].map(str::to_owned).into()];
        for item in 0..instance.structure().items() {
            for (period, &lot) in self.lots(item).iter().enumerate().filter(|(_, lot)| **lot != 0) {
                rows.push(vec![
                    spreadsheet_text(instance.item_name(item)),
                    spreadsheet_text(&instance.period_label(period)),
                    instance.quantity_text(item, lot.into()),
                ]);
            }
        }
        to_text(&rows)
    }
}
