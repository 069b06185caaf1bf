//! Groups: instances of one source, size class and lead time, split among agents in one way.

use std::collections::BTreeSet;

use dmlulsp::{Class, Split};
use serde_json::Value;

use super::case::Case;
use super::series::Series;
use super::variant::{PAPERS_METHOD, Variant};
use crate::words::count;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Benchmark,
    Builtin,
    User,
    /// A class of the benchmark of Tempelmeier and Derstroff, by its letter. These are plants.
    Tempelmeier(char),
    /// Any other instances with stock, receipts or resources.
    Plants,
}

impl Source {
    /// Whether its instances can fill the paper's tables.
    pub fn has_papers_classes(self) -> bool {
        matches!(self, Source::Benchmark | Source::Builtin)
    }

    pub fn is_plants(self) -> bool {
        matches!(self, Source::Tempelmeier(_) | Source::Plants)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct GroupKey {
    pub source: Source,
    pub split: Split,
    /// For a user's instances, the class whose defaults they get.
    pub class: Class,
    pub lead_time: Option<u32>,
    pub agents: u32,
}

pub struct Group {
    pub key: GroupKey,
    pub name: String,
    pub cases: Vec<Case>,
    /// The measured ones first, in the order of their variants.
    pub series: Vec<Series>,
    /// The names of its cases' references.
    bases: BTreeSet<&'static str>,
    /// The place of [`Group::baseline`].
    baseline: Option<usize>,
}

/// A split as part of a name.
pub fn split_phrase(split: Split) -> &'static str {
    match split {
        Split::Equal => "equal split",
        Split::Resource => "split by resource",
        _ => "files' split",
    }
}

impl GroupKey {
    /// The group with its class's own lead time. One agent has only one split.
    pub fn standard(source: Source, class: Class, agents: u32, split: Split) -> GroupKey {
        let split = if agents == 1 { Split::Equal } else { split };
        GroupKey { source, split, class, lead_time: Some((class == Class::Large).into()), agents }
    }

    /// Whether the instances are a class of the benchmark, or its built-in likeness.
    pub fn is_standard(&self) -> bool {
        self.source.has_papers_classes()
            && *self == Self::standard(self.source, self.class, self.agents, self.split)
    }

    /// Whether the paper's figures for [`GroupKey::short`] belong beside this group's.
    pub fn is_papers(&self) -> bool {
        self.source == Source::Benchmark && self.split == Split::Equal
    }

    /// Whether one figure may cover both groups. Plants are another problem than the paper's, and their
    /// classes differ too much in how tight they are.
    pub fn pools_with(&self, other: &GroupKey) -> bool {
        !(self.source.is_plants() || other.source.is_plants())
            || (self.source, self.class) == (other.source, other.class)
    }

    /// As the paper writes it: `m2`.
    pub fn short(&self) -> String {
        format!("{}{}", self.class, self.agents)
    }

    /// A name that tells it from the study's other groups. Their numbers of agents play no part.
    pub fn name(&self, all: &BTreeSet<GroupKey>) -> String {
        let varies = |differs: &dyn Fn(&GroupKey) -> bool| {
            all.iter().any(|other| other.source == self.source && differs(other))
        };
        let (own, agents) = (!self.source.has_papers_classes(), count(self.agents as usize, "agent"));
        let mut parts = vec![match self.source {
            Source::Benchmark => self.short(),
            Source::Builtin => format!("built-in {}", self.short()),
            Source::User => format!("own instances, {agents}"),
            Source::Tempelmeier(letter) => format!("td-{letter}, {agents}"),
            Source::Plants => format!("plants, {agents}"),
        }];
        if own && varies(&|other| other.class != self.class) {
            parts.push(["up to 10 items", "11 to 100 items", "over 100 items"][self.class as usize].into());
        }
        if if own { varies(&|other| other.lead_time != self.lead_time) } else { !self.is_standard() } {
            parts.push(self.lead_time.map_or("mixed lead times".into(), |time| format!("lead time {time}")));
        }
        let splits_vary = varies(&|other| other.split != self.split);
        if if own { splits_vary && self.agents > 1 } else { self.split != Split::Equal } {
            parts.push(split_phrase(self.split).into());
        }
        let name = parts.remove(0);
        if parts.is_empty() { name } else { format!("{name} ({})", parts.join(", ")) }
    }
}

impl Group {
    pub(super) fn new(key: GroupKey, name: String, cases: Vec<Case>, series: Vec<Series>) -> Group {
        let bases = cases.iter().map(|case| case.basis).filter(|basis| !basis.is_empty()).collect();
        let group = Group { key, name, cases, series, bases, baseline: None };
        let baseline = group.representative(PAPERS_METHOD);
        let baseline =
            baseline.and_then(|one| group.series.iter().position(|series| std::ptr::eq(series, one)));
        Group { baseline, ..group }
    }

    /// The method's measured series that has these values, and otherwise its defaults and default budget.
    pub fn find(&self, method: &str, values: &[(&str, &str)]) -> Option<&Series> {
        let fits = |series: &&Series| {
            let is_asked = |key: &String| values.iter().any(|(asked, _)| asked == key);
            // A value that is the default is not among the settings.
            let has_values = || {
                let all: Value = serde_json::from_str(&series.parameters).unwrap_or_default();
                values
                    .iter()
                    .all(|&(key, word)| all[key] == word || word.parse::<f64>().is_ok_and(|n| all[key] == n))
            };
            let variant = &series.variant;
            series.is_measured()
                && variant.method == method
                && variant.settings.keys().all(is_asked)
                && has_values()
        };
        let found = self.series.iter().filter(fits).filter(|series| !series.solved.is_empty());
        found.max_by_key(|series| series.variant.revision)
    }

    /// The method at its defaults or, where it ran with just one other setting, at that.
    pub fn representative(&self, method: &str) -> Option<&Series> {
        let mut all = self.honest().filter(|series| series.is_measured() && series.variant.method == method);
        self.find(method, &[]).or_else(|| all.next().filter(|_| all.next().is_none()))
    }

    /// The series of the paper's method that agents' costs are set against.
    pub fn baseline(&self) -> Option<&Series> {
        Some(&self.series[self.baseline?])
    }

    /// The measured series of a variant.
    pub fn of_variant(&self, variant: &Variant) -> Option<&Series> {
        let (measured, order) = (self.series.partition_point(Series::is_measured), variant.order());
        let first = self.series[..measured].partition_point(|series| series.variant.order() < order);
        self.series[first..]
            .iter()
            .take_while(|series| series.variant.order() == order)
            .find(|series| series.variant == *variant)
    }

    /// The paper's costs for each instance, where it prints them.
    pub fn published(&self, method: &str) -> Option<&Series> {
        self.series.iter().find(|series| !series.is_measured() && series.variant.method == method)
    }

    /// The series in which no agent is made to cheat.
    pub fn honest(&self) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(|series| series.cheat.is_none())
    }

    /// Whether these cases are the whole class.
    pub fn is_whole(&self, cases: &[usize]) -> bool {
        cases.len() >= self.key.class.instances() as usize
    }

    /// What the gaps in these groups are measured from, as a sentence.
    pub fn basis<'a>(groups: impl IntoIterator<Item = &'a Group>) -> String {
        let bases: BTreeSet<&str> = groups.into_iter().flat_map(|group| &group.bases).copied().collect();
        let bases = Vec::from_iter(bases);
        if bases.is_empty() {
            String::new()
        } else {
            format!("Gaps are in percent from {}.", bases.join(" or "))
        }
    }
}
