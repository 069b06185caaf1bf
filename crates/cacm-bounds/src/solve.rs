//! The search for one instance: a quick plan and bound, the relaxation, then rounds of dives and HiGHS.

use std::ops::RangeInclusive;
use std::time::Duration;

use cacm_records::BoundedPlan;
use dmlulsp::{Cost, Encoding, Instance, Rng, check, decode};

use crate::bound::{from_prices, from_single_items};
use crate::deadline::Deadline;
use crate::dive::{dive, plan_of};
use crate::exact::solve_exactly;
use crate::merge::merge;
use crate::model::{MOST_SHARES, Model};
use crate::network::Network;
use crate::plant;
use crate::problem::Problem;
use crate::relaxation::Relaxation;
use crate::rounding::{CheckedPlan, descend, round};

/// By default, HiGHS gets models of up to so many columns.
pub const SMALL_MODEL: usize = 100_000;

/// HiGHS may take all the time that is left, so the dives get a turn first.
pub const ROUNDS_BEFORE_HIGHS: usize = 3;

/// The most arcs of a network.
const MOST_ARCS: usize = 1_000_000;

/// In the finer network, so many arcs of each item get nodes of their own.
const SEPARATE_ARCS: usize = 16;

/// After so many steps the relaxation is near its optimum, and the dives start from there.
const WARM_UP_STEPS: usize = 400;

/// The bound is worked out again after at most so many steps.
const STEPS_BETWEEN_BOUNDS: usize = 100;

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
pub struct SearchOptions {
    /// The time for the instance, by the wall clock.
    pub time_limit: Option<Duration>,
    /// The most rounds, each of one dive and some steps on the bound.
    pub rounds: Option<usize>,
    /// When to use HiGHS.
    pub exact: Exact,
    /// The seed of the dives.
    pub seed: u64,
}

/// Searches for the best plan and bound, and tells `progress` the bound and cost as they change.
///
/// Also returns a warning if the instance is too large for a part of the search.
pub fn solve(
    instance: &Instance,
    options: SearchOptions,
    progress: &dyn Fn(Cost, Cost),
) -> (BoundedPlan, Option<&'static str>) {
    let deadline = options.time_limit.map_or(Deadline::NEVER, Deadline::after);
    let Some(model) = instance.paper_model() else {
        return plant::solve(instance, options, deadline, progress);
    };
    let problem = &Problem::new(model);
    let lot_for_lot = decode(problem.structure, &Encoding::ones(problem.structure));
    let mut search = Search {
        problem,
        deadline,
        progress,
        rng: Rng::for_run(problem.structure, options.seed, 0),
        bound: from_single_items(problem, &lot_for_lot, deadline),
        best: CheckedPlan { cost: check(instance, &lot_for_lot).total(), plan: lot_for_lot },
    };
    let warning = search.run(options);
    (BoundedPlan { lower_bound: search.bound, cost: search.best.cost, plan: search.best.plan }, warning)
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    deadline: Deadline,
    progress: &'a dyn Fn(Cost, Cost),
    rng: Rng,
    bound: Cost,
    best: CheckedPlan,
}

impl Search<'_> {
    fn run(&mut self, options: SearchOptions) -> Option<&'static str> {
        let problem = self.problem;
        if let Some(plan) = round(problem, self.deadline, |_, _| true) {
            self.offer(plan);
        }
        if self.is_over() {
            return None;
        }
        let network = Network::new(problem, 0, MOST_ARCS);
        let Some(mut relaxation) = network.as_ref().and_then(|network| Relaxation::new(problem, network))
        else {
            return Some("it is too large for the relaxation, so its bound and plan are rough");
        };
        self.iterate(&mut relaxation, WARM_UP_STEPS);
        if self.is_over() {
            return None;
        }
        let network = Network::new(problem, SEPARATE_ARCS, MOST_ARCS);
        let network = network.filter(|finer| finer.nodes.len() > relaxation.network.nodes.len());
        let finer = network.as_ref().and_then(|network| Relaxation::new(problem, network));
        let mut finer = finer.unwrap_or_else(|| relaxation.clone());

        let last = options.rounds.unwrap_or(usize::MAX);
        self.improve(&relaxation, &mut finer, 1..=last.min(ROUNDS_BEFORE_HIGHS));
        let warning = self.prove(options.exact);
        self.improve(&relaxation, &mut finer, ROUNDS_BEFORE_HIGHS + 1..=last);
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

    /// Dives from the coarse relaxation, and in between tightens the bound on the finer one.
    fn improve(&mut self, coarse: &Relaxation, finer: &mut Relaxation, rounds: RangeInclusive<usize>) {
        for round in rounds {
            if self.is_over() {
                return;
            }
            let (guide, mut rng) = (self.best.plan.clone(), Rng::new(self.rng.bits()));
            dive(coarse.clone(), &guide, &mut rng, self.deadline, |plan| self.offer(plan));
            // The bound stops improving sooner than the plans do, so its share of the work falls.
            self.iterate(finer, (WARM_UP_STEPS / round).max(STEPS_BETWEEN_BOUNDS / 4));
        }
    }

    /// Takes so many steps on a relaxation, and now and then a bound and a plan from it.
    fn iterate(&mut self, relaxation: &mut Relaxation, steps: usize) {
        for done in (0..steps).step_by(STEPS_BETWEEN_BOUNDS) {
            if self.is_over() {
                return;
            }
            for _ in
                (done..steps.min(done + STEPS_BETWEEN_BOUNDS)).take_while(|_| !self.deadline.has_passed())
            {
                relaxation.step(0.0);
            }
            self.raise(from_prices(relaxation));
            if let Some(plan) = plan_of(relaxation, &mut self.rng, self.deadline) {
                self.offer(plan);
            }
        }
    }

    /// Keeps the parts of a plan that beat the best one.
    fn offer(&mut self, other: CheckedPlan) {
        let merged = merge(self.problem, &self.best.plan, &other.plan);
        if self.best.improve(CheckedPlan::new(self.problem.instance, merged)) {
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
