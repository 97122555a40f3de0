//! Counting sort in parallel, in O(n + m). The result does not depend on the number of threads.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::blocks::{BLOCK, in_blocks, in_blocks_of};
use super::control::Control;
use super::processor::{AHEAD, prefetch};
use crate::Result;

/// Items grouped by a key, each group in the items' own order.
#[derive(Debug)]
pub struct Groups<T> {
    /// Group `key` is `items[first[key]..first[key + 1]]`.
    pub first: Vec<u32>,
    pub items: Vec<T>,
}

/// An item that threads can store side by side. A relaxed atomic store is a plain one to the processor.
pub trait Shareable: Copy + Default {
    type Shared: Sync + bytemuck::Zeroable;

    fn store(self, place: &Self::Shared);
    fn unshare(place: Self::Shared) -> Self;

    /// `count` places that hold zeros.
    fn places(count: usize) -> Vec<Self::Shared> {
        bytemuck::zeroed_vec(count)
    }
}

impl Shareable for u32 {
    type Shared = AtomicU32;

    #[inline(always)]
    fn store(self, place: &AtomicU32) {
        place.store(self, Relaxed);
    }

    fn unshare(place: AtomicU32) -> Self {
        place.into_inner()
    }
}

impl Shareable for [u32; 2] {
    type Shared = [AtomicU32; 2];

    #[inline(always)]
    fn store(self, place: &Self::Shared) {
        self[0].store(&place[0]);
        self[1].store(&place[1]);
    }

    fn unshare(place: Self::Shared) -> Self {
        place.map(u32::unshare)
    }
}

impl<T: Shareable> Groups<T> {
    /// Groups `item(0..size)` by `key(0..size)`, which must be below `groups`, and the same at every call.
    pub fn new(
        groups: usize,
        size: usize,
        key: impl Fn(usize) -> u32 + Sync,
        item: impl Fn(usize) -> T + Sync,
        control: &Control,
    ) -> Result<Self> {
        let items = T::places(size);
        // Keys come a run at a time, so that each is worked out once a pass, in a loop that does nothing else.
        let in_runs = |block: Range<usize>, work: &mut dyn FnMut(usize, &[u32])| {
            let mut keys = [0; 512];
            for start in block.clone().step_by(keys.len()) {
                let len = keys.len().min(block.end - start);
                keys[..len].iter_mut().zip(start..).for_each(|(slot, index)| *slot = key(index));
                work(start, &keys[..len]);
            }
        };
        let count = |block, counts: &mut [u32]| {
            in_runs(block, &mut |_, keys| keys.iter().for_each(|&key| counts[key as usize] += 1));
        };
        let place = |block, next: &mut [u32]| {
            in_runs(block, &mut |start, keys| {
                let (placed, next) = (&items[..], &mut *next);
                for (offset, &key) in keys.iter().enumerate() {
                    if size > BLOCK
                        && let Some(&later) = keys.get(offset + AHEAD)
                    {
                        prefetch(placed, next[later as usize] as usize);
                    }
                    item(start + offset).store(&placed[take_next(&mut next[key as usize]) as usize]);
                }
            });
        };
        let first = count_and_place(groups, size, count, place, control)?;
        Ok(Self { first, items: items.into_iter().map(T::unshare).collect() })
    }
}

impl<T> Groups<T> {
    #[inline]
    pub fn of(&self, key: u32) -> &[T] {
        &self.items[self.first[key as usize] as usize..self.first[key as usize + 1] as usize]
    }

    /// The same groups, of other items.
    pub fn map<U>(self, item: impl FnMut(T) -> U) -> Groups<U> {
        Groups { first: self.first, items: self.items.into_iter().map(item).collect() }
    }
}

/// The first pass of a counting sort on one thread. `count` adds a block of `0..size` to each group's tally. Returns a zero and
/// then where each group starts, and the total. A group's cursor then stops where the next group starts.
#[inline(always)]
pub fn cursors(
    groups: usize,
    size: usize,
    count: impl Fn(Range<usize>, &mut [u32]),
    control: &Control,
) -> Result<(Vec<u32>, usize)> {
    let mut first = vec![0u32; groups + 1];
    in_blocks(size, control, |block| count(block, &mut first[1..]))?;
    let mut total = 0;
    first.iter_mut().for_each(|tally| total += std::mem::replace(tally, total));
    Ok((first, total as usize))
}

#[inline(always)]
pub fn take_next(cursor: &mut u32) -> u32 {
    *cursor += 1;
    *cursor - 1
}

/// How many threads can each have an array over the groups, before those outweigh the items.
fn sorters(groups: usize, size: usize, control: &Control) -> usize {
    match control.parts(size) {
        1 => 1,
        parts => parts.min(size.checked_div(groups).unwrap_or(1)).max(1),
    }
}

/// Runs both passes of the sort over blocks of `0..size`. `count` adds to each group's tally, and `place` must
/// advance each group's cursor by as much. Returns where each group starts, and where the last ends.
#[inline(always)]
fn count_and_place(
    groups: usize,
    size: usize,
    count: impl Fn(Range<usize>, &mut [u32]) + Sync,
    place: impl Fn(Range<usize>, &mut [u32]) + Sync,
    control: &Control,
) -> Result<Vec<u32>> {
    let parts = sorters(groups, size, control);
    if parts == 1 {
        let (mut first, _) = cursors(groups, size, count, control)?;
        in_blocks(size, control, |block| place(block, &mut first[1..]))?;
        return Ok(first);
    }
    let mut first = vec![0u32; groups + 1];
    let mut total = 0;
    let mut start = |tally: &mut u32| total += std::mem::replace(tally, total);
    // The last part's cursors stop where the next groups start.
    let last = &mut first[1..];
    let mut earlier = vec![0u32; (parts - 1) * groups];
    let mut cursors: Vec<_> = earlier.chunks_mut(groups).chain([last]).collect();
    let pass = |cursors: &mut [&mut [u32]], work: &(dyn Fn(Range<usize>, &mut [u32]) + Sync)| {
        control.try_each(cursors.iter_mut().enumerate(), |(part, own)| {
            in_blocks_of(size * part / parts..size * (part + 1) / parts, control, |block| work(block, own))
        })
    };
    pass(&mut cursors, &count)?;
    (0..groups).for_each(|group| cursors.iter_mut().for_each(|own| start(&mut own[group])));
    pass(&mut cursors, &place)?;
    Ok(first)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_number_of_threads_gives_the_stable_order() {
        let (size, key) = (70_001, |index: usize| (index * index % 997) as u32);
        let mut expected: Vec<u32> = (0..size as u32).collect();
        expected.sort_by_key(|&index| key(index as usize));
        for threads in 1..=4 {
            let control = Control::default().with_threads(threads).unwrap();
            let groups = Groups::new(1000, size, key, |index| index as u32, &control).unwrap();
            assert_eq!(groups.items, expected);
            assert!((0..1000).all(|group| groups.of(group).iter().all(|&index| key(index as usize) == group)));
            assert_eq!((groups.first[0], groups.first[1000]), (0, size as u32));
        }
    }
}
