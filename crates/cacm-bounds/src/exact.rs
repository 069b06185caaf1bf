//! The exact solve, by HiGHS.

use std::collections::HashSet;
use std::sync::mpsc;
use std::time::Duration;

use dmlulsp::Cost;
use highs::{HighsModelStatus, RowProblem, Sense};

use crate::bound::whole;
use crate::deadline::Deadline;
use crate::model::Model;
use crate::problem::Problem;
use crate::rounding::{CheckedPlan, round};

/// HiGHS has absolute tolerances, so costs are scaled until the starting plan costs this much.
const SCALED_COST: f64 = 1e6;

/// A finished search proves a plan optimal if its bound and the checker's cost agree to this part.
const AGREEMENT: f64 = 1e-9;

/// Any other bound of HiGHS is lowered by this part, for its tolerances.
const MARGIN: f64 = 1e-6;

/// HiGHS is told to stop after this part of the time that is left, as it tends to overrun.
const TIME_SHARE: f64 = 0.85;

/// How long past the deadline HiGHS has to hand in what it found.
const GRACE: Duration = Duration::from_millis(250);

/// What HiGHS hands back.
struct MipResult {
    finished: bool,
    bound: f64,
    columns: Vec<f64>,
}

/// Improves `best`, which must cost more than nothing. Returns a lower bound, unless HiGHS has none.
pub fn solve_exactly(
    problem: &Problem,
    model: Model,
    best: &mut CheckedPlan,
    deadline: Deadline,
) -> Option<Cost> {
    let scale = SCALED_COST / best.cost.units() as f64;
    let setups = model.setups.clone();
    let start = setups.iter().map(|&(item, period)| f64::from(best.plan.lots(item)[period] > 0)).collect();

    // HiGHS looks at its clock only now and then. On a thread of its own, it can be left behind.
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new()
        .spawn(move || sender.send(run(&model, scale, start, deadline)).is_ok())
        .ok()?;
    let result = match deadline.remaining() {
        Some(remaining) => receiver.recv_timeout(remaining + GRACE).ok()??,
        None => receiver.recv().ok()??,
    };

    let open: HashSet<_> =
        setups.iter().zip(&result.columns).filter(|(_, on)| **on > 0.5).map(|(cell, _)| cell).collect();
    best.improve(round(problem, Deadline::NEVER, |item, period| open.contains(&(item, period))));
    let (bound, cost) = (result.bound / scale, best.cost.units() as f64);
    if result.finished && (cost - bound).abs() <= AGREEMENT * cost {
        return Some(best.cost);
    }
    // A bound above the cost of a checked plan shows numerical trouble, and is dropped.
    Some(whole(bound * (1.0 - MARGIN))).filter(|&bound| bound <= best.cost)
}

fn run(model: &Model, scale: f64, mut start: Vec<f64>, deadline: Deadline) -> Option<MipResult> {
    let mut matrix = RowProblem::default();
    let column = |(index, cost): (usize, &f64)| {
        matrix.add_column_with_integrality(cost * scale, 0.0..=1.0, index < model.setups.len())
    };
    let columns: Vec<_> = model.costs.iter().enumerate().map(column).collect();
    for (terms, floor) in model.rows() {
        matrix.add_row(floor.., terms.iter().map(|&(column, factor)| (columns[column], factor)));
    }
    let mut highs = matrix.try_optimise(Sense::Minimise).ok()?;
    highs.try_set_option("threads", 1).ok()?;
    highs.try_set_option("mip_rel_gap", 0.0).ok()?;
    // With a good starting plan, this search for a first one is wasted time.
    highs.try_set_option("mip_heuristic_run_feasibility_jump", false).ok()?;
    if let Some(remaining) = deadline.remaining() {
        highs.try_set_option("time_limit", TIME_SHARE * remaining.as_secs_f64()).ok()?;
    }
    // HiGHS works out the shares that go with these setups.
    start.resize(columns.len(), 0.0);
    highs.try_set_solution(Some(&start), None, None, None).ok()?;

    let solved = highs.try_solve().ok()?;
    let finished = match solved.status() {
        HighsModelStatus::Optimal => true,
        HighsModelStatus::ReachedTimeLimit => false,
        _ => return None,
    };
    let bound = solved.double_info_value(c"mip_dual_bound").ok()?;
    Some(MipResult { finished, bound, columns: solved.get_solution().columns().to_vec() })
}
