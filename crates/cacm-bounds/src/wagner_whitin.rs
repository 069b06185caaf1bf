//! The single-item problem.

/// The cheapest lots for a demand, and their cost, by Wagner and Whitin's recursion.
///
/// A lot costs `setup`, plus `unit[t]` for each unit made in period `t`, which is infinite where
/// the item cannot be made. It must be finite in some period up to the first with demand.
pub fn cheapest_lots(demand: &[i64], setup: f64, holding: f64, unit: &[f64]) -> (Vec<i64>, f64) {
    let periods = demand.len();
    // From each period on, with no stock: the least cost, and the end of the lot if one is made.
    let mut rest: Vec<(f64, Option<usize>)> = vec![(0.0, None); periods + 1];
    for start in (0..periods).rev() {
        let mut best = (if demand[start] == 0 { rest[start + 1].0 } else { f64::INFINITY }, None);
        let (mut cost, mut each) = (setup, unit[start]);
        for last in start..periods {
            if demand[last] > 0 {
                // Once a lot of its own serves a period for less, no longer lot is the cheapest.
                if each == f64::INFINITY || (each - unit[last]) * demand[last] as f64 > setup {
                    break;
                }
                cost += each * demand[last] as f64;
                if cost + rest[last + 1].0 < best.0 {
                    best = (cost + rest[last + 1].0, Some(last + 1));
                }
            }
            each += holding;
        }
        rest[start] = best;
    }
    let (mut lots, mut start) = (vec![0; periods], 0);
    while start < periods {
        let end = rest[start].1.unwrap_or(start + 1);
        lots[start] = demand[start..end].iter().sum();
        start = end;
    }
    (lots, rest[0].0)
}
