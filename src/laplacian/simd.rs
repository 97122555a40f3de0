//! Vector instructions, chosen at run time.

/// Runs `work` compiled for AVX2 where the processor has it. `work` and all it calls must be
/// `#[inline(always)]` to gain. Nothing is fused or reordered, so both versions give the same bits.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the processor has just reported AVX2.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// One number for each of the `K` right-hand sides that are solved together.
pub type Lanes<const K: usize> = [f64; K];

#[inline(always)]
pub fn lanes<const K: usize>(mut lane: impl FnMut(usize) -> f64) -> Lanes<K> {
    let mut all = [0.0; K];
    for (index, value) in all.iter_mut().enumerate() {
        *value = lane(index);
    }
    all
}

#[inline(always)]
pub fn add<const K: usize>(a: Lanes<K>, b: Lanes<K>) -> Lanes<K> {
    lanes(|k| a[k] + b[k])
}

pub fn total<const K: usize>(parts: impl IntoIterator<Item = Lanes<K>>) -> Lanes<K> {
    parts.into_iter().fold([0.0; K], add)
}

/// `Σ a·b` in each lane, in several chains so that the additions overlap.
#[inline(always)]
pub fn dot<const K: usize>(a: &[Lanes<K>], b: &[Lanes<K>]) -> Lanes<K> {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [[0.0; K]; 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for chain in 0..8 {
            sums[chain] = lanes(|k| sums[chain][k] + a[chain][k] * b[chain][k]);
        }
    }
    total(sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| lanes(|k| a[k] * b[k]))))
}
