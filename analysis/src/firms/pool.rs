//! One figure for each method over many groups, beside what it discloses.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use cacm::Disclosed;

use super::savings::Savings;
use crate::comparison::Comparison;
use crate::stats::mean;
use crate::study::{Case, Cell, Excess, Marks, Openness, Pick, Series, Standing, Study, Tally, Variant};
use crate::words::list;

/// Groups with several agents, and the methods that ran in every one of them.
pub struct Pool<'a> {
    /// Each has the same variants, in the same order.
    pub comparisons: Vec<Comparison<'a>>,
    /// From the least disclosure to the most, and then from the worst standing to the best.
    pub tradeoffs: Vec<Tradeoff>,
}

/// A way to plan: what it discloses, and its gaps.
pub struct Tradeoff {
    pub label: String,
    pub disclosed: Openness,
    /// For each group, the gap on each instance.
    pub gaps: Vec<Vec<f64>>,
    pub marks: Marks,
}

impl<'a> Pool<'a> {
    /// The largest block of groups and methods that has no hole, such as 6 groups by 7 methods
    /// rather than 2 by 9 or 12 by 2. Sources have different references, so it is of one source: the
    /// first whose rows have a status quo. Plants are of one class too.
    pub fn of(study: &'a Study) -> Option<Pool<'a>> {
        let mut all: Vec<Comparison> = study
            .groups
            .iter()
            .filter(|group| group.key.agents > 1)
            .filter_map(Comparison::headline)
            .collect();
        for one in &mut all {
            one.series.retain(|series| series.is_measured());
            one.entrants.retain(|series| series.is_measured());
        }
        all.retain(|one| !one.series.is_empty());
        let knows_status_quo =
            |one: &Comparison| one.group.cases.iter().any(|case| !case.status_quo.is_empty());
        let first = all.iter().find(|one| knows_status_quo(one)).or(all.first())?.group.key;
        all.retain(|one| one.group.key.source == first.source && one.group.key.pools_with(&first));

        let variants =
            |one: &Comparison<'a>| one.series.iter().map(|&series| &series.variant).collect::<Vec<_>>();
        let chosen = fullest(&Vec::from_iter(all.iter().map(variants)))?;
        all.iter_mut().for_each(|one| one.series.retain(|series| chosen.contains(&series.variant)));
        all.retain(|one| one.series.len() == chosen.len());

        let mut pool = Pool { comparisons: all, tradeoffs: Vec::new() };
        let mut tradeoffs: Vec<Tradeoff> = (0..chosen.len()).filter_map(|place| pool.method(place)).collect();
        tradeoffs.extend(pool.alone().filter(|_| !chosen.iter().any(|variant| variant.is_status_quo())));
        tradeoffs.extend(pool.central(study));
        tradeoffs.sort_by(|a, b| b.standing().total_cmp(&a.standing()));
        tradeoffs.sort_by_key(|one| one.disclosed);
        pool.tradeoffs = tradeoffs;
        Some(pool)
    }

    /// Each method, by its series in the first group.
    pub fn methods(&self) -> &[&'a Series] {
        &self.comparisons[0].series
    }

    /// The savings of one of the [`Pool::methods`].
    pub fn savings(&self, pick: Pick, method: usize) -> Option<Savings> {
        Savings::of(pick, self.comparisons.iter().map(|one| (one, one.series[method])))
    }

    /// The marks of one of the [`Pool::methods`].
    pub fn marks(&self, method: usize) -> Marks {
        let mut tally = Tally::default();
        self.comparisons.iter().for_each(|one| tally += one.series[method].tally_on(&one.tried));
        let cells = self.comparisons.iter().flat_map(|one| one.series[method].on(&one.cases));
        Marks { failed: tally.share(), excesses: Excess::of(cells) }
    }

    /// The groups: `s5, m5 and l5`.
    pub fn extent(&self) -> String {
        list(self.comparisons.iter().map(|one| &one.name))
    }

    /// None for a method that does not say what it discloses.
    fn method(&self, place: usize) -> Option<Tradeoff> {
        let series = self.methods()[place];
        Some(Tradeoff {
            label: series.label.clone(),
            disclosed: series.disclosed()?,
            gaps: self.comparisons.iter().map(|one| one.series[place].gaps(&one.cases)).collect(),
            marks: self.marks(place),
        })
    }

    /// The status quo, which the rows hold even if it did not run as a method.
    fn alone(&self) -> Option<Tradeoff> {
        let gaps = self.gaps(|case| case.gap(case.status_quo.iter().copied().reduce(|a, b| a + b)?))?;
        let disclosed = Openness::Answers(Disclosed::Nothing);
        Some(Tradeoff { label: "planning alone".into(), disclosed, gaps, marks: Marks::default() })
    }

    /// The best of the methods that also ran with one agent on all these instances.
    fn central(&self, study: &Study) -> Option<Tradeoff> {
        let mut methods = BTreeMap::<&str, (Tally, HashMap<&str, &Cell>)>::new();
        for one in study.groups.iter().filter(|group| group.key.agents == 1).filter_map(Comparison::headline)
        {
            for series in one.measured().filter(|series| !series.variant.is_status_quo()) {
                let cells = series
                    .cells
                    .iter()
                    .map(|(&case, cell)| (one.group.cases[case].fingerprint.as_str(), cell));
                let (tally, known) = methods.entry(&series.label).or_default();
                *tally += series.tally;
                known.extend(cells);
            }
        }
        let tradeoff = |(label, (tally, cells)): (&str, (Tally, HashMap<&str, &Cell>))| {
            let gaps = self.gaps(|case| case.gap(cells.get(case.fingerprint.as_str())?.cost))?;
            let marks = Marks { failed: tally.share(), excesses: Excess::of(cells.into_values()) };
            Some(Tradeoff {
                label: format!("{label} with one agent"),
                disclosed: Openness::Everything,
                gaps,
                marks,
            })
        };
        methods.into_iter().filter_map(tradeoff).min_by(|a, b| a.standing().total_cmp(&b.standing()))
    }

    /// A gap for every instance of every group, or none at all.
    fn gaps(&self, gap: impl Fn(&Case) -> Option<f64>) -> Option<Vec<Vec<f64>>> {
        let of_group = |one: &Comparison| one.cases.iter().map(|&case| gap(&one.group.cases[case])).collect();
        self.comparisons.iter().map(of_group).collect()
    }
}

/// Of the lists of variants that the groups have, the one that fills the most cells: its length times the
/// number of groups that have all of it.
fn fullest<'a>(lists: &[Vec<&'a Variant>]) -> Option<BTreeSet<&'a Variant>> {
    let mut groups = BTreeMap::<BTreeSet<&Variant>, usize>::new();
    lists.iter().for_each(|list| *groups.entry(list.iter().copied().collect()).or_default() += 1);
    let mut holders = BTreeMap::<&Variant, Vec<&BTreeSet<&Variant>>>::new();
    groups
        .keys()
        .for_each(|set| set.iter().for_each(|variant| holders.entry(variant).or_default().push(set)));
    let cells = |wanted: &BTreeSet<&Variant>| {
        // A set that has all these variants has the rarest of them.
        let candidates = wanted.iter().map(|variant| &holders[variant]).min_by_key(|sets| sets.len());
        let covering = candidates.into_iter().flatten().filter(|set| set.is_superset(wanted));
        wanted.len() * covering.map(|set| groups[*set]).sum::<usize>()
    };
    let cells: BTreeMap<_, usize> = groups.keys().map(|set| (set, cells(set))).collect();
    let sets = lists.iter().map(|list| BTreeSet::from_iter(list.iter().copied()));
    sets.min_by_key(|set| Reverse((cells[set], set.len())))
}

impl Tradeoff {
    fn standing(&self) -> Standing {
        Standing { failed: self.marks.failed, gap: self.mean_gap() }
    }

    /// Each instance has the same weight.
    pub fn mean_gap(&self) -> f64 {
        mean(&self.gaps.concat())
    }
}
