//! What privacy costs: each method's mean gap, in the order of what the firms disclose.

use anyhow::Result;

use super::bars::{self, Bar};
use super::canvas::Pen;
use super::figure::{Figure, excess_notes};
use crate::comparison::definitions;
use crate::firms::Pool;
use crate::stats::{extent, mean};
use crate::study::{Study, failure_note};

/// Of more methods at one level of disclosure, the best are drawn.
const MOST_OF_A_LEVEL: usize = 8;

pub fn privacy(study: &Study, pool: &Pool) -> Result<Option<Figure>> {
    if pool.tradeoffs.len() < 2 {
        return Ok(None);
    }
    let mut bars = Vec::new();
    for (block, level) in pool.tradeoffs.chunk_by(|a, b| a.disclosed == b.disclosed).enumerate() {
        bars.extend(level[level.len().saturating_sub(MOST_OF_A_LEVEL)..].iter().map(|one| Bar {
            pen: Pen::first(format!("{}: {}{}", one.disclosed, one.label, one.marks)),
            value: one.mean_gap(),
            range: extent(one.gaps.iter().map(|gaps| mean(gaps))).filter(|_| one.gaps.len() > 1),
            block,
        }));
    }
    let failures = failure_note(pool.comparisons.iter().flat_map(|one| one.entrants.iter().copied()));
    let caption = format!(
        "What privacy costs: the mean gap over {}. From top to bottom, the firms disclose more.{} {}{}{}{}",
        pool.extent(),
        if pool.comparisons.len() > 1 { " A line spans the lowest to the highest group." } else { "" },
        definitions(study, &pool.comparisons),
        if bars.len() < pool.tradeoffs.len() { " The table has more." } else { "" },
        failures.map(|note| format!(" {note}")).unwrap_or_default(),
        excess_notes(pool.tradeoffs.iter().flat_map(|one| one.marks.excesses.clone()).collect()),
    );
    let svg = bars::draw("Gap against what the firms disclose", &bars)?;
    Ok(Some(Figure { file: "figures/privacy.svg".into(), caption, svg }))
}
