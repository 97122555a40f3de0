//! Several right-hand sides side by side, in loops that the compiler vectorises.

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

/// `Σ term(a, b)`, in several chains if there are enough terms.
#[inline(always)]
fn sum_of_pairs<T: Copy, const K: usize>(a: &[f64], b: &[T], term: impl Fn(f64, T) -> Lanes<K>) -> Lanes<K> {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut all = [0.0; K];
    if !a_blocks.is_empty() {
        let mut sums = [[0.0; K]; 8];
        for (a, b) in a_blocks.iter().zip(b_blocks) {
            for chain in 0..8 {
                sums[chain] = add(sums[chain], term(a[chain], b[chain]));
            }
        }
        all = total(sums);
    }
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        all = add(all, term(a, b));
    }
    all
}

#[inline(always)]
pub fn sum(values: &[f64]) -> f64 {
    sum_of_pairs(values, values, |value, _| [value])[0]
}

#[inline(always)]
pub fn weighted_sum<const K: usize>(weights: &[f64], values: &[Lanes<K>]) -> Lanes<K> {
    sum_of_pairs(weights, values, |weight, value| lanes(|k| weight * value[k]))
}

#[inline(always)]
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    sum_of_pairs(a, b, |a, b| [(a - b) * (a - b)])[0]
}
