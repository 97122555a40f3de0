//! Hints that let cache misses overlap. They change no result, and do nothing off x86-64.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};

/// Scattered items are fetched this many turns early.
pub const AHEAD: usize = 16;
pub const FAR_AHEAD: usize = 32;

/// Hints that `items[index]` will be read soon. Any index will do.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let _item = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        _mm_prefetch::<_MM_HINT_T0>(_item.cast());
    }
}

/// Fetches only as far as the second-level cache, which can wait for more lines at once. Any address will do.
#[inline(always)]
pub fn prefetch_far<T>(_item: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: as above.
    unsafe {
        _mm_prefetch::<_MM_HINT_T1>(_item.cast());
    }
}
