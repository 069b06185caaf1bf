//! The times of a plant must all count in one unit, though they stand in different tables.

use super::titles;
use crate::layout::Layout;
use crate::names::words;
use crate::notes::{Notes, Refusal};
use crate::roles::{CAPACITY, OVERTIME_COST, TIMES};
use crate::units::{is_unit, seconds_in, time_name};

/// Holds each header of a time, and that of the overtime cost, to the first that names a unit.
/// A title speaks for the headers that name none. A stated scale settles a column.
pub(super) fn review(layouts: &[Layout], notes: &mut Notes) -> Result<(), Refusal> {
    let mut columns = Vec::new();
    for layout in layouts {
        let timed = TIMES.iter().filter_map(|role| layout.column(role));
        for column in timed.filter(|column| !layout.scales.contains_key(column)) {
            let seconds = words(&layout.header.cells[column]).iter().find_map(|word| seconds_in(word));
            columns.push((layout, column, seconds.or_else(|| titles::time_unit(layout))));
        }
    }
    // Capacities come first, so they set the unit.
    columns.sort_by_key(|&(layout, ..)| layout.schema.name != "resources");
    let Some(&(first_layout, first, Some(unit))) = columns.iter().find(|(.., seconds)| seconds.is_some())
    else {
        return Ok(());
    };
    let example = format!("{} counts in {}", first_layout.header.title(first), time_name(unit));
    for (layout, column, seconds) in columns {
        let (place, title) = (&layout.header.place, layout.header.title(column));
        let scale = |factor: String| vec![layout.scale_line(column, factor)];
        let counts_items = layout.roles[column] == Some(&CAPACITY)
            && words(&layout.header.cells[column]).iter().any(|word| is_unit(word));
        match seconds {
            Some(seconds) if seconds != unit => {
                // A cost is for each unit of time, so it scales the other way.
                let (above, below) = if layout.roles[column] == Some(&OVERTIME_COST) {
                    (unit, seconds)
                } else {
                    (seconds, unit)
                };
                let factor =
                    if above > below { (above / below).to_string() } else { format!("1/{}", below / above) };
                return Err(Refusal::new(
                    place,
                    format!("the column {title} counts in {}, but {example}", time_name(seconds)),
                    scale(factor),
                ));
            }
            None if time_name(unit) != "hours" || counts_items => {
                notes.doubt(
                    "units",
                    place,
                    format!("the column {title} is read in the unit in which {example}"),
                    scale("1".to_owned()),
                );
            }
            _ => {}
        }
    }
    Ok(())
}
