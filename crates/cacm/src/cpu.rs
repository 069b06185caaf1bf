//! Runs code with newer instructions where the processor has them.

/// Calls `work`, compiled for AVX2 and the bit instructions of the same generation if they are
/// available. Only what is inlined into `work` gains.
///
/// Rust neither reorders nor fuses floating-point operations, so the results are the same either way.
#[inline(always)]
pub(crate) fn with_modern_instructions<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        static AVAILABLE: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
            is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("lzcnt")
                && is_x86_feature_detected!("popcnt")
        });
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn modern<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        if *AVAILABLE {
            #[expect(unsafe_code, reason = "no safe call can choose instructions at run time")]
            // SAFETY: the processor has all these instructions, as was just checked.
            return unsafe { modern(work) };
        }
    }
    work()
}
