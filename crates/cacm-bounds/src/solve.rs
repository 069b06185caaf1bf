//! The search for one instance: a quick plan and bound, the relaxation, then rounds of dives and HiGHS.

use std::ops::RangeInclusive;
use std::time::Duration;

use dmlulsp::{Cost, Encoding, Instance, Plan, Rng, check, decode};

use crate::bound::{from_prices, from_single_items};
use crate::deadline::Deadline;
use crate::dive::{dive, plan_of};
use crate::exact::solve_exactly;
use crate::game::Game;
use crate::merge::merge;
use crate::model::{MOST_SHARES, Model};
use crate::network::Network;
use crate::problem::Problem;
use crate::rounding::{Priced, descend, round};

/// Up to this size a model goes to HiGHS unasked.
const SMALL_MODEL: usize = 100_000;

/// HiGHS may take all the time that is left, so the dives get a turn first.
const ROUNDS_BEFORE_HIGHS: usize = 3;

/// The most arcs of a network.
const MOST_ARCS: usize = 1_000_000;

/// How many arcs of each item the finer network keeps apart.
const APART: usize = 16;

/// The steps that a game takes to settle, and the most that it takes between two bounds.
const SETTLE: usize = 400;
const STRIDE: usize = 100;

/// When HiGHS is given the instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Exact {
    /// If its model has at most 100,000 columns
    #[default]
    Auto,
    /// If its model has at most 5,000,000 columns
    Always,
    /// Use only the relaxation and the dives
    Never,
}

/// How to search. Without a limit of either kind, the search ends only with a proof.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// The time for the instance, by the wall clock.
    pub time_limit: Option<Duration>,
    /// The most rounds, each of one dive and some steps on the bound.
    pub rounds: Option<usize>,
    /// When to use HiGHS.
    pub exact: Exact,
    /// The seed of the dives.
    pub seed: u64,
}

/// The optimum lies from `lower_bound` to `cost`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// No plan costs less.
    pub lower_bound: Cost,
    /// What the checker says that the plan costs.
    pub cost: Cost,
    /// The best plan found.
    pub plan: Plan,
}

impl Outcome {
    /// Whether the plan is proven optimal.
    pub fn is_optimal(&self) -> bool {
        self.lower_bound == self.cost
    }
}

/// Searches for the best plan and bound, and tells `progress` the bound and cost as they change.
///
/// Also returns a warning if the instance is too large for a part of the search.
pub fn solve(
    instance: &Instance,
    settings: Settings,
    progress: &dyn Fn(Cost, Cost),
) -> (Outcome, Option<&'static str>) {
    let deadline = settings.time_limit.map_or(Deadline::NEVER, Deadline::after);
    let problem = &Problem::new(instance);
    let lot_for_lot = decode(problem.structure, &Encoding::ones(problem.structure));
    let mut search = Search {
        problem,
        deadline,
        progress,
        rng: Rng::for_run(problem.structure, settings.seed, 0),
        bound: from_single_items(problem, &lot_for_lot, deadline),
        best: Priced { cost: check(instance, &lot_for_lot).total(), plan: lot_for_lot },
    };
    let warning = search.run(settings);
    (Outcome { lower_bound: search.bound, cost: search.best.cost, plan: search.best.plan }, warning)
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    deadline: Deadline,
    progress: &'a dyn Fn(Cost, Cost),
    rng: Rng,
    bound: Cost,
    best: Priced,
}

impl Search<'_> {
    fn run(&mut self, settings: Settings) -> Option<&'static str> {
        let problem = self.problem;
        if let Some(plan) = round(problem, self.deadline, |_, _| true) {
            self.offer(plan);
        }
        if self.is_over() {
            return None;
        }
        let network = Network::new(problem, 0, MOST_ARCS);
        let Some(mut game) = network.as_ref().and_then(|network| Game::new(problem, network)) else {
            return Some("it is too large for the relaxation, so its bound and plan are rough");
        };
        self.play(&mut game, SETTLE);
        if self.is_over() {
            return None;
        }
        let network = Network::new(problem, APART, MOST_ARCS);
        let network = network.filter(|finer| finer.nodes.len() > game.network.nodes.len());
        let finer = network.as_ref().and_then(|network| Game::new(problem, network));
        let mut finer = finer.unwrap_or_else(|| game.clone());

        let last = settings.rounds.unwrap_or(usize::MAX);
        self.improve(&game, &mut finer, 1..=last.min(ROUNDS_BEFORE_HIGHS));
        let warning = self.prove(settings.exact);
        self.improve(&game, &mut finer, ROUNDS_BEFORE_HIGHS + 1..=last);
        warning
    }

    fn prove(&mut self, exact: Exact) -> Option<&'static str> {
        if self.is_over() || exact == Exact::Never {
            return None;
        }
        let most = if exact == Exact::Always { MOST_SHARES } else { SMALL_MODEL };
        let Some(model) = Model::new(self.problem, most) else {
            return (exact == Exact::Always).then_some("its model is too large for HiGHS");
        };
        if let Some(bound) = solve_exactly(self.problem, model, &mut self.best, self.deadline) {
            self.raise(bound);
        }
        None
    }

    /// Dives from the settled game, and in between tightens the bound on the finer one.
    fn improve(&mut self, settled: &Game, finer: &mut Game, rounds: RangeInclusive<usize>) {
        for round in rounds {
            if self.is_over() {
                return;
            }
            let (guide, mut rng) = (self.best.plan.clone(), Rng::new(self.rng.bits()));
            dive(settled.clone(), &guide, &mut rng, self.deadline, |plan| self.offer(plan));
            // The bound settles sooner than the plans do, so its share of the work falls.
            self.play(finer, (SETTLE / round).max(STRIDE / 4));
        }
    }

    /// Plays so many steps, and takes a bound and a plan after each stride.
    fn play(&mut self, game: &mut Game, steps: usize) {
        for done in (0..steps).step_by(STRIDE) {
            if self.is_over() {
                return;
            }
            for _ in (done..steps.min(done + STRIDE)).take_while(|_| !self.deadline.has_passed()) {
                game.step(0.0);
            }
            self.raise(from_prices(game));
            if let Some(plan) = plan_of(game, &mut self.rng, self.deadline) {
                self.offer(plan);
            }
        }
    }

    /// Keeps the parts of a plan that beat the best one.
    fn offer(&mut self, other: Priced) {
        let merged = merge(self.problem, &self.best.plan, &other.plan);
        if self.best.improve(Priced::new(self.problem, merged)) {
            self.best = descend(self.problem, self.deadline, self.best.clone());
            (self.progress)(self.bound, self.best.cost);
        }
    }

    fn raise(&mut self, bound: Cost) {
        self.bound = self.bound.max(bound);
        (self.progress)(self.bound, self.best.cost);
    }

    fn is_over(&self) -> bool {
        self.bound >= self.best.cost || self.deadline.has_passed()
    }
}
