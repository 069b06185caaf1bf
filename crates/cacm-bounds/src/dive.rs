//! A diving heuristic, which leads from the relaxation's fractional setups to whole ones.

use dmlulsp::{Plan, Rng};

use crate::deadline::Deadline;
use crate::relaxation::Relaxation;
use crate::rounding::{CheckedPlan, descend, round};

const STEPS: usize = 200;
const STEPS_BETWEEN_PLANS: usize = 25;

/// By the last step, this part of a setup's cost is taken off where it is open, and added where not.
const PRESSURE: f32 = 0.6;

/// Each setup cost is moved by up to this part, at random, so that dives differ.
const NOISE: f32 = 0.2;

/// This part of the cost is taken off each setup that the best plan has.
const DISCOUNT: f32 = 0.12;

/// The least weight of a step in the running means, so that they follow the changing costs.
const STEP_WEIGHT: f32 = 0.15;

/// Solves on with setup costs that push each setup ever harder towards 0 or 1, whichever is nearer.
/// The plans along the way are handed to `found`.
pub fn dive(
    mut relaxation: Relaxation,
    best: &Plan,
    rng: &mut Rng,
    deadline: Deadline,
    mut found: impl FnMut(CheckedPlan),
) {
    let problem = relaxation.problem;
    let cells =
        || (0..problem.items()).flat_map(|item| (0..problem.periods()).map(move |period| (item, period)));
    let disturbed = |(item, period): (usize, usize)| {
        let discount = DISCOUNT * f32::from(best.lots(item)[period] > 0);
        problem.setup[item] as f32 * (1.0 + NOISE * (2.0 * rng.unit() as f32 - 1.0) - discount)
    };
    let setups: Vec<f32> = cells().map(disturbed).collect();
    for step in (1..=STEPS).take_while(|_| !deadline.has_passed()) {
        let pressure = PRESSURE * step as f32 / STEPS as f32;
        for ((item, period), setup) in cells().zip(&setups) {
            relaxation.set_setup(
                item,
                period,
                setup * (1.0 + pressure * (1.0 - 2.0 * relaxation.open(item, period))),
            );
        }
        relaxation.step(STEP_WEIGHT);
        if step.is_multiple_of(STEPS_BETWEEN_PLANS)
            && let Some(plan) = plan_of(&relaxation, rng, deadline)
        {
            found(plan);
        }
    }
}

/// The plan of the setups that the relaxation has open past a random threshold.
pub fn plan_of(relaxation: &Relaxation, rng: &mut Rng, deadline: Deadline) -> Option<CheckedPlan> {
    let (problem, threshold) = (relaxation.problem, 0.2 + 0.3 * rng.unit() as f32);
    // With every earliest period open, any guess can meet the demand.
    let is_open =
        |item: usize, period| period == problem.earliest[item] || relaxation.open(item, period) > threshold;
    round(problem, deadline, is_open).map(|plan| descend(problem, deadline, plan))
}
