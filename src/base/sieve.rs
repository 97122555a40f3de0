//! Filters for conditions that no branch predictor could learn.

use super::processor::in_vectors;

/// Appends the items that come with `true`. Each is written before that is known, so the loop has no branch on it.
#[inline(always)]
pub fn sift<T: Copy + Default>(kept: &mut Vec<T>, candidates: impl Iterator<Item = (T, bool)>) {
    const RUN: usize = 64;
    let mut run = [T::default(); RUN];
    let len = candidates.fold(0, |len, (item, is_kept)| {
        run[len % RUN] = item;
        let len = len + usize::from(is_kept);
        if len == RUN {
            kept.extend_from_slice(&run);
            return 0;
        }
        len
    });
    kept.extend_from_slice(&run[..len]);
}

/// Calls `visit` with the index of each value that is not zero. It is quick where few are, and where they come in no order.
#[inline(always)]
pub fn for_each_nonzero<T: Copy + Default + PartialEq>(values: &[T], mut visit: impl FnMut(usize)) {
    let (runs, rest) = values.as_chunks::<64>();
    in_vectors!(for (run, start) in runs.iter().zip((0..).step_by(64)) {
        let mut bits =
            run.iter().zip(0..64).fold(0, |bits, (&value, at)| bits | u64::from(value != T::default()) << at);
        while bits != 0 {
            visit(start + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    });
    (values.len() - rest.len()..values.len()).filter(|&index| values[index] != T::default()).for_each(visit);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_agree_with_a_filter_across_whole_runs() {
        for len in [0, 1, 127, 128, 129, 1000] {
            let mut kept = vec![7];
            sift(&mut kept, (0..len).map(|item| (item, item % 2 == 1)));
            assert_eq!(kept, Vec::from_iter([7].into_iter().chain((1..len).step_by(2))));
            let mut found = vec![7];
            for_each_nonzero(&Vec::from_iter((0..len).map(|item| item % 2)), |index| found.push(index));
            assert_eq!(found, kept);
        }
    }
}
