//! The performance profile of Dolan and Moré, on costs. A failed job is within no distance of the best.

use anyhow::Result;

use super::axis::Axis;
use super::canvas::{self, HEIGHT, Pen};
use super::figure::{Figure, LINES, notes_on, selection, title};
use crate::comparison::Comparison;
use crate::study::{Series, Study};

/// How far a cost lies above the lowest, in percent, and the share of the instance's jobs that gave a plan.
type Step = (f64, f64);

pub fn profile(study: &Study, comparison: &Comparison) -> Result<Option<Figure>> {
    let (series, cases) = (comparison.featured(&comparison.entrants, LINES), &comparison.tried);
    if series.len() < 2 {
        return Ok(None);
    }
    let lowest = |case: usize| {
        series
            .iter()
            .filter_map(|series| series.cells.get(&case))
            .map(|cell| cell.cost)
            .fold(f64::INFINITY, f64::min)
    };
    let excesses = |series: &&Series| {
        let step = |&case: &usize| {
            let excess = cacm_results::gap(series.cells.get(&case)?.cost, lowest(case))?;
            Some((excess, 1.0 - series.standing(case).failed))
        };
        let mut excesses: Vec<Step> = cases.iter().filter_map(step).collect();
        excesses.sort_by(|a, b| a.0.total_cmp(&b.0));
        excesses
    };
    let excesses: Vec<Vec<Step>> = series.iter().map(excesses).collect();
    let x = Axis::gaps("Cost above the lowest shown, %", excesses.iter().flatten().map(|step| step.0));
    let (end, pens) = (x.high, Pen::for_all(&series));
    let axes = (x, Axis::linear("Instances within it, %", 0.0, 100.0));
    let svg =
        canvas::draw(&title(comparison, cases.len()), axes, (canvas::NARROW, HEIGHT), &pens, |chart| {
            pens.iter()
                .zip(&excesses)
                .try_for_each(|(pen, excesses)| pen.line(chart, steps(excesses, cases.len(), end)))
        })?;
    let has_failures = series.iter().any(|series| series.tally.failed > 0);
    let caption = format!(
        "Performance profile on {}: the share of instances on which a method is within so many percent of the \
         lowest cost of those shown. Higher is better.{} {}{}{}",
        comparison.name,
        if has_failures {
            " An instance counts only with the share of its jobs that gave a plan."
        } else {
            ""
        },
        study.pick.describe(comparison.cells()),
        selection(series.len(), comparison.entrants.len()),
        notes_on(&series),
    );
    Ok(Some(Figure { file: format!("figures/profile-{}.svg", comparison.slug()), caption, svg }))
}

/// The corners of the share of instances at or below each of the sorted excesses, from 0 to `end`.
fn steps(excesses: &[Step], instances: usize, end: f64) -> Vec<(f64, f64)> {
    let share = |within: f64| 100.0 * within / instances as f64;
    let (best, rest) = excesses.split_at(excesses.partition_point(|step| step.0 <= 0.0));
    let mut within: f64 = best.iter().map(|step| step.1).sum();
    let mut corners = vec![(0.0, share(within))];
    for &(excess, weight) in rest {
        corners.extend([(excess, share(within)), (excess, share(within + weight))]);
        within += weight;
    }
    corners.push((end, share(within)));
    corners
}

#[cfg(test)]
mod tests {
    use super::steps;

    #[test]
    fn a_profile_starts_at_the_share_of_wins() {
        let corners = [(0.0, 50.0), (1.0, 50.0), (1.0, 75.0), (3.0, 75.0), (3.0, 100.0), (5.0, 100.0)];
        assert_eq!(steps(&[(0.0, 1.0), (0.0, 1.0), (1.0, 1.0), (3.0, 1.0)], 4, 5.0), corners);
    }

    #[test]
    fn it_ends_at_the_share_of_jobs_that_gave_a_plan() {
        assert_eq!(steps(&[(0.0, 1.0), (0.0, 0.5)], 4, 5.0), [(0.0, 37.5), (5.0, 37.5)]);
    }
}
