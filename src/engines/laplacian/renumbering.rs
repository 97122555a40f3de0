//! From a caller's arcs to a [`Topology`]: vertices renumbered, and arcs with the same ends merged.

use std::ops::Range;

use super::{Topology, order};
use crate::Result;
use crate::base::control::{Control, Pulse, consecutive, split_mut};
use crate::base::processor::prefetch;

/// Vertices are assigned to parts in groups of this many.
const GROUP: usize = 64;
/// Arcs are processed in batches of this many.
const SIFTED: usize = 512;
const NO_EDGE: [u32; 2] = [u32::MAX; 2];

/// The map from a caller's vertices and arcs to the vertices and edges of a [`Topology`].
pub struct Renumbering {
    /// The new number of each vertex; `None` if none changed.
    position: Option<Vec<u32>>,
    /// The caller's arcs, those of edge `e` at `first_arc[e]..first_arc[e + 1]`.
    arcs: Vec<u32>,
    first_arc: Vec<u32>,
}

impl Renumbering {
    /// Self-loops, and arcs with an end of `n` or more, belong to no edge.
    pub fn new(n: usize, tails: &[u32], heads: &[u32], control: &Control) -> Result<(Self, Topology)> {
        let position = order::positions(n, tails, heads, control)?;
        control.check()?;
        let (arc_ends, group_sizes) = renumber(n, tails, heads, position.as_deref(), control)?;
        let (parts, spans) = share_out(n, &group_sizes, control.parts(tails.len()));
        let mut sorted = bytemuck::zeroed_vec::<NumberedArc>(spans.last().map_or(0, |span| span.end));
        let edge_counts = control.map(parts.iter().zip(split_mut(&mut sorted, &spans)), |(part, sorted)| {
            sort_part(&arc_ends, part, &parts, sorted, &mut control.pulse())?;
            Ok(sorted.chunk_by(|a, b| a.ends == b.ends).count())
        });
        let edge_counts = edge_counts.into_iter().collect::<Result<Vec<_>>>()?;

        let owned = consecutive(edge_counts);
        let edge_count = owned.last().map_or(0, |edges| edges.end);
        control.check()?;
        let mut ends = arc_ends;
        ends.truncate(edge_count);
        let (mut arcs, mut first_arc) = (vec![0; sorted.len()], vec![0; edge_count + 1]);
        first_arc[edge_count] = sorted.len() as u32;
        let outputs = split_mut(&mut ends, &owned).into_iter().zip(split_mut(&mut first_arc, &owned));
        control.map(outputs.zip(split_mut(&mut arcs, &spans)).zip(&spans), |(((ends, first_arc), arcs), span)| {
            let (mut edge, mut last) = (ends.len(), NO_EDGE);
            for (place, (arc, slot)) in sorted[span.clone()].iter().zip(arcs).enumerate().rev() {
                edge -= usize::from(arc.ends != last);
                (ends[edge], first_arc[edge], *slot, last) =
                    (arc.ends, (span.start + place) as u32, arc.index, arc.ends);
            }
        });
        control.check()?;
        ends.shrink_to_fit();
        Ok((Self { position, arcs, first_arc }, Topology::new(parts, ends, &owned, control)))
    }

    #[inline]
    pub fn position(&self, vertex: usize) -> usize {
        self.position.as_ref().map_or(vertex, |position| position[vertex] as usize)
    }

    /// The caller's arcs that were merged into `edge`, in ascending order.
    #[inline]
    pub fn arcs(&self, edge: usize) -> &[u32] {
        &self.arcs[self.first_arc[edge] as usize..self.first_arc[edge + 1] as usize]
    }

    /// The arcs of all the edges, in order.
    pub fn all_arcs(&self) -> &[u32] {
        &self.arcs
    }

    /// Sets each edge's entry of `sums` to the sum of `value` over its arcs.
    pub fn sum_by_edge(&self, value: impl Fn(usize) -> f64 + Sync, sums: &mut [f64], control: &Control) {
        let ranges = control.ranges(sums.len());
        control.map(ranges.iter().zip(split_mut(sums, &ranges)), |(range, sums)| {
            for (edge, sum) in range.clone().zip(sums) {
                *sum = self.arcs(edge).iter().map(|&arc| value(arc as usize)).sum();
            }
        });
    }
}

/// An arc's new ends, the lower first, and its index among the caller's arcs.
#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
struct NumberedArc {
    ends: [u32; 2],
    index: u32,
}

/// How many arcs have their low end in a group of vertices, and how many their high end.
type GroupSize = [usize; 2];

/// Each arc's new ends, the lower first, or `NO_EDGE`; and the size of each group.
fn renumber(
    n: usize,
    tails: &[u32],
    heads: &[u32],
    position: Option<&[u32]>,
    control: &Control,
) -> Result<(Vec<[u32; 2]>, Vec<GroupSize>)> {
    let mut ends = vec![[0; 2]; tails.len()];
    let ranges = control.ranges(tails.len());
    let counts = control.map(ranges.iter().zip(split_mut(&mut ends, &ranges)), |(range, ends)| {
        let mut sizes = vec![[0; 2]; n.div_ceil(GROUP)];
        let renumbered = |end: u32| position.and_then(|new| new.get(end as usize).copied()).unwrap_or(end);
        let mut pulse = control.pulse();
        for (ends, first) in ends.chunks_mut(SIFTED).zip(range.clone().step_by(SIFTED)) {
            pulse.add(SIFTED)?;
            // A loop of lookups alone lets their cache misses overlap.
            for ((ends, &tail), &head) in ends.iter_mut().zip(&tails[first..]).zip(&heads[first..]) {
                *ends = [renumbered(tail), renumbered(head)];
            }
            for ends in ends {
                let [low, high] = [ends[0].min(ends[1]), ends[0].max(ends[1])];
                *ends = NO_EDGE;
                if low != high && (high as usize) < n {
                    *ends = [low, high];
                    sizes[low as usize / GROUP][0] += 1;
                    sizes[high as usize / GROUP][1] += 1;
                }
            }
        }
        Ok(sizes)
    });
    let counts = counts.into_iter().collect::<Result<Vec<_>>>()?;
    let sum = |group: usize| [0, 1].map(|end| counts.iter().map(|sizes| sizes[group][end]).sum());
    Ok((ends, (0..n.div_ceil(GROUP)).map(sum).collect()))
}

/// Cuts the vertices into `count` parts of about equal work. Returns each part's vertices and span of sorted arcs.
fn share_out(n: usize, groups: &[GroupSize], count: usize) -> (Vec<Range<usize>>, Vec<Range<usize>>) {
    // Low ends come in order, so it is mostly high ends that miss the cache.
    let work = |size: &GroupSize| size[0] + 3 * size[1] + 4 * GROUP;
    let total: usize = groups.iter().map(work).sum();
    let (mut vertices, mut arcs, mut done) = (vec![0; count], vec![0; count], 0);
    for (group, size) in groups.iter().enumerate() {
        let part = done * count / total;
        vertices[part] += GROUP.min(n - group * GROUP);
        arcs[part] += size[0];
        done += work(size);
    }
    (consecutive(vertices), consecutive(arcs))
}

/// Fills `sorted` with the arcs whose low end is in `part`, by the part of the high end and then by ends.
fn sort_part(
    arc_ends: &[[u32; 2]],
    part: &Range<usize>,
    parts: &[Range<usize>],
    sorted: &mut [NumberedArc],
    pulse: &mut Pulse,
) -> Result<()> {
    // Two buckets a vertex: for arcs that stay in the part, and for those that leave it.
    let bucket =
        |[low, high]: [u32; 2]| low as usize - part.start + part.len() * usize::from(high as usize >= part.end);
    let mut cursor = vec![0u32; 2 * part.len()];
    for_own_arcs(arc_ends, part, pulse, |arcs| arcs.iter().for_each(|arc| cursor[bucket(arc.ends)] += 1))?;
    let mut total = 0;
    for entry in &mut cursor {
        total += std::mem::replace(entry, total);
    }
    let staying = cursor.get(part.len()).map_or(0, |&start| start as usize);
    let mut places = [0; SIFTED];
    for_own_arcs(arc_ends, part, pulse, |arcs| {
        for (arc, place) in arcs.iter().zip(&mut places) {
            let cursor = &mut cursor[bucket(arc.ends)];
            (*place, *cursor) = (*cursor, *cursor + 1);
            prefetch(sorted, *place as usize);
        }
        arcs.iter().zip(&places).for_each(|(&arc, &place)| sorted[place as usize] = arc);
    })?;
    let mut start = 0;
    for &end in &cursor {
        sorted[start..end as usize].sort_unstable_by_key(|arc| u64::from(arc.ends[1]) << 32 | u64::from(arc.index));
        pulse.add(1 + end as usize - start)?;
        start = end as usize;
    }
    if parts.len() > 2 {
        sorted[staying..]
            .sort_by_cached_key(|arc| parts.partition_point(|part| part.end <= arc.ends[1] as usize) as u16);
    }
    Ok(())
}

/// Calls `visit` on batches of the arcs whose low end is in `part`. They are filtered into a buffer without branching,
/// since a branch on each would be unpredictable.
#[inline(always)]
fn for_own_arcs(
    arc_ends: &[[u32; 2]],
    part: &Range<usize>,
    pulse: &mut Pulse,
    mut visit: impl FnMut(&[NumberedArc]),
) -> Result<()> {
    let mut own = [NumberedArc::default(); SIFTED];
    for (chunk, all) in arc_ends.chunks(SIFTED).enumerate() {
        let mut count = 0;
        for (offset, &ends) in all.iter().enumerate() {
            own[count % SIFTED] = NumberedArc { ends, index: (chunk * SIFTED + offset) as u32 };
            count += usize::from((ends[0] as usize).wrapping_sub(part.start) < part.len());
        }
        visit(&own[..count]);
        pulse.add(SIFTED)?;
    }
    Ok(())
}
