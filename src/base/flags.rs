//! Searches of long runs of flags that seldom find anything. They look at eight at a time.

/// Calls `visit` with each index at which both slices have a flag, and the two differ.
#[inline(always)]
pub fn for_each_difference(one: &[bool], other: &[bool], mut visit: impl FnMut(usize)) {
    let len = one.len().min(other.len());
    let [(words, _), (other_words, _)] = [one, other].map(|flags| bytemuck::cast_slice(&flags[..len]).as_chunks::<8>());
    for (index, (&word, &other_word)) in words.iter().zip(other_words).enumerate() {
        let mut bits = u64::from_le_bytes(word) ^ u64::from_le_bytes(other_word);
        while bits != 0 {
            visit(8 * index + bits.trailing_zeros() as usize / 8);
            bits &= bits - 1;
        }
    }
    (8 * words.len()..len).filter(|&index| one[index] != other[index]).for_each(visit);
}

/// Calls `visit` with the index of each flag that is as `wanted`.
#[inline(always)]
pub fn for_each_flag(flags: &[bool], wanted: bool, mut visit: impl FnMut(usize)) {
    const RUN: usize = 512;
    let unwanted = [!wanted; RUN];
    for (run, start) in flags.chunks(RUN).zip((0..).step_by(RUN)) {
        for_each_difference(run, &unwanted, |at| visit(start + at));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_each_difference_and_flag_in_order() {
        let flags = Vec::from_iter((0..45).map(|index| index * index % 7 < 3));
        for shift in [0, 1, 5, 40, 45] {
            let mut found = Vec::new();
            for_each_difference(&flags, &flags[shift..], |index| found.push(index));
            assert_eq!(found, Vec::from_iter((0..45 - shift).filter(|&index| flags[index] != flags[index + shift])));
        }
        let long = flags.repeat(30);
        let mut found = Vec::new();
        for_each_flag(&long, false, |index| found.push(index));
        assert_eq!(found, Vec::from_iter((0..long.len()).filter(|&index| !long[index])));
    }
}
