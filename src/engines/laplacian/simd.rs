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

/// Combines `item(0..count)`, starting from zeros, in several chains so that the steps overlap.
#[inline(always)]
fn in_chains<const K: usize>(
    count: usize,
    item: impl Fn(usize) -> Lanes<K>,
    combine: impl Fn(f64, f64) -> f64,
) -> Lanes<K> {
    const CHAINS: usize = 8;
    let step = |sum: Lanes<K>, item: Lanes<K>| lanes(|k| combine(sum[k], item[k]));
    let mut chains = [[0.0; K]; CHAINS];
    for block in 0..count / CHAINS {
        for (index, chain) in chains.iter_mut().enumerate() {
            *chain = step(*chain, item(block * CHAINS + index));
        }
    }
    (count / CHAINS * CHAINS..count).map(item).chain(chains).fold([0.0; K], step)
}

#[inline(always)]
pub fn total_of<const K: usize>(count: usize, term: impl Fn(usize) -> Lanes<K>) -> Lanes<K> {
    in_chains(count, term, |sum, term| sum + term)
}

/// The largest absolute value in each lane.
#[inline(always)]
pub fn largest_in_lanes<const K: usize>(values: &[Lanes<K>]) -> Lanes<K> {
    in_chains(values.len(), |index| values[index].map(f64::abs), |most, size| if size > most { size } else { most })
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
