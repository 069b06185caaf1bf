//! Statistics of samples that are not empty and hold no NaN.

mod rank;

use statrs::distribution::{ContinuousCDF, StudentsT};

pub use rank::{Friedman, Wilcoxon, friedman, holm, wilcoxon};

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn median(values: &[f64]) -> f64 {
    quantile(values, 0.5)
}

/// Interpolates linearly between the two nearest values.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let place = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    below + (above - below) * place.fract()
}

/// The standard deviation that divides by n, as the paper's does.
pub fn deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    mean(&values.iter().map(|value| (value - centre) * (value - centre)).collect::<Vec<_>>()).sqrt()
}

/// Student's 95% confidence interval of the mean. One value has none.
pub fn interval(values: &[f64]) -> Option<(f64, f64)> {
    let freedom = values.len() as f64 - 1.0;
    let t = StudentsT::new(0.0, 1.0, freedom).ok()?.inverse_cdf(0.975);
    let (centre, half) = (mean(values), t * deviation(values) / freedom.sqrt());
    Some((centre - half, centre + half))
}

/// The lowest and the highest value, if there is one.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    values.into_iter().map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

#[cfg(test)]
mod tests;
