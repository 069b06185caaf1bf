//! Axes: their scales and ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

use crate::words::fixed;

#[derive(Clone)]
pub struct Axis {
    pub title: String,
    pub low: f64,
    pub high: f64,
    scale: fn(f64) -> f64,
    ticks: Vec<(f64, String)>,
    pub has_grid: bool,
    /// The share of its length that its values take.
    filled: f64,
}

impl Axis {
    /// From the round number at or below `low` to the one at or above `high`.
    pub fn linear(title: &str, low: f64, high: f64) -> Axis {
        let span = (high - low).max(0.05);
        let step = round_numbers(-2, &[1.0, 2.0, 5.0]).find(|step| span / step <= 7.0).unwrap_or(span);
        let (first, last) = ((low / step).floor() as i64, ((low + span) / step).ceil() as i64);
        let decimals = u8::from(step < 1.0) + u8::from(step < 0.1);
        Axis::through(title, |value| value, (first..=last).map(|n| n as f64 * step).collect(), decimals)
    }

    /// For gaps, always with 0. Where they spread widely, it is linear near 0 and logarithmic beyond.
    pub fn gaps(title: &str, values: impl IntoIterator<Item = f64>) -> Axis {
        let (low, high) = crate::stats::extent(values.into_iter().chain([0.0])).unwrap_or_default();
        // A reference's rounding can put a gap just below 0, where the inset has room for it.
        let low = if -low < (0.01 * high).min(0.03) { 0.0 } else { low };
        if high - low <= 20.0 {
            return Axis::linear(title, low, high).trimmed(low);
        }
        let steps: &[f64] = if high > 2000.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
        let reach = |end: f64| {
            let below = round_numbers(0, steps).take_while(|&tick| tick < end).count();
            round_numbers(0, steps).take(if end > 0.0 { below + 1 } else { 0 })
        };
        let mut ticks: Vec<f64> = reach(-low).map(|tick| -tick).chain([0.0]).chain(reach(high)).collect();
        ticks.sort_by(f64::total_cmp);
        Axis::through(&format!("{title} (asinh scale)"), libm::asinh, ticks, 0).trimmed(low)
    }

    /// A value a little below 0 needs no whole step of the axis, so the axis then starts at that value.
    fn trimmed(mut self, low: f64) -> Axis {
        if low < 0.0 && self.ticks[1].0 == 0.0 && low > self.low / 2.0 {
            self.ticks.remove(0);
            self.low = low;
        }
        self
    }

    /// For counts from 1 up.
    pub fn logarithmic(title: &str, low: f64, high: f64) -> Axis {
        let steps: &[f64] = if high / low < 30.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let low = round_numbers(0, steps).take_while(|&tick| tick <= low).last().unwrap_or(1.0);
        let high = high.max(2.5 * low);
        let ticks = round_numbers(0, steps).filter(|tick| (low..=high).contains(tick)).collect();
        Axis { low, high, ..Axis::through(title, libm::log, ticks, 0) }
    }

    /// Names at 0, −1, −2 and so on, so that the first is at the top.
    pub fn names(names: Vec<String>) -> Axis {
        let low = 0.4 - names.len() as f64;
        let ticks = names.into_iter().enumerate().map(|(place, name)| (-(place as f64), name)).collect();
        Axis {
            title: String::new(),
            low,
            high: 0.6,
            scale: |value| value,
            ticks,
            has_grid: true,
            filled: 0.97,
        }
    }

    fn through(title: &str, scale: fn(f64) -> f64, ticks: Vec<f64>, decimals: u8) -> Axis {
        let (low, high) = crate::stats::extent(ticks.iter().copied()).unwrap_or_default();
        let label = |tick: f64| if tick.abs() < 1e7 { fixed(tick, decimals) } else { format!("{tick:.0e}") };
        Axis {
            title: title.into(),
            low,
            high,
            scale,
            ticks: ticks.into_iter().map(|t| (t, label(t))).collect(),
            has_grid: true,
            filled: 0.97,
        }
    }

    pub fn without_grid(self) -> Axis {
        Axis { has_grid: false, ..self }
    }

    /// Leaves room beyond the highest value for a number to be written there.
    pub fn with_room_for_values(self) -> Axis {
        Axis { filled: 0.87, ..self }
    }

    pub fn label(&self, value: f64) -> String {
        self.ticks.iter().find(|(tick, _)| *tick == value).map(|(_, label)| label.clone()).unwrap_or_default()
    }

    pub fn labels(&self) -> impl Iterator<Item = &String> {
        self.ticks.iter().map(|(_, label)| label)
    }
}

/// These steps times each power of ten from the given one.
fn round_numbers(from: i32, steps: &[f64]) -> impl Iterator<Item = f64> {
    (from..40).flat_map(move |power| steps.iter().map(move |step| step * libm::pow(10.0, power.into())))
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let [value, low, high] = [*value, self.low, self.high].map(self.scale);
        // The inset keeps what is drawn at either end clear of the frame.
        let share = 0.015 + self.filled * (value - low) / (high - low);
        start + (f64::from(end - start) * share).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|(tick, _)| *tick).filter(|_| !hint.weight().allow_light_points()).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}
