//! Nested dissection (George, 1973) by levels of breadth-first searches.
//!
//! A level of a search separates any set of vertices. So a few searches give each vertex coordinates, and the recursion
//! only sorts points, as if the graph were geometry. It searches again where the coordinates no longer cut well.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::EliminationOrder;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::{Result, policy};

const SEARCHES: usize = 4;
/// A set of up to this many vertices is one dense block.
const LEAF: usize = 8;
/// A smaller set is not worth new searches.
const FEWEST_TO_SEARCH: usize = 128;
/// Each side of a cut gets at least one in this many of the vertices.
const WORST_BALANCE: usize = 8;
/// A mesh's whole factor takes about this many times the cube of its first separator, at least.
const WORK_PER_CUBE: f64 = 2.0;
const UNSEEN: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
struct Point {
    vertex: u32,
    /// Twice the level in each search, plus one if the vertex has a neighbour in the next level. So odd values separate.
    coordinates: [u32; SEARCHES],
}

#[derive(Clone, Copy)]
struct Cut {
    search: usize,
    coordinate: u32,
    /// The sizes of the lower side and of the separator.
    sizes: [usize; 2],
    /// The square of the separator's size over the set's, with a penalty for unequal sides. It is about 1 on a mesh.
    roughness: f64,
}

pub struct Dissection<'a> {
    searcher: Searcher<'a>,
    points: Vec<Point>,
    /// Vertices of very high degree would join distant regions, so they are eliminated last.
    hubs: Vec<u32>,
    /// These come after even those.
    kept: &'a [u32],
}

struct Searcher<'a> {
    neighbours: &'a Groups<u32>,
    /// Each vertex's index in the set that was last searched with it. Threads write those of their own sets.
    index: Vec<AtomicU32>,
}

impl<'a> Dissection<'a> {
    pub fn new(neighbours: &'a Groups<u32>, kept: &'a [u32]) -> Self {
        let n = neighbours.first.len() - 1;
        let hub_degree = policy::hub_degree(n, neighbours.items.len() / 2);
        let is_hub = |&vertex: &u32| neighbours.of(vertex).len() > hub_degree;
        let mut is_kept = vec![false; n];
        kept.iter().for_each(|&vertex| is_kept[vertex as usize] = true);
        let eliminated = (0..n as u32).filter(|&vertex| !is_kept[vertex as usize]);
        let points =
            eliminated.clone().filter(|vertex| !is_hub(vertex)).map(|vertex| Point { vertex, ..Point::default() });
        let searcher = Searcher { neighbours, index: bytemuck::zeroed_vec(n) };
        Self { searcher, points: points.collect(), hubs: eliminated.filter(is_hub).collect(), kept }
    }

    /// Gives the points their first coordinates.
    pub fn has_small_separator(&mut self, most_work: f64, control: &Control) -> Result<bool> {
        let is_small = |separator: usize| WORK_PER_CUBE * ((separator + self.hubs.len()) as f64).powi(3) <= most_work;
        // One search already shows an expander.
        let is_searched = self.searcher.search(&mut self.points, |widest| is_small(widest / 4), control)?;
        Ok(is_searched
            && is_small(best_cut(&self.points, &mut Vec::new()).map_or(self.points.len(), |cut| cut.sizes[1])))
    }

    pub fn order(mut self, control: &Control) -> Result<EliminationOrder> {
        let (threads, mut work) = (control.parts(self.points.len()), Recursion::default());
        work.dissect(&self.searcher, &mut self.points, 0, None, threads, control)?;
        let mut vertices: Vec<u32> = self.points.iter().map(|point| point.vertex).chain(self.hubs).collect();
        work.block_ends.push(vertices.len() as u32);
        vertices.extend(self.kept);
        work.block_ends.push(vertices.len() as u32);
        work.block_ends.dedup();
        Ok(EliminationOrder { vertices, block_ends: work.block_ends, keeps_last: !self.kept.is_empty() })
    }
}

impl Searcher<'_> {
    /// Gives the points new coordinates, unless the widest level of the first search is not `acceptable`.
    fn search(&self, points: &mut [Point], acceptable: impl Fn(usize) -> bool, control: &Control) -> Result<bool> {
        if points.is_empty() {
            return Ok(true);
        }
        let graph = self.subgraph(points, control)?;
        let (first, by_first) = levels(&graph, 0, control)?;
        let level_sizes = by_first.chunk_by(|&a, &b| first[a as usize] / 2 == first[b as usize] / 2).map(<[u32]>::len);
        if !acceptable(level_sizes.max().unwrap_or(0)) {
            return Ok(false);
        }
        // The first search finds the rim. The last two start from both ends of the second's middle level, to cross it.
        let (second, by_second) = levels(&graph, by_first[points.len() - 1], control)?;
        let middle_level = second[by_second[points.len() / 2] as usize] / 2;
        let middle = by_second.iter().copied().filter(|&point| second[point as usize] / 2 == middle_level);
        let (third, _) = levels(&graph, middle.clone().next().unwrap_or(0), control)?;
        let (fourth, _) = levels(&graph, middle.max_by_key(|&point| third[point as usize]).unwrap_or(0), control)?;
        for (index, point) in points.iter_mut().enumerate() {
            point.coordinates = [first[index], second[index], third[index], fourth[index]];
        }
        Ok(true)
    }

    /// The graph among the points, by their indices.
    fn subgraph(&self, points: &[Point], control: &Control) -> Result<Groups<u32>> {
        (0..).zip(points).for_each(|(index, point)| self.index[point.vertex as usize].store(index, Relaxed));
        let index_of = |&vertex: &u32| {
            let index = self.index[vertex as usize].load(Relaxed);
            points.get(index as usize).is_some_and(|point| point.vertex == vertex).then_some(index)
        };
        let (mut graph, mut pulse) = (Groups { first: vec![0], items: Vec::new() }, control.pulse());
        for point in points {
            graph.items.extend(self.neighbours.of(point.vertex).iter().filter_map(index_of));
            graph.first.push(graph.items.len() as u32);
            pulse.add(4)?;
        }
        Ok(graph)
    }
}

/// Each vertex's coordinate in a search from `root`, and the vertices in the order found. Other components follow.
fn levels(graph: &Groups<u32>, root: u32, control: &Control) -> Result<(Vec<u32>, Vec<u32>)> {
    let n = graph.first.len() - 1;
    let (mut coordinate, mut queue, mut pulse) = (vec![UNSEEN; n], vec![0u32; n + 1], control.pulse());
    let (mut next, mut end, mut level) = (0, 0, 0);
    for root in [root].into_iter().chain(0..n as u32) {
        if end == n {
            break;
        }
        if coordinate[root as usize] != UNSEEN {
            continue;
        }
        (coordinate[root as usize], queue[end], end) = (level, root, end + 1);
        while next < end {
            let vertex = queue[next];
            (level, next) = (coordinate[vertex as usize] + 2, next + 1);
            let mut leads_on = false;
            for &neighbour in graph.of(vertex) {
                let known = coordinate[neighbour as usize];
                (coordinate[neighbour as usize], queue[end]) = (known.min(level), neighbour);
                end += usize::from(known == UNSEEN);
                leads_on |= known >= level;
            }
            coordinate[vertex as usize] += u32::from(leads_on);
            pulse.add(4)?;
        }
    }
    queue.truncate(n);
    Ok((coordinate, queue))
}

/// The smoothest cut whose sides are not too unequal.
fn best_cut(points: &[Point], counts: &mut Vec<u32>) -> Option<Cut> {
    let (mut least, mut most, len) = ([u32::MAX; SEARCHES], [0; SEARCHES], points.len());
    for point in points {
        least = std::array::from_fn(|search| least[search].min(point.coordinates[search]));
        most = std::array::from_fn(|search| most[search].max(point.coordinates[search]));
    }
    let mut best: Option<Cut> = None;
    for search in (0..SEARCHES).filter(|&search| (most[search].saturating_sub(least[search]) as usize) < 8 * len) {
        let origin = least[search] & !1;
        counts.clear();
        counts.resize((most[search].checked_sub(origin)? | 1) as usize + 1, 0);
        points.iter().for_each(|point| counts[(point.coordinates[search] - origin) as usize] += 1);
        let mut lower = 0;
        for (level, &[beside, separator]) in (0..).zip(counts.as_chunks().0) {
            lower += beside as usize;
            let (separator, upper) = (separator as usize, len - lower - separator as usize);
            if lower.min(upper) * WORST_BALANCE >= len {
                let weighted =
                    (separator as f64 + 0.25) * ((lower + upper) as f64).powi(2) / (4 * lower * upper) as f64;
                let roughness = weighted * weighted / len as f64;
                if best.is_none_or(|best| roughness < best.roughness) {
                    best =
                        Some(Cut { search, coordinate: origin + 2 * level + 1, sizes: [lower, separator], roughness });
                }
            }
            lower += separator;
        }
    }
    best
}

/// One thread's blocks and buffers.
#[derive(Default)]
struct Recursion {
    block_ends: Vec<u32>,
    counts: Vec<u32>,
    sorted: Vec<Point>,
}

impl Recursion {
    /// Sorts the points into the lower side, the upper side and the separator, and goes on with both sides.
    /// `expected` is the roughness after the last searches, or `None` if those were of this very set.
    fn dissect(
        &mut self,
        searcher: &Searcher,
        points: &mut [Point],
        start: usize,
        expected: Option<f64>,
        threads: usize,
        control: &Control,
    ) -> Result<()> {
        let len = points.len();
        let cut = if len > LEAF { best_cut(points, &mut self.counts) } else { None };
        if len >= FEWEST_TO_SEARCH {
            control.check()?;
            if expected.is_some_and(|expected| cut.is_none_or(|cut| cut.roughness > 2.0 * expected)) {
                searcher.search(points, |_| true, control)?;
                return self.dissect(searcher, points, start, None, threads, control);
            }
        }
        if let Some(cut) = cut {
            self.sort(points, cut);
            let (lower, upper) = points[..len - cut.sizes[1]].split_at_mut(cut.sizes[0]);
            let (expected, middle) = (expected.or(Some(cut.roughness.max(1.0))), start + lower.len());
            if threads > 1 {
                let mut other = Self::default();
                let (first, second) = control.both(
                    len,
                    || self.dissect(searcher, lower, start, expected, threads / 2, control),
                    || other.dissect(searcher, upper, middle, expected, threads - threads / 2, control),
                );
                first.and(second)?;
                self.block_ends.append(&mut other.block_ends);
            } else {
                self.dissect(searcher, lower, start, expected, 1, control)?;
                self.dissect(searcher, upper, middle, expected, 1, control)?;
            }
        }
        self.block_ends.push((start + len) as u32);
        Ok(())
    }

    fn sort(&mut self, points: &mut [Point], cut: Cut) {
        self.sorted.clear();
        self.sorted.extend_from_slice(points);
        let mut next = [0, cut.sizes[0], points.len() - cut.sizes[1]];
        for point in &self.sorted {
            let coordinate = point.coordinates[cut.search];
            let next =
                &mut next[usize::from(coordinate > cut.coordinate) + 2 * usize::from(coordinate == cut.coordinate)];
            points[*next] = *point;
            *next += 1;
        }
    }
}
