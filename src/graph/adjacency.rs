//! Arcs grouped by vertex, by counting sort in O(n + m).

use std::ops::Range;

use crate::Result;
use crate::control::Control;

/// Passes over all arcs look for a stop after each block of this many.
pub const BLOCK: usize = 1 << 16;

/// Calls `work` on consecutive blocks of `0..size`, and looks for a stop in between.
#[inline]
pub fn in_blocks(size: usize, control: &Control, mut work: impl FnMut(Range<usize>)) -> Result<()> {
    for start in (0..size).step_by(BLOCK) {
        if start > 0 {
            control.check()?;
        }
        work(start..size.min(start + BLOCK));
    }
    Ok(())
}

/// Items grouped by a key, each group in the items' own order.
#[derive(Debug)]
pub struct Groups<T> {
    /// Group `key` is `items[first[key]..first[key + 1]]`.
    pub first: Vec<u32>,
    pub items: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// Groups `item(0..size)` by `key(0..size)`, which must be below `groups`.
    pub fn new(
        groups: usize,
        size: usize,
        key: impl Fn(usize) -> u32,
        item: impl Fn(usize) -> T,
        control: &Control,
    ) -> Result<Self> {
        let mut first = vec![0u32; groups + 2];
        in_blocks(size, control, |block| block.for_each(|index| first[key(index) as usize + 2] += 1))?;
        accumulate(&mut first);
        let mut items = vec![T::default(); size];
        in_blocks(size, control, |block| {
            for index in block {
                items[take_next(&mut first[key(index) as usize + 1]) as usize] = item(index);
            }
        })?;
        first.pop();
        Ok(Self { first, items })
    }

    #[inline]
    pub fn of(&self, key: u32) -> &[T] {
        &self.items[self.first[key as usize] as usize..self.first[key as usize + 1] as usize]
    }
}

fn accumulate(counts: &mut [u32]) {
    let mut total = 0;
    for count in counts {
        total += *count;
        *count = total;
    }
}

#[inline]
fn take_next(cursor: &mut u32) -> u32 {
    *cursor += 1;
    *cursor - 1
}

/// Where each arc lies in a residual network. A vertex has one slot for each distinct neighbour, so
/// parallel and opposite arcs share a pair of slots, which halves the search on two-way networks.
#[derive(Debug)]
pub struct Adjacency {
    /// Vertex `v` owns the slots `first[v]..first[v + 1]`.
    pub first: Vec<u32>,
    /// Each arc's slots at its tail and at its head; [`Adjacency::LOOP`] for a self-loop.
    pub places: Vec<[u32; 2]>,
}

impl Adjacency {
    pub const LOOP: [u32; 2] = [u32::MAX; 2];

    pub fn new(n: usize, tails: &[u32], heads: &[u32], control: &Control) -> Result<Self> {
        // An arc is filed under its lower end, with its upper end, its index and whether it points down.
        let lower = |arc: usize| tails[arc].min(heads[arc]);
        let entry = |arc: usize| [tails[arc].max(heads[arc]), (arc as u32) << 1 | u32::from(tails[arc] > heads[arc])];
        let by_lower = Groups::new(n, tails.len(), lower, entry, control)?;
        let mut pulse = control.pulse();

        // For each upper end: the last lower end that it was seen with, plus one, and its slots so far.
        let mut seen = vec![[0u32; 2]; n];
        let mut first = vec![0u32; n + 1];
        for low in 0..n as u32 {
            let mut degree = seen[low as usize][1];
            for &[high, _] in by_lower.of(low) {
                let [last, count] = &mut seen[high as usize];
                let fresh = u32::from(*last != low + 1 && high != low);
                (*last, *count, degree) = (low + 1, *count + fresh, degree + fresh);
            }
            first[low as usize + 1] = degree;
            pulse.add(1 + degree as usize)?;
        }
        accumulate(&mut first);

        // Now for each upper end: the slot that last led to it, plus one, and its next free slot.
        seen.iter_mut().zip(&first).for_each(|(seen, &first)| *seen = [0, first]);
        let mut places = vec![[0u32; 2]; tails.len()];
        for low in 0..n as u32 {
            let start = seen[low as usize][1];
            let mut next = start;
            for &[high, code] in by_lower.of(low) {
                if high == low {
                    places[code as usize >> 1] = Self::LOOP;
                    continue;
                }
                let [last, free] = &mut seen[high as usize];
                let fresh = u32::from(*last <= start);
                next += fresh;
                (*last, *free) = (if fresh == 1 { next } else { *last }, *free + fresh);
                let (place, down) = (&mut places[code as usize >> 1], code as usize & 1);
                (place[down], place[1 - down]) = (*last - 1, *free - 1);
            }
            pulse.add(1 + by_lower.of(low).len())?;
        }
        Ok(Self { first, places })
    }
}
