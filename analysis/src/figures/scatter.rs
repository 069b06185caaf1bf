//! CACM's measured gap against its published one, instance by instance.

use anyhow::Result;
use plotters::prelude::*;

use super::axis::Axis;
use super::canvas::{self, INK, Pen};
use super::figure::{Figure, notes_on, title};
use crate::comparison::{Comparison, definitions};
use crate::stats::extent;
use crate::study::{Group, Study};

pub fn scatter(study: &Study, group: &Group) -> Result<Option<Figure>> {
    let Some((measured, published)) = group.find("cacm", &[]).zip(group.published("cacm")) else {
        return Ok(None);
    };
    let Some(comparison) = Comparison::of(group, [measured, published]) else { return Ok(None) };
    let point = |&case: &usize| {
        let seeds = measured.cells[&case].results.iter().filter_map(|job| group.cases[case].gap(job.cost));
        Some((published.gap(case)?, measured.gap(case)?, extent(seeds)?))
    };
    let points: Vec<_> = comparison.cases.iter().filter_map(point).collect();
    let all = points.iter().flat_map(|&(published, _, (low, high))| [published, low, high, 0.0]);
    let (low, high) = extent(all).unwrap_or_default();
    let axes = (
        Axis::linear("CACM's published gap, %", low, high),
        Axis::linear("CACM's measured gap, %", low, high),
    );
    let diagonal = [axes.0.low, axes.0.high].map(|end| (end, end));
    let colour = Pen::for_all(&[measured])[0].colour;
    let svg = canvas::draw(&title(&comparison, points.len()), axes, (canvas::NARROW, 900), &[], |chart| {
        chart.draw_series([PathElement::new(diagonal, INK.mix(0.6).stroke_width(2))])?;
        let bar = colour.mix(0.45).stroke_width(3);
        chart.draw_series(
            points.iter().map(|&(x, _, (low, high))| PathElement::new([(x, low), (x, high)], bar)),
        )?;
        chart.draw_series(points.iter().map(|&(x, y, _)| Circle::new((x, y), 7, colour.filled())))?;
        Ok(())
    })?;
    let caption = format!(
        "CACM on {}, one point an instance. Below the diagonal this study's cost is lower than the \
         published one. A bar spans the lowest to the highest seed. {}{}",
        group.name,
        definitions(study, [&comparison]),
        notes_on(&[measured])
    );
    Ok(Some(Figure { file: format!("figures/published-{}.svg", comparison.slug()), caption, svg }))
}
