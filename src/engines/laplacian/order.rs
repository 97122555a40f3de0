//! A vertex order that keeps neighbours close in memory: breadth first, as in Cuthill and McKee (1969), in O(n + m).
//! The search does not go on from vertices of very high degree, because they would join distant regions.

use crate::base::control::{Control, split_mut};
use crate::base::processor::prefetch;
use crate::{Result, policy};

const UNSEEN: u32 = u32::MAX;
/// The caller's order is kept if the numbers of an edge's ends differ, on average, by at most `n` over this.
const LOCAL_ALREADY: usize = 64;

/// The new position of each vertex, or `None` if the present order will do. Arcs with an end of `n` or more are
/// ignored.
pub fn positions(n: usize, tails: &[u32], heads: &[u32], control: &Control) -> Result<Option<Vec<u32>>> {
    if is_local(n, tails, heads) {
        return Ok(None);
    }
    let (first, neighbours) = adjacency(n, tails, heads, control)?;
    let degree = |vertex: usize| (first[vertex + 1] - first[vertex]) as usize;
    let hub_degree = policy::hub_degree(n, neighbours.len() / 2);
    let mut seen = vec![0u64; n.div_ceil(64)];
    let mut order = vec![0u32; n + 1];
    let (mut next, mut end) = (0, 0);
    let mut pulse = control.pulse();
    for root in 0..n {
        if seen[root / 64] >> (root % 64) & 1 == 1 {
            continue;
        }
        seen[root / 64] |= 1 << (root % 64);
        order[end] = root as u32;
        end += 1;
        while next < end && end < n {
            if next + 16 < end {
                prefetch(&first, order[next + 16] as usize);
                prefetch(&neighbours, first[order[next + 8] as usize] as usize);
            }
            let vertex = order[next] as usize;
            next += 1;
            if degree(vertex) > hub_degree {
                continue;
            }
            pulse.add(degree(vertex) + 1)?;
            for &neighbour in &neighbours[first[vertex] as usize..first[vertex + 1] as usize] {
                let (word, bit) = (&mut seen[neighbour as usize / 64], neighbour % 64);
                order[end] = neighbour;
                end += (!*word >> bit & 1) as usize;
                *word |= 1 << bit;
            }
        }
    }
    let mut position = vec![UNSEEN; n];
    for (place, &vertex) in order[..n].iter().enumerate() {
        position[vertex as usize] = place as u32;
    }
    Ok(Some(position))
}

fn is_local(n: usize, tails: &[u32], heads: &[u32]) -> bool {
    // An odd stride, so that the sample does not fall into step with a regular pattern.
    let sample = tails.iter().zip(heads).step_by((tails.len() / 4096) | 1);
    let spans =
        sample.filter(|&(&tail, &head)| (tail.max(head) as usize) < n).map(|(&tail, &head)| tail.abs_diff(head));
    let (count, total) = spans.fold((0, 0), |(count, total), span| (count + 1, total + span as usize));
    n < 4096 || total * LOCAL_ALREADY <= count * n
}

/// The start of each vertex's list of neighbours, and the lists. Each part fills those of its own vertices, so no two
/// threads write to one place.
fn adjacency(n: usize, tails: &[u32], heads: &[u32], control: &Control) -> Result<(Vec<u32>, Vec<u32>)> {
    let ranges = control.ranges(n);
    let mut first = vec![0u32; n + 1];
    control.try_each(ranges.iter().zip(split_mut(&mut first[1..], &ranges)), |(range, degree)| {
        for_own_ends(n, tails, heads, range, control, |own| {
            own.iter().for_each(|&(vertex, _)| degree[vertex as usize] += 1)
        })
    })?;
    // Entry `v + 1` becomes the start of `v`'s list, and filling moves it on to the end.
    let mut total = 0;
    for entry in &mut first[1..] {
        total += std::mem::replace(entry, total);
    }
    let start = |vertex: usize| first.get(vertex + 1).map_or(total, |&start| start) as usize;
    let spans: Vec<_> = ranges.iter().map(|range| start(range.start)..start(range.end)).collect();
    let mut neighbours = vec![0u32; total as usize];
    let parts =
        ranges.iter().zip(&spans).zip(split_mut(&mut first[1..], &ranges)).zip(split_mut(&mut neighbours, &spans));
    control.try_each(parts, |(((range, span), cursor), lists)| {
        for_own_ends(n, tails, heads, range, control, |own| {
            // All places are computed and prefetched before any is written, so that the cache misses overlap.
            for (place, _) in own.iter_mut() {
                let cursor = &mut cursor[*place as usize];
                (*place, *cursor) = (*cursor - span.start as u32, *cursor + 1);
                prefetch(lists, *place as usize);
            }
            own.iter().for_each(|&(place, neighbour)| lists[place as usize] = neighbour);
        })
    })?;
    Ok((first, neighbours))
}

/// Calls `visit` on batches of `(end − range.start, other end)`, for all edge ends in `range`. They are filtered into a
/// buffer without branching, since a branch on each would be unpredictable.
#[inline(always)]
fn for_own_ends(
    n: usize,
    tails: &[u32],
    heads: &[u32],
    range: &std::ops::Range<usize>,
    control: &Control,
    mut visit: impl FnMut(&mut [(u32, u32)]),
) -> Result<()> {
    let mut pulse = control.pulse();
    let (start, len) = (range.start as u32, range.len() as u32);
    let mut own = [(0u32, 0u32); 1024];
    for (tails, heads) in tails.chunks(511).zip(heads.chunks(511)) {
        let mut count = 0;
        for (&tail, &head) in tails.iter().zip(heads) {
            for (end, other) in [(tail.wrapping_sub(start), head), (head.wrapping_sub(start), tail)] {
                own[count % 1024] = (end, other);
                count += usize::from((end < len) & (other < n as u32));
            }
        }
        visit(&mut own[..count]);
        pulse.add(tails.len())?;
    }
    Ok(())
}
