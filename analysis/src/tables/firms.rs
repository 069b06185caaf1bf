//! The manager's tables: savings, losers, disclosure and cheating.

use std::collections::HashSet;

use super::{average, named, naming};
use crate::comparison::{Comparison, definitions};
use crate::firms::{CheatEffect, Pool, Savings, Tradeoff};
use crate::layout::{Column, Entry, Table, bold_lowest};
use crate::stats::{extent, interval, mean};
use crate::study::{Series, Study, Variant};

pub fn coordination(study: &Study) -> Option<Table> {
    let (saving, before, after) =
        ("Saving against planning alone, %", "Lose before payments", "Lose after payments");
    let columns = naming([
        Column::new("instances", "Instances"),
        Column::new("saving", "mean").under(saving),
        Column::new("interval_low", "from").under(saving),
        Column::new("interval_high", "to").under(saving),
        Column::new("firms_losing_before", "firms").remark("%").under(before),
        Column::new("runs_with_loser_before", "jobs").remark("%").under(before),
        Column::new("worst_loss_before", "worst").remark("%").under(before),
        Column::new("firms_losing_after", "firms").remark("%").under(after),
        Column::new("runs_with_loser_after", "jobs").remark("%").under(after),
        Column::new("worst_loss_after", "worst").remark("%").under(after),
        Column::new("payments", "Payments").remark("%"),
    ]);
    let mut table = Table::new("coordination", "Savings, and who loses", columns);
    let pays = |series: &Series| series.results().any(|job| !job.agent_payments.is_empty());
    let mut comparisons = Vec::new();
    for group in study.groups.iter().filter(|group| group.key.agents > 1) {
        let Some(headline) = Comparison::headline(group) else { continue };
        let shown = group.honest().filter(|series| series.is_measured() && !series.variant.is_status_quo());
        let Some(comparison) = Comparison::of(group, shown.filter(|s| headline.enters(s) || pays(s))) else {
            continue;
        };
        let row = |series: &&Series| {
            let savings = Savings::of(study.pick, [(&comparison, *series)])?;
            let mut entries = vec![
                Entry::count(savings.saving.len()),
                average(&savings.saving, 2).failing(comparison.marks(series).failed),
            ];
            entries.extend(Entry::ends(interval(&savings.saving)));
            for losers in [&savings.before_payments, &savings.after_payments] {
                let worst =
                    if losers.firms.is_empty() { Entry::BLANK } else { Entry::number(losers.worst, 1) };
                entries.extend([average(&losers.firms, 1), average(&losers.jobs, 1), worst]);
            }
            entries.push(average(&savings.paid, 2));
            Some(named(&group.name, series, entries))
        };
        table.section(&group.name, comparison.series.iter().filter_map(row).collect());
        comparisons.push(comparison);
    }
    table.note(
        true,
        "A firm loses if it pays more than alone. Firms: the share of firms that do. Jobs: the share of jobs \
         in which any does. Worst: the greatest loss of any firm in any job, of its cost alone. Payments: the \
         money that changes hands, of the chain's cost alone. A method without payments has no figures after them.",
    );
    let series = || comparisons.iter().flat_map(|comparison| comparison.measured());
    table.explain_methods(series());
    table.explain_labels(comparisons.iter().flat_map(|comparison| comparison.entrants.iter().copied()));
    let subject = "The chain's saving against the status quo, in which each item is planned alone, as a mean over \
                   instances with its 95% interval; and the firms that end worse off than under the status quo.";
    table.captioned(&[subject, &study.pick.describe(comparisons.iter().flat_map(|one| one.cells()))])
}

/// The numbers behind the figure of gap against disclosure.
pub fn privacy(study: &Study, pool: &Pool) -> Option<Table> {
    let columns = vec![
        Column::new("discloses", "Firms disclose"),
        Column::new("label", "Method"),
        Column::new("mean_gap", "Mean gap").remark("%"),
        Column::new("lowest_group", "lowest").under("Single groups"),
        Column::new("highest_group", "highest").under("Single groups"),
        Column::data("instances"),
    ];
    let mut table = Table::new("privacy", "What privacy costs", columns);
    let row = |one: &Tradeoff| {
        let [low, high] =
            Entry::ends(extent(one.gaps.iter().map(|gaps| mean(gaps))).filter(|_| one.gaps.len() > 1));
        let (gap, instances) = (Entry::figure(one.mean_gap()), Entry::count(one.gaps.concat().len()));
        vec![
            Entry::text(one.disclosed.to_string()),
            Entry::text(&one.label),
            gap.marked_for(&one.marks),
            low,
            high,
            instances,
        ]
    };
    let mut rows: Vec<_> = pool.tradeoffs.iter().map(row).collect();
    bold_lowest(Table::column(&mut rows, 2));
    table.section("", rows);
    table.explain_labels(pool.comparisons.iter().flat_map(|one| one.entrants.iter().copied()));
    let subject = format!(
        "Mean gap over {}, from the least disclosure to the most; the lowest in bold.",
        pool.extent()
    );
    table.captioned(&[&subject, &definitions(study, &pool.comparisons)]).filter(|_| pool.tradeoffs.len() > 1)
}

/// One row for each method of the study, and one more for each setting that changes what it discloses.
pub fn disclosure(study: &Study) -> Option<Table> {
    let columns = vec![
        Column::data("method"),
        Column::new("label", "Method"),
        Column::new("discloses", "Firms disclose"),
        Column::new("told", "The mediator is told").prose(),
        Column::new("could_infer", "It could infer").prose(),
    ];
    let mut table = Table::new("disclosure", "What each method discloses", columns);
    let mut series: Vec<&Series> = study.series().filter(|series| series.disclosure.is_some()).collect();
    series.sort_by_cached_key(|series| (series.disclosed(), series.variant.order()));
    let mut seen = HashSet::new();
    series.retain(|series| seen.insert((series.family(), series.disclosure.map(|one| one.setting))));
    let row = |series: &&Series| {
        let disclosure = series.disclosure?;
        // The row stands for all settings that disclose the same.
        let settings = disclosure.setting.map(|(key, word)| (key.into(), word.into())).into_iter().collect();
        let label = Variant { settings, ..series.variant.clone() }.label(&series.config, series.overrules);
        let level = series.disclosed()?.to_string();
        Some(
            [&series.variant.method, &label, &level, disclosure.told, disclosure.inferable]
                .map(Entry::text)
                .into(),
        )
    };
    table.section("", series.iter().filter_map(row).collect());
    table.note(true, "A method declares this itself. All see the structure, the demand and the agreed plan.");
    table.explain_kinds(&series);
    table.captioned(&["What the mediator learns of the firms' costs, from the least to the most."])
}

pub fn cheating(effects: &[CheatEffect]) -> Option<Table> {
    let (gain, chain) = ("Gain, % of its cost alone", "% of the chain's cost alone");
    let columns = naming([
        Column::new("firm", "Firm"),
        Column::new("cheat", "Cheat"),
        Column::new("instances", "Instances"),
        Column::new("gain", "mean").under(gain),
        Column::new("interval_low", "from").under(gain),
        Column::new("interval_high", "to").under(gain),
        Column::new("gain_of_chain", "its gain").under(chain),
        Column::new("chain_loss", "chain's loss").under(chain),
        Column::data("cheating_label"),
    ]);
    let mut table = Table::new("cheating", "What cheating gains", columns);
    let row = |effect: &CheatEffect| {
        let mut entries = vec![Entry::count(effect.cheat.agent + 1), Entry::text(&effect.cheat.how)];
        entries.extend([Entry::count(effect.gain.len()), average(&effect.gain, 2)]);
        entries.extend(Entry::ends(interval(&effect.gain)));
        entries.extend([average(&effect.gain_of_chain, 2), average(&effect.chain_loss, 2)]);
        entries.push(Entry::text(&effect.cheating.label));
        named(&effect.group.name, effect.honest, entries)
    };
    for of_group in effects.chunk_by(|a, b| a.group.key == b.group.key) {
        table.section(&of_group[0].group.name, of_group.iter().map(row).collect());
    }
    table.note(
        true,
        "A gain is after payments, and a negative one is a loss. The interval is Student's, at 95%.",
    );
    table.explain_labels(effects.iter().flat_map(|effect| [effect.honest, effect.cheating]));
    let subject = "One firm cheats, and the others are honest. Each job is set against the honest one with the same \
                   instance and seed. Figures are means over seeds, and then over instances.";
    table.captioned(&[subject])
}
