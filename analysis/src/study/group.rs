//! Groups: instances of one source, size class and lead time, split among agents in one way.

use std::collections::BTreeSet;

use dmlulsp::{Class, Split};

use super::variant::Defaults;
use super::{Case, Series};
use crate::words::count;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Benchmark,
    Builtin,
    User,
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
    /// The measured ones first.
    pub series: Vec<Series>,
}

/// A split as part of a name.
pub fn split_phrase(split: Split) -> &'static str {
    if split == Split::Equal { "equal split" } else { "files' split" }
}

impl GroupKey {
    /// The group with its class's own lead time. One agent has only one split.
    pub fn standard(source: Source, class: Class, agents: u32, split: Split) -> GroupKey {
        let split = if agents == 1 { Split::Equal } else { split };
        GroupKey { source, split, class, lead_time: Some((class == Class::Large).into()), agents }
    }

    /// Whether the instances are a class of the benchmark, or its built-in likeness.
    pub fn is_standard(&self) -> bool {
        self.source != Source::User
            && *self == Self::standard(self.source, self.class, self.agents, self.split)
    }

    /// Whether the paper's figures for [`GroupKey::short`] belong beside this group's.
    pub fn is_papers(&self) -> bool {
        self.source == Source::Benchmark && self.split == Split::Equal
    }

    /// As the paper writes it: `m2`.
    pub fn short(&self) -> String {
        format!("{}{}", self.class, self.agents)
    }

    /// A name that tells it from the study's other groups.
    pub fn name(&self, all: &[GroupKey]) -> String {
        let varies = |differs: &dyn Fn(&GroupKey) -> bool| {
            all.iter().any(|other| other.source == self.source && differs(other))
        };
        let own = self.source == Source::User;
        let mut parts = vec![match self.source {
            Source::Benchmark => self.short(),
            Source::Builtin => format!("built-in {}", self.short()),
            Source::User => format!("own instances, {}", count(self.agents as usize, "agent")),
        }];
        if own && varies(&|other| other.class != self.class) {
            parts.push(["up to 10 items", "11 to 100 items", "over 100 items"][self.class as usize].into());
        }
        if if own { varies(&|other| other.lead_time != self.lead_time) } else { !self.is_standard() } {
            parts.push(self.lead_time.map_or("mixed lead times".into(), |time| format!("lead time {time}")));
        }
        let splits_vary = varies(&|other| other.split != self.split);
        if if own { splits_vary && self.agents > 1 } else { self.split == Split::File } {
            parts.push(split_phrase(self.split).into());
        }
        let name = parts.remove(0);
        if parts.is_empty() { name } else { format!("{name} ({})", parts.join(", ")) }
    }
}

impl Group {
    /// The method's measured series at the default budget, with the defaults but for these settings.
    pub fn find(&self, method: &str, settings: &[(&str, &str)]) -> Option<&Series> {
        let case = self.cases.first()?;
        let wanted = match settings {
            [] => Default::default(),
            _ => Defaults::at(case.items, case.periods, self.key.agents)?.changes(method, settings)?,
        };
        let fits = |series: &&Series| {
            let variant = &series.variant;
            series.is_measured() && variant.method == method && variant.settings == wanted
        };
        let found = self.series.iter().filter(fits).filter(|series| !series.cases().is_empty());
        found.max_by_key(|series| series.variant.revision)
    }

    /// The method at its defaults or, where it ran with just one other setting, at that.
    pub fn representative(&self, method: &str) -> Option<&Series> {
        let mut all = self.honest().filter(|series| series.is_measured() && series.variant.method == method);
        self.find(method, &[]).or_else(|| all.next().filter(|_| all.next().is_none()))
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
        let cases = groups.into_iter().flat_map(|group| &group.cases);
        let bases: Vec<&str> = cases.map(|case| case.basis).collect::<BTreeSet<_>>().into_iter().collect();
        if bases.is_empty() {
            String::new()
        } else {
            format!("Gaps are in percent from {}.", bases.join(" or "))
        }
    }
}
