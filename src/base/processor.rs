//! What safe Rust cannot ask of the processor: prefetches, and vector instructions chosen at run time.
//! Neither changes any result, and both do nothing off x86-64.

#![allow(unsafe_code, reason = "intrinsics")]

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};

/// A loop prefetches a scattered item this many turns before it needs it.
pub const AHEAD: usize = 16;
/// The same for [`prefetch_far`].
pub const FAR_AHEAD: usize = 32;

/// The address of an item, or of a place beyond its slice. It can be prefetched but not read, so any address is valid.
#[derive(Clone, Copy)]
struct Hint(#[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))] *const i8);

impl Hint {
    #[inline(always)]
    fn give<const FAR: bool>(self) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch never faults, and SSE is part of x86-64.
        unsafe {
            if FAR { _mm_prefetch::<_MM_HINT_T1>(self.0) } else { _mm_prefetch::<_MM_HINT_T0>(self.0) }
        }
    }
}

/// Hints that `items[index]` will be read soon. The index need not be in range.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    Hint(items.as_ptr().wrapping_add(index).cast()).give::<false>();
}

/// Prefetches only into the second-level cache, which can wait for more lines at once.
#[inline(always)]
pub fn prefetch_far<T>(item: *const T) {
    Hint(item.cast()).give::<true>();
}

/// Exists only on a processor that has reported AVX2.
#[cfg(target_arch = "x86_64")]
struct Avx2(());

#[cfg(target_arch = "x86_64")]
impl Avx2 {
    #[inline(always)]
    fn detect() -> Option<Self> {
        std::arch::is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` shows that the processor has AVX2.
        unsafe { with_avx2(work) }
    }
}

/// Runs `work` compiled for AVX2 where the processor has it. `work` and all it calls must be
/// `#[inline(always)]` to gain. Nothing is fused or reordered, so both versions give the same bits.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = Avx2::detect() {
        return avx2.run(work);
    }
    work()
}

/// Evaluates an expression through [`vectorised`](fn@vectorised).
macro_rules! in_vectors {
    ($work:expr) => {
        $crate::base::processor::vectorised(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use in_vectors;

/// The least of some lanes, none of which is NaN. `f64::min` would spend instructions on that case.
#[inline(always)]
pub fn least_of<const LANES: usize>(mut lanes: [f64; LANES]) -> f64 {
    let mut half = LANES / 2;
    while half > 0 {
        for lane in 0..half {
            lanes[lane] = if lanes[lane + half] < lanes[lane] { lanes[lane + half] } else { lanes[lane] };
        }
        half /= 2;
    }
    lanes[0]
}
