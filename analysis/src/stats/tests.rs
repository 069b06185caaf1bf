//! The expected values are those of scipy 1.17.1, with its default arguments.

use super::*;

/// In Python, `[i * step % modulus - shift for i in range(1, n + 1)]`.
fn sample(n: u32, step: u32, modulus: u32, shift: f64) -> Vec<f64> {
    (1..=n).map(|i| f64::from(i * step % modulus) - shift).collect()
}

#[track_caller]
fn assert_close(ours: f64, scipy: f64) {
    assert!((ours - scipy).abs() <= 1e-9 * scipy.abs(), "{ours} is not {scipy}");
}

/// The cases lie on both sides of the sizes at which the exact test ends: 50, and 13 with ties or zeros.
#[test]
fn wilcoxon_equals_scipy() {
    let cases = [
        (sample(1, 7, 101, 30.25), 0.0, 1.00000000000e+00),
        (sample(5, 7, 101, 0.25), 0.0, 6.25000000000e-02),
        (sample(12, 37, 101, 30.25), 19.0, 1.29394531250e-01),
        (sample(50, 37, 101, 35.25), 313.0, 1.38009856543e-03),
        (sample(51, 37, 101, 35.25), 313.0, 1.03544900025e-03),
        (sample(13, 3, 7, 2.0), 11.0, 5.95703125000e-02),
        (sample(14, 3, 7, 2.0), 18.0, 9.66142084479e-02),
        (sample(9, 3, 7, 1.5), 5.5, 5.07812500000e-02),
        (sample(20, 37, 101, 37.0), 52.0, 8.35563666754e-02),
        (sample(40, 5, 11, 3.5), 203.0, 5.25768303872e-03),
        (sample(96, 5, 11, 3.0), 649.5, 7.89157872417e-08),
        (sample(96, 37, 101, 0.25), 0.0, 1.78129389722e-17),
        (sample(4, 1, 5, 2.5), 5.0, 1.00000000000e+00),
    ];
    for (differences, statistic, p) in cases {
        let test = wilcoxon(&differences);
        assert_eq!(test.statistic, statistic);
        assert_close(test.p, p);
    }
}

#[test]
fn wilcoxon_finds_nothing_in_zeros_and_goes_by_ranks() {
    assert_eq!(wilcoxon(&[0.0; 20]).p, 1.0);
    assert!(wilcoxon(&[-1.0, -2.0, -3.0, 100.0]).leans_negative);
    assert!(!wilcoxon(&[1.0, 2.0, 3.0, -100.0]).leans_negative);
}

#[test]
fn intervals_equal_scipy() {
    let cases = [
        (sample(2, 7, 11, 0.0), -2.04124094723e+01, 3.04124094723e+01),
        (sample(10, 37, 101, 30.25), 1.73704618790e+00, 4.17629538121e+01),
        (sample(96, 5, 11, 3.0), 1.44349623908e+00, 2.72317042758e+00),
        (sample(5000, 37, 101, 0.0), 4.92021338634e+01, 5.08186661366e+01),
    ];
    for (values, low, high) in cases {
        let ours = interval(&values).unwrap();
        assert_close(ours.0, low);
        assert_close(ours.1, high);
    }
    assert_eq!(interval(&[1.0]), None);
}

#[test]
fn friedman_equals_scipy_with_ties() {
    let ours = friedman(&[
        sample(12, 3, 7, 2.0),
        sample(12, 5, 7, 1.0),
        sample(12, 2, 5, 0.0),
        sample(12, 1, 4, 3.0),
    ]);
    assert_eq!(ours.ranks, [31.0, 36.0, 38.0, 15.0].map(|sum| sum / 12.0));
    let (statistic, p) = ours.test.unwrap();
    assert_close(statistic, 1.81111111111e+01);
    assert_close(p, 4.17239244630e-04);
    assert_eq!(friedman(&vec![vec![1.0, 2.0]; 3]).test, None);
}

#[test]
fn quartiles_and_deviation_equal_numpy() {
    let values = sample(10, 37, 101, 0.0);
    assert_eq!([0.25, 0.5, 0.75].map(|share| quantile(&values, share)), [31.75, 52.0, 72.25]);
    assert_close(deviation(&values), 2.65405350361e+01);
}

#[test]
fn holm_steps_down_and_never_reverses_the_order() {
    assert_eq!(holm(&[0.25, 0.125, 0.03125, 0.140625], 4), [0.375, 0.375, 0.125, 0.375]);
    assert_eq!(holm(&[0.25, 0.03125], 10), [1.0, 0.3125]);
}
