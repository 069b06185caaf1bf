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

/// A plant is small up to so many items times periods.
const SMALL_PLANT: usize = 100;

/// How long past the deadline HiGHS has to hand in what it found.
const GRACE: Duration = Duration::from_millis(250);

/// What HiGHS hands back.
pub struct MipResult {
    finished: bool,
    /// In the instance's unit of cost.
    bound: f64,
    pub columns: Vec<f64>,
}

impl MipResult {
    /// The lower bound that this gives, beside a checked plan of this cost.
    pub fn bound_below(&self, best: Cost) -> Option<Cost> {
        let cost = best.units() as f64;
        if self.finished && (cost - self.bound).abs() <= AGREEMENT * cost {
            return Some(best);
        }
        // A bound above the cost of a checked plan shows numerical trouble, and is dropped.
        Some(whole(self.bound * (1.0 - MARGIN))).filter(|&bound| bound <= best)
    }
}

/// Improves `best`, which must cost more than nothing. Returns a lower bound, unless HiGHS has none.
pub fn solve_exactly(
    problem: &Problem,
    model: Model,
    best: &mut CheckedPlan,
    deadline: Deadline,
) -> Option<Cost> {
    let setups = model.setups.clone();
    let start = setups.iter().map(|&(item, period)| f64::from(best.plan.lots(item)[period] > 0)).collect();
    let result = run_highs(model, start, best.cost, deadline)?;
    let open: HashSet<_> =
        setups.iter().zip(&result.columns).filter(|(_, on)| **on > 0.5).map(|(cell, _)| cell).collect();
    best.improve(round(problem, Deadline::NEVER, |item, period| open.contains(&(item, period))));
    result.bound_below(best.cost)
}

/// Solves a model from a start. `size` is a cost above 0 of about the optimum's size.
pub fn run_highs(model: Model, start: Vec<f64>, size: Cost, deadline: Deadline) -> Option<MipResult> {
    let scale = SCALED_COST / size.units() as f64;
    // HiGHS looks at its clock only now and then. On a thread of its own, it can be left behind.
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new()
        .spawn(move || sender.send(run(&model, scale, start, deadline)).is_ok())
        .ok()?;
    match deadline.remaining() {
        Some(remaining) => receiver.recv_timeout(remaining + GRACE).ok()?,
        None => receiver.recv().ok()?,
    }
}

fn run(model: &Model, scale: f64, mut start: Vec<f64>, deadline: Deadline) -> Option<MipResult> {
    let mut matrix = RowProblem::default();
    let column = |(index, cost): (usize, &f64)| {
        matrix.add_column_with_integrality(cost * scale, 0.0..=model.ceiling(index), index < model.integers())
    };
    let columns: Vec<_> = model.costs.iter().enumerate().map(column).collect();
    for (row, (terms, floor)) in model.rows().enumerate() {
        let ceiling = if row < model.equations { floor } else { f64::INFINITY };
        matrix.add_row(floor..=ceiling, terms.iter().map(|&(column, factor)| (columns[column], factor)));
    }
    let mut highs = matrix.try_optimise(Sense::Minimise).ok()?;
    highs.try_set_option("threads", 1).ok()?;
    highs.try_set_option("mip_rel_gap", 0.0).ok()?;
    // With a good starting plan, this search for a first one is wasted time.
    highs.try_set_option("mip_heuristic_run_feasibility_jump", false).ok()?;
    if !model.blocks.is_empty() {
        // On a small plant these take most of the time, and branching is quicker.
        for option in [
            "mip_allow_restart",
            "mip_heuristic_run_rins",
            "mip_heuristic_run_rens",
            "mip_heuristic_run_root_reduced_cost",
        ] {
            highs.try_set_option(option, model.setups.len() > SMALL_PLANT).ok()?;
        }
    }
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
    let bound = solved.double_info_value(c"mip_dual_bound").ok()? / scale;
    Some(MipResult { finished, bound, columns: solved.get_solution().columns().to_vec() })
}
