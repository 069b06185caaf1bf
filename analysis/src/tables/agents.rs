//! Who pays: each agent's cost against the lot-for-lot plan and against that of the paper's method.

use std::collections::BTreeMap;

use super::{average, named, naming};
use crate::comparison::Comparison;
use crate::layout::{Column, Entry, Table};
use crate::stats::mean;
use crate::study::{PAPERS_METHOD, Pick, Series, Study, method_name};
use crate::words::{natural, round};

/// One agent under one series. Each list has a percentage for each instance that defines it.
#[derive(Default)]
pub struct Burden {
    instances: usize,
    share: Vec<f64>,
    against_lot_for_lot: Vec<f64>,
    /// For each job, 100 if the agent pays more than under lot-for-lot, and else 0.
    above_lot_for_lot: Vec<f64>,
    against_baseline: Vec<f64>,
    /// On how many instances the agent is compared with the baseline, and on how many it pays more.
    pub compared: usize,
    pub above_baseline: usize,
}

fn agent_cost(pick: Pick, series: &Series, case: usize, agent: usize) -> Option<f64> {
    let jobs = pick.among(&series.cells.get(&case)?.results);
    let costs: Option<Vec<f64>> = jobs.iter().map(|job| job.agent_costs.get(agent).copied()).collect();
    Some(round(mean(&costs?), 6))
}

/// By the agents' names.
pub fn burdens(
    pick: Pick,
    comparison: &Comparison,
    series: &Series,
    papers: Option<&Series>,
) -> Vec<(String, Burden)> {
    let mut burdens: BTreeMap<String, Burden> = BTreeMap::new();
    for &place in &comparison.cases {
        let (case, cell) = (&comparison.group.cases[place], &series.cells[&place]);
        for agent in 0..cell.results.iter().map(|job| job.agent_costs.len()).max().unwrap_or(0) {
            let Some(cost) = agent_cost(pick, series, place, agent) else { continue };
            let burden = burdens.entry(case.agent_name(agent)).or_default();
            burden.instances += 1;
            burden.share.extend((cell.cost > 0.0).then(|| 100.0 * cost / cell.cost));
            if let Some(&lot_for_lot) = case.lot_for_lot.get(agent) {
                burden.against_lot_for_lot.extend(cacm_results::gap(cost, lot_for_lot));
                let costs = cell.results.iter().filter_map(|job| job.agent_costs.get(agent));
                burden
                    .above_lot_for_lot
                    .extend(costs.map(|&cost| if cost > lot_for_lot { 100.0 } else { 0.0 }));
            }
            let other = papers.filter(|papers| !std::ptr::eq(*papers, series));
            if let Some(under_baseline) = other.and_then(|papers| agent_cost(pick, papers, place, agent)) {
                burden.against_baseline.extend(cacm_results::gap(cost, under_baseline));
                burden.compared += 1;
                burden.above_baseline += usize::from(cost > under_baseline);
            }
        }
    }
    let mut burdens: Vec<_> = burdens.into_iter().collect();
    burdens.sort_by_cached_key(|(name, _)| natural(name));
    burdens
}

/// The series of the paper's method that the others are set against, if it has the comparison's cases.
pub fn baseline<'a>(comparison: &Comparison<'a>) -> Option<&'a Series> {
    comparison.group.baseline().filter(|papers| papers.has_all(&comparison.cases))
}

pub fn table(study: &Study, comparisons: &[Comparison]) -> Option<Table> {
    let name = method_name(PAPERS_METHOD);
    let against = format!("Against {name}");
    let columns = naming([
        Column::new("agent", "Agent"),
        Column::new("instances", "Instances"),
        Column::new("share", "Share").remark("of the total, %"),
        Column::new("against_lot_for_lot", "change").remark("%").under("Against lot-for-lot"),
        Column::new("runs_above_lot_for_lot", "pays more").remark("% of jobs").under("Against lot-for-lot"),
        Column::new("against_cacm", "change").remark("%").under(&against),
        Column::new("instances_above_cacm", "pays more").remark("instances").under(&against),
    ]);
    let mut table = Table::new("who_pays", "Who pays", columns);
    let shared = || comparisons.iter().filter(|comparison| comparison.group.key.agents > 1);
    for comparison in shared() {
        let (papers, mut rows) = (baseline(comparison), Vec::new());
        for series in comparison.measured() {
            for (agent, burden) in burdens(study.pick, comparison, series, papers) {
                let entries = [
                    Entry::text(agent),
                    Entry::count(burden.instances),
                    average(&burden.share, 2),
                    average(&burden.against_lot_for_lot, 2),
                    average(&burden.above_lot_for_lot, 1),
                    average(&burden.against_baseline, 2),
                    if burden.compared > 0 { Entry::count(burden.above_baseline) } else { Entry::BLANK },
                ];
                rows.push(named(&comparison.name, series, entries));
            }
        }
        table.section(&comparison.name, rows);
    }
    table.explain_labels(shared().flat_map(|comparison| comparison.measured()));
    let subject = format!(
        "Each agent's cost, before any payment, against its cost with no stock held (lot-for-lot) and under {name}, \
         at its defaults or its only setting. Shares and changes are means over instances; a negative change is a \
         saving."
    );
    table.captioned(&[&subject, &study.pick.describe(shared().flat_map(|comparison| comparison.cells()))])
}
