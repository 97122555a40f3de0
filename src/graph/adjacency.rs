//! The slots of a residual network, grouped by vertex.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::AtomicU32;

use crate::Result;
use crate::base::blocks::in_blocks_of;
use crate::base::control::Control;
use crate::base::groups::{Groups, Shareable, count_and_place, sorters, take_next};

/// Up to this many arcs, a table of them fits the cache.
const MOST_TO_HASH: usize = 1 << 15;
/// An arc that finds the table this crowded keeps slots of its own, so that no input makes hashing slow.
const MOST_PROBES: usize = 16;
/// A twin is an arc with the same ends as an earlier one, whose slots it shares. Until it is placed, its entry holds
/// that earlier arc and this mark.
const TWIN: u32 = u32::MAX - 1;

/// An entry of [`Adjacency::places`] while threads build them.
type SharedPlaces = [AtomicU32; 2];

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
        let built = <[u32; 2]>::places(tails.len());
        let pairs = &built[..];
        let merges = many_share_ends(tails, heads);
        if merges && tails.len() <= MOST_TO_HASH {
            hash_twins(tails, heads, pairs);
        } else if merges {
            sort_twins(n, tails, heads, pairs, control)?;
        }
        let arcs = move |block: Range<usize>| tails[block.clone()].iter().zip(&heads[block.clone()]).zip(&pairs[block]);
        let count = move |block, degree: &mut [u32]| {
            for ((&tail, &head), pair) in arcs(block).filter(|((tail, head), _)| tail != head) {
                // Half the arcs of a two-way network are twins, in no order that a branch could learn.
                let own = u32::from(<[u32; 2]>::load(pair)[1] != TWIN);
                degree[tail as usize] += own;
                degree[head as usize] += own;
            }
        };
        let slots_of = move |earlier: u32, tail: u32, head: u32| {
            let [one, other] = <[u32; 2]>::load(&pairs[earlier as usize]);
            select_unpredictable((one < other) == (tail < head), [one, other], [other, one])
        };
        // With several threads, a twin must wait until the earlier arc is surely placed.
        let twins_wait = merges && sorters(n, tails.len(), control) > 1;
        let place = move |block, next: &mut [u32]| {
            for ((&tail, &head), pair) in arcs(block) {
                match <[u32; 2]>::load(pair) {
                    _ if tail == head => Self::LOOP.store(pair),
                    [_, TWIN] if twins_wait => {}
                    [earlier, TWIN] => slots_of(earlier, tail, head).store(pair),
                    _ => [take_next(&mut next[tail as usize]), take_next(&mut next[head as usize])].store(pair),
                }
            }
        };
        let first = count_and_place(n, tails.len(), count, place, control)?;
        if twins_wait {
            control.try_each(control.ranges(tails.len()), |range| {
                in_blocks_of(range, control, |block| {
                    for ((&tail, &head), pair) in arcs(block) {
                        if let [earlier, TWIN] = <[u32; 2]>::load(pair) {
                            slots_of(earlier, tail, head).store(pair);
                        }
                    }
                })
            })?;
        }
        Ok(Self { first, places: built.into_iter().map(Shareable::unshare).collect(), merges })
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

/// Points each arc to the first arc between the same ends, if that is another.
fn hash_twins(tails: &[u32], heads: &[u32], pairs: &[SharedPlaces]) {
    const EMPTY: u16 = u16::MAX;
    let (heads, pairs) = (&heads[..tails.len()], &pairs[..tails.len()]);
    let ends = |arc: usize| u64::from(tails[arc].min(heads[arc])) << 32 | u64::from(tails[arc].max(heads[arc]));
    let bits = table_bits(tails.len());
    let mut table = vec![EMPTY; (1 << bits) + MOST_PROBES];
    for (arc, pair) in pairs.iter().enumerate() {
        let key = ends(arc);
        for entry in &mut table[home(key, bits)..][..MOST_PROBES] {
            // An empty entry reads as this arc, and so matches.
            let first = arc.min(usize::from(*entry));
            if ends(first) == key {
                *entry = first as u16;
                [first as u32, TWIN * u32::from(first != arc)].store(pair);
                break;
            }
        }
    }
}

fn table_bits(arcs: usize) -> u32 {
    arcs.max(1).ilog2() + 2
}

#[inline(always)]
fn home(key: u64, bits: u32) -> usize {
    (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - bits)) as usize
}

/// As [`hash_twins`], for any number of arcs.
fn sort_twins(n: usize, tails: &[u32], heads: &[u32], pairs: &[SharedPlaces], control: &Control) -> Result<()> {
    let (m, heads) = (tails.len(), &heads[..tails.len()]);
    let lower = |arc: usize| tails[arc].min(heads[arc]);
    let by_lower = Groups::new(n, m, lower, |arc| [tails[arc].max(heads[arc]), arc as u32], control)?;
    let parts = sorters(n, m, control);
    let boundary = |part: usize| by_lower.first.partition_point(|&first| (first as usize) < m * part / parts) as u32;
    control.try_each(0..parts, |part| {
        // For each upper end: the last lower end that it was seen with, plus one, and the first arc between them.
        let (mut seen, mut pulse) = (vec![[0u32; 2]; n], control.pulse());
        for low in boundary(part)..boundary(part + 1) {
            let arcs = by_lower.of(low);
            for &[high, arc] in arcs {
                let seen = &mut seen[high as usize];
                let is_twin = seen[0] == low + 1;
                *seen = [low + 1, select_unpredictable(is_twin, seen[1], arc)];
                [seen[1], TWIN * u32::from(is_twin)].store(&pairs[arc as usize]);
            }
            pulse.add(1 + arcs.len())?;
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use rand::RngExt;

    use super::*;

    #[test]
    fn any_number_of_threads_gives_each_pair_of_ends_its_slots() {
        for (n, m, merges) in
            [(5, 40, true), (90, 5_000, true), (200, 32_768, true), (300, 70_000, true), (9_000, 70_000, false)]
        {
            let mut rng = Control::default().generator(n.into());
            let (tails, heads): (Vec<_>, Vec<_>) =
                (0..m).map(|_| (rng.random_range(0..n), rng.random_range(0..n))).unzip();
            let (mut degree, mut ranks) = (vec![0; n as usize], HashMap::new());
            let mut rank = |arc: usize, from: u32, to: u32| {
                *ranks.entry((from, to, if merges { 0 } else { arc })).or_insert_with(|| {
                    degree[from as usize] += 1;
                    degree[from as usize] - 1
                })
            };
            let expected: Vec<_> = (0..m)
                .filter(|&arc| tails[arc] != heads[arc])
                .map(|arc| (arc, rank(arc, tails[arc], heads[arc]), rank(arc, heads[arc], tails[arc])))
                .collect();
            for threads in 1..=4 {
                let control = Control::default().with_threads(threads).unwrap();
                let built = Adjacency::new(n as usize, &tails, &heads, &control).unwrap();
                assert_eq!(built.merges, merges);
                assert!(built.first.windows(2).map(|span| span[1] - span[0]).eq(degree.iter().copied()));
                assert!((0..m).all(|arc| tails[arc] != heads[arc] || built.places[arc] == Adjacency::LOOP));
                for &(arc, out, back) in &expected {
                    let starts = [tails[arc], heads[arc]].map(|end| built.first[end as usize]);
                    assert_eq!(built.places[arc], [starts[0] + out, starts[1] + back]);
                }
            }
        }
    }

    #[test]
    fn arcs_that_crowd_the_table_keep_their_own_slots() {
        let count = 2 * MOST_PROBES;
        let colliding = (1u32..).filter(|&head| home(head.into(), table_bits(2 * count)) == 0).take(count);
        let heads = colliding.collect::<Vec<_>>().repeat(2);
        let n = heads[count - 1] as usize + 1;
        let built = Adjacency::new(n, &vec![0; 2 * count], &heads, &Control::default()).unwrap();
        let (earlier, later) = built.places.split_at(count);
        assert_eq!(earlier[..MOST_PROBES], later[..MOST_PROBES]);
        assert!(earlier.iter().chain(&later[MOST_PROBES..]).map(|pair| pair[0] as usize).eq(0..3 * MOST_PROBES));
    }
}
