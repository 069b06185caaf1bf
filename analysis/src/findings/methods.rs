//! Which methods fail, which one leads, and whether that is significant.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::phrases::{MOST_NAMED, in_groups, place, subject};
use crate::comparison::Comparison;
use crate::significance::{LEVEL, Tests};
use crate::stats::extent;
use crate::study::{PAPERS_METHOD, Series, Standing, Study, Tally, method_name};
use crate::tables::agents::{baseline, burdens};
use crate::tables::overtime::Overtime;
use crate::words::{count, fixed, list, percent, round};

/// Of a comparison's series that failed least, the one with the lowest mean gap, and those that print the same.
pub struct Leaders<'a> {
    comparison: &'a Comparison<'a>,
    series: Vec<&'a Series>,
    gap: f64,
    /// How many series it was set against.
    rivals: usize,
    /// Whether some were passed over for their failures.
    has_failing_rivals: bool,
}

impl<'a> Leaders<'a> {
    pub fn of(study: &Study, comparison: &'a Comparison<'a>) -> Option<Leaders<'a>> {
        let own = comparison.entrants.iter().filter(|series| series.is_measured() || study.is_published());
        let printed = |standing: Standing| Standing { gap: round(standing.gap, 2), ..standing };
        let all: Vec<_> = own.map(|&series| (series, printed(comparison.standing(series)))).collect();
        let best = all
            .iter()
            .map(|(_, own)| *own)
            .min_by(Standing::total_cmp)
            .filter(|best| best.gap.is_finite())?;
        Some(Leaders {
            comparison,
            series: all.iter().filter(|(_, own)| *own == best).map(|(series, _)| *series).collect(),
            gap: best.gap,
            rivals: all.len() - 1,
            has_failing_rivals: all.iter().any(|(_, own)| own.failed > best.failed),
        })
    }

    /// The subject of a sentence, with its verb.
    fn subject(&self) -> String {
        let name = |series: &&Series| subject(&series.label, &self.comparison.marks(series));
        match &self.series[..] {
            [one] => format!("{} has", name(one)),
            several if several.len() <= MOST_NAMED => format!("{} share", list(several.iter().map(name))),
            many => format!("{} share", count(many.len(), "method")),
        }
    }
}

/// A sentence for each method that has failed jobs, from the one that fails most often.
pub fn failures(study: &Study) -> Vec<String> {
    const MOST: usize = 10;
    let sentence = |(label, Tally { failed, jobs }): &(String, Tally)| match (failed, jobs) {
        (1, 1) => format!("{label}: its only job failed."),
        _ if failed == jobs => format!("{label}: all of its {} failed.", count(*jobs, "job")),
        _ => format!("{label}: {} of its {} failed.", fixed(*failed as f64, 0), count(*jobs, "job")),
    };
    let rest = study.failing.len().saturating_sub(MOST);
    let rest = (rest > 0)
        .then(|| format!("The table of methods has the failures of {}.", count(rest, "more method")));
    study.failing.iter().take(MOST).map(sentence).chain(rest).collect()
}

/// A sentence for each of the few methods that lead most often, counted by the rivals that they lead.
pub fn lowest(all: &[Leaders]) -> Vec<String> {
    let mut by_subject: BTreeMap<(bool, String), Vec<&Leaders>> = BTreeMap::new();
    all.iter().for_each(|one| by_subject.entry((one.rivals == 0, one.subject())).or_default().push(one));
    let mut by_subject: Vec<_> = by_subject.into_iter().collect();
    by_subject.sort_by_key(|(_, led)| Reverse((led.iter().map(|one| one.rivals).sum::<usize>(), led.len())));
    let sentence = |((is_alone, subject), led): &((bool, String), Vec<&Leaders>)| {
        let places: Vec<String> = led.iter().map(|one| place(one.comparison)).collect();
        let (low, high) = extent(led.iter().map(|one| one.gap)).unwrap_or_default();
        let gaps = if low == high { percent(low) } else { format!("{} to {}", percent(low), percent(high)) };
        let groups = in_groups(&places, all.len());
        let absent =
            in_absence(by_subject[0].1[0].series[0], led.iter().flat_map(|one| &one.comparison.entrants));
        match is_alone {
            false if led.iter().any(|one| one.has_failing_rivals) => {
                format!(
                    "{absent}{subject} the lowest mean gap of the methods that failed least: {gaps} {groups}."
                )
            }
            false => format!("{absent}{subject} the lowest mean gap: {gaps} {groups}."),
            true => format!("With no other method run beside it, {subject} a mean gap of {gaps} {groups}."),
        }
    };
    let mut sentences: Vec<String> = by_subject.iter().take(MOST_NAMED).map(sentence).collect();
    let rest: usize = by_subject.iter().skip(MOST_NAMED).map(|(_, led)| led.len()).sum();
    sentences
        .extend((rest > 0).then(|| format!("The table of methods has the other {}.", count(rest, "group"))));
    sentences
}

/// The start of a sentence about groups that have these series, if the strongest method is not among them.
fn in_absence<'a>(strongest: &Series, mut present: impl Iterator<Item = &'a &'a Series>) -> String {
    match present.any(|series| series.origin() == strongest.origin() && series.family() == strongest.family())
    {
        true => String::new(),
        false => format!("Where {} did not run, ", method_name(strongest.family())),
    }
}

pub fn significance(all: &[Tests]) -> Vec<String> {
    let contested: Vec<&Tests> = all.iter().filter(|tests| tests.methods.len() > 1).collect();
    let mut by_winner = BTreeMap::<&str, (&Series, Vec<&Tests>)>::new();
    for (winner, tests) in contested.iter().filter_map(|tests| Some((tests.winner()?, *tests))) {
        by_winner.entry(&winner.label).or_insert((winner, Vec::new())).1.push(tests);
    }
    let test = format!("Wilcoxon's test at {LEVEL}, with Holm's correction");
    if by_winner.is_empty() && !contested.is_empty() {
        return vec![format!("In no group does one method beat all the others significantly ({test}).")];
    }
    let mut winners: Vec<_> = by_winner.into_values().collect();
    winners.sort_by_key(|(_, won)| Reverse(won.iter().map(|tests| tests.methods.len() - 1).sum::<usize>()));
    let sentence = |(place, (winner, won)): (usize, &(&Series, Vec<&Tests>))| {
        format!(
            "{}{} beats every other method significantly {}{}{}.",
            in_absence(winners[0].0, won.iter().flat_map(|tests| &tests.methods)),
            winner.label,
            in_groups(&Vec::from_iter(won.iter().map(|tests| &tests.name)), contested.len()),
            if won.iter().any(|tests| tests.has_failures) {
                ", with failed jobs counted as losses"
            } else {
                ""
            },
            if place == 0 { format!(" ({test})") } else { String::new() },
        )
    };
    winners.iter().enumerate().take(MOST_NAMED).map(sentence).collect()
}

/// Which methods leave overtime on plants, from the one that does so in the most groups.
pub fn overtime(comparisons: &[Comparison]) -> Vec<String> {
    let mut groups = BTreeMap::<&str, Vec<&String>>::new();
    let mut plants = 0;
    for comparison in comparisons.iter().filter(|one| one.is_main) {
        let all = Vec::from_iter(
            comparison.measured().filter_map(|one| Some((one, Overtime::of(comparison, one)?))),
        );
        plants += usize::from(!all.is_empty());
        for (series, _) in all.iter().filter(|(_, overtime)| overtime.jobs_with > 0) {
            groups.entry(&series.label).or_default().push(&comparison.name);
        }
    }
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(_, names)| Reverse(names.len()));
    let sentence = |(label, names): &(&str, Vec<&String>)| {
        format!("{label} has plans with overtime {}.", in_groups(names, plants))
    };
    let rest = groups.len().saturating_sub(MOST_NAMED);
    let rest =
        (rest > 0).then(|| format!("The table of overtime has {} with some.", count(rest, "more method")));
    let none = (plants > 0 && groups.is_empty()).then(|| "No plan that is compared has any.".to_owned());
    groups.iter().take(MOST_NAMED).map(sentence).chain(rest).chain(none).collect()
}

/// For the method that leads most often: how often an agent's cost is higher than under the paper's method.
pub fn who_pays(study: &Study, all: &[Leaders]) -> Vec<String> {
    let mut totals: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    let shared = || all.iter().filter(|one| one.comparison.is_main && one.comparison.group.key.agents > 1);
    let first = shared().next().map(|one| one.comparison.group.key);
    for one in shared().filter(|one| first.is_some_and(|first| first.pools_with(&one.comparison.group.key))) {
        let Some(leader) = one.series.first().filter(|leader| leader.is_measured()) else { continue };
        for (_, burden) in burdens(study.pick, one.comparison, leader, baseline(one.comparison)) {
            let total = totals.entry(&leader.label).or_default();
            *total = (total.0 + burden.above_baseline, total.1 + burden.compared);
        }
    }
    let sentence = |(leader, (more, all)): (&str, (usize, usize))| {
        format!(
            "Where {leader} leads, an agent's cost before any payment is higher than under {} in {} of {} of \
             agent and instance.",
            method_name(PAPERS_METHOD),
            fixed(more as f64, 0),
            count(all, "pair")
        )
    };
    let compared = totals.into_iter().filter(|(_, (_, all))| *all > 0);
    Vec::from_iter(compared.max_by_key(|(_, (_, all))| *all).map(sentence))
}
