//! Finds a solver's plan in output of any length, in bounded memory.

use std::io::Read;
use std::path::Path;

use dmlulsp::{Instance, LoadedPlan, Verdict, read_solver_output};

/// The room for a plan is at least this, so that an ordinary log fits into one window.
const LEAST_ROOM: usize = 4 << 20;
/// The bytes of a plan's line besides the item's name: a period, a float and further columns.
const LINE_BYTES: usize = 100;

/// Reads a stream to its end, and returns the last feasible plan in it.
pub fn find_plan(stream: impl Read, origin: &str, instance: &Instance) -> Result<LoadedPlan, String> {
    let structure = instance.structure();
    let period_bytes: usize =
        (0..structure.items()).map(|item| instance.item_name(item).len() + LINE_BYTES).sum();
    let room = LEAST_ROOM.max(period_bytes * structure.periods());

    let mut found = Err(format!("{origin} is empty"));
    let read = for_each_window(stream, room, |window, offset| {
        if window.is_empty() {
            return;
        }
        let origin = if offset == 0 { origin.to_owned() } else { format!("{origin} after byte {offset}") };
        let next =
            read_solver_output(window, Path::new(&origin), instance).map_err(|error| error.to_string());
        if merit(&next) >= merit(&found) {
            found = next;
        }
    });
    read.map_err(|error| format!("{origin} cannot be read: {error}"))?;
    found.and_then(|loaded| infeasibility(&loaded.verdict).map_or(Ok(loaded), Err))
}

/// A feasible plan is best. An infeasible one still tells the user more than a window without a plan.
fn merit(found: &Result<LoadedPlan, String>) -> Option<bool> {
    found.as_ref().ok().map(|loaded| loaded.verdict.violations.is_empty())
}

/// Why a plan is infeasible, in one line.
pub fn infeasibility(verdict: &Verdict) -> Option<String> {
    let (first, count) = (verdict.violations.first()?, verdict.violations.len());
    Some(format!("the plan is infeasible: {} (violation 1 of {count})", first.message))
}

/// Shows a stream in windows of whole lines, each with its offset.
///
/// A window has up to `2 * room` bytes, and the next one starts at most `room` bytes later. So any
/// lines that take no more than `room` bytes together are whole in at least one window.
fn for_each_window(
    mut stream: impl Read,
    room: usize,
    mut look: impl FnMut(&[u8], usize),
) -> std::io::Result<()> {
    let whole_lines =
        |bytes: &[u8]| bytes.iter().rposition(|&byte| byte == b'\n').map_or(bytes.len(), |end| end + 1);
    let (mut window, mut offset) = (Vec::new(), 0);
    loop {
        stream.by_ref().take((2 * room - window.len()) as u64).read_to_end(&mut window)?;
        if window.len() < 2 * room {
            look(&window, offset);
            return Ok(());
        }
        look(&window[..whole_lines(&window)], offset);
        let step = whole_lines(&window[..room]);
        window.drain(..step);
        offset += step;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_that_fit_the_room_are_whole_in_some_window() {
        let plan = "item,period\nA,1\n";
        for line in ["log\n", "\n", "a line of the log that is longer than a whole window\n"] {
            for lines_before in 0..40 {
                let text = line.repeat(lines_before) + plan + &line.repeat(20);
                let mut is_found = false;
                let look = |window: &[u8], offset: usize| {
                    assert!(window.len() <= 2 * plan.len() && text.as_bytes()[offset..].starts_with(window));
                    is_found |= str::from_utf8(window).unwrap().contains(plan);
                };
                for_each_window(text.as_bytes(), plan.len(), look).unwrap();
                assert!(is_found, "after {lines_before} lines of {line:?}");
            }
        }
    }
}
