//! Series side by side, on the instances that they have in common.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use crate::study::{Cell, Group, Series, Study, Variant};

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

/// Groups that share a table of mean gaps, each with its [`Comparison::headline`].
pub struct Overview<'a> {
    /// Whether they are classes of the benchmark, or their built-in likenesses.
    pub is_papers: bool,
    pub comparisons: Vec<Comparison<'a>>,
}

impl<'a> Overview<'a> {
    /// The paper's groups and then all others, as far as the study has any.
    pub fn all(study: &'a Study) -> Vec<Overview<'a>> {
        let all = study.groups.iter().filter_map(Comparison::headline);
        let (papers, others) =
            all.filter(|one| study.is_published() || one.measured().next().is_some()).partition(|one| {
                Some(one.group.key.source) == study.paper_source() && one.group.key.is_standard()
            });
        let both = [
            Overview { is_papers: true, comparisons: papers },
            Overview { is_papers: false, comparisons: others },
        ];
        both.into_iter()
            .filter(|overview| !overview.comparisons.is_empty())
            .map(Overview::without_asides)
            .collect()
    }

    /// Leaves out a setting that ran in fewer than half as many groups as its method's defaults.
    fn without_asides(self) -> Overview<'a> {
        let mut groups = BTreeMap::<&Variant, usize>::new();
        self.comparisons
            .iter()
            .flat_map(|one| &one.series)
            .for_each(|s| *groups.entry(&s.variant).or_default() += 1);
        let is_aside = |series: &Series| {
            let defaults = Variant { settings: Default::default(), ..series.variant.clone() };
            groups.get(&defaults).is_some_and(|&usual| 2 * groups[&series.variant] < usual)
        };
        let thinned = |one: &Comparison<'a>| {
            Comparison::of(one.group, one.series.iter().copied().filter(|s| !is_aside(s)))
        };
        let comparisons: Vec<Comparison> = self.comparisons.iter().filter_map(thinned).collect();
        Overview { comparisons, ..self }
    }
}

/// The sentences that say what the gaps in these comparisons are.
pub fn definitions<'a>(study: &Study, comparisons: impl IntoIterator<Item = &'a Comparison<'a>>) -> String {
    let comparisons: Vec<&Comparison> = comparisons.into_iter().collect();
    let basis = Group::basis(comparisons.iter().map(|comparison| comparison.group));
    let cells = study.pick.describe(comparisons.iter().flat_map(|comparison| comparison.cells()));
    format!("{basis} {cells}").trim().to_owned()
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

    /// The comparisons of all the group's series in which nobody cheats.
    pub fn honest(group: &'a Group) -> Vec<Comparison<'a>> {
        Comparison::all(group, &Vec::from_iter(group.honest()))
    }

    /// The series that stand for their methods: each at its defaults, once for each thing that it can be
    /// set to disclose. A method that did not run at its defaults has its setting with the lowest mean gap.
    pub fn headline(group: &'a Group) -> Option<Comparison<'a>> {
        let switch = |series: &Series| series.disclosure.and_then(|disclosure| disclosure.setting);
        let is_default =
            |series: &Series| series.variant.without(&Vec::from_iter(switch(series).map(|s| s.0))).is_plain();
        let family = |series: &'a Series| (series.is_measured(), series.family(), switch(series));
        let candidates = || group.honest().filter(|series| !series.cases().is_empty());
        let mut families = BTreeMap::<_, Vec<&Series>>::new();
        candidates().for_each(|series| families.entry(family(series)).or_default().push(series));
        let stand_in = |members: Vec<&'a Series>| {
            let all = Comparison::of(group, members.iter().copied())
                .filter(|_| !members.iter().any(|s| is_default(s)))?;
            all.series
                .iter()
                .copied()
                .min_by(|a, b| a.mean_gap(&all.cases).total_cmp(&b.mean_gap(&all.cases)))
        };
        let stand_ins: Vec<&Series> = families.into_values().filter_map(stand_in).collect();
        let stands_in = |series: &Series| stand_ins.iter().any(|other| std::ptr::eq(*other, series));
        Comparison::of(group, candidates().filter(|series| is_default(series) || stands_in(series)))
    }

    /// Whether it has all instances: of the class if the group is one, or else of the group.
    pub fn is_whole(&self) -> bool {
        let Comparison { group, cases, .. } = self;
        if group.key.is_standard() { group.is_whole(cases) } else { cases.len() == group.cases.len() }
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
            .partition(|&place| methods.insert(self.series[place].family()) || variant(place).is_plain());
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
