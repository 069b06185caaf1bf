//! From the relaxation to whole setups.

use dmlulsp::{Plan, Rng};

use crate::deadline::Deadline;
use crate::game::Game;
use crate::rounding::{Priced, descend, round};

const STEPS: usize = 200;
const STEPS_BETWEEN_PLANS: usize = 25;

/// By the last step, this part of a setup's cost is taken off where it is open, and added where not.
const PRESSURE: f32 = 0.6;

/// Each setup cost is moved by up to this part, at random, so that dives differ.
const NOISE: f32 = 0.2;

/// The discount on the setups of the best plan.
const PULL: f32 = 0.12;

/// How fast the game's means follow it.
const FORGET: f32 = 0.15;

/// Plays on with setup costs that push each setup ever harder towards 0 or 1, whichever is nearer,
/// and hands over the plans along the way.
pub fn dive(mut game: Game, best: &Plan, rng: &mut Rng, deadline: Deadline, mut found: impl FnMut(Priced)) {
    let problem = game.problem;
    let cells =
        || (0..problem.items()).flat_map(|item| (0..problem.periods()).map(move |period| (item, period)));
    let disturbed = |(item, period): (usize, usize)| {
        let discount = PULL * f32::from(best.lots(item)[period] > 0);
        problem.setup[item] as f32 * (1.0 + NOISE * (2.0 * rng.unit() as f32 - 1.0) - discount)
    };
    let setups: Vec<f32> = cells().map(disturbed).collect();
    for step in (1..=STEPS).take_while(|_| !deadline.has_passed()) {
        let pressure = PRESSURE * step as f32 / STEPS as f32;
        for ((item, period), setup) in cells().zip(&setups) {
            game.set_setup(item, period, setup * (1.0 + pressure * (1.0 - 2.0 * game.open(item, period))));
        }
        game.step(FORGET);
        if step.is_multiple_of(STEPS_BETWEEN_PLANS)
            && let Some(plan) = plan_of(&game, rng, deadline)
        {
            found(plan);
        }
    }
}

/// The plan of the setups that the game has open past a random threshold.
pub fn plan_of(game: &Game, rng: &mut Rng, deadline: Deadline) -> Option<Priced> {
    let (problem, threshold) = (game.problem, 0.2 + 0.3 * rng.unit() as f32);
    // With every earliest period open, any guess can meet the demand.
    let is_open =
        |item: usize, period| period == problem.earliest[item] || game.open(item, period) > threshold;
    round(problem, deadline, is_open).map(|plan| descend(problem, deadline, plan))
}
