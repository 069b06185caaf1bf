//! The performance profile of Dolan and Moré, on costs.

use anyhow::Result;

use super::axis::Axis;
use super::canvas::{self, HEIGHT, Pen};
use super::{Figure, LINES, selection, title};
use crate::comparison::Comparison;
use crate::study::{Series, Study};

pub(super) fn figure(study: &Study, comparison: &Comparison) -> Result<Option<Figure>> {
    let (series, cases) = (comparison.featured(LINES), &comparison.cases);
    if series.len() < 2 {
        return Ok(None);
    }
    let lowest =
        |case: &usize| series.iter().map(|series| series.cells[case].cost).fold(f64::INFINITY, f64::min);
    let excesses = |series: &&Series| {
        let excess = |case: &usize| cacm_results::gap(series.cells[case].cost, lowest(case));
        let mut excesses: Vec<f64> = cases.iter().filter_map(excess).collect();
        excesses.sort_by(f64::total_cmp);
        excesses
    };
    let excesses: Vec<Vec<f64>> = series.iter().map(excesses).collect();
    let x = Axis::gaps("Cost above the lowest shown, %", excesses.iter().flatten().copied());
    let (end, pens) = (x.high, Pen::for_all(&series));
    let axes = (x, Axis::linear("Instances within it, %", 0.0, 100.0));
    let svg =
        canvas::draw(&title(comparison, cases.len()), axes, (canvas::NARROW, HEIGHT), &pens, |chart| {
            pens.iter()
                .zip(&excesses)
                .try_for_each(|(pen, excesses)| pen.line(chart, steps(excesses, cases.len(), end)))
        })?;
    let caption = format!(
        "Performance profile on {}: the share of instances on which a method is within so many percent of the \
         lowest cost of those shown. Higher is better. {}{}",
        comparison.name,
        study.pick.describe(comparison.cells()),
        selection(&series, comparison.series.len()),
    );
    Ok(Some(Figure { file: format!("figures/profile-{}.svg", comparison.slug()), caption, svg }))
}

/// The corners of the share of instances at or below each of the sorted excesses, from 0 to `end`.
fn steps(excesses: &[f64], instances: usize, end: f64) -> Vec<(f64, f64)> {
    let share = |within: usize| 100.0 * within as f64 / instances as f64;
    let best = excesses.partition_point(|&excess| excess <= 0.0);
    let mut corners = vec![(0.0, share(best))];
    for (within, &excess) in excesses.iter().enumerate().skip(best) {
        corners.extend([(excess, share(within)), (excess, share(within + 1))]);
    }
    corners.push((end, share(excesses.len())));
    corners
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_profile_starts_at_the_share_of_wins() {
        let corners = [(0.0, 50.0), (1.0, 50.0), (1.0, 75.0), (3.0, 75.0), (3.0, 100.0), (5.0, 100.0)];
        assert_eq!(super::steps(&[0.0, 0.0, 1.0, 3.0], 4, 5.0), corners);
    }
}
