//! The payments at the end, in whole cost units.

use dmlulsp::Cost;

/// What each firm receives, so that it ends with its share of the saving. None if nothing is saved.
///
/// The saving is the sum of the gains that the firms claim, and it is shared in proportion to the
/// weights. With gains of 30 and −10 and equal weights, each firm's share is 10, so the first pays
/// 20 to the second. The running total of the shares is rounded, so that they sum to the saving exactly.
pub(super) fn payments(gains: &[Cost], weights: &[i64]) -> Option<Vec<Cost>> {
    let saving: i128 = gains.iter().map(|gain| i128::from(gain.units())).sum();
    let all_weights: i128 = weights.iter().copied().map(i128::from).sum();
    if saving <= 0 {
        return None;
    }
    let (mut weight_so_far, mut shared_so_far) = (0, 0);
    let payment = |(&gain, &weight): (&Cost, &i64)| {
        weight_so_far += i128::from(weight);
        let share = saving * weight_so_far / all_weights - shared_so_far;
        shared_so_far += share;
        Cost::from_units(share as i64) - gain
    };
    Some(gains.iter().zip(weights).map(payment).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paid(gains: &[i64], weights: &[i64]) -> Option<Vec<i64>> {
        let gains: Vec<Cost> = gains.iter().copied().map(Cost::from_units).collect();
        Some(payments(&gains, weights)?.into_iter().map(Cost::units).collect())
    }

    #[test]
    fn the_saving_is_shared_to_the_last_unit() {
        assert_eq!(paid(&[30, -10], &[1, 1]), Some(vec![-20, 20]));
        assert_eq!(paid(&[30, -10], &[300, 100]), Some(vec![-15, 15]));
        assert_eq!(paid(&[10, 0, 0], &[1, 1, 1]), Some(vec![-7, 3, 4]));
        assert_eq!(paid(&[5, 0, -4], &[9, 0, 0]), Some(vec![-4, 0, 4]));
        assert_eq!(paid(&[1 << 62, -1], &[1 << 62, 0]), Some(vec![-1, 1]));
        assert_eq!([paid(&[4, -4], &[1, 1]), paid(&[1, i64::MIN], &[1, 1])], [None, None]);
    }
}
