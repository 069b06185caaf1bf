//! A study's results, sorted so that unlike runs never share a cell.
//!
//! A [`Study`] has a [`Group`] for each kind of instance and number of agents. A group is a grid: its
//! rows are [`Case`]s, its columns are [`Series`], and where they meet is a [`Cell`] with a result
//! for each seed.

mod builder;
mod cell;
mod group;
mod jobs;
mod paper;
mod programs;
mod row;
mod variant;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use cacm::{Cheat, Disclosed, Disclosure};
use dmlulsp::{Class, Split};

use crate::input::Inputs;
use crate::words::{natural, round};
pub use cell::{Cell, Excess, Pick, SeedResult, seeds};
pub use group::{Group, GroupKey, Source, split_phrase};
pub use jobs::{JobCounts, Messages};
pub use paper::{APPENDIX, LATER_WORK, PAPER, PAPERS_METHOD, PUBLISHED_METHODS, below_bound, printed_gap};
pub use programs::{Measure, Program, Usage};
pub use variant::{Variant, method_name};

#[derive(Default)]
pub struct Study {
    /// It has no files where the study is the paper's own.
    pub inputs: Inputs,
    pub pick: Pick,
    pub groups: Vec<Group>,
    pub jobs: JobCounts,
    /// What the instances' files have that the model ignores, by the instance's name.
    pub instance_warnings: BTreeMap<String, BTreeSet<String>>,
    /// The instances for which the rows have several references.
    pub disputed_references: BTreeSet<String>,
}

/// An instance with its owners.
#[derive(Clone, Default)]
pub struct Case {
    pub name: String,
    pub fingerprint: String,
    /// Tells it from other cases with its fingerprint.
    pub ownership: String,
    pub number: Option<u32>,
    pub items: u32,
    pub periods: u32,
    /// What gaps are measured from, and a name for that.
    pub reference: f64,
    pub basis: &'static str,
    /// A proven lower bound.
    pub bound: Option<f64>,
    /// The cost of the best plan that this project keeps for a benchmark instance.
    pub record: Option<f64>,
    pub agent_names: Vec<String>,
    /// Each agent's cost if nobody holds stock, and if each plans alone; empty where no row has them.
    pub lot_for_lot: Vec<f64>,
    pub status_quo: Vec<f64>,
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
    pub disclosure: Option<&'static Disclosure>,
    /// Set if one agent is made to break the rules. Such a series is no rival of the others.
    pub cheat: Option<Cheat>,
    /// Whether its variant, in any group, adopted a plan over an agent's no.
    pub overrules: bool,
    pub failed: usize,
    pub usage: Usage,
    /// By the case's place in the group.
    pub cells: BTreeMap<usize, Cell>,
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

impl Study {
    pub fn is_published(&self) -> bool {
        self.inputs.files.is_empty()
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

    /// The series of all groups.
    pub fn series(&self) -> impl Iterator<Item = &Series> {
        self.groups.iter().flat_map(|group| &group.series)
    }
}

impl Case {
    /// In percent, and rid of the noise that would break ties.
    pub fn gap(&self, cost: f64) -> Option<f64> {
        cacm_results::gap(cost, self.reference).map(|gap| round(gap, 9))
    }

    /// An agent's name, or its number from 1 where no row has the names.
    pub fn agent_name(&self, agent: usize) -> String {
        self.agent_names.get(agent).cloned().unwrap_or_else(|| (agent + 1).to_string())
    }

    /// A key that puts cases in the order of the tables.
    fn order(&self) -> impl Ord + use<> {
        (self.number, natural(&self.name), self.fingerprint.clone(), self.ownership.clone())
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

    /// The results of all its cells.
    pub fn runs(&self) -> impl Iterator<Item = &SeedResult> {
        self.cells.values().flat_map(|cell| &cell.runs)
    }

    /// What any of its runs exceeded.
    pub fn excesses(&self) -> Vec<Excess> {
        Excess::of(self.cells.values())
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
