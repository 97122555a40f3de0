//! The queue of a breadth-first search, built to keep branches and cache misses out of its inner loop.

use std::ops::{Deref, Range};

use crate::base::processor::prefetch;
use crate::base::table::Table;

/// A vertex's slots are prefetched this many turns early, and the index of its first slot twice as early.
const LEAD: u32 = 10;

/// The vertices found so far, in order.
pub struct Frontier {
    pub seen: Vec<bool>,
    /// One longer than `seen`: a vertex is written at the end before it is known to be new.
    queue: Vec<u32>,
    len: usize,
}

impl Frontier {
    pub fn new(n: usize) -> Self {
        Self { seen: vec![false; n], queue: vec![0; n + 1], len: 0 }
    }

    /// Forgets everything but the vertices for which `seeds` is true.
    pub fn restart(&mut self, seeds: impl Iterator<Item = bool>) {
        self.seen.iter_mut().zip(seeds).for_each(|(seen, seed)| *seen = seed);
        self.len = list_where(&self.seen, |&seed| seed, &mut self.queue);
    }

    /// Adds each new vertex that comes with `true`. No branch predictor could learn which do, so none is asked.
    #[inline]
    pub fn offer(&mut self, candidates: impl Iterator<Item = (u32, bool)>) {
        let (seen, queue, mut len) = (&mut self.seen[..], &mut self.queue[..], self.len);
        for (vertex, reachable) in candidates {
            let known = seen[vertex as usize];
            (seen[vertex as usize], queue[len]) = (known | reachable, vertex);
            len += usize::from(reachable & !known);
        }
        self.len = len;
    }

    /// Adds what is one step from `self[level]`. `take` tells where a step leads, and whether it is open.
    /// Returns the work done.
    #[inline(always)]
    pub fn expand<const FETCH: bool, T>(
        &mut self,
        level: Range<usize>,
        (first, steps): (&[u32], &[T]),
        take: impl Fn(&T) -> (u32, bool),
    ) -> usize {
        let (first, steps) = (Table(first), Table(steps));
        let (mut seen, mut queue) = (Table(&mut self.seen[..]), Table(&mut self.queue[..]));
        let (mut len, mut work) = (self.len as u32, 0);
        for index in level.start as u32..level.end as u32 {
            if FETCH && index + 2 * LEAD < len {
                prefetch(&first, queue[index + 2 * LEAD] as usize);
                let soon = queue[index + LEAD];
                prefetch(&steps, first[soon] as usize);
                prefetch(&steps, (first[soon + 1] as usize).wrapping_sub(1));
            }
            let span = first[queue[index]]..first[queue[index] + 1];
            work += span.len() + 1;
            for (vertex, open) in steps[span].iter().map(&take) {
                let known = seen[vertex];
                (seen[vertex], queue[len]) = (known | open, vertex);
                len += u32::from(open & !known);
            }
        }
        self.len = len as usize;
        work
    }
}

/// Writes the indices of the `wanted` items, and returns their number. It is quick where they are few.
#[inline]
pub fn list_where<T>(items: &[T], wanted: impl Fn(&T) -> bool, indices: &mut [u32]) -> usize {
    const RUN: usize = 16;
    let (mut len, (runs, rest)) = (0, items.as_chunks::<RUN>());
    let mut list = |run: &[T], from: usize| {
        for (item, index) in run.iter().zip(from as u32..) {
            indices[len] = index;
            len += usize::from(wanted(item));
        }
    };
    for (number, run) in runs.iter().enumerate() {
        if run.iter().fold(false, |any, item| any | wanted(item)) {
            list(run, number * RUN);
        }
    }
    list(rest, runs.len() * RUN);
    len
}

impl Deref for Frontier {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        &self.queue[..self.len]
    }
}
