//! What a reader must know of the jobs behind a figure: that some failed, or had more than their due.

use std::fmt;
use std::ops::AddAssign;

use super::cell::{Cell, SeedResult};
use crate::layout::PARTIAL;
use crate::words::fixed;

#[derive(Clone, Default)]
pub struct Marks {
    /// The share of the jobs that failed.
    pub failed: f64,
    pub excesses: Vec<Excess>,
}

/// Their signs, as they follow a name.
impl fmt::Display for Marks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let failed = (self.failed > 0.0).then_some(PARTIAL);
        let mut signs = failed.into_iter().chain(self.excesses.iter().map(|excess| excess.mark()));
        signs.try_for_each(|sign| sign.fmt(f))
    }
}

/// How many jobs failed, of how many that ended.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub failed: usize,
    pub jobs: usize,
}

impl Tally {
    pub fn share(self) -> f64 {
        self.failed as f64 / self.jobs.max(1) as f64
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Tally) {
        *self = Tally { failed: self.failed + other.failed, jobs: self.jobs + other.jobs };
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", fixed(self.failed as f64, 0), fixed(self.jobs as f64, 0))
    }
}

/// An advantage that a job had over others. Its result counts, and the figures that rest on it are marked.
#[derive(Clone, Copy, PartialEq)]
pub enum Excess {
    Budget,
    Time,
}

impl Excess {
    pub const ALL: [Excess; 2] = [Excess::Budget, Excess::Time];

    /// A job ends with the step that reaches its budget, so a few percent more are usual.
    pub fn applies(self, job: &SeedResult) -> bool {
        match self {
            Excess::Budget => job.budget_used.is_some_and(|used| used > 1.1),
            Excess::Time => job.overrun > 0.0,
        }
    }

    /// Those that apply to any job of these cells.
    pub fn of<'a>(cells: impl IntoIterator<Item = &'a Cell>) -> Vec<Excess> {
        let jobs: Vec<&SeedResult> = cells.into_iter().flat_map(|cell| &cell.results).collect();
        Excess::ALL.into_iter().filter(|excess| jobs.iter().any(|job| excess.applies(job))).collect()
    }

    pub fn mark(self) -> char {
        match self {
            Excess::Budget => '§',
            Excess::Time => '¶',
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Excess::Budget => "Includes jobs that overspent their budget of solutions by more than a tenth.",
            Excess::Time => "Includes jobs that went past their time limit.",
        }
    }
}
