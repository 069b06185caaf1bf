//! Which methods are tested against which, with instances as the unit.

use std::collections::{BTreeMap, HashSet};

use crate::comparison::Comparison;
use crate::stats::{Friedman, Wilcoxon, friedman, holm, interval, mean, wilcoxon};
use crate::study::{GroupKey, Series, Source, split_phrase};
use crate::words::{count, round};

/// The level below which an adjusted p-value counts as significant.
pub const LEVEL: f64 = 0.05;

/// With more methods than this, each is tested against the best alone.
pub const MOST_FOR_ALL_PAIRS: usize = 20;

/// The tests of one comparison.
pub struct Tests<'a> {
    pub name: String,
    pub instances: usize,
    /// The measured methods or, where there are none, the published ones.
    pub methods: Vec<&'a Series>,
    pub friedman: Friedman,
    /// The methods with each other: one family for Holm's correction.
    pub among: Vec<Pair<'a>>,
    /// The methods with the published ones: another.
    pub against_published: Vec<Pair<'a>>,
}

/// Two series, the one with the lower mean gap first.
pub struct Pair<'a> {
    pub first: &'a Series,
    pub second: &'a Series,
    /// The first's gap less the second's, on each instance.
    differences: Vec<f64>,
    pub test: Wilcoxon,
    /// The p-value after Holm's correction.
    pub adjusted: f64,
}

type Sample<'a> = (&'a Series, Vec<f64>);

/// The tests of each comparison, then those across the groups of a user's instances.
pub fn tests<'a>(comparisons: &[Comparison<'a>]) -> Vec<Tests<'a>> {
    let single = comparisons.iter().map(|comparison| (comparison.name.clone(), vec![comparison]));
    single.chain(pools(comparisons)).filter_map(|(name, parts)| Tests::of(name, &parts)).collect()
}

/// A user's instances can scatter over many groups. These are the widest unions of such groups
/// in which no instance comes twice.
fn pools<'c, 'a>(comparisons: &'c [Comparison<'a>]) -> Vec<(String, Vec<&'c Comparison<'a>>)> {
    let names: [fn(&GroupKey) -> String; 2] = [
        |_| "own instances, all groups".into(),
        |key| {
            format!(
                "own instances, {}, {}, all sizes",
                count(key.agents as usize, "agent"),
                split_phrase(key.split)
            )
        },
    ];
    let distinct = |parts: &Vec<&Comparison>| {
        let mut seen = HashSet::new();
        let mut cases = parts.iter().flat_map(|part| part.cases.iter().map(|&case| &part.group.cases[case]));
        cases.all(|case| seen.insert(&case.name) && seen.insert(&case.fingerprint))
    };
    for name in names {
        let mut pools: BTreeMap<String, Vec<&Comparison>> = BTreeMap::new();
        for part in comparisons.iter().filter(|part| part.is_main && part.group.key.source == Source::User) {
            pools.entry(name(&part.group.key)).or_default().push(part);
        }
        if pools.values().all(distinct) {
            return pools.into_iter().filter(|(_, parts)| parts.len() > 1).collect();
        }
    }
    Vec::new()
}

impl<'a> Tests<'a> {
    /// The first series that is significantly better than every series of another method or, where
    /// all are settings of one method, than all the others.
    pub fn winner(&self) -> Option<&'a Series> {
        let is_one_method = self.methods.iter().all(|series| series.family() == self.methods[0].family());
        self.methods.iter().copied().find(|&series| {
            let is_rival = |other: &Series| {
                !std::ptr::eq(other, series) && (is_one_method || other.family() != series.family())
            };
            let won = self
                .among
                .iter()
                .filter(|pair| pair.winner().is_some_and(|winner| std::ptr::eq(winner, series)));
            let beaten = won.filter(|pair| is_rival(pair.first) || is_rival(pair.second)).count();
            beaten == self.methods.iter().filter(|other| is_rival(other)).count()
        })
    }

    fn of(name: String, parts: &[&Comparison<'a>]) -> Option<Tests<'a>> {
        let instances = parts.iter().map(|part| part.cases.len()).sum();
        let mut gaps: BTreeMap<_, Vec<f64>> = BTreeMap::new();
        for part in parts {
            part.series.iter().for_each(|s| gaps.entry(&s.variant).or_default().extend(s.gaps(&part.cases)));
        }
        let samples =
            parts[0].series.iter().filter_map(|&series| Some((series, gaps.remove(&series.variant)?)));
        let (mut own, mut published): (Vec<Sample>, Vec<Sample>) =
            samples.filter(|(_, gaps)| gaps.len() == instances).partition(|(series, _)| series.is_measured());
        if own.is_empty() {
            std::mem::swap(&mut own, &mut published);
        }
        let best = own.iter().min_by(|a, b| mean(&a.1).total_cmp(&mean(&b.1)))?;
        let (among, across): (Vec<_>, Vec<_>) = if own.len() <= MOST_FOR_ALL_PAIRS {
            let later = |place: usize| own[place + 1..].iter();
            let among = own.iter().enumerate().flat_map(|(place, a)| later(place).map(move |b| (a, b)));
            (among.collect(), own.iter().flat_map(|a| published.iter().map(move |b| (a, b))).collect())
        } else {
            let others = own.iter().filter(|other| !std::ptr::eq(*other, best));
            (others.map(|other| (best, other)).collect(), published.iter().map(|b| (best, b)).collect())
        };
        Some(Tests {
            name,
            instances,
            methods: own.iter().map(|(series, _)| *series).collect(),
            friedman: friedman(&own.iter().map(|(_, gaps)| gaps.clone()).collect::<Vec<_>>()),
            among: family(&among, own.len() * (own.len() - 1) / 2),
            against_published: family(&across, own.len() * published.len()),
        })
    }
}

/// `size` counts every pair that could have been chosen, since the best was chosen by the data.
fn family<'a>(pairs: &[(&Sample<'a>, &Sample<'a>)], size: usize) -> Vec<Pair<'a>> {
    let mut pairs: Vec<Pair> = pairs.iter().map(|(a, b)| Pair::of(a, b)).collect();
    let adjusted = holm(&pairs.iter().map(|pair| pair.test.p).collect::<Vec<_>>(), size);
    pairs.iter_mut().zip(adjusted).for_each(|(pair, adjusted)| pair.adjusted = adjusted);
    pairs
}

impl<'a> Pair<'a> {
    fn of(a: &Sample<'a>, b: &Sample<'a>) -> Pair<'a> {
        let (first, second) = if mean(&b.1) < mean(&a.1) { (b, a) } else { (a, b) };
        let differences: Vec<f64> = first.1.iter().zip(&second.1).map(|(a, b)| round(a - b, 9)).collect();
        let test = wilcoxon(&differences);
        Pair { first: first.0, second: second.0, differences, adjusted: test.p, test }
    }

    pub fn difference(&self) -> (f64, Option<(f64, f64)>) {
        (mean(&self.differences), interval(&self.differences))
    }

    /// On how many instances the first is lower, equal and higher.
    pub fn record(&self) -> [usize; 3] {
        let tests: [fn(&&f64) -> bool; 3] = [|d| **d < 0.0, |d| **d == 0.0, |d| **d > 0.0];
        tests.map(|test| self.differences.iter().filter(test).count())
    }

    /// The series that the test finds significantly better. A mean can point the other way.
    pub fn winner(&self) -> Option<&'a Series> {
        (self.adjusted < LEVEL).then_some(if self.test.leans_negative { self.first } else { self.second })
    }
}
