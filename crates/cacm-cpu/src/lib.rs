//! Runs code with newer instructions where the processor has them.
//!
//! The programs are built for the Core 2, so that one binary runs on every node of a cluster. The
//! hot loops of `dmlulsp` and `cacm` are compiled a second time through this crate, and it holds the
//! only `unsafe` code that they need.

/// Calls `work`, compiled for AVX2 and the bit instructions of the same generation if they are
/// available. Only what is inlined into `work` gains, so mark the closure `#[inline(always)]`.
///
/// Rust neither reorders nor fuses floating-point operations, so the results are the same either way.
///
/// ```
/// let word: u64 = 0b1011;
/// assert_eq!(cacm_cpu::with_modern_instructions(#[inline(always)] || word.count_ones()), 3);
/// ```
#[inline(always)]
pub fn with_modern_instructions<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if *IS_MODERN {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn modern<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        #[expect(unsafe_code, reason = "no safe call can choose instructions at run time")]
        // SAFETY: the processor has all these instructions, which is what `IS_MODERN` says.
        return unsafe { modern(work) };
    }
    #[inline(never)]
    fn baseline<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    baseline(work)
}

#[cfg(target_arch = "x86_64")]
static IS_MODERN: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
});
