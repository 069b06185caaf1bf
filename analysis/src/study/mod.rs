//! A study's results, sorted so that unlike runs never share a cell.

mod group;
mod ledger;
mod paper;
mod read;
mod variant;

use std::collections::BTreeMap;

use cacm_results::Metadata;
use dmlulsp::Class;

use crate::pick::Pick;
use crate::words::round;
pub use group::{Group, GroupKey, Source, Split};
pub use ledger::Ledger;
pub use paper::{APPENDIX, PUBLISHED_METHODS, below_bound, printed_gap};
pub use variant::{Variant, method_name};

#[derive(Default)]
pub struct Study {
    /// The results file's metadata; none where the study is the paper's own.
    pub metadata: Option<Metadata>,
    pub pick: Pick,
    pub groups: Vec<Group>,
    pub ledger: Ledger,
}

/// An instance with its owners.
#[derive(Clone, Default)]
pub struct Case {
    pub name: String,
    pub fingerprint: String,
    pub number: Option<u32>,
    pub items: u32,
    pub periods: u32,
    /// What gaps are measured from, and a name for that.
    pub reference: f64,
    pub basis: String,
    /// A proven lower bound.
    pub bound: Option<f64>,
    /// The cost of the best plan that this project keeps for a benchmark instance.
    pub record: Option<f64>,
    pub agent_names: Vec<String>,
    pub lot_for_lot: Vec<f64>,
}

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
    pub failed: usize,
    /// By the case's place in the group.
    pub cells: BTreeMap<usize, Cell>,
}

/// One variant on one case.
#[derive(Default)]
pub struct Cell {
    /// Cheapest first. A published cell has none.
    pub runs: Vec<Run>,
    pub cost: f64,
    /// There is no gap from a reference of 0.
    pub gap: Option<f64>,
}

#[derive(Clone)]
pub struct Run {
    pub seed: u64,
    pub cost: f64,
    pub seconds: f64,
    pub agent_costs: Box<[f64]>,
    /// Solutions generated and cost, precise enough to draw.
    pub trace: Box<[(f32, f32)]>,
}

impl Study {
    pub fn is_published(&self) -> bool {
        self.metadata.is_none()
    }

    /// The instances that fill the paper's tables: the benchmark, or else the built-in ones.
    pub fn paper_source(&self) -> Option<Source> {
        self.groups.first().map(|group| group.key.source).filter(|&source| source != Source::User)
    }

    /// One of the paper's groups, on the instances of [`Study::paper_source`].
    pub fn group(&self, class: Class, agents: u32, split: Split) -> Option<&Group> {
        let key = GroupKey::standard(self.paper_source()?, class, agents, split);
        self.groups.iter().find(|group| group.key == key)
    }
}

impl Case {
    /// In percent, and rid of the noise that would break ties.
    pub fn gap(&self, cost: f64) -> Option<f64> {
        cacm_results::gap(cost, self.reference).map(|gap| round(gap, 9))
    }
}

impl Series {
    /// The cases on which it has a gap.
    pub fn cases(&self) -> Vec<usize> {
        self.cells.iter().filter(|(_, cell)| cell.gap.is_some()).map(|(&case, _)| case).collect()
    }

    pub fn gap(&self, case: usize) -> Option<f64> {
        self.cells.get(&case)?.gap
    }

    pub fn on<'a>(&'a self, cases: &[usize]) -> impl Iterator<Item = &'a Cell> {
        cases.iter().filter_map(|case| self.cells.get(case))
    }

    pub fn gaps(&self, cases: &[usize]) -> Vec<f64> {
        self.on(cases).filter_map(|cell| cell.gap).collect()
    }

    pub fn mean_gap(&self, cases: &[usize]) -> f64 {
        crate::stats::mean(&self.gaps(cases))
    }

    pub fn is_measured(&self) -> bool {
        !self.variant.published
    }

    /// `measured` or `published`.
    pub fn origin(&self) -> &'static str {
        if self.is_measured() { "measured" } else { "published" }
    }
}
