//! Arcs grouped by vertex, by counting sort in O(n + m).

use std::ops::Range;

use super::prefetch::{AHEAD, prefetch};
use crate::Result;
use crate::control::Control;

/// Passes over all arcs look for a stop after each block of this many.
pub const BLOCK: usize = 1 << 16;

/// `0..size` in blocks, with a look for a stop before each but the first.
#[inline]
pub fn blocks<'a>(size: usize, control: &'a Control) -> impl Iterator<Item = Result<Range<usize>>> + 'a {
    (0..size).step_by(BLOCK).map(move |start| {
        if start > 0 {
            control.check()?;
        }
        Ok(start..size.min(start + BLOCK))
    })
}

/// Calls `work` on each of the [`blocks`].
#[inline(always)]
pub fn in_blocks(size: usize, control: &Control, mut work: impl FnMut(Range<usize>)) -> Result<()> {
    for block in blocks(size, control) {
        work(block?);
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
        let counts = &mut first[2..];
        in_blocks(size, control, |block| block.for_each(|index| counts[key(index) as usize] += 1))?;
        accumulate(counts);
        let mut items = vec![T::default(); size];
        let (next, placed) = (&mut first[1..], &mut items[..]);
        in_blocks(size, control, |block| {
            for index in block {
                if size > BLOCK && index + AHEAD < size {
                    prefetch(placed, next[key(index + AHEAD) as usize] as usize);
                }
                placed[take_next(&mut next[key(index) as usize]) as usize] = item(index);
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

/// Where each arc lies in a residual network. Where parallel and opposite arcs are common, they share
/// a pair of slots, which halves the search on two-way networks.
#[derive(Debug)]
pub struct Adjacency {
    /// Vertex `v` owns the slots `first[v]..first[v + 1]`.
    pub first: Vec<u32>,
    /// Each arc's slots at its tail and at its head; [`Adjacency::LOOP`] for a self-loop.
    pub places: Vec<[u32; 2]>,
    /// If not, each arc has its slots to itself.
    pub merges: bool,
}

impl Adjacency {
    pub const LOOP: [u32; 2] = [u32::MAX; 2];

    /// A vertex's slots come in the order of the arcs.
    pub fn new(n: usize, tails: &[u32], heads: &[u32], control: &Control) -> Result<Self> {
        // Until an arc is placed, `places` holds the arc whose slots it will share, plus one, or zero.
        let mut places = vec![[0u32; 2]; tails.len()];
        let mut first = vec![0u32; n + 2];
        let merges = many_share_ends(tails, heads);
        let ends = |block: Range<usize>| tails[block.clone()].iter().zip(&heads[block]);
        if merges {
            find_twins(tails, heads, &mut places, &mut first[2..], control)?;
        } else {
            let degree = &mut first[2..];
            in_blocks(tails.len(), control, |block| {
                for (&tail, &head) in ends(block).filter(|(tail, head)| tail != head) {
                    degree[tail as usize] += 1;
                    degree[head as usize] += 1;
                }
            })?;
        }
        accumulate(&mut first);

        let (next, placed) = (&mut first[1..], &mut places[..]);
        in_blocks(tails.len(), control, |block| {
            for (arc, (&tail, &head)) in block.clone().zip(ends(block)) {
                placed[arc] = match placed[arc][0].checked_sub(1) {
                    _ if tail == head => Self::LOOP,
                    None => [take_next(&mut next[tail as usize]), take_next(&mut next[head as usize])],
                    Some(earlier) => {
                        let [one, other] = placed[earlier as usize];
                        std::hint::select_unpredictable((one < other) == (tail < head), [one, other], [other, one])
                    }
                };
            }
        })?;
        first.pop();
        Ok(Self { first, places, merges })
    }
}

/// Whether merging would save one slot in eight, judged by all the arcs between a sample of vertex pairs.
fn many_share_ends(tails: &[u32], heads: &[u32]) -> bool {
    const SAMPLE: usize = 512;
    if tails.len() < SAMPLE {
        return true;
    }
    let threshold = u32::MAX / (tails.len() / SAMPLE).max(tails.len().isqrt()) as u32;
    let mix = |tail: u32, head: u32| (tail.wrapping_mul(head) ^ (tail + head)).wrapping_mul(0x9E37_79B9);
    let sampled = tails.iter().zip(heads).filter(|&(&tail, &head)| mix(tail, head) <= threshold);
    let mut pairs: Vec<_> = sampled.map(|(&tail, &head)| (tail.min(head), tail.max(head))).take(16 * SAMPLE).collect();
    let size = pairs.len();
    pairs.sort_unstable();
    pairs.dedup();
    8 * pairs.len() <= 7 * size
}

/// Points each arc to the first arc between the same ends, if that is another, and counts distinct neighbours.
fn find_twins(
    tails: &[u32],
    heads: &[u32],
    twins: &mut [[u32; 2]],
    degree: &mut [u32],
    control: &Control,
) -> Result<()> {
    let heads = &heads[..tails.len()];
    let (n, lower) = (degree.len(), |arc: usize| tails[arc].min(heads[arc]));
    let by_lower = Groups::new(n, tails.len(), lower, |arc| [tails[arc].max(heads[arc]), arc as u32], control)?;
    // For each upper end: the last lower end that it was seen with, plus one, and the first arc between them.
    let mut seen = vec![[0u32; 2]; n];
    let mut pulse = control.pulse();
    for low in 0..n as u32 {
        let mut own = 0;
        for &[high, arc] in by_lower.of(low) {
            let seen = &mut seen[high as usize];
            // Half the arcs of a two-way network are twins, in no order that a branch could learn.
            let is_twin = seen[0] == low + 1;
            *seen = [low + 1, std::hint::select_unpredictable(is_twin, seen[1], arc)];
            twins[arc as usize][0] = (seen[1] + 1) * u32::from(is_twin);
            degree[high as usize] += u32::from(!is_twin & (high != low));
            own += u32::from(!is_twin & (high != low));
        }
        degree[low as usize] += own;
        pulse.add(1 + by_lower.of(low).len())?;
    }
    Ok(())
}
