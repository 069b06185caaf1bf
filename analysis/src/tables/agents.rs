//! Who pays: each agent's cost against the lot-for-lot plan and against CACM's.

use std::collections::BTreeMap;

use super::{named, naming};
use crate::comparison::Comparison;
use crate::pick::Pick;
use crate::stats::mean;
use crate::study::{Series, Study};
use crate::table::{Column, Entry, Table};
use crate::words::{natural, round};

/// One agent under one series. Each list has a percentage for each instance that defines it.
#[derive(Default)]
pub struct Burden {
    instances: usize,
    share: Vec<f64>,
    against_lot_for_lot: Vec<f64>,
    runs: usize,
    runs_above_lot_for_lot: usize,
    against_cacm: Vec<f64>,
    /// On how many instances the agent is compared with CACM, and on how many it pays more.
    pub compared: usize,
    pub above_cacm: usize,
}

fn agent_cost(pick: Pick, series: &Series, case: usize, agent: usize) -> Option<f64> {
    let runs = pick.among(&series.cells.get(&case)?.runs);
    let costs: Option<Vec<f64>> = runs.iter().map(|run| run.agent_costs.get(agent).copied()).collect();
    Some(round(mean(&costs?), 6))
}

/// By the agents' names.
pub fn burdens<'a>(
    pick: Pick,
    comparison: &Comparison<'a>,
    series: &Series,
    cacm: Option<&Series>,
) -> Vec<(&'a str, Burden)> {
    let mut burdens: BTreeMap<&str, Burden> = BTreeMap::new();
    for &place in &comparison.cases {
        let (case, cell) = (&comparison.group.cases[place], &series.cells[&place]);
        for (agent, (name, &lot_for_lot)) in case.agent_names.iter().zip(&case.lot_for_lot).enumerate() {
            let Some(cost) = agent_cost(pick, series, place, agent) else { continue };
            let burden = burdens.entry(name).or_default();
            burden.instances += 1;
            burden.share.extend((cell.cost > 0.0).then(|| 100.0 * cost / cell.cost));
            burden.against_lot_for_lot.extend(cacm_results::gap(cost, lot_for_lot));
            let costs = cell.runs.iter().filter_map(|run| run.agent_costs.get(agent));
            burden.runs += cell.runs.len();
            burden.runs_above_lot_for_lot += costs.filter(|&&cost| cost > lot_for_lot).count();
            let other = cacm.filter(|cacm| !std::ptr::eq(*cacm, series));
            if let Some(under_cacm) = other.and_then(|cacm| agent_cost(pick, cacm, place, agent)) {
                burden.against_cacm.extend(cacm_results::gap(cost, under_cacm));
                burden.compared += 1;
                burden.above_cacm += usize::from(cost > under_cacm);
            }
        }
    }
    let mut burdens: Vec<_> = burdens.into_iter().collect();
    burdens.sort_by_cached_key(|(name, _)| natural(name));
    burdens
}

/// The CACM that the others are set against, if it is in the comparison.
pub fn baseline<'a>(comparison: &Comparison<'a>) -> Option<&'a Series> {
    comparison.group.representative("cacm").filter(|cacm| comparison.holds(cacm))
}

pub fn table(study: &Study, comparisons: &[Comparison]) -> Option<Table> {
    let columns = naming([
        Column::new("agent", "Agent"),
        Column::new("instances", "Instances"),
        Column::new("share", "Share").remark("of the total, %"),
        Column::new("against_lot_for_lot", "change").remark("%").under("Against lot-for-lot"),
        Column::new("runs_above_lot_for_lot", "pays more").remark("% of runs").under("Against lot-for-lot"),
        Column::new("against_cacm", "change").remark("%").under("Against CACM"),
        Column::new("instances_above_cacm", "pays more").remark("instances").under("Against CACM"),
    ]);
    let mut table = Table::new("who_pays", "Who pays", columns);
    let shared = || comparisons.iter().filter(|comparison| comparison.group.key.agents > 1);
    for comparison in shared() {
        let (cacm, mut rows) = (baseline(comparison), Vec::new());
        let average = |values: &[f64]| Entry::maybe((!values.is_empty()).then(|| mean(values)));
        for series in comparison.measured() {
            for (agent, burden) in burdens(study.pick, comparison, series, cacm) {
                let entries = [
                    Entry::text(agent),
                    Entry::count(burden.instances),
                    average(&burden.share),
                    average(&burden.against_lot_for_lot),
                    Entry::number(100.0 * burden.runs_above_lot_for_lot as f64 / burden.runs as f64, 1),
                    average(&burden.against_cacm),
                    if burden.compared > 0 { Entry::count(burden.above_cacm) } else { Entry::BLANK },
                ];
                rows.push(named(&comparison.name, series, entries));
            }
        }
        table.section(&comparison.name, rows);
    }
    table.explain_labels(shared().flat_map(|comparison| comparison.measured()));
    let subject = "Each agent's cost against its cost with no stock held (lot-for-lot) and under CACM, at its \
                   defaults or its only setting. Shares and changes are means over instances; a negative \
                   change is a saving.";
    table.captioned(&[subject, &study.pick.describe(shared().flat_map(|comparison| comparison.cells()))])
}
