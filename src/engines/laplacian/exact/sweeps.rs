//! The two triangular sweeps. Each thread sweeps its own part, and sums what it passes to the top in a copy of its own.

use super::ExactFactor;
use super::pattern::Front;
use crate::base::control::{Control, split_mut};
use crate::base::processor::vectorised;
use crate::engines::laplacian::simd::{Lanes, add, lanes, total, weighted_sum};

/// The values that one thread sweeps: of the places from `start`, and of the top, which comes after them.
struct Share<'a, const K: usize, Top> {
    start: usize,
    own: &'a mut [Lanes<K>],
    top_start: usize,
    top: Top,
}

impl ExactFactor {
    /// Replaces a supply by its potentials, and returns their energy. `by_place` is a buffer.
    pub fn solve<const K: usize>(
        &self,
        vector: &mut [Lanes<K>],
        by_place: &mut Vec<Lanes<K>>,
        control: &Control,
    ) -> Lanes<K> {
        let (pattern, spans) = (&self.pattern, self.pattern.places_of_parts());
        let (threads, top_start) = (spans.len() - 1, spans[spans.len() - 1].start);
        by_place.resize(vector.len(), [0.0; K]);
        let (below, top) = by_place.split_at_mut(top_start);
        let fronts = |part: usize| &pattern.fronts[pattern.parts[part].clone()];
        let fetch = |values: &mut [Lanes<K>], start: usize| {
            values
                .iter_mut()
                .zip(&pattern.vertices[start..])
                .for_each(|(value, &vertex)| *value = vector[vertex as usize]);
        };
        fetch(top, top_start);
        let passed = control.map(split_mut(below, &spans[..threads]).into_iter().enumerate(), |(part, own)| {
            let (start, mut passed) = (spans[part].start, vec![[0.0; K]; top.len()]);
            fetch(own, start);
            (self.forward(fronts(part), Share { start, own, top_start, top: &mut passed }), passed)
        });
        for (_, passed) in &passed {
            top.iter_mut().zip(passed).for_each(|(sum, &more)| *sum = add(*sum, more));
        }
        let energy =
            self.forward(fronts(threads), Share { start: top_start, own: top, top_start: usize::MAX, top: &mut [] });
        self.backward(fronts(threads), Share { start: top_start, own: top, top_start: usize::MAX, top: &[] });
        control.map(split_mut(below, &spans[..threads]).into_iter().enumerate(), |(part, own)| {
            self.backward(fronts(part), Share { start: spans[part].start, own, top_start, top });
        });
        pattern.vertices.iter().zip(&*by_place).for_each(|(&vertex, &value)| vector[vertex as usize] = value);
        add(energy, total(passed.iter().map(|part| part.0)))
    }

    /// The potential of each vertex, from those that were kept, if no other has a supply.
    pub fn extend<const K: usize>(&self, kept: &[Lanes<K>]) -> Vec<Lanes<K>> {
        let (last, fronts) = self.pattern.fronts.split_last().expect("the kept vertices are a front");
        let mut by_place = vec![[0.0; K]; self.pattern.vertices.len()];
        by_place[last.places()].copy_from_slice(kept);
        self.backward(fronts, Share { start: 0, own: &mut by_place, top_start: usize::MAX, top: &[] });
        let mut potentials = vec![[0.0; K]; by_place.len()];
        self.pattern.vertices.iter().zip(by_place).for_each(|(&vertex, value)| potentials[vertex as usize] = value);
        potentials
    }

    fn forward<const K: usize>(&self, fronts: &[Front], share: Share<K, &mut [Lanes<K>]>) -> Lanes<K> {
        let (mut local, mut energy) = (Vec::new(), [0.0; K]);
        vectorised(
            #[inline(always)]
            || {
                for front in fronts {
                    let own = &mut share.own[front.first as usize - share.start..][..front.width as usize];
                    local.clear();
                    local.extend_from_slice(own);
                    local.resize(front.height() - 1, [0.0; K]);
                    for (k, column) in self.columns(front) {
                        let scaled: Lanes<K> = lanes(|lane| local[k][lane] * column[0]);
                        (own[k], energy) = (scaled, lanes(|lane| energy[lane] + scaled[lane] * scaled[lane]));
                        for (sum, entry) in local[k + 1..].iter_mut().zip(&column[1..]) {
                            *sum = lanes(|lane| sum[lane] + entry * scaled[lane]);
                        }
                    }
                    for (&row, &passed) in
                        self.pattern.rows[front.later_rows()].iter().zip(&local[front.width as usize..])
                    {
                        let sum = match (row as usize).checked_sub(share.top_start) {
                            Some(index) => &mut share.top[index],
                            None => &mut share.own[row as usize - share.start],
                        };
                        *sum = add(*sum, passed);
                    }
                }
            },
        );
        energy
    }

    fn backward<const K: usize>(&self, fronts: &[Front], share: Share<K, &[Lanes<K>]>) {
        let mut local = Vec::new();
        vectorised(
            #[inline(always)]
            || {
                for front in fronts.iter().rev() {
                    local.resize(front.height() - 1, [0.0; K]);
                    for (&row, value) in
                        self.pattern.rows[front.later_rows()].iter().zip(&mut local[front.width as usize..])
                    {
                        *value = match (row as usize).checked_sub(share.top_start) {
                            Some(index) => share.top[index],
                            None => share.own[row as usize - share.start],
                        };
                    }
                    let own = &mut share.own[front.first as usize - share.start..][..front.width as usize];
                    for (k, column) in self.columns(front).rev() {
                        let pulled = weighted_sum(&column[1..column.len() - 1], &local[k + 1..]);
                        own[k] = lanes(|lane| (own[k][lane] + pulled[lane]) * column[0]);
                        local[k] = own[k];
                    }
                }
            },
        );
    }
}
