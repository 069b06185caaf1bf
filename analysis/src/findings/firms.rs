//! A manager's questions, and their answers.

use super::phrases::{Finding, headed};
use crate::firms::{CheatEffect, Pool, Savings, Tradeoff};
use crate::stats::mean;
use crate::study::{Marks, Study};
use crate::words::{count, fixed, list, percent, round};

pub fn for_managers(study: &Study, pool: Option<&Pool>, cheats: &[CheatEffect]) -> Vec<Finding> {
    let methods = pool.map(|pool| by_saving(study, pool)).unwrap_or_default();
    headed([
        ("What does coordination save?", pool.map(|pool| saving(pool, &methods)).unwrap_or_default()),
        ("Does any firm lose?", losers(&methods)),
        ("What does privacy cost?", Vec::from_iter(pool.and_then(privacy))),
        ("Does cheating pay?", cheating(cheats)),
    ])
}

/// The labels and savings of the pool's methods, the greatest saving first. One that fails comes after
/// those that fail less.
fn by_saving(study: &Study, pool: &Pool) -> Vec<(String, Savings)> {
    let methods = pool.methods().iter().enumerate().filter(|(_, series)| !series.variant.is_status_quo());
    let mut methods: Vec<_> = methods
        .filter_map(|(place, series)| Some((series, pool.marks(place), pool.savings(study.pick, place)?)))
        .collect();
    methods.sort_by(|a, b| {
        a.1.failed.total_cmp(&b.1.failed).then(mean(&b.2.saving).total_cmp(&mean(&a.2.saving)))
    });
    methods
        .into_iter()
        .map(|(series, marks, savings)| (series.label.clone() + failures(&marks), savings))
        .collect()
}

fn failures(marks: &Marks) -> &'static str {
    if marks.failed > 0.0 { " without its failed jobs" } else { "" }
}

fn saving(pool: &Pool, methods: &[(String, Savings)]) -> Vec<String> {
    let change = |savings: &Savings| match mean(&savings.saving) {
        saving if round(saving, 2) < 0.0 => format!("costs the chain {} more", percent(-saving)),
        saving => format!("saves the chain {}", percent(saving)),
    };
    let Some(((best, savings), rest)) = methods.split_first() else { return Vec::new() };
    let groups = match &pool.comparisons[..] {
        [only] => only.name.clone(),
        several => format!("the instances of {}", count(several.len(), "group")),
    };
    let mut sentences =
        vec![format!("Against planning alone, {best} {}, as a mean over {groups}.", change(savings))];
    let worst = rest.iter().rev().min_by(|a, b| mean(&a.1.saving).total_cmp(&mean(&b.1.saving)));
    let worst = worst.filter(|(_, worst)| round(mean(&worst.saving), 2) < round(mean(&savings.saving), 2));
    sentences
        .extend(worst.map(|(worst, savings)| format!("The weakest method, {worst}, {}.", change(savings))));
    sentences
}

/// A sentence for the best method without payments, and one for the best with them.
fn losers(methods: &[(String, Savings)]) -> Vec<String> {
    let share = |shares: &[f64]| match mean(shares) {
        0.0 => "none".to_owned(),
        100.0 => "all".to_owned(),
        // More decimals near the ends, so that a few never read as none or as all.
        share => format!("{}%", fixed(share, if (1.0..=99.0).contains(&share) { 0 } else { 2 })),
    };
    let sentence = |pays: bool| {
        let is_wanted =
            |savings: &Savings| savings.has_payments() == pays && !savings.before_payments.firms.is_empty();
        let (label, savings) = methods.iter().find(|(_, savings)| is_wanted(savings))?;
        let (before, after) = (&savings.before_payments, &savings.after_payments);
        let start = format!("Under {label}, {} of the firms pay more than alone", share(&before.firms));
        Some(match pays {
            true => format!("{start} before payments, and {} after them.", share(&after.firms)),
            false if mean(&before.firms) == 0.0 => format!("{start}."),
            false => format!("{start}, and {} of the jobs have such a firm.", share(&before.jobs)),
        })
    };
    [false, true].into_iter().filter_map(sentence).collect()
}

/// Each step of disclosure that lowers the mean gap, with the best method at that step.
fn privacy(pool: &Pool) -> Option<String> {
    let levels = pool.tradeoffs.chunk_by(|a, b| a.disclosed == b.disclosed);
    let bests: Vec<&Tradeoff> = levels.filter_map(|level| level.last()).collect();
    // A step that lowers the gap only by failing more often is none.
    let mut steps = bests.clone();
    steps.dedup_by(|next, kept| {
        next.marks.failed > kept.marks.failed || round(next.mean_gap(), 2) >= round(kept.mean_gap(), 2)
    });
    let step =
        |one: &&Tradeoff| format!("{} ({}){}", percent(one.mean_gap()), one.disclosed, failures(&one.marks));
    let is_end = steps.last()?.disclosed == bests.last()?.disclosed;
    let sentence = format!(
        "By what the firms disclose, the lowest mean gaps are {}{}.",
        list(steps.iter().map(step)),
        if is_end { "" } else { "; no method that is told more does better" }
    );
    (bests.len() > 1).then_some(sentence)
}

/// The cheat with the greatest gain, and the one that costs the chain most.
fn cheating(effects: &[CheatEffect]) -> Vec<String> {
    let most = |figure: fn(&CheatEffect) -> f64| {
        (0..effects.len()).max_by(|&a, &b| figure(&effects[a]).total_cmp(&figure(&effects[b])))
    };
    let (gainful, costly) = (most(|one| mean(&one.gain)), most(|one| mean(&one.chain_loss)));
    let sentence = |opening: &str, effect: &CheatEffect| {
        let change = |amount: f64| {
            format!("{} {}", if round(amount, 2) < 0.0 { "loses" } else { "gains" }, percent(amount.abs()))
        };
        let chain = match mean(&effect.chain_loss) {
            loss if round(loss, 2) == 0.0 => "the chain's cost stays the same".to_owned(),
            loss => format!("the chain {}", change(-loss)),
        };
        format!(
            "{opening}: firm {} {} under {}, and {} of its cost alone, while {chain} (mean over {}).",
            effect.cheat.agent + 1,
            effect.cheat.how,
            effect.honest.label,
            change(mean(&effect.gain)),
            count(effect.gain.len(), "instance"),
        )
    };
    let gainful = gainful.map(|place| (place, "The best cheat tried"));
    let costly = costly.filter(|&place| gainful.is_some_and(|(other, _)| other != place));
    let costly = costly.map(|place| (place, "The worst for the chain"));
    gainful.into_iter().chain(costly).map(|(place, opening)| sentence(opening, &effects[place])).collect()
}
