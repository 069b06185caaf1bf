//! Which methods are tested against which, with instances as the unit.
//!
//! Both tests take only ranks, so they can count failures without a penalty of any size: on an instance, the
//! method with the greater share of failed jobs loses, and by more than any gap.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::comparison::Comparison;
use crate::stats::{Friedman, Wilcoxon, friedman, holm, interval, mean, wilcoxon};
use crate::study::{GroupKey, Series, Source, Standing, split_phrase};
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
    pub has_failures: bool,
}

/// Two series. The first is the one that failed less or else has the lower mean gap.
pub struct Pair<'a> {
    pub first: &'a Series,
    pub second: &'a Series,
    /// The first's gap less the second's, on each instance where both have one.
    differences: Vec<f64>,
    /// On how many instances the first is better, equal and worse.
    pub record: [usize; 3],
    pub test: Wilcoxon,
    /// The p-value after Holm's correction.
    pub adjusted: f64,
}

/// A series with its standing on each instance, and over all of them.
struct Sample<'a> {
    series: &'a Series,
    each: Vec<Standing>,
    overall: Standing,
}

/// Scales a difference in the share of failed jobs, so that it outranks every difference in gap.
const BEYOND_ANY_GAP: f64 = 1e300;

impl<'a> Sample<'a> {
    fn of(series: &'a Series, each: Vec<Standing>) -> Sample<'a> {
        let gaps: Vec<f64> = each.iter().map(|one| one.gap).filter(|gap| gap.is_finite()).collect();
        let failed = round(mean(&Vec::from_iter(each.iter().map(|one| one.failed))), 9);
        let overall = Standing { failed, gap: if gaps.is_empty() { f64::INFINITY } else { mean(&gaps) } };
        Sample { series, each, overall }
    }
}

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
        let mut cases = parts.iter().flat_map(|part| part.tried.iter().map(|&case| &part.group.cases[case]));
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
        let mut settings = HashMap::<&str, usize>::new();
        self.methods.iter().for_each(|series| *settings.entry(series.family()).or_default() += 1);
        let is_one_method = settings.len() == 1;
        let mut wins = HashMap::<&str, usize>::new();
        let of_rivals =
            self.among.iter().filter(|pair| is_one_method || pair.first.family() != pair.second.family());
        of_rivals.filter_map(Pair::winner).for_each(|winner| *wins.entry(&winner.label).or_default() += 1);
        self.methods.iter().copied().find(|series| {
            let rivals = self.methods.len() - if is_one_method { 1 } else { settings[series.family()] };
            wins.get(series.label.as_str()) == Some(&rivals)
        })
    }

    fn of(name: String, parts: &[&Comparison<'a>]) -> Option<Tests<'a>> {
        let instances = parts.iter().map(|part| part.tried.len()).sum();
        let mut standings: BTreeMap<_, Vec<Standing>> = BTreeMap::new();
        for part in parts {
            for series in &part.entrants {
                let each = part.tried.iter().map(|&case| series.standing(case));
                standings.entry(&series.variant).or_default().extend(each);
            }
        }
        let samples = parts[0]
            .entrants
            .iter()
            .filter_map(|&one| Some(Sample::of(one, standings.remove(&one.variant)?)));
        let (mut own, mut published): (Vec<Sample>, Vec<Sample>) = samples
            .filter(|sample| sample.each.len() == instances)
            .partition(|sample| sample.series.is_measured());
        if own.is_empty() {
            std::mem::swap(&mut own, &mut published);
        }
        let best = own.iter().min_by(|a, b| a.overall.total_cmp(&b.overall))?;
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
            methods: own.iter().map(|sample| sample.series).collect(),
            friedman: friedman(&own.iter().map(|sample| sample.each.clone()).collect::<Vec<_>>()),
            among: family(&among, own.len() * (own.len() - 1) / 2),
            has_failures: own.iter().any(|sample| sample.overall.failed > 0.0),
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
        let (first, second) = if b.overall < a.overall { (b, a) } else { (a, b) };
        let (mut differences, mut losses) = (Vec::new(), Vec::new());
        for (a, b) in first.each.iter().zip(&second.each) {
            let difference = (a.gap.is_finite() && b.gap.is_finite()).then(|| round(a.gap - b.gap, 9));
            differences.extend(difference);
            losses.push(match round(a.failed - b.failed, 9) {
                0.0 => difference.unwrap_or(0.0),
                failed_more => failed_more * BEYOND_ANY_GAP,
            });
        }
        let kinds: [fn(&&f64) -> bool; 3] = [|loss| **loss < 0.0, |loss| **loss == 0.0, |loss| **loss > 0.0];
        let (test, record) = (wilcoxon(&losses), kinds.map(|kind| losses.iter().filter(kind).count()));
        Pair { first: first.series, second: second.series, differences, record, adjusted: test.p, test }
    }

    /// The mean difference in gap, and its interval.
    pub fn difference(&self) -> (Option<f64>, Option<(f64, f64)>) {
        ((!self.differences.is_empty()).then(|| mean(&self.differences)), interval(&self.differences))
    }

    /// The series that the test finds significantly better. A mean can point the other way.
    pub fn winner(&self) -> Option<&'a Series> {
        (self.adjusted < LEVEL).then_some(if self.test.leans_negative { self.first } else { self.second })
    }
}
