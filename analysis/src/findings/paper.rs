//! The study against the paper's figures.

use std::collections::BTreeMap;

use cacm_results::published::{self, MeanGap};

use super::phrases::{in_groups, place, subject};
use crate::comparison::Comparison;
use crate::stats::extent;
use crate::study::{Case, Study};
use crate::tables::bounds::referenced;
use crate::tables::methods::lowest_published;
use crate::tables::replication::{READINGS, Replica, cacm_figures};
use crate::words::{count, fixed, percent, round};

/// Only methods at their defaults count: the best of a grid would be chosen on the same instances.
pub fn against_published(comparisons: &[Comparison]) -> Vec<String> {
    let mut verdicts: BTreeMap<bool, Vec<(String, String, f64)>> = BTreeMap::new();
    for comparison in comparisons.iter().filter(|comparison| comparison.is_main) {
        let own = comparison.measured().filter(|series| series.variant.is_plain());
        let Some(&best) = comparison.best_first(&Vec::from_iter(own)).first() else { continue };
        let (gap, label) = (best.mean_gap(&comparison.cases), subject(&best.label, &comparison.marks(best)));
        let Some(published) = lowest_published(comparison) else { continue };
        let difference = round(gap, 2) - round(published, 2);
        verdicts.entry(difference >= 0.0).or_default().push((label, place(comparison), difference.abs()));
    }
    let all = verdicts.values().map(Vec::len).sum();
    let sentence = |(is_above, groups): (bool, Vec<(String, String, f64)>)| {
        let is_one = groups.iter().all(|group| group.0 == groups[0].0);
        let label = if is_one { groups[0].0.clone() } else { "The best method run here".into() };
        let (places, differences): (Vec<String>, Vec<f64>) = groups.into_iter().map(|g| (g.1, g.2)).unzip();
        let (low, high) =
            extent(differences).map(|(low, high)| (fixed(low, 2), fixed(high, 2))).unwrap_or_default();
        format!(
            "{label} is {} points {} the best method of the 2012 preprint {}; later work is not compared.",
            if low == high { low } else { format!("{low} to {high}") },
            if is_above { "above" } else { "below" },
            in_groups(&places, all),
        )
    };
    verdicts.into_iter().map(sentence).collect()
}

pub fn replication(study: &Study) -> Vec<String> {
    let sentence = |opening: &str, figures: Vec<&MeanGap>, reading| {
        let replicas = figures.into_iter().filter_map(|figure| Replica::of(study, figure, reading));
        let replicas: Vec<_> = replicas.filter_map(|one| Some((one.published?, one))).collect();
        let distance = |(published, one): &(f64, Replica)| (one.measured - published).abs();
        let farthest @ (published, one) =
            replicas.iter().max_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(format!(
            "{opening} within {} points of {}; the farthest is on {}, {} against {}.",
            fixed(distance(farthest), 2),
            count(replicas.len(), "published mean gap"),
            one.group.key.short(),
            percent(one.measured),
            percent(*published),
        ))
    };
    let cacm = READINGS.iter().map(|reading| {
        sentence(&format!("{}, CACM lies", reading.phrase), cacm_figures().collect(), reading)
    });
    let is_variant = |figure: &&MeanGap| figure.table == 4 || figure.table == 5 && figure.method != "CACM";
    let variants = published::mean_gaps().iter().filter(is_variant).collect();
    cacm.chain([sentence("The variants of Tables 4 and 5 lie", variants, &READINGS[0])]).flatten().collect()
}

pub fn references(study: &Study) -> Vec<String> {
    let below = referenced(study).filter(|entry| Case::of(entry).is_reference_below_bound()).count();
    let sentence = format!(
        "On {} of {}, the paper's best-known value lies below a proven bound, so no plan reaches a gap of 0 there.",
        fixed(below as f64, 0),
        count(referenced(study).count(), "instance"),
    );
    Vec::from_iter((below > 0).then_some(sentence))
}
