//! Filters for conditions that no branch predictor could learn.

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_filter_across_whole_runs() {
        for len in [0, 1, 127, 128, 129, 1000] {
            let mut kept = vec![7];
            sift(&mut kept, (0..len).map(|item| (item, item % 2 == 1)));
            assert_eq!(kept, Vec::from_iter([7].into_iter().chain((1..len).step_by(2))));
        }
    }
}
