//! Horizontal bars of mean gaps, each with its name and its value.

use anyhow::Result;
use plotters::prelude::*;

use super::axis::Axis;
use super::canvas::{self, INK, Pen};
use crate::words::{fixed, line};

pub struct Bar {
    pub pen: Pen,
    pub value: f64,
    /// The ends of a thin line across it.
    pub range: Option<(f64, f64)>,
    /// Bars of an odd block are on a shaded ground.
    pub block: usize,
}

pub fn draw(title: &str, bars: &[Bar]) -> Result<String> {
    let ends = |bar: &Bar| bar.range.unwrap_or((bar.value, bar.value));
    let x = Axis::gaps("Mean gap, %", bars.iter().flat_map(|bar| <[f64; 2]>::from(ends(bar))))
        .with_room_for_values();
    let names = Axis::names(bars.iter().map(|bar| line(&bar.pen.label, 70)).collect()).without_grid();
    let (left, right) = (x.low, x.high);
    canvas::draw(title, (x, names), (canvas::WIDE, 190 + 58 * bars.len() as u32), &[], |chart| {
        for (bar, place) in bars.iter().zip(0..) {
            let y = -f64::from(place);
            if bar.block % 2 == 1 {
                canvas::shade(chart, (left, y - 0.5), (right, y + 0.5))?;
            }
            let corners = [(0.0, y - 0.3), (bar.value, y + 0.3)];
            let fill = if bar.pen.dashed { WHITE.filled() } else { bar.pen.colour.mix(0.75).filled() };
            chart.draw_series(
                [fill, bar.pen.colour.stroke_width(2)].map(|style| Rectangle::new(corners, style)),
            )?;
            chart.draw_series(
                bar.range.map(|(low, high)| PathElement::new([(low, y), (high, y)], INK.stroke_width(3))),
            )?;
            canvas::annotate(chart, (ends(bar).1.max(0.0), y), fixed(bar.value, 2))?;
        }
        Ok(())
    })
}
