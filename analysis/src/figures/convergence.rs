//! The agreed plan's mean gap over the course of a job, with a band over seeds.

use std::collections::BTreeMap;

use anyhow::Result;
use dmlulsp::{Class, Split};
use plotters::prelude::{Color, Polygon};

use super::axis::Axis;
use super::canvas::{self, HEIGHT, Pen};
use super::figure::{Figure, LINES, notes_on, title};
use crate::comparison::{Comparison, MOST_METHODS};
use crate::stats::extent;
use crate::study::{Group, SeedResult, Series, Study};
use crate::words::ranges;

const POINTS: usize = 64;

/// The settings that the first figure has no room for fill up to so many more.
const FURTHER_FIGURES: usize = 3;

struct Curve {
    solutions: Vec<f64>,
    mean: Vec<f64>,
    /// The same curve for each seed that has a trace on every instance.
    seeds: BTreeMap<u64, Vec<f64>>,
}

fn traced(series: &Series, case: usize) -> impl Iterator<Item = &SeedResult> {
    series.cells[&case].results.iter().filter(|job| !job.trace.is_empty())
}

/// The cost after so many solutions, read off the line between the trace's points.
fn cost_at(trace: &[(f32, f32)], solutions: f64) -> f64 {
    let after = trace.partition_point(|point| f64::from(point.0) <= solutions);
    let point = |place: usize| (f64::from(trace[place].0), f64::from(trace[place].1));
    let (from, to) = (point(after.saturating_sub(1)), point(after.min(trace.len() - 1)));
    if from.0 == to.0 { from.1 } else { from.1 + (to.1 - from.1) * (solutions - from.0) / (to.0 - from.0) }
}

impl Curve {
    /// It starts once every job has a plan.
    fn of(group: &Group, series: &Series, cases: &[usize]) -> Option<Curve> {
        let jobs = || cases.iter().flat_map(|&case| traced(series, case));
        let start = extent(jobs().map(|job| f64::from(job.trace[0].0)))?.1.max(1.0);
        let end = extent(jobs().map(|job| f64::from(job.trace[job.trace.len() - 1].0)))?.1.max(start);
        let at = |point: usize| start * libm::pow(end / start, point as f64 / (POINTS - 1) as f64);
        let solutions: Vec<f64> = (0..POINTS).map(at).collect();
        let (mut mean, mut seeds) = (vec![0.0; POINTS], BTreeMap::<u64, (usize, Vec<f64>)>::new());
        for &case in cases {
            let (reference, jobs) = (group.cases[case].reference, traced(series, case).count() as f64);
            for job in traced(series, case) {
                let (instances, curve) = seeds.entry(job.seed).or_insert_with(|| (0, vec![0.0; POINTS]));
                *instances += 1;
                for (point, &solutions) in solutions.iter().enumerate() {
                    let share =
                        100.0 * (cost_at(&job.trace, solutions) / reference - 1.0) / cases.len() as f64;
                    curve[point] += share;
                    mean[point] += share / jobs;
                }
            }
        }
        let seeds = seeds.into_iter().filter(|(_, (instances, _))| *instances == cases.len());
        Some(Curve { solutions, mean, seeds: seeds.map(|(seed, (_, curve))| (seed, curve)).collect() })
    }

    /// Along the lowest seed, and back along the highest.
    fn band(&self) -> Vec<(f64, f64)> {
        let ends =
            |point: usize| Some((self.solutions[point], extent(self.seeds.values().map(|c| c[point]))?));
        let ends: Vec<_> = (0..POINTS).filter_map(ends).filter(|_| self.seeds.len() > 1).collect();
        ends.iter()
            .map(|&(x, (low, _))| (x, low))
            .chain(ends.iter().rev().map(|&(x, (_, high))| (x, high)))
            .collect()
    }
}

/// The series that have a line to draw. Published ones, solvers and the status quo have none.
fn drawable<'a>(comparison: &Comparison<'a>) -> Vec<&'a Series> {
    let has_traces = |series: &Series| comparison.cases.iter().any(|&case| has_trace(series, case));
    comparison.series.iter().copied().filter(|one| !one.variant.is_status_quo() && has_traces(one)).collect()
}

fn has_trace(series: &Series, case: usize) -> bool {
    traced(series, case).next().is_some()
}

/// One figure with every line if they can be told apart. Otherwise the first has each method, and further
/// ones have the other settings, from the best.
pub fn convergence(comparison: &Comparison) -> Result<Vec<Figure>> {
    let all = drawable(comparison);
    let first = comparison.featured(&all, if all.len() <= MOST_METHODS { MOST_METHODS } else { LINES });
    let mut rest = comparison.best_first(&all);
    rest.retain(|series| !first.iter().any(|shown| std::ptr::eq(*shown, *series)));
    rest.truncate(FURTHER_FIGURES * MOST_METHODS);
    let each = rest.len().div_ceil(rest.len().div_ceil(MOST_METHODS).max(1)).max(1);
    let parts: Vec<&[&Series]> = [&first[..]].into_iter().chain(rest.chunks(each)).collect();
    let draw = |(series, part): (&&[&Series], usize)| {
        let suffix = if part == 1 { String::new() } else { format!("-part-{part}") };
        let selection = match first.len() + rest.len() {
            _ if parts.len() == 1 => String::new(),
            shown if shown == all.len() => format!(" This is part {part} of {}.", parts.len()),
            shown => format!(
                " This is part {part} of {}, which show the best {shown} of {}.",
                parts.len(),
                all.len()
            ),
        };
        let file = format!("figures/convergence-{}{suffix}.svg", comparison.slug());
        figure(file, comparison, series, &selection).transpose()
    };
    parts.iter().zip(1..).filter_map(draw).collect()
}

/// The paper's Figure 3: CACM with and without local search, on s2 or else the first group with both.
pub fn figure3(study: &Study) -> Result<Option<Figure>> {
    for group in study.group(Class::Small, 2, Split::Equal).into_iter().chain(&study.groups) {
        let both: Option<Vec<&Series>> =
            ["cacm", "cacm-ex"].iter().map(|method| group.representative(method)).collect();
        let Some(comparison) =
            both.and_then(|both| Comparison::of(group, both)).filter(|c| c.series.len() == 2)
        else {
            continue;
        };
        if let Some(figure) = figure("figure3.svg".into(), &comparison, &drawable(&comparison), "")? {
            return Ok(Some(figure));
        }
    }
    Ok(None)
}

fn figure(
    file: String,
    comparison: &Comparison,
    series: &[&Series],
    selection: &str,
) -> Result<Option<Figure>> {
    let group = comparison.group;
    // The status quo has no line. It keeps its colour if there is one to spare, as in the other figures.
    let status_quo = comparison.series.iter().filter(|one| one.variant.is_status_quo());
    let mut pens = Pen::for_all(&Vec::from_iter(series.iter().chain(status_quo).copied().take(MOST_METHODS)));
    pens.truncate(series.len());
    let is_common = |&case: &usize| series.iter().all(|s| has_trace(s, case));
    let cases: Vec<usize> = comparison.cases.iter().copied().filter(is_common).collect();
    let curves: Vec<Curve> = series.iter().filter_map(|series| Curve::of(group, series, &cases)).collect();
    let Some((start, end)) = extent(curves.iter().flat_map(|curve| curve.solutions.iter().copied())) else {
        return Ok(None);
    };
    let gaps = curves.iter().flat_map(|curve| curve.seeds.values().flatten().chain(&curve.mean)).copied();
    let axes = (Axis::logarithmic("Generated solutions", start, end), Axis::gaps("Mean gap, %", gaps));
    let svg =
        canvas::draw(&title(comparison, cases.len()), axes, (canvas::NARROW, HEIGHT), &pens, |chart| {
            let bands = curves.iter().map(Curve::band).zip(&pens).filter(|(band, _)| !band.is_empty());
            chart.draw_series(bands.map(|(band, pen)| Polygon::new(band, pen.colour.mix(0.22))))?;
            curves.iter().zip(&pens).try_for_each(|(curve, pen)| {
                pen.line(chart, curve.solutions.iter().copied().zip(curve.mean.iter().copied()).collect())
            })
        })?;
    let seeds = series.iter().flat_map(|series| cases.iter().flat_map(|&case| traced(series, case)));
    let banded = curves.iter().any(|curve| curve.seeds.len() > 1);
    let caption = format!(
        "Convergence on {}: the gap of the plan that the agents hold, as a mean over instances and the \
         seeds with traces ({}).{} {}{selection}{}",
        comparison.name,
        ranges(&seeds.map(|job| job.seed).collect()),
        if banded { " A band spans the lowest to the highest single seed." } else { "" },
        Group::basis([group]),
        notes_on(series),
    );
    Ok(Some(Figure { file, caption, svg }))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_trace_is_read_between_its_points_and_held_beyond_them() {
        let trace = [(10.0, 300.0), (20.0, 200.0), (40.0, 100.0)];
        let costs = [5.0, 10.0, 15.0, 30.0, 99.0].map(|solutions| super::cost_at(&trace, solutions));
        assert_eq!(costs, [300.0, 300.0, 250.0, 150.0, 100.0]);
    }
}
