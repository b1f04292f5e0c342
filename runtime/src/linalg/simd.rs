//! Wider vector instructions, chosen at run time so that a default build gets them.
//!
//! No multiply is fused with an add, so every choice gives the same bits.

/// Runs `work`, which is to be inlined, compiled for the widest vectors that the processor has.
#[inline(always)]
#[allow(unsafe_code, reason = "`benches/derivatives.rs` shows the gain")]
pub(crate) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if std::arch::is_x86_feature_detected!("avx2") {
            // SAFETY: the function's one requirement is AVX2, which the processor has just reported.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

/// Asks for memory that is about to be used, so that fetching it overlaps other work.
#[inline]
#[allow(unsafe_code, reason = "`benches/derivatives.rs` shows the gain")]
pub(crate) fn prefetch(values: &[f64]) {
    #[cfg(target_arch = "x86_64")]
    for line in values.chunks(8) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: the instruction is part of SSE, which every x86-64 processor has, and it reads nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(line.as_ptr().cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = values;
}
