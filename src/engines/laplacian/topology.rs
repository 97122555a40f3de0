//! Edges arranged so that threads can add flows into vertices without locks.

#![expect(unsafe_code, reason = "the product's inner loop indexes by ends that `Topology::new` has checked")]

use std::ops::Range;
use std::sync::OnceLock;

use super::simd::{Lanes, lanes};
use crate::base::control::{Control, split_mut};
use crate::base::processor::{FAR_AHEAD, prefetch_far, vectorised};
use crate::policy::{self, Size};

/// Scattered reads over more than this miss a core's own cache.
const CACHE_BYTES: f64 = 1e6;

/// Vertices are cut into consecutive parts, one for each thread. Edges are `[low, high]` with
/// `low < high`, grouped into blocks by the parts of their ends, and sorted within a block.
///
/// Invariant, checked on construction: the ends of block `(p, q)` lie in parts `p` and `q`.
pub struct Topology {
    parts: Vec<Range<usize>>,
    ends: Vec<[u32; 2]>,
    /// Block `(p, q)` starts at `block_start[p * parts + q]`.
    block_start: Vec<usize>,
    /// How far apart the ends of an edge are, from a sample. It is a large share of `n` on an expander.
    pub(super) mean_span: f64,
    /// How many vertices have an edge.
    linked: OnceLock<usize>,
}

impl Topology {
    /// `ends` must be in order, and `owned[p]` be the edges whose low end is in part `p`.
    pub(super) fn new(
        parts: Vec<Range<usize>>,
        ends: Vec<[u32; 2]>,
        owned: &[Range<usize>],
        control: &Control,
    ) -> Self {
        let mut block_start = Vec::new();
        for edges in owned {
            let before =
                |part: &Range<usize>| ends[edges.clone()].partition_point(|end| (end[1] as usize) < part.start);
            block_start.extend(parts.iter().map(|part| edges.start + before(part)));
        }
        block_start.push(ends.len());
        let spans = ends.iter().step_by((ends.len() / 4096) | 1).map(|&[low, high]| f64::from(high - low));
        let mean_span = spans.clone().sum::<f64>() / spans.len().max(1) as f64;
        let topology = Self { parts, ends, block_start, mean_span, linked: OnceLock::new() };
        let sound =
            control.map(0..topology.parts.len(), |p| (0..topology.parts.len()).all(|q| topology.is_sound(p, q)));
        assert!(sound.into_iter().all(|sound| sound), "an edge lies outside its block");
        topology
    }

    fn is_sound(&self, p: usize, q: usize) -> bool {
        let inside = |part: usize, end: u32| self.parts[part].contains(&(end as usize)) & ((end as usize) < self.n());
        self.ends[self.block(p, q)].iter().fold(true, |all, &[low, high]| all & inside(p, low) & inside(q, high))
    }

    pub fn n(&self) -> usize {
        self.parts.last().map_or(0, |part| part.end)
    }

    pub fn size(&self) -> Size {
        Size { vertices: self.n(), arcs: self.ends.len() }
    }

    /// The size without the vertices that have no edge, such as a raster's nodata, if they could make it look thin.
    fn linked_size(&self) -> Size {
        if !policy::is_thin(self.size()) {
            return self.size();
        }
        let count = || {
            let mut is_linked = vec![false; self.n()];
            self.ends.as_flattened().iter().for_each(|&end| is_linked[end as usize] = true);
            is_linked.into_iter().filter(|&is_linked| is_linked).count()
        };
        Size { vertices: *self.linked.get_or_init(count), arcs: self.ends.len() }
    }

    pub fn is_thin(&self) -> bool {
        policy::is_thin(self.linked_size())
    }

    pub fn suits_multigrid(&self) -> bool {
        policy::suits_multigrid(self.linked_size(), self.mean_span)
    }

    pub fn is_flat(&self) -> bool {
        policy::is_flat(self.size(), self.mean_span)
    }

    pub fn peels_at_once(&self) -> bool {
        policy::peels_at_once(self.linked_size(), self.mean_span)
    }

    pub fn ends(&self) -> &[[u32; 2]] {
        &self.ends
    }

    pub fn edge_between(&self, [one, other]: [u32; 2]) -> Option<u32> {
        let ends = [one.min(other), one.max(other)];
        let [low, high] = ends.map(|end| self.parts.partition_point(|part| part.end <= end as usize));
        let block = self.block(low, high);
        self.ends[block.clone()].binary_search(&ends).ok().map(|index| (block.start + index) as u32)
    }

    pub fn parts(&self) -> &[Range<usize>] {
        &self.parts
    }

    pub(super) fn block(&self, p: usize, q: usize) -> Range<usize> {
        let block = p * self.parts.len() + q;
        self.block_start[block]..self.block_start[block + 1]
    }

    /// Takes from each vertex the net flow out of it. `flow` has each edge's flow from its low end to
    /// its high end, and then each vertex's flow to the ground.
    pub fn subtract_outflow(&self, flow: &[f64], excess: &mut [f64], control: &Control) {
        control.map(split_mut(excess.as_chunks_mut::<1>().0, &self.parts).into_iter().enumerate(), |(part, out)| {
            let to_ground = &flow[self.ends.len()..][self.parts[part].clone()];
            out.iter_mut().zip(to_ground).for_each(|([excess], flow)| *excess -= flow);
            self.scatter(part, flow, out, -1.0, &[], |flow, _| [-flow]);
        });
    }

    /// Adds to each vertex the conductances of its edges.
    pub(super) fn add_degrees(&self, conductance: &[f64], degree: &mut [f64], control: &Control) {
        control.map(split_mut(degree.as_chunks_mut::<1>().0, &self.parts).into_iter().enumerate(), |(part, out)| {
            self.scatter(part, conductance, out, 1.0, &[], |conductance, _| [conductance]);
        });
    }

    /// Adds to `out`, the vertices of `part`, their entries of the Laplacian times `potentials`.
    /// Differences are taken first, so a large common offset costs no accuracy.
    pub fn add_product<const K: usize>(
        &self,
        part: usize,
        conductance: &[f64],
        potentials: &[Lanes<K>],
        out: &mut [Lanes<K>],
    ) {
        assert_eq!(potentials.len(), self.n());
        vectorised(
            #[inline(always)]
            || {
                self.scatter(
                    part,
                    conductance,
                    out,
                    -1.0,
                    potentials,
                    #[inline(always)]
                    |conductance, [low, high]| {
                        // SAFETY: all ends are below `n`, the length of `potentials`.
                        let (low, high) = unsafe {
                            (potentials.get_unchecked(low as usize), potentials.get_unchecked(high as usize))
                        };
                        lanes(|k| conductance * (low[k] - high[k]))
                    },
                )
            },
        );
    }

    /// Adds each edge's `flow` to its low end, and `high_sign` times that to its high end. `flow` may `read` at the ends.
    #[inline(always)]
    fn scatter<const K: usize>(
        &self,
        part: usize,
        values: &[f64],
        out: &mut [Lanes<K>],
        high_sign: f64,
        read: &[Lanes<K>],
        flow: impl Fn(f64, [u32; 2]) -> Lanes<K>,
    ) {
        let start = self.parts[part].start;
        assert_eq!(out.len(), self.parts[part].len());
        let (far, totals) = (self.mean_span * size_of::<Lanes<K>>() as f64 > CACHE_BYTES, out.as_ptr());
        let fetch = |high: u32, own: bool| {
            prefetch_far(read.as_ptr().wrapping_add(high as usize));
            if own {
                prefetch_far(totals.wrapping_add(high as usize - start));
            }
        };
        let mut push = |end: u32, sign: f64, flow: Lanes<K>| {
            // SAFETY: below, `end` is always an end that its block places in `part`, which `out` spans.
            let total = unsafe { out.get_unchecked_mut(end as usize - start) };
            *total = lanes(|k| total[k] + sign * flow[k]);
        };
        let block = |p, q| (&self.ends[self.block(p, q)], &values[self.block(p, q)]);
        interleaved(
            block(part, part),
            far.then_some(|high| fetch(high, true)),
            #[inline(always)]
            |ends, value| {
                let flow = flow(value, ends);
                push(ends[0], 1.0, flow);
                push(ends[1], high_sign, flow);
            },
        );
        for other in 0..part {
            interleaved(
                block(other, part),
                far.then_some(|high| fetch(high, true)),
                #[inline(always)]
                |ends, value| push(ends[1], high_sign, flow(value, ends)),
            );
        }
        for other in part + 1..self.parts.len() {
            interleaved(
                block(part, other),
                far.then_some(|high| fetch(high, false)),
                #[inline(always)]
                |ends, value| push(ends[0], 1.0, flow(value, ends)),
            );
        }
    }
}

/// Walks the thirds of a block side by side. Consecutive edges share a vertex, so in one stream
/// each addition would wait for the last. Where high ends miss the cache, it pays more to `fetch` them early.
#[inline(always)]
fn interleaved(
    (ends, values): (&[[u32; 2]], &[f64]),
    fetch: Option<impl Fn(u32)>,
    mut visit: impl FnMut([u32; 2], f64),
) {
    if let Some(fetch) = fetch {
        for (edge, (&own, &value)) in ends.iter().zip(values).enumerate() {
            fetch(ends[(edge + FAR_AHEAD).min(ends.len() - 1)][1]);
            visit(own, value);
        }
        return;
    }
    let third = ends.len() / 3;
    let stream = |index: usize| ends[index * third..][..third].iter().zip(&values[index * third..][..third]);
    for ((first, second), last) in stream(0).zip(stream(1)).zip(stream(2)) {
        visit(*first.0, *first.1);
        visit(*second.0, *second.1);
        visit(*last.0, *last.1);
    }
    for edge in 3 * third..ends.len() {
        visit(ends[edge], values[edge]);
    }
}
