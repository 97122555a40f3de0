//! Dijkstra's algorithm on reduced costs, with negative ones counted as zero. A search takes time only for the vertices
//! that it reaches. With `DOWNSTREAM` it follows slots with room the way that flow would go, and otherwise backwards.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::residual::CostResidual;
use crate::base::processor::prefetch;
use crate::numbers::Amount;

/// Where a search finds its vertices' numbers. Between searches every distance is `A::MAX`.
pub trait SearchLabels<A> {
    fn potential(&mut self, vertex: u32) -> &mut A;
    fn distance(&mut self, vertex: u32) -> &mut A;
}

/// Distances that lie apart from the potentials, so that several searches can share those.
pub struct Apart<'a, A> {
    pub potentials: &'a mut [A],
    pub distances: &'a mut [A],
}

impl<A> SearchLabels<A> for Apart<'_, A> {
    #[inline(always)]
    fn potential(&mut self, vertex: u32) -> &mut A {
        &mut self.potentials[vertex as usize]
    }

    #[inline(always)]
    fn distance(&mut self, vertex: u32) -> &mut A {
        &mut self.distances[vertex as usize]
    }
}

#[derive(Default)]
pub struct Search<A> {
    /// Slots with no more room than this are left out.
    pub negligible: A,
    /// No vertex is wanted that is this far away.
    pub bound: A,
    touched: Vec<u32>,
    /// Vertices at the present distance, which bypass the heap: most arcs of a search are tight.
    level: Vec<u32>,
    next_in_level: usize,
    heap: BinaryHeap<Reverse<(A, u32)>>,
}

impl<A: Amount> Search<A> {
    pub fn start(&mut self, labels: &mut impl SearchLabels<A>, roots: impl IntoIterator<Item = u32>, bound: A) {
        self.bound = bound;
        for root in roots {
            *labels.distance(root) = A::ZERO;
            self.touched.push(root);
            self.level.push(root);
        }
    }

    /// The nearest vertex that has not had its turn, and its distance.
    #[inline(always)]
    pub fn next(&mut self, labels: &mut impl SearchLabels<A>) -> Option<(u32, A)> {
        if let Some(&vertex) = self.level.get(self.next_in_level) {
            self.next_in_level += 1;
            return Some((vertex, *labels.distance(vertex)));
        }
        let mut entries = std::iter::from_fn(|| self.heap.pop()).map(|Reverse((key, vertex))| (vertex, key));
        entries.find(|&(vertex, key)| key == *labels.distance(vertex))
    }

    /// Offers the neighbours of `vertex` a way through it. `shortened` is told each slot that is a shorter way to its
    /// head, and that head, and answers whether the new distance is to be the bound.
    #[inline(always)]
    pub fn scan<const DOWNSTREAM: bool>(
        &mut self,
        residual: &CostResidual<A>,
        labels: &mut impl SearchLabels<A>,
        vertex: u32,
        mut shortened: impl FnMut(u32, u32) -> bool,
    ) {
        let span = residual.span(vertex);
        let (distance, own) = (*labels.distance(vertex), *labels.potential(vertex));
        for (place, slot) in (span.start as u32..).zip(&residual.slots[span]) {
            if DOWNSTREAM && { slot.room } <= self.negligible {
                continue;
            }
            let reduced = { slot.cost } - own + *labels.potential(slot.head);
            let reached = distance + if DOWNSTREAM { reduced } else { -reduced }.max(A::ZERO);
            let known = labels.distance(slot.head);
            if reached >= self.bound.min(*known) || !DOWNSTREAM && residual.room_back(slot) <= self.negligible {
                continue;
            }
            if std::mem::replace(known, reached) == A::MAX {
                self.touched.push(slot.head);
                prefetch(&residual.slots, residual.span(slot.head).start);
            }
            if shortened(place, slot.head) {
                self.bound = reached;
            }
            if reached == distance { self.level.push(slot.head) } else { self.heap.push(Reverse((reached, slot.head))) }
        }
    }

    /// Makes the shortest paths within `radius` tight, and forgets the search. All nearer vertices must have been scanned.
    pub fn end<const DOWNSTREAM: bool>(&mut self, labels: &mut impl SearchLabels<A>, radius: A) {
        for vertex in self.touched.drain(..) {
            let change = (radius - std::mem::replace(labels.distance(vertex), A::MAX)).max(A::ZERO);
            *labels.potential(vertex) += if DOWNSTREAM { change } else { -change };
        }
        self.level.clear();
        self.next_in_level = 0;
        self.heap.clear();
    }
}
