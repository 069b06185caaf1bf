//! Box plots of the gaps over instances.

use anyhow::Result;
use plotters::prelude::*;

use super::axis::Axis;
use super::canvas::{self, Chart, INK, Pen};
use super::figure::{Figure, notes_on, selection, title};
use crate::comparison::{Comparison, definitions};
use crate::stats::{extent, mean, quantile};
use crate::study::Study;
use crate::words::line;

const MOST_BOXES: usize = 24;

pub fn boxes(study: &Study, comparison: &Comparison) -> Result<Figure> {
    let series = comparison.featured(&comparison.series, MOST_BOXES);
    let samples: Vec<Vec<f64>> = series.iter().map(|series| series.gaps(&comparison.cases)).collect();
    let pens = Pen::for_all(&series);
    let names = Axis::names(pens.iter().map(|pen| line(&pen.label, 80)).collect());
    let axes = (Axis::gaps("Gap, %", samples.iter().flatten().copied()), names);
    let height = 200 + series.len() as u32 * if series.len() > 6 { 50 } else { 80 };
    let svg = canvas::draw(
        &title(comparison, comparison.cases.len()),
        axes,
        (canvas::NARROW, height),
        &[],
        |chart| {
            let mut boxes = pens.iter().zip(&samples).zip(0..);
            boxes.try_for_each(|((pen, gaps), place)| draw_box(chart, pen, gaps, -f64::from(place)))
        },
    )?;
    let caption = format!(
        "Gaps over the instances of {}. A box spans the quartiles, with a line at the median and a \
         cross at the mean; whiskers reach the last instance within 1.5 box lengths. {}{}{}",
        comparison.name,
        definitions(study, [comparison]),
        selection(series.len(), comparison.series.len()),
        notes_on(&comparison.entrants),
    );
    Ok(Figure { file: format!("figures/gaps-{}.svg", comparison.slug()), caption, svg })
}

fn draw_box(chart: &mut Chart, pen: &Pen, gaps: &[f64], y: f64) -> Result<()> {
    let [lower, median, upper] = [0.25, 0.5, 0.75].map(|share| quantile(gaps, share));
    let fences = lower - 1.5 * (upper - lower)..=upper + 1.5 * (upper - lower);
    let (within, beyond): (Vec<f64>, Vec<f64>) = gaps.iter().partition(|gap| fences.contains(gap));
    let (low, high) = extent(within.into_iter().chain([lower, upper])).unwrap_or_default();
    let (corners, stroke) = ([(lower, y - 0.3), (upper, y + 0.3)], pen.colour.stroke_width(3));
    let fill = if pen.dashed { WHITE.filled() } else { pen.colour.mix(0.35).filled() };
    chart.draw_series([Rectangle::new(corners, fill), Rectangle::new(corners, stroke)])?;
    chart.draw_series([
        PathElement::new([(low, y), (lower, y)], stroke),
        PathElement::new([(upper, y), (high, y)], stroke),
        PathElement::new([(median, y - 0.3), (median, y + 0.3)], INK.stroke_width(4)),
    ])?;
    chart
        .draw_series(beyond.into_iter().map(|gap| Circle::new((gap, y), 5, pen.colour.mix(0.7).filled())))?;
    chart.draw_series([Cross::new((mean(gaps), y), 6, INK.stroke_width(2))])?;
    Ok(())
}
