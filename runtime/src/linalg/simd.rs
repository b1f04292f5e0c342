//! Wider vector instructions, chosen at run time so that a default build gets them.

/// Runs `work`, which is to be inlined, compiled for the widest vectors that the processor has.
/// No multiply is fused with an add, so every choice gives the same bits.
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
            // SAFETY: the function's one requirement is AVX2, which the processor has just
            // reported.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

pub(super) trait Arithmetic {
    /// `a * b + c`.
    fn multiply_add(a: f64, b: f64, c: f64) -> f64;
}

/// Says whether the processor multiplies and adds in one step.
struct Fusing<const FUSES: bool>;

impl<const FUSES: bool> Arithmetic for Fusing<FUSES> {
    #[inline(always)]
    fn multiply_add(a: f64, b: f64, c: f64) -> f64 {
        if FUSES { a.mul_add(b, c) } else { a * b + c }
    }
}

/// A computation that is to be inlined, and whose last bits may depend on the processor.
pub(super) trait Work {
    fn run<A: Arithmetic>(self);
}

/// As `vectorized`, with multiplies fused with adds where the processor can.
#[allow(
    unsafe_code,
    reason = "it doubles the speed of dense factors, as the large programs of `benches/compare` show"
)]
pub(super) fn fused(work: impl Work) {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,fma")]
        fn with_fma(work: impl Work) {
            work.run::<Fusing<true>>();
        }
        if std::arch::is_x86_feature_detected!("avx2") && std::arch::is_x86_feature_detected!("fma")
        {
            // SAFETY: the function's requirements are AVX2 and FMA, which the processor has just
            // reported.
            return unsafe { with_fma(work) };
        }
    }
    work.run::<Fusing<{ cfg!(target_arch = "aarch64") }>>();
}

/// Asks for memory that is about to be used, so that fetching it overlaps other work.
#[inline]
#[allow(unsafe_code, reason = "`benches/growth.rs` shows the gain")]
pub(crate) fn prefetch(values: &[f64]) {
    #[cfg(target_arch = "x86_64")]
    for line in values.chunks(8) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: the instruction is part of SSE, which every x86-64 processor has, and it reads
        // nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(line.as_ptr().cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = values;
}
