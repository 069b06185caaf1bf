//! All that the report knows of a study.

use std::collections::{BTreeMap, BTreeSet};

use dmlulsp::{Class, Split};

use super::cell::Pick;
use super::group::{Group, GroupKey, Source};
use super::jobs::JobCounts;
use super::marks::Tally;
use super::series::Series;
use crate::input::Inputs;

/// Texts about instances, each with the names of the instances that have it.
pub type Remarks = BTreeMap<String, BTreeSet<String>>;

#[derive(Default)]
pub struct Study {
    /// It has no files where the study is the paper's own.
    pub inputs: Inputs,
    pub pick: Pick,
    /// In the order of their keys.
    pub groups: Vec<Group>,
    pub jobs: JobCounts,
    /// The label of each variant that has failed jobs, the one that fails most often first.
    pub failing: Vec<(String, Tally)>,
    /// What the instances' files have that the model ignores.
    pub instance_warnings: Remarks,
    /// Where the instances' sheets may have been misread.
    pub instance_doubts: Remarks,
    /// The instances for which the rows have several references.
    pub disputed_references: BTreeSet<String>,
}

impl Study {
    pub fn is_published(&self) -> bool {
        self.inputs.files.is_empty()
    }

    /// The instances that fill the paper's tables: the benchmark, or else the built-in ones.
    pub fn paper_source(&self) -> Option<Source> {
        self.groups.first().map(|group| group.key.source).filter(|&source| source.has_papers_classes())
    }

    /// One of the paper's groups, on the instances of [`Study::paper_source`].
    pub fn group(&self, class: Class, agents: u32, split: Split) -> Option<&Group> {
        let key = GroupKey::standard(self.paper_source()?, class, agents, split);
        Some(&self.groups[self.groups.binary_search_by_key(&key, |group| group.key).ok()?])
    }

    /// The series of all groups.
    pub fn series(&self) -> impl Iterator<Item = &Series> {
        self.groups.iter().flat_map(|group| &group.series)
    }
}
