//! The Metropolis rule, by which an annealing agent votes on a loss.

use dmlulsp::Rng;

/// Far more than the rounding errors of the bounds and of `exp`.
const MARGIN: f64 = 1e-9;

/// True with probability `exp(−loss / temperature)`.
///
/// It gives exactly what `rng.chance(libm::exp(-loss / temperature))` gives, and draws one number as
/// that does, but seldom has to work out the exponential.
#[inline]
pub fn metropolis(rng: &mut Rng, loss: f64, temperature: f64) -> bool {
    let (draw, x) = (rng.unit(), loss / temperature);
    // The series of exp up to the cube never exceeds exp. So series(−x) ≤ exp(−x) ≤ 1 / series(x).
    let series = |x: f64| (1.0 + x) + x * x * (0.5 + x * (1.0 / 6.0));
    if draw * series(x) > 1.0 + MARGIN {
        return false;
    }
    draw < series(-x) - MARGIN || draw < libm::exp(-x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bounds_change_no_vote() {
        let (mut tuned, mut plain, mut sizes) = (Rng::new(1), Rng::new(1), Rng::new(2));
        let odd = [0.0, -1.0, -1e200, 1e-300, 1e300, f64::INFINITY, f64::NAN];
        let usual = (0..200_000).map(|_| (libm::exp(12.0 * sizes.unit() - 8.0), 1.0));
        for (loss, temperature) in usual.chain(odd.into_iter().flat_map(|a| odd.map(|b| (a, b)))) {
            let expected = plain.chance(libm::exp(-loss / temperature));
            assert_eq!(metropolis(&mut tuned, loss, temperature), expected, "{loss} at {temperature}");
        }
    }
}
