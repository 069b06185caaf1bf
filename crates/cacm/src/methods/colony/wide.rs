//! Runs code with wider vector instructions where the processor has them.

/// Calls `work`, compiled for AVX2 if that is available. Only what is inlined into `work` gains.
///
/// Rust neither reorders nor fuses floating-point operations, so the results are the same either way.
#[inline]
pub(super) fn with_wide_vectors<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        #[expect(unsafe_code, reason = "it saves cacm-ex a quarter of its instructions")]
        // SAFETY: the processor has AVX2, as was just checked.
        return unsafe { with_avx2(work) };
    }
    work()
}
