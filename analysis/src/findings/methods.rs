//! Which method leads, and whether that is significant.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{MOST_NAMED, in_groups, place};
use crate::comparison::Comparison;
use crate::significance::{LEVEL, Tests};
use crate::stats::extent;
use crate::study::{Excess, PAPERS_METHOD, Series, Study, method_name};
use crate::tables::agents::{baseline, burdens};
use crate::words::{count, fixed, list, percent, round};

/// A comparison's series with the lowest mean gap, and those that print the same.
pub struct Leaders<'a> {
    comparison: &'a Comparison<'a>,
    series: Vec<&'a Series>,
    gap: f64,
    /// How many series it was set against.
    rivals: usize,
}

impl<'a> Leaders<'a> {
    pub fn of(study: &Study, comparison: &'a Comparison<'a>) -> Option<Leaders<'a>> {
        let own = comparison.series.iter().filter(|series| series.is_measured() || study.is_published());
        let gaps: Vec<_> =
            own.map(|&series| (series, round(series.mean_gap(&comparison.cases), 2))).collect();
        let gap = gaps.iter().map(|(_, gap)| *gap).reduce(f64::min)?;
        let series = gaps.iter().filter(|(_, own)| *own == gap).map(|(series, _)| *series).collect();
        Some(Leaders { comparison, series, gap, rivals: gaps.len() - 1 })
    }

    /// The subject of a sentence, with its verb.
    fn subject(&self) -> String {
        let name = |series: &&Series| match Excess::of(series.on(&self.comparison.cases))[..] {
            [] => series.label.clone(),
            [Excess::Budget, ..] => format!("{}, past its budget,", series.label),
            [Excess::Time, ..] => format!("{}, past its time limit,", series.label),
        };
        match &self.series[..] {
            [one] => format!("{} has", name(one)),
            several if several.len() <= MOST_NAMED => format!("{} share", list(several.iter().map(name))),
            many => format!("{} share", count(many.len(), "method")),
        }
    }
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
            in_absence(by_subject[0].1[0].series[0], led.iter().flat_map(|one| &one.comparison.series));
        match is_alone {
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
            "{}{} beats every other method significantly {}{}.",
            in_absence(winners[0].0, won.iter().flat_map(|tests| &tests.methods)),
            winner.label,
            in_groups(&Vec::from_iter(won.iter().map(|tests| &tests.name)), contested.len()),
            if place == 0 { format!(" ({test})") } else { String::new() },
        )
    };
    winners.iter().enumerate().take(MOST_NAMED).map(sentence).collect()
}

/// For the method that leads most often: how often an agent's cost is higher than under the paper's method.
pub fn who_pays(study: &Study, all: &[Leaders]) -> Vec<String> {
    let mut totals: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    for one in all.iter().filter(|one| one.comparison.is_main && one.comparison.group.key.agents > 1) {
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
