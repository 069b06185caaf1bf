//! Series side by side, on the instances that they have in common.

use std::cmp::Reverse;
use std::collections::HashSet;

use crate::study::{Cell, Group, Series};

/// More lines or columns than this cannot be told apart.
const MOST_METHODS: usize = 11;

pub struct Comparison<'a> {
    pub group: &'a Group,
    pub name: String,
    /// In the group's order. Each has a gap on every one of the cases.
    pub series: Vec<&'a Series>,
    pub cases: Vec<usize>,
    /// Whether this is the group's first and widest comparison.
    pub is_main: bool,
}

impl<'a> Comparison<'a> {
    /// Comparisons that between them hold every series with a result; usually one.
    ///
    /// A series that would cost the others more than half of their instances waits for a further
    /// comparison, so that one barely begun method does not shrink everyone's figures.
    pub fn all(group: &'a Group, series: &[&'a Series]) -> Vec<Comparison<'a>> {
        let any_measured = series.iter().any(|series| series.is_measured());
        let mut waiting: Vec<Vec<usize>> =
            series.iter().filter(|series| series.is_measured() == any_measured).map(|s| s.cases()).collect();
        waiting.retain(|cases| !cases.is_empty());
        waiting.sort_by_key(|cases| Reverse(cases.len()));
        let mut comparisons = Vec::new();
        while let Some(mut cases) = waiting.first().cloned() {
            let least = cases.len().div_ceil(2);
            waiting.retain(|own| {
                let common: Vec<usize> =
                    cases.iter().copied().filter(|c| own.binary_search(c).is_ok()).collect();
                let waits = common.len() < least;
                if !waits {
                    cases = common;
                }
                waits
            });
            let covers = |series: &&Series| cases.iter().all(|&case| series.gap(case).is_some());
            let series = series.iter().copied().filter(covers).collect();
            let name = match comparisons.len() {
                0 => group.name.clone(),
                subset => format!("{}, subset {subset}", group.name),
            };
            comparisons.push(Comparison { group, name, series, cases, is_main: comparisons.is_empty() });
        }
        comparisons
    }

    /// The widest comparison of these series.
    pub fn of(group: &'a Group, series: impl IntoIterator<Item = &'a Series>) -> Option<Comparison<'a>> {
        Comparison::all(group, &series.into_iter().collect::<Vec<_>>()).into_iter().next()
    }

    pub fn holds(&self, series: &Series) -> bool {
        self.series.iter().any(|member| std::ptr::eq(*member, series))
    }

    pub fn measured(&self) -> impl Iterator<Item = &'a Series> {
        self.series.iter().copied().filter(|series| series.is_measured())
    }

    pub fn cells(&self) -> impl Iterator<Item = &'a Cell> {
        self.series.iter().flat_map(|series| series.on(&self.cases))
    }

    /// The series to show where there is `room` for so many: one for each method, then those with the
    /// lowest mean gaps. Methods at their defaults may overfill it, up to [`MOST_METHODS`].
    pub fn featured(&self, room: usize) -> Vec<&'a Series> {
        let gaps: Vec<f64> = self.series.iter().map(|series| series.mean_gap(&self.cases)).collect();
        let variant = |place: usize| &self.series[place].variant;
        let mut places: Vec<usize> = (0..gaps.len()).collect();
        places.sort_by(|&a, &b| gaps[a].total_cmp(&gaps[b]));
        places.sort_by_key(|&place| (variant(place).published, !variant(place).is_plain()));
        let mut methods = HashSet::new();
        let (mut chosen, rest): (Vec<usize>, Vec<usize>) = places
            .into_iter()
            .partition(|&place| methods.insert(&variant(place).method) || variant(place).is_plain());
        let most = chosen.len().min(MOST_METHODS).max(room);
        chosen.extend(rest);
        chosen.truncate(most);
        chosen.sort_unstable();
        chosen.into_iter().map(|place| self.series[place]).collect()
    }

    /// Its name as part of a file's.
    pub fn slug(&self) -> String {
        let name = self.name.replace('\'', "");
        let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        words.collect::<Vec<_>>().join("-")
    }
}
