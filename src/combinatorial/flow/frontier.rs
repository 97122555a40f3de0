//! The queue of a breadth-first search, built to keep branches and cache misses out of its inner loop.

use std::ops::Deref;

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
        let mut len = 0;
        for (vertex, (seen, seed)) in self.seen.iter_mut().zip(seeds).enumerate() {
            (*seen, self.queue[len]) = (seed, vertex as u32);
            len += usize::from(seed);
        }
        self.len = len;
    }

    /// Adds each new vertex that comes with `true`. Whether it does is a coin toss, so nothing branches on it.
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

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

impl Deref for Frontier {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        &self.queue[..self.len]
    }
}
