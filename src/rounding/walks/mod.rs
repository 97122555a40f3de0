//! Rounding by random walks: the sampler of Theorem 2.4, and Theorem 3.3 and Corollary 3.4 on top of it.

mod birkhoff;
mod flow;
mod matching;
mod matrix;
mod round_off;
mod sampler;
mod split;
#[cfg(test)]
mod tests;
mod unbiased;

pub use birkhoff::{Decomposition, birkhoff_decomposition};
pub use flow::round_flow;
pub use matching::round_matching;
pub use matrix::Matrix;
pub use sampler::{MatchingSampler, Sample};
pub use unbiased::round_matching_unbiased;

/// Loops fetch what they will need from scattered memory this many turns ahead.
const LOOKAHEAD: usize = 8;

/// Hints that `items[index]` will be read soon. Any index will do.
#[inline]
fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}
