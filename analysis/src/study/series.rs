//! Series: the columns of a group.

use std::collections::{BTreeMap, HashSet};
use std::fmt;

use cacm::{Cheat, Disclosed, Disclosure};

use super::cell::{Cell, SeedResult};
use super::marks::{Excess, Marks, Tally};
use super::programs::{Program, Usage};
use super::variant::Variant;
use crate::layout::PARTIAL;
use crate::stats::mean;
use crate::words::{line, list};

/// What one variant of a method did in one group.
#[derive(Default)]
pub struct Series {
    pub variant: Variant,
    pub label: String,
    /// The first run of the study file that asks for it.
    pub config: String,
    /// Its parameters and budget, as on its first row.
    pub parameters: String,
    pub budget: u64,
    pub disclosure: Option<&'static Disclosure>,
    /// Set if one agent is made to break the rules. Such a series is no rival of the others.
    pub cheat: Option<Cheat>,
    /// Whether its variant, in any group, adopted a plan over an agent's no.
    pub overrules: bool,
    pub usage: Usage,
    /// By the case's place in the group.
    pub cells: BTreeMap<usize, Cell>,
    /// How many jobs failed, by the case's place. A case has no cell if all did.
    pub failures: BTreeMap<usize, usize>,
    // The rest follows from the cells and failures. It is kept, since a series can be in many comparisons.
    /// The cases on which it has a gap.
    pub solved: Vec<usize>,
    /// Its mean gap on those, if there are any.
    pub own_mean_gap: Option<f64>,
    pub tally: Tally,
    pub marks: Marks,
}

/// How much of their costs the firms give away, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Openness {
    /// They answer a mediator's questions.
    Answers(Disclosed),
    /// One planner has all the data.
    Everything,
}

impl fmt::Display for Openness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Openness::Answers(level) => level.fmt(f),
            Openness::Everything => f.write_str("everything"),
        }
    }
}

/// How well a series did, on one case or on several; the lower, the better.
///
/// Failures come first. A failed job has no cost that could enter a mean, so by its gaps alone a method
/// would gain from failing whenever its plan is poor.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Standing {
    /// The share of its jobs that failed.
    pub failed: f64,
    /// It is infinite where there is none.
    pub gap: f64,
}

impl Standing {
    pub fn total_cmp(&self, other: &Standing) -> std::cmp::Ordering {
        self.failed.total_cmp(&other.failed).then(self.gap.total_cmp(&other.gap))
    }
}

impl Series {
    /// Gives it its cells, and works out what follows from them and from its failures.
    pub(super) fn with_cells(mut self, cells: BTreeMap<usize, Cell>) -> Series {
        self.solved = cells.iter().filter(|(_, cell)| cell.gap.is_some()).map(|(&case, _)| case).collect();
        self.cells = cells;
        self.own_mean_gap = (!self.solved.is_empty()).then(|| self.mean_gap(&self.solved));
        let failed = self.failures.values().sum();
        self.tally = Tally { failed, jobs: failed + self.results().count() };
        self.marks = Marks { failed: self.tally.share(), excesses: Excess::of(self.cells.values()) };
        self
    }

    /// The cases on which it has a gap or a failed job, in rising order.
    pub fn tried(&self) -> Vec<usize> {
        let mut cases: Vec<usize> = self.solved.iter().chain(self.failures.keys()).copied().collect();
        cases.sort_unstable();
        cases.dedup();
        cases
    }

    /// Its jobs on these cases.
    pub fn tally_on(&self, cases: &[usize]) -> Tally {
        let failed = cases.iter().filter_map(|case| self.failures.get(case)).sum();
        Tally { failed, jobs: failed + self.on(cases).map(|cell| cell.results.len()).sum::<usize>() }
    }

    pub fn standing(&self, case: usize) -> Standing {
        Standing { failed: self.tally_on(&[case]).share(), gap: self.gap(case).unwrap_or(f64::INFINITY) }
    }

    pub fn gap(&self, case: usize) -> Option<f64> {
        self.cells.get(&case)?.gap
    }

    /// Whether it has a gap on every one of these cases.
    pub fn has_all(&self, cases: &[usize]) -> bool {
        cases.iter().all(|&case| self.gap(case).is_some())
    }

    pub fn on<'a>(&'a self, cases: &[usize]) -> impl Iterator<Item = &'a Cell> {
        cases.iter().filter_map(|case| self.cells.get(case))
    }

    pub fn gaps(&self, cases: &[usize]) -> Vec<f64> {
        self.on(cases).filter_map(|cell| cell.gap).collect()
    }

    pub fn mean_gap(&self, cases: &[usize]) -> f64 {
        mean(&self.gaps(cases))
    }

    /// The results of all its cells.
    pub fn results(&self) -> impl Iterator<Item = &SeedResult> {
        self.cells.values().flat_map(|cell| &cell.results)
    }

    /// None for a method that does not say what it discloses.
    pub fn disclosed(&self) -> Option<Openness> {
        match self.variant.program() {
            Some(Program::Solver) => Some(Openness::Everything),
            _ => Some(Openness::Answers(self.disclosure?.level)),
        }
    }

    /// Its method or, for a user's program, the name that the user gave it.
    pub fn family(&self) -> &str {
        if self.variant.program().is_some() { &self.config } else { &self.variant.method }
    }

    pub fn is_measured(&self) -> bool {
        !self.variant.published
    }

    /// `measured` or `published`.
    pub fn origin(&self) -> &'static str {
        if self.is_measured() { "measured" } else { "published" }
    }
}

/// The sentence that says how many jobs of these series failed, if any did.
pub fn failure_note<'a>(series: impl IntoIterator<Item = &'a Series>) -> Option<String> {
    let (mut seen, mut tallies) = (HashSet::new(), BTreeMap::<&str, Tally>::new());
    for series in series.into_iter().filter(|series| seen.insert(std::ptr::from_ref(*series))) {
        *tallies.entry(&series.label).or_default() += series.tally;
    }
    tallies.retain(|_, tally| tally.failed > 0);
    let whose = list(tallies.iter().map(|(label, tally)| format!("{tally} for {}", line(label, 80))));
    (!tallies.is_empty()).then(|| format!("{PARTIAL} Jobs failed: {whose}."))
}
