//! The search for a plant: a local search over encodings, then HiGHS.
//!
//! The relaxation of the paper's model knows nothing of stock, so its bound would be wrong here.
//! A plant's bound is that of HiGHS, or else the setups that no plan avoids.

mod annealing;
pub mod model;

use cacm_records::BoundedPlan;
use dmlulsp::{Cost, Encoding, Instance, Plan, Rng, check};

use self::annealing::anneal;
use self::model::{Lots, PlantModel};
use crate::deadline::Deadline;
use crate::exact::run_highs;
use crate::model::MOST_SHARES;
use crate::rounding::CheckedPlan;
use crate::solve::{Exact, ROUNDS_BEFORE_HIGHS, SMALL_MODEL, SearchOptions};

/// Above this many units in a lot, the tolerances of HiGHS are too coarse for its bound to be trusted.
const MOST_UNITS: f64 = 1e7;

/// The rounds before HiGHS get at most this part of the time.
const ROUNDS_SHARE: f64 = 0.25;
/// With fractional lots, HiGHS gets this part of the time that is left. The rest is for whole ones.
const FRACTIONAL_SHARE: f64 = 0.8;

/// Does for a plant what [`solve`](crate::solve) says.
pub fn solve(
    instance: &Instance,
    options: SearchOptions,
    deadline: Deadline,
    progress: &dyn Fn(Cost, Cost),
) -> (BoundedPlan, Option<&'static str>) {
    let structure = instance.structure();
    let latest = structure.lot_for_lot();
    let is_made = |item: &usize| latest.lots(*item).iter().any(|&lot| lot > 0);
    let mut search = Search {
        instance,
        progress,
        rng: Rng::for_run(structure, options.seed, 0),
        encoding: Encoding::ones(structure),
        bound: (0..structure.items()).filter(is_made).map(|item| instance.setup_cost(item)).sum(),
        best: CheckedPlan { cost: check(instance, &latest).total(), plan: latest.clone() },
    };
    let rounds = options.rounds.unwrap_or(usize::MAX);
    search.improve(rounds.min(ROUNDS_BEFORE_HIGHS), deadline.share(ROUNDS_SHARE));
    let warning = search.prove(options.exact, deadline);
    search.improve(rounds.saturating_sub(ROUNDS_BEFORE_HIGHS), deadline);
    (BoundedPlan { lower_bound: search.bound, cost: search.best.cost, plan: search.best.plan }, warning)
}

struct Search<'a> {
    instance: &'a Instance,
    progress: &'a dyn Fn(Cost, Cost),
    rng: Rng,
    /// The best that the annealing has found. A plan of HiGHS need not have an encoding.
    encoding: Encoding,
    bound: Cost,
    best: CheckedPlan,
}

impl Search<'_> {
    fn improve(&mut self, rounds: usize, deadline: Deadline) {
        for _ in 0..rounds {
            if self.is_over(deadline) {
                return;
            }
            self.encoding = anneal(self.instance, &self.encoding, &mut self.rng, deadline);
            self.offer(self.instance.decode(&self.encoding));
        }
    }

    /// Fractional lots give a bound much sooner, and often their optimum has whole lots anyway.
    fn prove(&mut self, exact: Exact, deadline: Deadline) -> Option<&'static str> {
        for (lots, share) in [(Lots::Fractional, FRACTIONAL_SHARE), (Lots::Whole, 1.0)] {
            if self.is_over(deadline) || exact == Exact::Never {
                return None;
            }
            let most = if exact == Exact::Always { MOST_SHARES } else { SMALL_MODEL };
            let Some(plant) = PlantModel::new(self.instance, lots, most) else {
                return Some("its model is too large for HiGHS, so its bound is rough");
            };
            if plant.largest_lot > MOST_UNITS {
                return Some("its lots may have too many units for HiGHS, so its bound is rough");
            }
            let start = plant.columns_of(&self.best.plan);
            // Overtime can make a first plan dearer than the optimum by powers of ten.
            let verdict = check(self.instance, &self.best.plan);
            let size = Some(verdict.total() - verdict.overtime_cost).filter(|&cost| cost > Cost::ZERO);
            let size = size.unwrap_or(self.best.cost);
            let Some(result) = run_highs(plant.model, start, size, deadline.share(share)) else { continue };

            let plan = model::plan_of(self.instance, &result.columns);
            self.offer(self.instance.decode(&plan.setups(self.instance.structure())));
            self.offer(plan);
            self.bound = self.bound.max(result.bound_below(self.best.cost).unwrap_or(Cost::ZERO));
            (self.progress)(self.bound, self.best.cost);
        }
        None
    }

    fn offer(&mut self, plan: Plan) {
        if self.best.improve(CheckedPlan::new(self.instance, plan)) {
            (self.progress)(self.bound, self.best.cost);
        }
    }

    fn is_over(&self, deadline: Deadline) -> bool {
        self.bound >= self.best.cost || deadline.has_passed()
    }
}
