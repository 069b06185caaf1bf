//! Tests on ranks. They give what scipy.stats gives with its default arguments.

use std::f64::consts::SQRT_2;

use statrs::distribution::{ChiSquared, ContinuousCDF};

/// Ranks from 1, equal values sharing their mean rank; and the sum of t³ − t over ties of t values.
fn ranks<T: PartialOrd>(values: &[T]) -> (Vec<f64>, f64) {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].partial_cmp(&values[b]).expect("samples hold no NaN"));
    let (mut ranks, mut ties, mut below) = (vec![0.0; values.len()], 0.0, 0.0);
    for tie in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let size = tie.len() as f64;
        tie.iter().for_each(|&index| ranks[index] = below + (size + 1.0) / 2.0);
        ties += size * size * size - size;
        below += size;
    }
    (ranks, ties)
}

pub struct Wilcoxon {
    /// The lesser of the two rank sums.
    pub statistic: f64,
    pub p: f64,
    /// Whether the negative differences have the greater rank sum.
    pub leans_negative: bool,
}

/// Wilcoxon's two-sided signed-rank test. Zero differences are dropped.
pub fn wilcoxon(differences: &[f64]) -> Wilcoxon {
    let signed: Vec<f64> = differences.iter().copied().filter(|&difference| difference != 0.0).collect();
    if signed.is_empty() {
        return Wilcoxon { statistic: 0.0, p: 1.0, leans_negative: false };
    }
    let (ranks, ties) = ranks(&signed.iter().map(|difference| difference.abs()).collect::<Vec<_>>());
    let n = signed.len() as f64;
    let total = n * (n + 1.0) / 2.0;
    let above: f64 = ranks.iter().zip(&signed).filter(|(_, d)| **d > 0.0).map(|(rank, _)| rank).sum();
    let statistic = above.min(total - above) + 0.0;
    let distinct = ties == 0.0 && signed.len() == differences.len();
    let p = if differences.len() <= if distinct { 50 } else { 13 } {
        2.0 * chance_of_at_most(statistic, &ranks)
    } else {
        let variance = (n * (n + 1.0) * (2.0 * n + 1.0) - ties / 2.0) / 24.0;
        libm::erfc((total / 2.0 - statistic) / variance.sqrt() / SQRT_2)
    };
    Wilcoxon { statistic, p: p.min(1.0), leans_negative: above < total / 2.0 }
}

/// The chance that the ranks which win a coin toss add up to no more than `sum`.
///
/// `chances[s]` is the chance of exactly the sum `s`, over the ranks so far. A further rank `r` wins or
/// not, so it becomes `(chances[s] + chances[s − r]) / 2`. The ranks 1 and 2 give ¼ to each of 0, 1, 2 and 3.
fn chance_of_at_most(sum: f64, ranks: &[f64]) -> f64 {
    // Doubled, shared ranks are whole too.
    let mut chances = vec![0.0; (2.0 * sum) as usize + 1];
    chances[0] = 1.0;
    for step in ranks.iter().map(|rank| (2.0 * rank) as usize) {
        for sum in (0..chances.len()).rev() {
            chances[sum] = (chances[sum] + sum.checked_sub(step).map_or(0.0, |rest| chances[rest])) / 2.0;
        }
    }
    chances.iter().sum()
}

/// Holm's adjusted p-values, in a family of so many tests. Tests that were not made count as p = 1.
pub fn holm(p: &[f64], family: usize) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p.len()).collect();
    order.sort_by(|&a, &b| p[a].total_cmp(&p[b]));
    let (mut adjusted, mut floor) = (vec![0.0; p.len()], 0.0_f64);
    for (rejected, index) in order.into_iter().enumerate() {
        floor = floor.max(p[index] * (family - rejected) as f64).min(1.0);
        adjusted[index] = floor;
    }
    adjusted
}

pub struct Friedman {
    /// Each method's mean rank; 1 is the lowest value.
    pub ranks: Vec<f64>,
    /// χ², corrected for ties, and p. It takes three methods and two instances, not all tied.
    pub test: Option<(f64, f64)>,
}

/// Friedman's test of one sample a method, each over the same instances.
pub fn friedman<T: PartialOrd + Copy>(samples: &[Vec<T>]) -> Friedman {
    let (k, n) = (samples.len() as f64, samples[0].len() as f64);
    let (mut sums, mut ties) = (vec![0.0; samples.len()], 0.0);
    for instance in 0..samples[0].len() {
        let (ranks, tied) = ranks(&samples.iter().map(|sample| sample[instance]).collect::<Vec<_>>());
        sums.iter_mut().zip(ranks).for_each(|(sum, rank)| *sum += rank);
        ties += tied;
    }
    let untied = 1.0 - ties / (n * k * (k * k - 1.0));
    let spread: f64 = sums.iter().map(|sum| sum - n * (k + 1.0) / 2.0).map(|offset| offset * offset).sum();
    let statistic = 12.0 * spread / (n * k * (k + 1.0)) / untied;
    let distribution = ChiSquared::new(k - 1.0).ok().filter(|_| k >= 3.0 && n >= 2.0 && untied > 0.0);
    Friedman {
        ranks: sums.iter().map(|sum| sum / n).collect(),
        test: distribution.map(|distribution| (statistic, distribution.sf(statistic))),
    }
}
