//! The best of two plans, part by part.

use dmlulsp::Plan;
use petgraph::unionfind::UnionFind;

use crate::problem::Problem;

/// Takes from each plan the parts in which it is cheaper. The result is feasible if both are.
///
/// A part is a connected set of items and periods in which the plans' cumulative production differs.
/// No constraint and no setup touches two parts, so each can be chosen alone.
pub fn merge(problem: &Problem, ours: &Plan, theirs: &Plan) -> Plan {
    let (structure, periods) = (problem.structure, problem.periods());
    // How many more units their plan has made, by the end of each cell.
    let mut ahead = Vec::with_capacity(problem.items() * periods);
    for item in 0..problem.items() {
        ahead.extend(theirs.lots(item).iter().zip(ours.lots(item)).scan(0, |sum, (theirs, ours)| {
            *sum += theirs - ours;
            Some(*sum)
        }));
    }
    let cells =
        || (0..problem.items()).flat_map(|item| (0..periods).map(move |t| (item, t, item * periods + t)));
    let differs = |cell: &usize| ahead[*cell] != 0;
    // A lot is the difference of two cumulative figures.
    let around_lot = |period: usize, cell: usize| (cell - period.min(1)..=cell).filter(differs);

    let mut parts = UnionFind::new(ahead.len());
    for (item, period, cell) in cells() {
        join(&mut parts, around_lot(period, cell));
        let used = period.saturating_add(structure.lead_time(item));
        let users = structure.parents(item).iter().filter(|_| used < periods);
        join(&mut parts, users.map(|parent| parent.item * periods + used).chain([cell]).filter(differs));
    }

    // For each part, this is how much more it costs in their plan than in ours.
    let mut extra = vec![0.0; ahead.len()];
    for (item, period, cell) in cells() {
        if let Some(differing) = around_lot(period, cell).next() {
            let setups = |plan: &Plan| f64::from(plan.lots(item)[period] > 0);
            extra[parts.find_mut(differing)] += problem.echelon[item] * ahead[cell] as f64
                + problem.setup[item] * (setups(theirs) - setups(ours));
        }
    }

    let mut merged = ours.clone();
    for (item, period, cell) in cells() {
        if around_lot(period, cell).any(|differing| extra[parts.find_mut(differing)] < 0.0) {
            merged.set(item, period, theirs.lots(item)[period]);
        }
    }
    merged
}

/// Puts these cells into one part.
fn join(parts: &mut UnionFind<usize>, mut cells: impl Iterator<Item = usize>) {
    let Some(first) = cells.next() else { return };
    for cell in cells {
        parts.union(first, cell);
    }
}
