//! Series side by side, on the instances that they have in common.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use crate::study::{Cell, Excess, Group, Marks, Series, Standing, Study, Variant};

/// More lines or columns than this cannot be told apart.
pub const MOST_METHODS: usize = 11;

/// Series that ran on the same instances.
///
/// Tests, ranks and profiles take the `entrants` on all that they `tried`, since these can count a failure
/// as a loss. A mean cannot, so means take the `series` on the `cases` that all of them solved.
pub struct Comparison<'a> {
    pub group: &'a Group,
    pub name: String,
    /// In the group's order. Each has a gap or a failed job on every case that is tried.
    pub entrants: Vec<&'a Series>,
    pub tried: Vec<usize>,
    /// The entrants that have a gap on every one of the cases. The others failed on too many.
    pub series: Vec<&'a Series>,
    /// There is at least one.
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
            .flat_map(|one| &one.entrants)
            .for_each(|s| *groups.entry(&s.variant).or_default() += 1);
        let is_aside = |series: &Series| {
            let defaults = Variant { settings: Default::default(), ..series.variant.clone() };
            groups.get(&defaults).is_some_and(|&usual| 2 * groups[&series.variant] < usual)
        };
        let thinned = |one: &Comparison<'a>| {
            Comparison::of(one.group, one.entrants.iter().copied().filter(|s| !is_aside(s)))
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

/// Sets of cases, such that each of these sorted lists contains one of them. The widest comes first.
///
/// A list that would cost a set more than half of its cases waits for a further set, so that one barely
/// begun method does not shrink everyone's figures.
fn common_cases(mut lists: Vec<Vec<usize>>) -> impl Iterator<Item = Vec<usize>> {
    lists.retain(|list| !list.is_empty());
    lists.sort_by_key(|list| Reverse(list.len()));
    // Only lists that share a case can share a set. Looking at no others keeps many small sets quick.
    let holders = holders(&lists);
    let mut waiting: BTreeSet<usize> = (0..lists.len()).collect();
    std::iter::from_fn(move || {
        let mut cases = lists[*waiting.first()?].clone();
        let least = cases.len().div_ceil(2);
        let sharing = cases.iter().flat_map(|case| &holders[case]).filter(|place| waiting.contains(place));
        for place in sharing.copied().collect::<BTreeSet<usize>>() {
            let common = intersection(&cases, &lists[place]);
            if common.len() >= least {
                cases = common;
                waiting.remove(&place);
            }
        }
        Some(cases)
    })
}

/// For each case, the places of the lists that have it.
fn holders(lists: &[Vec<usize>]) -> HashMap<usize, Vec<usize>> {
    let mut holders = HashMap::<usize, Vec<usize>>::new();
    for (place, list) in lists.iter().enumerate() {
        list.iter().for_each(|&case| holders.entry(case).or_default().push(place));
    }
    holders
}

/// What two sorted lists share. It takes the time of the shorter.
fn intersection(one: &[usize], other: &[usize]) -> Vec<usize> {
    let (short, long) = if one.len() <= other.len() { (one, other) } else { (other, one) };
    short.iter().copied().filter(|case| long.binary_search(case).is_ok()).collect()
}

impl<'a> Comparison<'a> {
    /// Comparisons that between them hold these series; usually one. There is none for series that share only
    /// instances on which all of them failed.
    pub fn all(group: &'a Group, series: &[&'a Series]) -> Vec<Comparison<'a>> {
        // Published series, and those that always fail, join where they fit and have no say in the cases.
        let any_measured = series.iter().any(|series| series.is_measured());
        let has_say = |series: &Series| series.is_measured() == any_measured && !series.solved.is_empty();
        let lists: Vec<Vec<usize>> = series.iter().map(|series| series.tried()).collect();
        let own =
            series.iter().zip(&lists).filter(|(series, _)| has_say(series)).map(|(_, list)| list.clone());
        let (holders, mut comparisons) = (holders(&lists), Vec::new());
        for tried in common_cases(own.collect()) {
            let ran_all =
                |&&place: &&usize| tried.iter().all(|case| lists[place].binary_search(case).is_ok());
            let entrants: Vec<&Series> =
                holders[&tried[0]].iter().filter(ran_all).map(|&place| series[place]).collect();
            let solved =
                entrants.iter().filter(|one| has_say(one)).map(|one| intersection(&one.solved, &tried));
            let Some(cases) = common_cases(solved.collect()).next() else { continue };
            let series = entrants.iter().copied().filter(|one| one.has_all(&cases)).collect();
            let name = match comparisons.len() {
                0 => group.name.clone(),
                subset => format!("{}, subset {subset}", group.name),
            };
            let is_main = comparisons.is_empty();
            comparisons.push(Comparison { group, name, entrants, tried, series, cases, is_main });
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
    /// set to disclose. A method that did not run at its defaults has its best setting.
    pub fn headline(group: &'a Group) -> Option<Comparison<'a>> {
        let switch = |series: &Series| series.disclosure.and_then(|disclosure| disclosure.setting);
        let is_default =
            |series: &Series| series.variant.without(&Vec::from_iter(switch(series).map(|s| s.0))).is_plain();
        let family = |series: &'a Series| (series.is_measured(), series.family(), switch(series));
        let candidates =
            || group.honest().filter(|series| !series.solved.is_empty() || series.tally.failed > 0);
        let mut families = BTreeMap::<_, Vec<&Series>>::new();
        candidates().for_each(|series| families.entry(family(series)).or_default().push(series));
        let stand_in = |members: Vec<&'a Series>| match Comparison::of(group, members.iter().copied()) {
            Some(all) => all.best_first(&all.entrants)[0],
            None => members[0],
        };
        let without_defaults =
            families.into_values().filter(|members| !members.iter().any(|one| is_default(one)));
        let stand_ins: BTreeSet<&Variant> =
            without_defaults.map(|members| &stand_in(members).variant).collect();
        Comparison::of(
            group,
            candidates().filter(|series| is_default(series) || stand_ins.contains(&series.variant)),
        )
    }

    /// Whether it has all instances: of the class if the group is one, or else of the group.
    pub fn is_whole(&self) -> bool {
        let Comparison { group, cases, .. } = self;
        if group.key.is_standard() { group.is_whole(cases) } else { cases.len() == group.cases.len() }
    }

    /// An entrant's mean gap, unless it failed on too many instances to have one.
    pub fn mean_gap(&self, entrant: &Series) -> Option<f64> {
        entrant.has_all(&self.cases).then(|| entrant.mean_gap(&self.cases))
    }

    pub fn standing(&self, entrant: &Series) -> Standing {
        let gap = self.mean_gap(entrant).unwrap_or(f64::INFINITY);
        Standing { failed: entrant.tally_on(&self.tried).share(), gap }
    }

    /// The marks of an entrant's figures.
    pub fn marks(&self, entrant: &Series) -> Marks {
        Marks { failed: entrant.tally_on(&self.tried).share(), excesses: Excess::of(entrant.on(&self.cases)) }
    }

    /// These entrants by their standing.
    pub fn best_first(&self, entrants: &[&'a Series]) -> Vec<&'a Series> {
        let mut ranked: Vec<_> = entrants.iter().map(|&entrant| (self.standing(entrant), entrant)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.into_iter().map(|(_, entrant)| entrant).collect()
    }

    pub fn enters(&self, series: &Series) -> bool {
        self.entrants.iter().any(|entrant| std::ptr::eq(*entrant, series))
    }

    pub fn measured(&self) -> impl Iterator<Item = &'a Series> {
        self.series.iter().copied().filter(|series| series.is_measured())
    }

    pub fn cells(&self) -> impl Iterator<Item = &'a Cell> {
        self.series.iter().flat_map(|series| series.on(&self.cases))
    }

    /// Those of these entrants to show where there is `room` for so many: one for each method, then the best
    /// of the other settings. Methods at their defaults may overfill it, and published ones take none of it,
    /// up to [`MOST_METHODS`].
    pub fn featured(&self, entrants: &[&'a Series], room: usize) -> Vec<&'a Series> {
        let mut ranked = self.best_first(entrants);
        ranked.sort_by_key(|series| (series.variant.published, !series.variant.is_plain()));
        let mut methods = HashSet::new();
        let (mut chosen, rest): (Vec<&Series>, Vec<&Series>) = ranked
            .into_iter()
            .partition(|series| methods.insert(series.family()) || series.variant.is_plain());
        let published = chosen.iter().filter(|series| !series.is_measured()).count();
        let most = chosen.len().max(room + published).min(MOST_METHODS).max(room);
        chosen.extend(rest);
        let chosen: BTreeSet<&Variant> =
            chosen.into_iter().take(most).map(|series| &series.variant).collect();
        entrants.iter().copied().filter(|series| chosen.contains(&series.variant)).collect()
    }

    /// Its name as part of a file's.
    pub fn slug(&self) -> String {
        let name = self.name.replace('\'', "");
        let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        words.collect::<Vec<_>>().join("-")
    }
}
